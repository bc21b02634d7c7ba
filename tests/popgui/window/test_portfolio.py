"""The tree, the switch to revenue, and grouping, in the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItemIterator

from engine.files.project.storage import open_project
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.forecast import recipe
from engine.reports.patterns import patterns_listing
from popgui import assets
from popgui.views.page_ids import PageId
from tests.markets import write_company
from tests.popgui.driving import choose, pick, press

FAMILIES = ["Accessories", "Doorbell", "Garden", "Lock", "Spare parts", "Thermostat"]


@pytest.fixture
def sample_company(window, idle):
    window.start.samples[0].click()
    idle()
    window.panel.forecast_button.click()
    idle()
    return window


def rows(window):
    found, walker = [], QTreeWidgetItemIterator(window.portfolio.tree, QTreeWidgetItemIterator.IteratorFlag.NotHidden)
    while walker.value():
        found.append(walker.value())
        walker += 1
    return found


def go_to(window, text):
    window.portfolio.search.setText(text.removesuffix(" (failed)"))
    window.portfolio.tree.setCurrentItem(next(row for row in rows(window) if row.text(0) == text))


def test_the_first_sample_is_a_simulated_company(sample_company):
    assert sample_company.document.name == assets.COMPANY.title == "Simulated company"
    assert not [note.text for note in sample_company.document.forecast.notes if note.warning]
    pick(sample_company.views[PageId.FORECAST].shown, "by family")
    chart = sample_company.views[PageId.FORECAST].report.chart.chart
    labels = {series.label for series in chart.series if series.style == "stack"}
    assert labels == set(FAMILIES)


@pytest.mark.parametrize("model", ["auto", "lifecycle"])
def test_every_view_draws_in_every_kind_of_scope(sample_company, idle, answer, model):
    sample_company.forecaster.start_with(model)
    idle()
    answer(press("OK"))
    sample_company.show_view(PageId.SCENARIOS).new_scenario()
    scopes = [
        Scope(),
        Scope(region="Asia"),
        Scope("Garden", revenue=True),
        Scope("Doorbell", "Doorbell 5", "Asia", True),
    ]
    scopes += [Scope("Lock", "Lock 1"), Scope("Spare parts", "Lock motor")]
    for scope in scopes if model == "auto" else scopes[2:5]:
        sample_company.document.look_at(scope)
        idle()
        assert sample_company.forecaster.viewpoint.seen[0].scope == scope
        for page_id in sample_company.views:
            view = sample_company.show_view(page_id)
            for way in range(view.shown.count() if hasattr(view, "shown") else 0):
                view.shown.setCurrentIndex(way)
                view.redraw()
            assert not view.grab().isNull()


def test_the_search_finds_a_product_and_the_switch_shows_its_revenue(sample_company, qtbot, idle):
    qtbot.keyClicks(sample_company.portfolio.search, "lock 4")
    assert [row.text(0) for row in rows(sample_company)] == ["All products", "Devices", "Lock", "Lock 4"]
    qtbot.keyClick(sample_company.portfolio.search, Qt.Key.Key_Return)
    view = sample_company.views[PageId.FORECAST]
    assert view.headline.text().startswith("Expected sales of Lock 4: ")
    pick(sample_company.portfolio.measure, True)
    idle()
    assert view.headline.text().startswith("Expected revenue of Lock 4: ")
    assert view.report.chart.chart.y_label == "Revenue per month (USD)"
    assert {row[1] for row in sample_company.show_view(PageId.TOTALS).report.listing.listing.rows} == {"Lock 4"}


def test_naming_the_unit_needs_no_new_forecast(sample_company, qtbot):
    field = sample_company.panel.form.fields["unit"]
    field.selectAll()
    qtbot.keyClicks(field, "crates\r")
    assert " crates in the " in sample_company.views[PageId.FORECAST].headline.text()
    assert not sample_company.document.outdated_by


def test_products_are_grouped_from_the_tree_and_it_can_be_undone(sample_company, idle, answer, qtbot):
    before = sample_company.document.forecast
    sample_company.portfolio.search.setText("Lock")
    sample_company.portfolio.tree.clearSelection()
    for row in rows(sample_company):
        row.setSelected(row.text(0).startswith(("Lock 1", "Lock 2")))
    answer(lambda dialog: (qtbot.keyClicks(dialog.focusWidget(), "Old locks"), dialog.accept()))
    choose(sample_company, "families.group_selected")
    idle()
    after = sample_company.document.forecast
    assert after.families["Old locks"].market.names == ("Lock 1", "Lock 2")
    assert after.families["Doorbell"].predicted.sum() == pytest.approx(
        before.families["Doorbell"].predicted.sum(), rel=0.02
    )
    sample_company.document.undo_stack.undo()
    assert "Old locks" not in [row.text(0) for row in rows(sample_company)]


def test_without_families_the_panel_offers_to_group(window, idle, answer, tmp_path):
    answer(press("Import"))
    window.files.open(write_company(tmp_path / "sales.csv", 46))
    idle()
    assert not window.panel.groupings["suggested"].isVisible()
    choose(window, "families.remove")
    idle()
    window.show_view(PageId.DATA)
    assert any("look like several families" in line.text.text() for line in window.panel.notes.lines)
    window.panel.groupings["suggested"].click()
    idle()
    assert {"Hub", "Lock"} <= set(window.document.market.columns_of)


def test_a_planned_product_on_its_own_says_why_it_has_no_forecast(sample_company, idle):
    tables = sample_company.document.project.tables.with_product_cell("Doorbell 5", "Replaces", None)
    sample_company.document.edit("Typing", tables=tables)
    choose(sample_company, "families.separate")
    idle()
    go_to(sample_company, "Doorbell 5 (failed)")
    assert "Doorbell 5 could not be forecast" in sample_company.views[PageId.FORECAST].empty_text.text()


def test_a_family_gets_its_own_model_which_is_saved(sample_company, idle, tmp_path):
    go_to(sample_company, "Doorbell")
    sample_company.portfolio.list_models()
    choose(sample_company, "families.model.flat")
    idle()
    sample_company.files.save_to(tmp_path / "a.popgui")
    saved = open_project(tmp_path / "a.popgui").result.forecast
    assert [fitted.model for fitted in saved.fits] == ["auto", "flat", "auto", "auto", "auto", "auto"]
    assert saved.regions.shares.tolist() == sample_company.document.forecast.regions.shares.tolist()


def test_plan_a_product_asks_for_family_price_and_similar_products(sample_company, idle, answer):
    ticked = []

    def fill(dialog):
        assert dialog.family.currentText() == "Doorbell"
        dialog.name.setText("Doorbell 6")
        dialog.price.setText("199")
        dialog.similar.item(1).setCheckState(Qt.CheckState.Checked)
        ticked.append(dialog.similar.item(1).text())
        dialog.accept()

    go_to(sample_company, "Doorbell")
    answer(fill)
    sample_company.plan_product()
    idle()
    doorbells = sample_company.document.forecast.families["Doorbell"]
    planned = doorbells.market.products[-1]
    assert (planned.name, planned.price, planned.similar_to) == ("Doorbell 6", 199, (ticked[0],))
    assert doorbells.predicted[-1, -1] > 0


def test_the_season_is_turned_off_from_the_tree_and_it_can_be_undone(sample_company, idle, answer):
    go_to(sample_company, "Lock 4")
    answer(lambda dialog: (pick(dialog.season, "none"), dialog.accept()))
    choose(sample_company, "products.season")
    idle()
    assert "Season: none, as you have said." in recipe(
        through(sample_company.document.forecast, sample_company.document.scope)
    )
    sample_company.document.undo_stack.undo()
    assert not any(product.season for product in sample_company.document.market.products)


def test_a_succession_is_shown_as_found_and_can_be_corrected(sample_company, idle, answer):
    def row_of_lock_3():
        return next(row[3:] for row in patterns_listing(sample_company.document.forecast).rows if row[0] == "Lock 3")

    def tick_lock_1(dialog):
        assert dialog.hint.text().endswith("Found: Lock 2.")
        dialog.products.item(0).setCheckState(Qt.CheckState.Checked)
        dialog.accept()

    view = sample_company.views[PageId.FORECAST]
    pick(view.shown, "patterns")
    assert row_of_lock_3() == ("Lock 2", "Found")
    go_to(sample_company, "Lock 3")
    answer(tick_lock_1)
    choose(sample_company, "products.replaces")
    idle()
    assert row_of_lock_3() == ("Lock 1", "Given")


def test_a_comparison_follows_the_tree(sample_company, idle):
    go_to(sample_company, "Lock")
    view = sample_company.show_view(PageId.MODELS)
    view.chosen = ["auto"]
    view.run()
    idle()
    assert view.report.report.summary.startswith("Lock. ")
    view.use.click()
    idle()
    assert sample_company.document.market.own_model("Lock") == "auto"
