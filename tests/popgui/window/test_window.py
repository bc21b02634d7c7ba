"""The window, driven as a planner would."""

import sys
from dataclasses import replace

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QMessageBox,
)

from engine import Change, Limit, Scenario
from engine.models.lifecycle.outputs import LifeCycles
from engine.models.registry import MODELS
from engine.reports.base import listing
from engine.tables.renaming import renamed
from popgui import assets, preferences
from popgui.plots.chart_view import ChartView
from popgui.tables.listing_view import ListingView
from popgui.views.page_ids import PageId
from popgui.widgets import theme
from popgui.window import crash_report
from tests.markets import INTEL
from tests.popgui.driving import pick, press, type_into

MESSY = (
    "Sales report\n\nProduct;Q1 2021;Q2 2021;Q3 2021;Q4 2021;Q1 2022{}\n"
    "Old;900;800;500;300;100{}\nNew;;150;400;700;900{}\n\nSource: ERP\n"
)


def start_endless_fit(window):
    endless = replace(window.document.project.settings, model="population", estimator="genetic", protocol="paper")
    window.document.edit("Settings", settings=endless)
    window.panel.forecast_button.click()


def test_import_fit_export_and_read_back(window, idle, qtbot, answer, tmp_path):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(INTEL))])
    window.dropEvent(
        QDropEvent(
            QPointF(), Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
    )
    idle()
    fields = window.panel.form.fields
    pick(fields["model"], "population")
    qtbot.keyClicks(fields["fit_until"], "120\r")
    qtbot.mouseClick(window.panel.forecast_button, Qt.MouseButton.LeftButton)
    idle()
    assert window.views[PageId.FORECAST].isVisible()
    assert "units in the next 52 weeks" in window.views[PageId.FORECAST].headline.text()

    def save_as(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "plan"))
        dialog.accept()

    answer(save_as)
    preferences.set_exports_diagnostics(True)
    window.export_button.click()
    idle()
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert next(row for row in book["Accuracy"].values if row[0] == "Fit")[1] == pytest.approx(17404, abs=1)
    assert list(book["Forecast"].values)[-1][:2] == ("216", "Product 11")


# These have the same outputs as another model.
DRAWN_ALIKE = {"generalised-bass", "non-uniform", "shifted-gompertz", "intermittent", "repeat", "last-year"}


@pytest.mark.parametrize("model", [name for name in MODELS if name not in DRAWN_ALIKE])
def test_every_view_draws_for_every_kind_of_model(window, idle, model):
    window.start.samples[2].click()
    idle()
    window.forecaster.start_with(model)
    idle()
    assert window.document.forecast.settings.model == model
    for page_id in window.views:
        view = window.show_view(page_id)
        assert not view.grab().isNull()
        assert not view.empty_text.isVisible() or view.empty_text.text()
    assert (window.width(), window.height()) == (1280, 720)


def test_the_owners_are_worked_out_when_they_are_shown(forecasted, idle):
    for page_id, title in ((PageId.INSTALLED_BASE, "Installed base"), (PageId.SOURCES, "Sources of sales")):
        view = forecasted.show_view(page_id)
        idle()
        assert view.report.isVisible() and view.report.report.title == title


def test_a_second_project_shows_its_own_table(sample, idle):
    sample.close_project()
    sample.files.importer.open_sample(assets.INDICATORS)
    idle()
    assert sample.views[PageId.DATA].editors["sales"].cells.index(0, 0).data() == "Jan 2022"


def test_every_control_has_a_name(forecasted):
    for page_id in forecasted.views:
        forecasted.show_view(page_id)
    kinds = (QComboBox, QLineEdit, QAbstractItemView)
    controls = [widget for kind in kinds for widget in forecasted.findChildren(kind) if widget.window() is forecasted]
    assert [widget for widget in controls if not widget.accessibleName() and not isinstance(widget, QHeaderView)] == []


