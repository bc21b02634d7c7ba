"""The planner's month in the window."""

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QItemSelectionModel, QPointF, Qt
from PySide6.QtWidgets import QApplication

from engine.core.adjustments import INCOMPLETE, PERCENT, UNITS, Event, Item, Override
from engine.planning.history.marking import with_event
from engine.planning.overrides.editing import caution_on, with_new_overrides
from engine.planning.overrides.worksheet import BASELINE, FINAL, OVERRIDE, PUBLISHED
from engine.planning.result import Scope
from popgui.views.page_ids import PageId
from tests.markets import CASES, write_company
from tests.popgui.driving import NEXT, fill, pick, reading, type_into


def test_three_rounds_lose_nothing(company, idle, qtbot, answer, tmp_path):
    window, document, published = company, company.document, []
    assert window.files.save_to(tmp_path / "plan.popgui")
    for turn in range(3):
        sales = window.show_view(PageId.DATA).editors["sales"]
        type_into(qtbot, sales, 40 + turn, sales.table.header.index("Hub 3"), str(7000 + turn))
        document.look_at(Scope("Lock"))
        view = window.show_view(PageId.WORKSHEET)
        type_into(qtbot, view.grid, 0, NEXT + 1, str(20000 + turn))
        qtbot.keyClicks(view.reason, f"=Reason {turn}")
        qtbot.keyClick(view.reason, Qt.Key.Key_Return)
        answer(lambda dialog: dialog.accept())
        window.publish_button.click()
        idle()
        published.append(document.forecast.predicted[document.forecast.cutoff :].sum(axis=1))
        assert not document.modified
        window.close_project()

        write_company(tmp_path / "sales.csv", 47 + turn)
        window.files.open(tmp_path / "plan.popgui")
        idle()
        assert "sales.csv has changed" in window.source_notice.text.text()
        window.source_notice.buttons[0].click()
        idle()
        assert window.views[PageId.ATTENTION].isVisible()
        assert (document.forecast.cutoff, document.outdated_by, window.source_notice.isVisible()) == (
            47 + turn,
            "",
            False,
        )
        assert document.forecast.families["Lock"].predicted[47 + turn].sum() == pytest.approx(20000 + turn)

    market, project = document.market, document.project
    assert market.actual[40:43, market.index_of["Hub 3"]].tolist() == [7000, 7001, 7002]
    assert [(override.amount, override.reason) for override in market.overrides] == [
        (20000 + n, f"=Reason {n}") for n in range(3)
    ]
    assert [version.name for version in project.versions] == ["Nov 2024", "Dec 2024", "Jan 2025"]
    for version, totals in zip(project.versions, published, strict=True):
        np.testing.assert_allclose(version.final.sum(axis=1), totals)
    assert document.scope == Scope("Lock")
    document.look_at(Scope())
    sheet = window.show_view(PageId.WORKSHEET).grid.sheet
    assert sheet.totals(Item(), PUBLISHED)[NEXT - 3 : NEXT] == pytest.approx([totals[0] for totals in published], abs=1)
    pick(window.views[PageId.WORKSHEET].unit, "year")
    yearly = window.views[PageId.WORKSHEET].grid.sheet
    at = [span.label for span in yearly.spans].index("2025")
    assert yearly.totals(Item(), PUBLISHED)[at] == pytest.approx(published[2][:12].sum(), abs=2)
    sold_before_december = np.nansum(market.actual[36:47])
    assert yearly.totals(Item(), PUBLISHED)[at - 1] == pytest.approx(sold_before_december + published[1][0], abs=1)
    for page_id, said in (
        (PageId.ACCURACY, "1 month ahead"),
        (PageId.VERSIONS, "3 published"),
        (PageId.OVERRIDE_VALUE, "hurt"),
        (PageId.CHANGES, "Jan 2025"),
    ):
        assert said in window.show_view(page_id).report.summary.text()


