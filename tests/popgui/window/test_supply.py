"""Stock and orders in the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from engine import Change, Scenario
from engine.planning.result import Scope
from popgui import assets
from popgui.views.page_ids import PageId
from popgui.widgets.controls import choose_target
from tests.popgui.driving import pick, press, type_into


def test_from_the_invitation_to_an_order_list(company, idle, qtbot, answer, tmp_path):
    orders, forecast = company.show_view(PageId.ORDERS), company.document.forecast
    assert orders.empty_text.isVisible() and "Enter your stock" in orders.empty_text.text()
    (stock := tmp_path / "stock.csv").write_text("Item,Stock\nHub 3,10\nGlue,4")
    answer(press("Import"), press("Leave them out"))
    company.stock_files.import_stock(stock)
    qtbot.waitUntil(lambda: company.document.project.tables.has_supply)
    idle()
    assert "“Stock” as On hand" in company.refresh_notice.text.text()
    (at_once,) = orders.stocks

    qtbot.keyClicks(orders.lead_time, "2")
    qtbot.keyClick(orders.lead_time, Qt.Key.Key_Return)
    assert orders.stocks[0].order_now > 2 * at_once.order_now
    assert f"Order {orders.stocks[0].order_now:,} now" in orders.report.summary.text()
    assert company.document.forecast is forecast and not company.document.outdated_by

    review = company.show_view(PageId.ATTENTION)
    review.listing.select_row([finding.kind for finding in review.findings].index("Likely shortage"))
    review.open()
    assert company.tabs.current_page == PageId.ORDERS
    company.stock_files.export_orders(tmp_path / "orders.csv", only_now=True)
    idle()
    assert f",{orders.stocks[0].order_now}," in (tmp_path / "orders.csv").read_text()
    company.document.undo_stack.undo()
    assert orders.stocks[0].order_now == at_once.order_now


def test_a_column_is_chosen_and_a_second_warehouse_is_added(company, qtbot, answer, tmp_path):
    def choose(dialog):
        pick(dialog.lists["On hand"], 1)
        press("Import")(dialog)

    for name, answers, total in (("north", [choose], 10), ("south", [press("Import"), press("Add Them Up")], 20)):
        (path := tmp_path / f"{name}.csv").write_text("Item,Shelf\nHub 3,10")
        answer(*answers)
        company.stock_files.import_stock(path)
        qtbot.waitUntil(lambda total=total: company.document.project.tables.supply.column("On hand") == [total])


def test_stock_can_be_typed_in(company, qtbot):
    orders = company.show_view(PageId.ORDERS)
    orders.other_button.click()
    editor = company.views[PageId.DATA].main_grid
    type_into(qtbot, editor, 0, 1, "-3")
    assert company.document.problems[0].table == "supply"
    type_into(qtbot, editor, 0, 1, "3")
    company.show_view(PageId.ORDERS)
    assert sum(stock.article.on_hand for stock in orders.stocks) == 3


def test_the_sample_has_a_transition_that_follows_a_scenario(window, idle):
    window.files.importer.open_sample(assets.COMPANY)
    idle()
    window.forecaster.start()
    idle()
    window.document.edit("New", scenarios=(Scenario("Later", (Change("end", "Doorbell 4", "Dec 2027"),)),))
    view = window.show_view(PageId.TRANSITIONS)
    as_planned = view.report.summary.text()
    assert as_planned.startswith("Doorbell 4: a last-time buy of")
    pick(view.scenario, "Later")
    assert view.report.summary.text() != as_planned
    assert window.show_view(PageId.ORDERS).scenario.value == "Later"
    window.show_view(PageId.DATA)
    idle()
    assert window.minimumSizeHint().width() <= 1280
    assert "Assembly line" in window.show_view(PageId.RESOURCES).report.summary.text()

    items = window.show_view(PageId.ITEMS)
    pick(items.kind, "Likely shortage")
    assert items.listing.listing.rows[items.listing.current_row][0] == "Battery pack"
    window.document.look_at(Scope("Accessories"))
    replay = window.show_view(PageId.ORDER_REPLAY)
    replay.run()
    idle()
    assert "over 5 products" in replay.report.summary.text()


@pytest.mark.parametrize(
    ("typed", "kind", "expected"),
    [("a", 0, "a.csv"), ("a.1", 1, "a.1.xlsx"), ("a.xlsx", 0, "a.xlsx"), ("a.xlsx.csv", 0, "a.xlsx")],
)
def test_a_files_ending_is_the_one_typed_or_else_that_of_its_type(window, answer, tmp_path, typed, kind, expected):
    def save_as(dialog):
        dialog.selectNameFilter(dialog.nameFilters()[kind])
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / typed))
        dialog.accept()

    answer(save_as)
    assert choose_target(window, "Export", "orders", {".csv": "List", ".xlsx": "Workbook"}) == tmp_path / expected


def test_stock_that_is_typed_for_one_product_orders_only_that(company, idle, qtbot):
    orders = company.show_view(PageId.ORDERS)
    orders.other_button.click()
    editor = company.views[PageId.DATA].editors["supply"]
    assert editor.table.header[editor.currentIndex().column()] == "On hand"
    type_into(qtbot, editor, editor.table.column("Product").index("Hub 3"), 1, "10")
    company.show_view(PageId.ORDERS)
    idle()
    assert [stock.product for stock in orders.stocks if stock.order_now] == ["Hub 3"]
