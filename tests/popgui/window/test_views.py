"""What the views draw, and when they work it out."""

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
)

from engine import Change, Scenario
from engine.models.registry import MODELS
from engine.reports.base import listing
from engine.tables.renaming import renamed
from popgui import preferences
from popgui.plots.chart_view import ChartView
from popgui.tables.listing_view import ListingView
from popgui.views.page_ids import PageId
from popgui.widgets import theme
from tests.popgui.driving import pick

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


def test_every_control_has_a_name(forecasted):
    for page_id in forecasted.views:
        forecasted.show_view(page_id)
    kinds = (QComboBox, QLineEdit, QAbstractItemView)
    controls = [widget for kind in kinds for widget in forecasted.findChildren(kind) if widget.window() is forecasted]
    assert [widget for widget in controls if not widget.accessibleName() and not isinstance(widget, QHeaderView)] == []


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


def test_the_usual_views_are_built_ahead_and_the_start_page_stays(window, qtbot):
    forecast, rarely_used = window.views[PageId.FORECAST], window.views[PageId.SENSITIVITY]
    assert not forecast.findChildren(ChartView)
    window.build_ahead()
    qtbot.waitUntil(lambda: bool(window.panel.findChildren(ChartView)), timeout=60_000)
    assert forecast.findChildren(ChartView)
    assert not rarely_used.findChildren(ChartView)
    assert window.start.isVisible()