def test_the_worksheet_pastes_adjusts_clears_and_undoes(company, idle, qtbot, answer):
    document, view = company.document, company.show_view(PageId.WORKSHEET)
    grid, baseline, demand = view.grid, document.forecast.predicted, document.plan.capacities[0].demand[-1]
    hub = next(row for row, line in enumerate(grid.sheet.lines) if line.item == Item("Hub"))
    grid.setCurrentIndex(grid.cells.index(hub, NEXT))
    QApplication.clipboard().setText("11000\t\n12000\t-50%\n")
    grid.paste()
    assert grid.cells.text(0, NEXT) == "23,000"
    assert grid.sheet.totals(Item("Lock"), FINAL)[NEXT + 1] == pytest.approx(
        grid.sheet.totals(Item("Lock"), BASELINE)[NEXT + 1] / 2
    )

    answer(reading("could not hold"))
    type_into(qtbot, grid, 0, NEXT, "5")
    qtbot.wait(30)
    pick(view.unit, "year")
    next_year = grid.cells.index(0, [span.label for span in grid.sheet.spans].index("2025"))
    grid.selectionModel().select(next_year, QItemSelectionModel.SelectionFlag.ClearAndSelect)
    answer(fill(amount="100", reason="Doubling"))
    view.adjust()
    idle()
    assert (document.outdated_by, view.reason.text()) == ("", "Doubling")
    assert document.plan.capacities[0].demand[-1] == pytest.approx(document.forecast.predicted[46:].sum())
    assert document.plan.capacities[0].demand[-1] > 1.5 * demand
    qtbot.keyClick(grid, Qt.Key.Key_Delete)
    assert len(document.market.overrides) == 3
    for _ in range(3):
        document.undo_stack.undo()
    idle()
    np.testing.assert_array_equal(document.forecast.predicted, baseline)
    assert document.plan.capacities[0].demand[-1] == demand


def test_an_event_is_marked_from_a_point_or_a_cell_and_shows_on_the_plot(company, idle, answer):
    company.document.look_at(Scope("Hub"))
    idle()
    chart = company.show_view(PageId.FORECAST).report.chart
    sold = company.document.market.sales[43, company.document.market.index_of["Hub 3"]]
    answer(fill(kind="promotion", note="Summer sale"))
    chart.point_at(chart._plot.mapTo(chart, chart._plot.mapFromScene(chart._box.mapViewToScene(QPointF(43, sold)))))
    idle()
    assert "Hub 3: promotion (Summer sale)" in chart.values_at(43)
    sales = company.show_view(PageId.DATA).editors["sales"]
    sales.setCurrentIndex(cell := sales.cells.index(44, sales.table.header.index("Hub 3")))
    answer(fill(kind="correction", value="5", region="East"))
    sales.mark()
    idle()
    assert sales.isVisible()
    assert "Correction in East" in cell.data(Qt.ItemDataRole.ToolTipRole)
    sales.clear_cells()
    assert [event.kind for event in company.document.market.events] == ["promotion"]


def test_an_odd_period_leads_to_its_item_and_can_be_called_real(window, idle, import_and_forecast):
    import_and_forecast(CASES / "spike-end.csv")
    view = window.show_view(PageId.ATTENTION)
    view.open_button.click()
    assert (window.document.scope.product, window.views[PageId.WORKSHEET].isVisible()) == ("Kestrel", True)
    idle()
    window.show_view(PageId.ATTENTION).real_button.click()
    idle()
    assert window.document.forecast.predicted[18, 0] > 2000
    assert "Nothing needs attention" in view.empty_text.text()


def test_a_returned_workbook_offers_its_changes(company, idle, answer, tmp_path):
    company.files.exporter.export_to(tmp_path / "sent.xlsx")
    idle()
    book = openpyxl.load_workbook(tmp_path / "sent.xlsx")
    book["Forecast grid"]["C2"], book["Forecast grid"]["D2"] = 30000, 31000
    book.save(tmp_path / "back.xlsx")
    answer(lambda dialog: (dialog.items.item(1).setCheckState(Qt.CheckState.Unchecked), dialog.accept()))
    company.files.open(tmp_path / "back.xlsx")
    idle()
    assert [(override.item, override.first, override.amount) for override in company.document.market.overrides] == [
        (Item(), 46, 30000)
    ]
    assert company.views[PageId.WORKSHEET].grid.cells.text(0, NEXT) == "30,000"


def test_a_colleagues_change_says_what_it_does_to_your_overrides(company, idle, answer, tmp_path):
    forecast = company.document.forecast
    overrides = [Override(Item("Hub"), 46, 46, PERCENT, -10, "Shortage"), Override(Item("Lock"), 46, 47, UNITS, 30000)]
    company.document.edit("Override", tables=with_new_overrides(company.document.project.tables, forecast, overrides))
    company.files.exporter.export_to(tmp_path / "sent.xlsx")
    idle()
    book, offered = openpyxl.load_workbook(tmp_path / "sent.xlsx", data_only=True), {}
    for row in book["Forecast grid"].iter_rows():
        if row[0].value in ("Hub", "Hub 3", "Lock 4"):
            row[2].value *= 1.1 if row[0].value == "Hub" else 0.9
    book.save(tmp_path / "back.xlsx")

    def read(dialog):
        offered.update(dialog.items.item(row).text().split(",", 1) for row in range(dialog.items.count()))
        dialog.reject()

    answer(read)
    company.files.open(tmp_path / "back.xlsx")
    idle()
    assert offered["Hub"].endswith("It replaces your -10% for Nov 2024 (Shortage).")
    assert offered["Lock 4"].endswith("Lock stays at your 30,000 for Nov 2024 to Dec 2024.")
    assert "your" not in offered["Hub 3"]


