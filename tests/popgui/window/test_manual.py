"""The manual: its links, the names that it gives to controls, and F1."""

import re

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl

from popgui import assets
from popgui.assets import DOCS
from popgui.dialogs.help import GUIDE, REFERENCE, HelpDialog, anchor_of
from popgui.views.page_ids import PageId
from popgui.window.help_topics import OF_DIALOGS, OF_PAGES
from tests.markets import CASES, ROOT
from tests.popgui.driving import choose

PAGES = sorted(DOCS.rglob("*.md"))


def test_the_contents_list_every_page():
    assert sorted(DOCS / f"{name}.md" for name in (*GUIDE, *REFERENCE)) == PAGES
    assert len({page.name for page in PAGES}) == len(PAGES)


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in map(anchor_of, re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)), anchor


def test_what_the_guide_says_to_press_is_in_the_program():
    source = " ".join(path.read_text("utf-8") for part in ("engine", "popgui") for path in (ROOT / part).rglob("*.py"))
    guide = " ".join((DOCS / f"{name}.md").read_text("utf-8") for name in GUIDE).replace("\n", " ")
    named = {part for bold in re.findall(r"\*\*(.*?)\*\*", guide) for part in bold.split(" ▸ ")}
    assert {name for name in named if name not in source.replace("&", "")} == set()


def test_f1_opens_the_page_for_the_view_and_links_lead_to_their_heading(window, idle):
    choose(window, "help.contents")
    dialog = window.findChild(HelpDialog)
    assert dialog.contents.currentItem().text() == "Start here"
    window.files.importer.open_sample(assets.INTEL)
    idle()
    for view, title in ((PageId.TRANSITIONS, "Order stock"), (PageId.WORKSHEET, "Adjust, publish and share")):
        window.show_view(view)
        choose(window, "help.contents")
        assert dialog.page.toPlainText().startswith(title) and dialog.contents.currentItem().text() == title
    dialog.page.setSource(QUrl("../month.md#the-worksheet-and-overrides"))
    assert dialog.contents.currentItem().text() == "The rules of the month"
    assert dialog.page.cursorForPosition(dialog.page.rect().topLeft()).block().position() > 3000
    dialog.back.click()
    assert dialog.contents.currentItem().text() == "Adjust, publish and share"
    window.show_view(PageId.ORDER_REPLAY)
    choose(window, "help.contents")
    assert dialog.page.cursorForPosition(QPoint(20, 10)).block().text() == "Would it have worked?"


def test_every_topic_of_f1_is_in_the_manual():
    for topic in (*OF_PAGES.values(), *OF_DIALOGS.values()):
        page, _, anchor = topic.partition("#")
        headings = re.findall(r"^#+ (.*)", (DOCS / f"{page}.md").read_text("utf-8"), re.M)
        assert anchor in ("", *map(anchor_of, headings)), topic


def test_f1_works_in_a_dialog(window, idle, answer, qtbot):
    def ask_for_help(dialog):
        dialog.activateWindow()
        qtbot.waitUntil(dialog.isActiveWindow)
        qtbot.keyClick(dialog, Qt.Key.Key_F1)
        assert dialog.findChild(HelpDialog).contents.currentItem().text() == "Bring in your sales"
        dialog.reject()

    answer(ask_for_help)
    window.files.open(CASES / "spike-end.csv")
    idle()