def test_only_the_options_that_apply_are_shown(sample):
    form = sample.panel.form
    form.more.click()

    def shown():
        return {name for name, field in form.fields.items() if field.isVisible()}

    common = {"model", "fit_from", "fit_until", "horizon", "level", "unit", "currency", "seed"}
    assert shown() == common | {"elasticity", "cannibalisation"}
    pick(form.fields["model"], "bass")
    pick(form.fields["estimator"], "genetic")
    assert {"form", "protocol", "limits"} <= shown()
    assert not {"competitor", "step_rule", "curves"} & shown()


def test_a_bad_setting_is_explained_and_blocks_the_fit(sample, qtbot):
    qtbot.keyClicks(sample.panel.form.fields["horizon"], "1,5\r")
    sample.forecaster.start()
    assert "Horizon must be a whole number" in sample.panel.error.text()
    assert not sample.forecaster.runner.busy


def test_a_failed_fit_says_why(sample, idle):
    sample.document.edit("Settings", settings=replace(sample.document.project.settings, model="bass", estimator="ols"))
    sample.forecaster.start()
    idle()
    assert "single product" in sample.panel.error.text()
    assert sample.document.forecast is None


def test_cancel_stops_a_fit_that_shows_its_convergence(sample, qtbot):
    start_endless_fit(sample)
    qtbot.waitUntil(lambda: sample.panel.prepare().chart is not None, timeout=60_000)
    assert len(sample.panel.convergence.chart.series[0].y) > 0
    sample.panel.cancel_button.click()
    assert not sample.forecaster.runner.busy
    assert sample.document.forecast is None


def test_editing_refitting_and_quitting_during_a_fit(sample, idle):
    start_endless_fit(sample)
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    sample.forecaster.start_with("flat")
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "2")
    idle()
    assert (sample.document.forecast.settings.model, sample.document.forecast.market.actual[0, 0]) == ("flat", 1)
    assert "data have changed" in sample.outdated_notice.text.text()
    start_endless_fit(sample)  # The fixture closes the window while this runs.


def test_typing_marks_bad_cells_and_can_be_undone(forecasted, qtbot, answer):
    document, data = forecasted.document, forecasted.show_view(PageId.DATA)
    editor = data.editors["sales"]
    type_into(qtbot, editor, 0, 1, "1,5")
    assert (document.market.actual[0, 0], editor.currentIndex().row()) == (1.5, 1)
    answer(press("means 1234"))
    type_into(qtbot, editor, 1, 1, "1,234")
    qtbot.waitUntil(lambda: document.market.actual[1, 0] == 1234)
    type_into(qtbot, editor, 2, 1, "lots")
    assert "not a number" in editor.cells.index(2, 1).data(Qt.ItemDataRole.ToolTipRole)
    assert "Sales, row 4, Product 1: “lots”" in data.notice.text.text()
    for _ in range(3):
        document.undo_stack.undo()
    assert (document.market.actual[:3, 0].tolist(), document.outdated_by, document.modified) == (
        [7825, 8806, 12192],
        "",
        False,
    )


