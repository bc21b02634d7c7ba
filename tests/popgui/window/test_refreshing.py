"""Refreshing, renaming, merging and grouping in the window."""

import pytest
from PySide6.QtWidgets import QApplication

from engine.core.adjustments import Item
from engine.planning.result import Scope
from popgui.views.page_ids import PageId
from tests.markets import write_company, write_xlsx
from tests.planner import cell, row_of, sales_sheet
from tests.popgui.driving import choose, fill, press, reading, type_into


def write_plan(path, sales, launch="2025-02"):
    return write_xlsx(
        path,
        Sales=sales,
        Products=[["Product", "Family", "Launch"], ["Hub", "Hubs"], ["Lock", "Locks"], ["Hub 2", "Hubs", launch]],
    )


@pytest.fixture
def plan(import_and_forecast, tmp_path):
    import_and_forecast(path := write_plan(tmp_path / "plan.xlsx", sales_sheet(12, Hub=100, Lock=500)))
    return path


def type_in_products(qtbot, window, product, heading, text):
    editor = window.show_view(PageId.DATA).show_table("products")
    type_into(
        qtbot, editor, row_of(window.document.project, "products", product), editor.table.header.index(heading), text
    )


def test_a_refresh_says_what_it_did_and_lets_the_file_win_a_conflict(window, plan, idle, qtbot, answer):
    type_in_products(qtbot, window, "Hub 2", "Launch", "2025-04")
    write_plan(plan, sales_sheet(13, Hub=100, Lock=500), launch="2025-07")
    choose(window, "file.refresh")
    idle()
    notice = window.refresh_notice
    assert notice.text.text() == "1 new period. 1 conflict to settle; until then, what you have holds."
    answer(lambda dialog: (dialog.tick_all.click(), dialog.accept()))
    notice.buttons[0].click()
    idle()
    assert (cell(window.document.project, "products", "Hub 2", "Launch"), notice.text.text()) == (
        "2025-07",
        "1 new period. The file's side was taken in 1 conflict.",
    )
    for _ in range(2):
        window.document.undo_stack.undo()
    assert (window.document.market.periods, notice.isVisible()) == (12, False)


@pytest.mark.parametrize(("button", "periods"), [("Cancel", 46), ("Keep", 46), ("Replace", 44)])
def test_a_shorter_file_asks_before_it_removes_history(company, idle, answer, tmp_path, button, periods):
    write_company(tmp_path / "sales.csv", 44)
    answer(reading("no longer has", then=button))
    company.refresh_button.click()
    idle()
    assert company.document.market.periods == periods


def test_the_import_dialog_says_why_a_refresh_has_opened_it(window, plan, idle, answer):
    sales, reasons = sales_sheet(13, Hub=100, Lock=500), []
    sales[5][1] = "12 or so"
    write_plan(plan, sales)
    answer(lambda dialog: (reasons.append(dialog.reason.text()), dialog.reject()))
    choose(window, "file.refresh")
    idle()
    assert (reasons, window.document.market.periods) == (["Some of the file's sales cannot be read."], 12)


def test_a_correction_typed_after_a_paste_survives_the_next_refresh(window, plan, idle, qtbot, answer):
    QApplication.clipboard().setText("Month\tHub\tLock\n2025-01\t110\t510\n")
    answer(press("Import"))
    choose(window, "edit.paste_as_sales")
    idle()
    type_into(qtbot, window.show_view(PageId.DATA).editors["sales"], 3, 1, "150")
    write_plan(plan, sales_sheet(13, Hub=100, Lock=500))
    choose(window, "file.refresh")
    idle()
    assert window.document.market.actual[[3, 12], 0].tolist() == [150, 112]


def test_a_product_renamed_in_the_tree_stays_so_and_keeps_its_version(window, plan, idle, answer):
    answer(fill())
    window.publisher.publish()
    window.document.look_at(Scope("Hubs", "Hub"))
    answer(fill(name="Hub 1"))
    choose(window, "products.rename")
    idle()
    write_plan(plan, sales_sheet(13, Hub=100, Lock=500))
    choose(window, "file.refresh")
    idle()
    window.document.look_at(Scope("Hubs", "Hub 1"))
    idle()
    assert "1 month ahead" in window.show_view(PageId.ACCURACY).report.summary.text()
    assert "Hub" not in window.document.market.names


def test_a_lookalike_is_merged_from_the_review(window, plan, idle, answer):
    sales = sales_sheet(14, Hub=100, Lock=500)
    sales[0].append("HUB-2 BLK"), sales[-1].append(40)
    write_plan(plan, sales)
    choose(window, "file.refresh")
    idle()
    view = window.views[PageId.ATTENTION]
    view.listing.table.selectRow([finding.kind for finding in view.findings].index("Same product?"))
    answer(fill())
    view.merge_button.click()
    idle()
    market = window.document.forecast.market
    assert (market.names, market.actual[13, 2]) == (("Hub", "Lock", "Hub 2"), 40)


def test_typing_anothers_name_over_a_product_offers_the_merge(window, plan, idle, qtbot, answer):
    answer(fill())
    type_in_products(qtbot, window, "Hub 2", "Product", "hub")
    qtbot.waitUntil(lambda: window.document.market.names == ("Hub", "Lock"))
    window.document.undo_stack.undo()
    assert window.document.market.names == ("Hub", "Lock", "Hub 2")


def test_families_are_put_into_a_group_which_every_page_can_show(company, idle, qtbot, answer):
    tree = company.portfolio.tree
    tree.selectAll()
    answer(lambda dialog: (dialog.focusWidget().setText("Home"), dialog.accept()))
    choose(company, "groups.join")
    idle()
    group = tree.topLevelItem(0).child(0)
    assert [node.text(0) for node in (group, group.child(0), group.child(1))] == ["Home", "Hub", "Lock"]
    tree.setCurrentItem(group)
    idle()
    type_into(qtbot, company.show_view(PageId.WORKSHEET).grid, 0, 12, "30000")
    idle()
    assert company.document.market.overrides[0].item == Item(group="Home")
    assert company.document.forecast.predicted[46].sum() == pytest.approx(30000)
    answer(fill())
    company.publisher.publish()
    assert all(company.show_view(page).isVisible() for page in company.views)
    answer(fill(name="House"))
    choose(company, "products.rename")
    idle()
    assert company.document.scope == Scope(group="House")


def test_a_product_is_deleted_from_the_tree(window, plan, idle, answer):
    answer(press("Delete"))
    window.document.look_at(Scope("Locks", "Lock"))
    choose(window, "products.delete")
    idle()
    assert window.document.forecast.market.names == ("Hub", "Hub 2")
