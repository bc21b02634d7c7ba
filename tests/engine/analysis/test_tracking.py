"""Published versions against the sales that followed."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Settings, forecast
from engine.analysis.tracking import Tracking
from engine.planning.plan.making import make_plan
from engine.planning.published import as_published
from engine.planning.result import Scope
from engine.planning.versions import version_of
from engine.reports.sales_charts import line_chart
from engine.reports.tracking import accuracy_report, changes_report, overrides_report, waterfall_report
from engine.tables.text.period_columns import read_series
from engine.workflow.publishing import cautions_on_publishing
from tests import planner
from tests.markets import monthly, with_rows, write_xlsx

FLAT = Settings(model="flat", horizon=3)


@pytest.fixture
def versions():
    """Both say 100 a month, but the second is overridden to 115 in its first."""
    overridden = with_rows(monthly(A=[100] * 13), overrides=[{"Item": "A", "From": "2021-02", "Units": 115}])
    return [
        version_of(forecast(monthly(A=[100] * 12), FLAT), "January", "2021-01-05"),
        version_of(forecast(overridden, FLAT), "February", "2021-02-05"),
    ]


SOLD = monthly(A=[100] * 13 + [120])


def test_error_and_bias_by_lead_time(versions):
    by_lead = accuracy_report(Tracking(SOLD, versions, Scope())).listings[0].rows
    assert by_lead[0] == ("1 month ahead", 2, *map(pytest.approx, (5 / 220, -5 / 220, 20 / 220, 20 / 220)))
    assert by_lead[1] == ("2 months ahead", 1, *map(pytest.approx, (20 / 120, -20 / 120, 20 / 120, 20 / 120)))


def test_the_value_of_overrides_the_waterfall_and_the_changes(versions):
    tracking = Tracking(SOLD, versions, Scope())
    assert overrides_report(tracking).listings[0].rows[0][-2:] == (pytest.approx(15), "Helped")
    hurt = Tracking(monthly(A=[100] * 14), versions, Scope())
    assert overrides_report(hurt).summary.startswith("Overrides hurt.")
    table = waterfall_report(tracking).listings[0].rows
    assert [row[2:] for row in table] == [
        (100, 120, None, None),
        (None, pytest.approx(115), 100, 100),
        (100, 100, 100, None),
    ]
    now = forecast(SOLD, FLAT)
    new = now.predicted[14:16].sum()
    assert changes_report(tracking, now).listings[0].rows[0][1:] == pytest.approx(
        (200, new, new / 200 - 1, new - 200, 0)
    )


def test_past_periods_show_what_was_published_for_them(versions):
    now = forecast(SOLD, FLAT)
    assert as_published(now, versions)[11:14, 0] == pytest.approx([np.nan, 100, 115], nan_ok=True)
    line = next(series for series in line_chart(now, make_plan(now), versions).series if series.label == "Published")
    assert (line.x[0], line.y[:2].tolist()) == (12, pytest.approx([100, 115]))


def test_a_file_that_drops_its_oldest_months_still_lines_up(versions):
    later = replace(monthly(A=[100, 120]), timeline=read_series(["2021-01", "2021-02"], "Month").timeline)
    for market in (later, replace(later, sales=later.sales[1:], timeline=read_series(["2021-02"], "Month").timeline)):
        rows = list(Tracking(market, versions, Scope()).rows())
        assert rows[1] == ("January", "2021-02", "A", 2, 100, 100, 120)


def test_versions_in_other_periods_are_named_not_scored(versions):
    quarters = replace(SOLD, timeline=read_series(["2020 Q1", "2020 Q2"]).timeline)
    assert Tracking(quarters, versions, Scope()).passed_over == ["January", "February"]


@pytest.fixture
def two_products(tmp_path):
    return planner.start(write_xlsx(tmp_path / "a.xlsx", Sales=planner.sales_sheet(12, Hub=100, Lock=500)))


def test_a_version_made_with_hindsight_does_not_displace_the_real_one(two_products, tmp_path):
    project = planner.publish(two_products, "Real")
    project = planner.refresh(
        project, write_xlsx(tmp_path / "a.xlsx", Sales=planner.sales_sheet(14, Hub=100, Lock=500))
    )
    project = planner.publish(replace(project, settings=Settings(model="bass", fit_until="2024-12")), "Trial")
    result = project.result.forecast
    tracking = Tracking.of(result, project.versions)
    assert [laid.version.name for laid in tracking.standing] == ["Real"]
    assert as_published(result, project.versions)[12].tolist() == project.versions[0].final[0].tolist()
    assert "Not scored, since made when later sales were known: Trial." in accuracy_report(tracking).summary
    assert [note.code for note in cautions_on_publishing(project)] == ["hindsight"]


def test_accuracy_counts_unplanned_sales_and_so_agrees_with_versions(two_products, tmp_path):
    sales = planner.sales_sheet(13, Hub=100, Lock=500)
    sales[0].append("Bell")
    sales[-1].append(400)
    project = planner.refresh(planner.publish(two_products, "Real"), write_xlsx(tmp_path / "a.xlsx", Sales=sales))
    tracking = Tracking(planner.market_of(project), project.versions, Scope())
    sold, published = (row[2] for row in waterfall_report(tracking).listings[0].rows)
    assert (sold, tracking.outcomes.bias) == (112 + 512 + 400, pytest.approx(published / sold - 1))
    assert [row for row in tracking.rows() if row[2] == "Bell"] == [("Real", "2025-01", "Bell", 1, 0, 0, 400)]


def test_every_level_is_scored_beside_a_simple_rule():
    products = [{"Product": name, "Family": family} for name, family in zip("ABC", "FFG", strict=True)]
    sales = {"A": [100] * 12 + [130], "B": [100] * 12 + [80], "C": [100] * 12 + [70]}
    before = with_rows(monthly(**{name: sold[:12] for name, sold in sales.items()}), products=products)
    tracking = Tracking(
        with_rows(monthly(**sales), products=products), [version_of(forecast(before, FLAT), "", "")], Scope()
    )
    errors = {row[0]: (row[2], row[5]) for row in accuracy_report(tracking).listings[2].rows}
    misses = {"Total": 20, "Families": 10 + 30, "Products": 30 + 20 + 30}
    assert errors == {level: pytest.approx((miss / 280, miss / 280)) for level, miss in misses.items()}
