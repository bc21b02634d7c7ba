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
def company(window, idle):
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


def test_the_first_sample_is_a_simulated_company(company):
    assert company.document.name == assets.COMPANY.title == "Simulated company"
    assert not [note.text for note in company.document.forecast.notes if note.warning]
    pick(company.views[PageId.FORECAST].shown, "by family")
    chart = company.views[PageId.FORECAST].report.chart.chart
    labels = {series.label for series in chart.series if series.style == "stack"}
    assert labels == set(FAMILIES)


@pytest.mark.parametrize("model", ["auto", "lifecycle"])
def test_every_view_draws_in_every_kind_of_scope(company, idle, answer, model):
    company.forecaster.start_with(model)
    idle()
    answer(press("OK"))
    company.show_view(PageId.SCENARIOS).new_scenario()
    scopes = [
        Scope(),
        Scope(region="Asia"),
        Scope("Garden", revenue=True),
        Scope("Doorbell", "Doorbell 5", "Asia", True),
    ]
    scopes += [Scope("Lock", "Lock 1"), Scope("Spare parts", "Lock motor")]
    for scope in scopes if model == "auto" else scopes[2:5]:
        company.document.look_at(scope)
        idle()
        assert company.forecaster.viewpoint.seen[0].scope == scope
        for page_id in company.views:
            view = company.show_view(page_id)
            for way in range(view.shown.count() if hasattr(view, "shown") else 0):
                view.shown.setCurrentIndex(way)
                view.redraw()
            assert not view.grab().isNull()


def test_the_search_finds_a_product_and_the_switch_shows_its_revenue(company, qtbot, idle):
    qtbot.keyClicks(company.portfolio.search, "lock 4")
    assert [row.text(0) for row in rows(company)] == ["All products", "Devices", "Lock", "Lock 4"]
    qtbot.keyClick(company.portfolio.search, Qt.Key.Key_Return)
    view = company.views[PageId.FORECAST]
    assert view.headline.text().startswith("Expected sales of Lock 4: ")
    pick(company.portfolio.measure, True)
    idle()
    assert view.headline.text().startswith("Expected revenue of Lock 4: ")
    assert view.report.chart.chart.y_label == "Revenue per month (USD)"
    assert {row[1] for row in company.show_view(PageId.TOTALS).report.listing.listing.rows} == {"Lock 4"}


def test_naming_the_unit_needs_no_new_forecast(company, qtbot):
    field = company.panel.form.fields["unit"]
    field.selectAll()
    qtbot.keyClicks(field, "crates\r")
    assert " crates in the " in company.views[PageId.FORECAST].headline.text()
    assert not company.document.outdated_by


def test_products_are_grouped_from_the_tree_and_it_can_be_undone(company, idle, answer, qtbot):
    before = company.document.forecast
    company.portfolio.search.setText("Lock")
    company.portfolio.tree.clearSelection()
    for row in rows(company):
        row.setSelected(row.text(0).startswith(("Lock 1", "Lock 2")))
    answer(lambda dialog: (qtbot.keyClicks(dialog.focusWidget(), "Old locks"), dialog.accept()))
    choose(company, "families.group_selected")
    idle()
    after = company.document.forecast
    assert after.families["Old locks"].market.names == ("Lock 1", "Lock 2")
    assert after.families["Doorbell"].predicted.sum() == pytest.approx(
        before.families["Doorbell"].predicted.sum(), rel=0.02
    )
    company.document.undo_stack.undo()
    assert "Old locks" not in [row.text(0) for row in rows(company)]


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


def test_a_planned_product_on_its_own_says_why_it_has_no_forecast(company, idle):
    tables = company.document.project.tables.with_product_cell("Doorbell 5", "Replaces", None)
    company.document.edit("Typing", tables=tables)
    choose(company, "families.separate")
    idle()
    go_to(company, "Doorbell 5 (failed)")
    assert "Doorbell 5 could not be forecast" in company.views[PageId.FORECAST].empty_text.text()


def test_a_family_gets_its_own_model_which_is_saved(company, idle, tmp_path):
    go_to(company, "Doorbell")
    company.portfolio.list_models()
    choose(company, "families.model.flat")
    idle()
    company.files.save_to(tmp_path / "a.popgui")
    saved = open_project(tmp_path / "a.popgui").result.forecast
    assert [fitted.model for fitted in saved.fits] == ["auto", "flat", "auto", "auto", "auto", "auto"]
    assert saved.regions.shares.tolist() == company.document.forecast.regions.shares.tolist()


def test_plan_a_product_asks_for_family_price_and_similar_products(company, idle, answer):
    ticked = []

    def fill(dialog):
        assert dialog.family.currentText() == "Doorbell"
        dialog.name.setText("Doorbell 6")
        dialog.price.setText("199")
        dialog.similar.item(1).setCheckState(Qt.CheckState.Checked)
        ticked.append(dialog.similar.item(1).text())
        dialog.accept()

    go_to(company, "Doorbell")
    answer(fill)
    company.plan_product()
    idle()
    doorbells = company.document.forecast.families["Doorbell"]
    planned = doorbells.market.products[-1]
    assert (planned.name, planned.price, planned.similar_to) == ("Doorbell 6", 199, (ticked[0],))
    assert doorbells.predicted[-1, -1] > 0


def test_the_season_is_turned_off_from_the_tree_and_it_can_be_undone(company, idle, answer):
    go_to(company, "Lock 4")
    answer(lambda dialog: (pick(dialog.season, "none"), dialog.accept()))
    choose(company, "products.season")
    idle()
    assert "Season: none, as you have said." in recipe(through(company.document.forecast, company.document.scope))
    company.document.undo_stack.undo()
    assert not any(product.season for product in company.document.market.products)


def test_a_succession_is_shown_as_found_and_can_be_corrected(company, idle, answer):
    def row_of_lock_3():
        return next(row[3:] for row in patterns_listing(company.document.forecast).rows if row[0] == "Lock 3")

    def tick_lock_1(dialog):
        assert dialog.hint.text().endswith("Found: Lock 2.")
        dialog.products.item(0).setCheckState(Qt.CheckState.Checked)
        dialog.accept()

    view = company.views[PageId.FORECAST]
    pick(view.shown, "patterns")
    assert row_of_lock_3() == ("Lock 2", "Found")
    go_to(company, "Lock 3")
    answer(tick_lock_1)
    choose(company, "products.replaces")
    idle()
    assert row_of_lock_3() == ("Lock 1", "Given")


def test_a_comparison_follows_the_tree(company, idle):
    go_to(company, "Lock")
    view = company.show_view(PageId.MODELS)
    view.chosen = ["auto"]
    view.run()
    idle()
    assert view.report.report.summary.startswith("Lock. ")
    view.use.click()
    idle()
    assert company.document.market.own_model("Lock") == "auto"
