"""What keeps a large portfolio clear: Items, notes, sorting, the roadmap, the budget and the saved view."""

import numpy as np
import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu

from engine.core.adjustments import Item
from engine.planning.overrides.worksheet import BUDGET, FINAL, GAP
from engine.planning.result import Scope
from popgui.views.page_ids import PageId
from tests.markets import write_xlsx
from tests.popgui.driving import NEXT, choose, pick, reading, type_into

MONTHS = [f"{2022 + month // 12}-{month % 12 + 1:02}" for month in range(36)]


@pytest.fixture
def cars(window, import_and_forecast, tmp_path):
    """45 models of three makes that sell 100 times their number. One has ended, and two have never sold."""
    makes = ["Citroën", "Škoda", "Volvo"]
    models = {
        f"{makes[number % 3]} {chr(65 + number % 26)}{'x' * (number // 26)}": 100 * number for number in range(1, 46)
    }
    sales = [[month, *models.values(), 70 if at < 12 else None] for at, month in enumerate(MONTHS)]
    products = [[name, name.split()[0]] for name in [*models, "Volvo Old", "Škoda Idea", "Škoda Dream"]]
    path = write_xlsx(
        tmp_path / "cars.xlsx",
        Sales=[["Month", *models, "Volvo Old"], *sales],
        Products=[["Product", "Family"], *products],
    )
    import_and_forecast(path)
    return window


def first_column(table):
    return [table.cells.text(row, 0) for row in range(table.cells.rowCount())]


