"""The settings panel, and starting and stopping a fit."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from engine import Limit
from engine.models.lifecycle.outputs import LifeCycles
from popgui import assets
from popgui.views.page_ids import PageId
from tests.popgui.driving import pick


def start_endless_fit(window):
    endless = replace(window.document.project.settings, model="population", estimator="genetic", protocol="paper")
    window.document.edit("Settings", settings=endless)
    window.panel.forecast_button.click()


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