def test_a_month_that_has_filled_up_asks_for_its_mark_to_be_lifted(company, idle, answer, tmp_path):
    document = company.document
    document.edit(
        "Mark", tables=with_event(document.project.tables, document.market, Event(Item(), 44, 44, INCOMPLETE))
    )
    view = company.show_view(PageId.ATTENTION)

    def reminders():
        return [finding for finding in view.findings if finding.kind == "Still marked incomplete"]

    for months in (46, 47):
        write_company(tmp_path / "sales.csv", months, restated=True)
        company.refresh_button.click()
        idle()
        assert [finding.stake for finding in reminders()] == [500]
        assert "Restated history" not in [finding.kind for finding in view.findings]
    view.listing.table.selectRow(view.findings.index(reminders()[0]))
    assert (view.complete_button.isVisible(), view.real_button.isVisible()) == (True, False)
    view.complete_button.click()
    idle()
    assert (document.market.events, reminders()) == ((), [])


def test_a_cells_reason_and_delete_spare_the_overrides_inside_it(company, qtbot):
    document, may = company.document, Override(Item("Lock"), 52, 52, PERCENT, 10, "Bundle")
    document.edit("Override", tables=with_new_overrides(document.project.tables, document.forecast, [may]))
    document.look_at(Scope("Lock"))
    view = company.show_view(PageId.WORKSHEET)
    pick(view.unit, "quarter")
    column = view.grid.cells.headings.index("2025 Q2")
    override_row = [line.figure for line in view.grid.sheet.lines].index(OVERRIDE)
    assert view.grid.cells.text(override_row, column).startswith("(+")
    type_into(qtbot, view.grid, 0, column, "60000")
    assert (view.grid.cells.text(override_row, column), view.reason.text()) == ("60,000", "")
    qtbot.keyClicks(view.reason, "Target")
    qtbot.keyClick(view.reason, Qt.Key.Key_Return)
    assert [override.reason for override in document.market.overrides] == ["Bundle", "Target"]
    caution = caution_on(may, document.forecast)
    assert "replaces your +10%" in caution
    assert "stays at your 60,000" in caution
    qtbot.keyClick(view.grid, Qt.Key.Key_Delete)
    assert [override.reason for override in document.market.overrides] == ["Bundle"]


def test_a_family_leads_to_its_newest_figure_in_full_view(company, qtbot):
    company.resize(1000, 600)
    sales = company.show_view(PageId.DATA).editors["sales"]
    sales.horizontalHeader().setMinimumSectionSize(200)
    company.document.look_at(Scope("Lock"))
    assert (sales.currentIndex().row(), sales.table.header[sales.currentIndex().column()]) == (45, "Lock 4")
    qtbot.wait(30)
    assert sales.viewport().rect().contains(sales.visualRect(sales.currentIndex()))


def test_an_event_for_all_can_be_narrowed_to_a_family(company, idle, answer):
    answer(fill(kind=INCOMPLETE, item=Item("Lock")))
    view = company.show_view(PageId.WORKSHEET)
    view.grid.setCurrentIndex(view.grid.cells.index(0, NEXT - 1))
    view.mark()
    idle()
    assert company.document.market.events == (Event(Item("Lock"), 45, 45, INCOMPLETE),)


def test_a_reason_can_be_typed_straight_after_its_figure(company, qtbot):
    view = company.show_view(PageId.WORKSHEET)
    type_into(qtbot, view.grid, 0, NEXT, "50000")
    type_into(qtbot, view.grid, 0, NEXT, "New chain of 40 pubs")
    (override,) = company.document.market.overrides
    assert (override.amount, override.reason) == (50000, "New chain of 40 pubs")


def test_the_worksheet_cuts_no_figure_at_its_edge(company, qtbot):
    grid = company.show_view(PageId.WORKSHEET).grid
    for width in (1240, 1280, 1315):
        company.resize(width, 720)
        qtbot.wait(20)
        whole_columns, spare_pixels = divmod(grid.viewport().width(), grid.columnWidth(NEXT))
        assert spare_pixels < whole_columns
        assert grid.columnViewportPosition(grid.columnAt(0)) == 0