def click_heading(qtbot, table, column):
    header = table.horizontalHeader()
    middle = QPoint(header.sectionViewportPosition(column) + header.sectionSize(column) // 2, 5)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=middle)


def test_a_large_portfolio_opens_on_items_which_sort_filter_and_lead_on(cars, qtbot, idle):
    view = cars.views[PageId.ITEMS]
    table = view.listing.table
    assert view.isVisible()
    assert (first_column(table)[0], len(first_column(table))) == ("Citroën Tx", 45)
    click_heading(qtbot, table, 0)
    assert first_column(table)[::44] == ["Citroën Bx", "Volvo X"]
    view.ended.click()
    assert "Volvo Old" in first_column(table)
    pick(view.kind, "Class C")
    qtbot.keyClicks(view.search, "skoda b")
    assert first_column(table) == ["Škoda B"]
    view.open(PageId.FORECAST)
    idle()
    assert cars.views[PageId.FORECAST].headline.text().startswith("Expected sales of Škoda B: 1,200 ")


def test_a_note_shows_only_with_its_item_and_can_be_dismissed_for_good(cars, idle, tmp_path):
    def said():
        return " ".join(text for remark in cars.panel.notes.remarks for text in remark.texts)

    cars.show_view(PageId.FORECAST)
    cars.document.look_at(Scope("Volvo", "Volvo C"))
    idle()
    assert "no sales and no launch" not in said()
    cars.show_view(PageId.DATA)
    (line,) = (line for line in cars.panel.notes.lines if "no sales and no launch" in line.text.text())
    assert "Idea" in said()
    assert "Dream" in said()
    line.dismiss.click()
    cars.files.save_to(tmp_path / "a.popgui")
    cars.close_project()
    cars.files.open(tmp_path / "a.popgui")
    idle()
    assert "Idea" not in said()
    cars.panel.notes.restore.click()
    assert "Idea" in said()


def test_an_edit_in_a_sorted_table_goes_to_its_own_row(cars, qtbot):
    editor = cars.show_view(PageId.DATA).editors["products"]
    order = [row[0] for row in cars.document.project.tables.products.rows]
    editor.sort_by(0)
    assert first_column(editor)[0] == "Citroën Bx"
    type_into(qtbot, editor, 0, editor.table.header.index("Price"), "9")
    market = cars.document.market
    assert [product.name for product in market.products if product.price] == ["Citroën Bx"]
    assert [row[0] for row in cars.document.project.tables.products.rows] == order


def test_the_view_the_scope_and_revenue_are_saved(company, idle, tmp_path):
    scope = Scope("Lock", "Lock 4", "East", revenue=True)
    company.document.look_at(scope)
    company.show_view(PageId.TOTALS)
    company.files.save_to(tmp_path / "a.popgui")
    company.close_project()
    company.files.open(tmp_path / "a.popgui")
    idle()
    assert (company.document.scope, company.portfolio.measure.value) == (scope, True)
    assert company.views[PageId.TOTALS].isVisible()


def test_one_value_pastes_over_a_selection_and_undo_works_from_a_text_field(company, qtbot, idle):
    company.document.look_at(Scope("Lock"))
    grid = company.show_view(PageId.WORKSHEET).grid
    block = QItemSelection(grid.cells.index(0, NEXT), grid.cells.index(0, NEXT + 2))
    grid.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)
    QApplication.clipboard().setText("500\n")
    grid.paste()
    idle()
    totals = grid.sheet.totals(Item("Lock"), FINAL)
    assert totals[NEXT : NEXT + 3].tolist() == [500] * 3
    assert totals[grid.cells.headings.index("Next 12 months")] == totals[NEXT : NEXT + 12].sum()
    assert totals[grid.cells.headings.index("Last 12 months")] == totals[:NEXT].sum()
    company.activateWindow()
    company.portfolio.search.setFocus()
    qtbot.waitUntil(company.portfolio.search.hasFocus)
    qtbot.keyClick(company.portfolio.search, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert company.document.market.overrides == ()


def test_a_pinned_budget_shows_in_the_worksheet_and_the_headline(company, idle, answer):
    answer(lambda dialog: dialog.accept())
    company.publish_button.click()
    idle()
    view = company.show_view(PageId.WORKSHEET)
    (menu, *_) = (menu for menu in view.findChildren(QMenu) if menu.menuAction().objectName() == "budget")
    menu.aboutToShow.emit()
    choose(menu, "budget.1")
    view.grid.enter(0, NEXT, "+4000")
    idle()
    sheet = view.grid.sheet
    assert {BUDGET, GAP} <= {line.figure for line in sheet.lines}
    assert sheet.totals(Item(), GAP)[NEXT : NEXT + 2].tolist() == [4000, 0]
    assert "above the budget" in company.show_view(PageId.FORECAST).budget.text()


def test_dragging_the_roadmap_sets_end_and_replaces_and_can_be_undone(company, qtbot, idle, answer):
    document = company.document
    document.look_at(Scope("Lock"))
    view = company.show_view(PageId.ROADMAP)
    view.ended.setChecked(True)
    canvas, before = view.canvas, document.project.tables

    def drag(*places):
        names = [bar.product for bar in canvas.bars]
        start, end = (
            QPoint(round(canvas.x_of(period)), round(canvas.y_of(names.index(name)))) for name, period in places
        )
        qtbot.mousePress(canvas.viewport(), Qt.MouseButton.LeftButton, pos=start)
        qtbot.mouseRelease(canvas.viewport(), Qt.MouseButton.LeftButton, pos=end)
        idle()

    def lock_4():
        return document.market.products[document.market.index_of["Lock 4"]]

    drag(("Lock 4", canvas.roadmap.periods.stop), ("Lock 4", 51))
    assert lock_4().end == 50
    assert np.flatnonzero(document.forecast.predicted[:, document.market.index_of["Lock 4"]])[-1] == 50
    drag(("Lock 2", canvas.bars[1].launch + 4), ("Lock 4", 45))
    assert lock_4().replaces == ("Lock 3", "Lock 2")
    answer(reading("comes after it"))
    drag(("Lock 4", 45), ("Lock 3", 40))
    document.undo_stack.undo()
    document.undo_stack.undo()
    assert document.project.tables == before


def test_a_large_project_forecasts_the_edit_that_it_is_still_checking(company, idle, monkeypatch):
    monkeypatch.setattr("popgui.state.document._MANY_PRODUCTS", 1)
    document = company.document
    document.edit("Typing", tables=document.project.tables.with_product_cell("Lock 4", "End", "Dec 2024"))
    company.forecaster.start()
    idle()
    idle()
    assert (document.outdated_by, document.forecast.predicted[48:, document.market.index_of["Lock 4"]].sum()) == ("", 0)
    for page_id in company.views:
        view = company.show_view(page_id)
        idle()
        assert "Working" not in view.empty_text.text() or not view.empty_text.isVisible()
