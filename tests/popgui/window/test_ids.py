"""Pages and menu items are known by ids, so that their titles can be reworded."""

import re
from dataclasses import replace

from PySide6.QtWidgets import QMenu

from popgui.views.page_ids import PageId
from popgui.window import pages
from popgui.window.main_window import MainWindow
from tests.popgui.driving import choose


def ids_in(listed):
    for page in listed:
        yield page.id
        if isinstance(page.content, list):
            yield from ids_in(page.content)


def test_each_id_has_one_page():
    assert sorted(ids_in(pages.TOP_TABS)) == sorted(PageId)


def test_nothing_hangs_on_a_title(qtbot, monkeypatch):
    monkeypatch.setattr(pages, "TOP_TABS", [replace(page, title=page.title.upper()) for page in pages.TOP_TABS])
    window = MainWindow()
    window.show()
    choose(window, "file.new")
    assert window.tabs.tabText(window.tabs.currentIndex()) == "DATA"
    assert window.dock.isVisible()
    choose(window, "view.plan")
    assert (window.views[PageId.ROADMAP].isVisible(), window.dock.isVisible()) == (True, False)
    window.views[PageId.ATTENTION].leads_to.emit(PageId.WORKSHEET, "")
    assert window.views[PageId.WORKSHEET].isVisible()
    window.close()


def test_each_menu_item_has_an_id_to_itself(window, idle):
    choose(window, "file.sample.simulated-company")
    idle()
    window.document.look_at(replace(window.document.scope, family="Lock"))
    menus = window.menuBar().findChildren(QMenu) + window.portfolio.findChildren(QMenu)
    for menu in menus:
        menu.aboutToShow.emit()
    items = {action for menu in (window.menuBar(), *menus) for action in menu.actions() if not action.isSeparator()}
    ids = [action.objectName() for action in items]
    assert [action.text() for action in items if not re.fullmatch(r"[a-z]+(\.[\w-]+)*", action.objectName())] == []
    assert len(set(ids)) == len(ids)
    assert {"file.refresh", "file.recent.none", "edit.undo", "families", "families.model.flat"} <= set(ids)