def test_copy_and_paste_like_a_spreadsheet(sample, qtbot):
    editor, clipboard = sample.views[PageId.DATA].editors["sales"], QApplication.clipboard()
    editor.setCurrentIndex(editor.cells.index(136, 0))
    editor.setFocus()
    clipboard.setText("137\t2,5\n138\t1.200,5\n")
    qtbot.keyClick(editor, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert sample.document.market.sales[136:, 0].tolist() == [2.5, 1200.5]
    editor.selectAll()
    editor.copy()
    assert clipboard.text().startswith("Week\tProduct 1\t")
    editor.clearSelection()
    editor.selectRow(137)
    editor.delete_rows()
    assert sample.document.market.periods == 137


def test_renaming_and_deleting_a_product_reach_every_table(sample, answer):
    editor = sample.views[PageId.DATA].editors["sales"]
    answer(lambda dialog: (dialog.focusWidget().setText("<b>Core</b>"), dialog.accept()))
    editor.rename(2)
    assert (sample.document.market.names[1], sample.document.market.products[1].performance) == ("<b>Core</b>", 16.4)
    editor.selectColumn(2)
    editor.delete_products()
    assert len(sample.document.market.names) == 10


def test_from_a_messy_sheet_to_next_months_refresh(window, idle, qtbot, answer, tmp_path):
    (path := tmp_path / "messy.csv").write_text(MESSY.format("", "", ""))
    answer(press("Import"))
    window.files.open(path)
    idle()
    answer(lambda dialog: (qtbot.keyClicks(dialog.focusWidget(), "Next"), dialog.accept()))
    window.plan_product()
    idle()
    assert window.document.forecast.predicted[:, 2].sum() > 0
    answer(lambda dialog: dialog.accept())  # The suggested change is a slip of a quarter.
    window.show_view(PageId.SCENARIOS).empty_button.click()
    assert window.document.project.scenarios[0].changes == (Change("launch", "Next", "Q3 2023"),)
    assert window.files.save_to(tmp_path / "plan.popgui")
    window.close_project()

    path.write_text(MESSY.format(";Q2 2022", ";50", ";1000"))
    window.files.open(tmp_path / "plan.popgui")
    idle()
    scenarios = window.show_view(PageId.SCENARIOS)
    idle()
    assert "total sales" in scenarios.report.summary.text()
    assert not window.document.modified
    window.files.importer.refresh()
    idle()
    assert (window.document.market.periods, window.document.market.names) == (6, ("Old", "New", "Next"))
    assert (len(window.document.project.scenarios), window.document.forecast.cutoff) == (1, 6)


def test_the_import_dialog_asks_and_takes_roles(window, idle, answer):
    def settle(dialog):
        assert not dialog.import_button.isEnabled()
        press("means 1234")(dialog)
        dialog.runner.wait()
        dialog.raw.setCurrentIndex(dialog.raw.cells.index(1, 2))
        pick(dialog.role, "ignore")
        dialog.runner.wait()
        dialog.import_button.click()

    QApplication.clipboard().setText("Year\tA\tB\n2020\t1,234\t4\n2021\t2,345\t9\n2022\t1,101\t5\n")
    answer(settle)
    window.files.importer.paste()
    idle()
    assert window.document.market.sales.tolist() == [[1234], [2345], [1101]]


@pytest.mark.parametrize(
    ("page_id", "expected"),
    [
        (PageId.MODELS, "planner's rule"),
        (PageId.SENSITIVITY, "held-out"),
        (PageId.ESTIMATORS, "Bass"),
        (PageId.RANKING, "Ranked"),
        (PageId.REPLAY, "cost least"),
    ],
)
def test_analyses_run_go_stale_and_are_exported(forecasted, idle, tmp_path, monkeypatch, page_id, expected):
    monkeypatch.setattr("engine.analysis.bass_estimators._MOST_ORIGINS", 4)
    view = forecasted.show_view(page_id)
    if page_id == PageId.MODELS:
        view.chosen = ["bass"]
    if page_id == PageId.ESTIMATORS:
        view.samples.setText("1")
    view.run_button.click()
    idle()
    assert expected in view.report.summary.text()
    preferences.set_exports_diagnostics(True)
    forecasted.files.exporter.export_to(tmp_path / "out.xlsx")
    idle()
    assert (
        view.report.report.title.replace(":", "")[:28]
        in openpyxl.load_workbook(tmp_path / "out.xlsx", read_only=True).sheetnames
    )
    forecasted.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    assert "data have changed" in view.notice.text.text()


def test_the_service_level_changes_the_plan_without_a_refit(forecasted, idle):
    before, result = forecasted.document.plan.capacities[0].peak_rate, forecasted.document.forecast
    pick(forecasted.show_view(PageId.CAPACITY).level, 99.0)
    idle()
    assert forecasted.document.plan.capacities[0].peak_rate > before
    assert forecasted.document.forecast is result


def test_a_scenario_that_no_longer_fits_says_so(forecasted):
    forecasted.document.edit("Scenario", scenarios=(Scenario("Old", (Change("launch", "Gone", "170"),)),))
    assert "no product “Gone”" in forecasted.show_view(PageId.SCENARIOS).report.summary.text()


def test_a_curve_can_be_drawn_with_no_data(window, idle, answer):
    def fix_all(dialog):
        for row, text in enumerate(("0,03", "0.38", "1000")):
            dialog.table.item(row, 1).setText(text)
        dialog.accept()

    window.files.new()
    pick(window.panel.form.fields["model"], "bass")
    answer(fix_all)
    window.panel.form.fields["limits"].click()
    window.forecaster.start()
    idle()
    assert window.document.project.settings.limits == (Limit("p", 0.03), Limit("q", 0.38), Limit("m", 1000))
    assert window.document.forecast.predicted.sum() == pytest.approx(1000, rel=0.01)
    assert all(not window.show_view(page_id).grab().isNull() for page_id in window.views)


def test_analogues_can_be_chosen(window, idle, answer):
    window.files.importer.open_sample(assets.INDICATORS)
    idle()
    window.forecaster.start_with("lifecycle")
    idle()
    view = window.show_view(PageId.EXPLANATION)
    pick(view.shown, True)
    pick(view.product, "Simulated Dogwood")
    answer(lambda dialog: (dialog.items.item(0).setCheckState(Qt.CheckState.Unchecked), dialog.accept()))
    view.analogues.click()
    idle()
    assert [curve.label for curve in window.document.forecast.fit.output(LifeCycles).products[-1].curves] == [
        "Simulated Birch"
    ]


def test_plots_hover_hide_copy_and_follow_the_theme(forecasted):
    forecasted.document.edit(
        "Rename", tables=renamed(forecasted.document.project.tables, {("product", "product1"): "<i>&"})
    )
    forecasted.forecaster.start()
    forecasted.forecaster.runner.wait()
    chart = forecasted.show_view(PageId.FORECAST).findChild(ChartView)
    assert ("&lt;i&gt;&amp;" in chart.values_at(0.2), "7,825" in chart.values_at(0.2)) == (True, True)
    chart.legend.itemClicked.emit(chart.legend.item(0))
    assert "7,825" not in chart.values_at(0.2)
    forecasted.copy_plot()
    assert QApplication.clipboard().pixmap().size() == chart.size()
    forecasted.set_theme("dark")
    assert QImage.fromData(chart.png()).pixelColor(30, 8).name().upper() == theme.DARK.base


@pytest.mark.parametrize(("button", "closes"), [("Cancel", False), ("Discard", True)])
def test_closing_asks_about_unsaved_edits(sample, answer, button, closes):
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    answer(lambda box: box.button(QMessageBox.StandardButton[button]).click())
    assert sample.close() == closes


def test_a_failed_save_keeps_the_work_unsaved(sample, tmp_path):
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    assert not sample.files.save_to(tmp_path / "missing" / "a.popgui")
    assert "folder does not exist" in sample.findChild(QMessageBox).text()
    assert sample.document.modified


def test_an_unexpected_error_is_shown_and_logged_and_the_work_survives(sample, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    crash_report.install(sample, sample.recovery.save_now)
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "1")
    sys.excepthook(ZeroDivisionError, ZeroDivisionError("a fault"), None)
    assert "Your work is still here" in sample.findChild(QMessageBox).text()
    assert "ZeroDivisionError: a fault" in assets.log_path().read_text()
    assert list(tmp_path.glob("state/recovery/*.popgui"))


def test_a_table_wraps_its_headings_rather_than_scroll_sideways(qtbot):
    view, headings = ListingView(), ["Mean absolute error", "Share inside the band"]
    qtbot.addWidget(view)
    view.show_listing(listing("Errors", headings, [("1", "2")]))
    view.show()

    def shown_at(width):
        view.resize(width, 200)
        QApplication.processEvents()
        assert not view.table.horizontalScrollBar().maximum()
        return [view.table.cells.headerData(column, Qt.Orientation.Horizontal) for column in range(2)]

    needed = sum(view.table.needed_widths(headings))
    assert shown_at(needed - 20) == ["Mean absolute\nerror", "Share inside\nthe band"]
    assert shown_at(needed + 50) == headings
