"""The figures in a sentence are those of the tables beside it, and counted things are whole."""

import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Settings, export, forecast, make_plan
from engine.analysis.attention import needs_attention
from engine.analysis.tracking import Tracking
from engine.core.market import Market
from engine.core.products import Product
from engine.planning.overrides.worksheet import BUDGET, FINAL, GAP, Worksheet
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.planning.versions import version_of
from engine.reports.base import formatted
from engine.reports.forecast import recipe
from engine.reports.items import items_of
from engine.reports.outlook import budget_listing, headline, on_the_budget, outlook_listing
from engine.reports.terms import as_a_rate
from engine.reports.tracking import accuracy_report, changes_report, overrides_report
from tests.markets import MONTHS_FROM_2020, monthly, with_rows

FIGURE = r"(\d[\d,]*(?:\.\d+)?(?: [kMB]\b)?)"
SCALES = {"k": 1e3, "M": 1e6, "B": 1e9}
SEEDS = st.integers(0, 10**6)


def agrees(written, value):
    """To the last digit that is written."""
    digits, _, scale = written.replace(",", "").partition(" ")
    step = SCALES.get(scale, 1) / 10 ** len(digits.partition(".")[2])
    return abs(float(digits) * SCALES.get(scale, 1) - value) <= step / 2 + 1e-9


def all_agree(written, values):
    """As many figures are written as there are values, and each agrees with its value."""
    return all(agrees(figure, value) for figure, value in zip(written, values, strict=True))


def a_round(seed):
    """A random company that published with an override, and has had two months of sales since; in a random scope."""
    rng = np.random.default_rng(seed)
    count, months = int(rng.integers(1, 8)), int(rng.integers(15, 30))
    sales = rng.poisson(rng.lognormal(rng.uniform(0, 11), 1, count) * rng.lognormal(0, 0.2, (months, count))) + 0.0
    sales[[0, -1]] += 1
    products = [
        Product(f"P{index}", 0, price=rng.uniform(1, 50), family=f"F{index % 3}", group="G" if index % 3 < 2 else "")
        for index in range(count)
    ]
    market = Market(MONTHS_FROM_2020, tuple(products), sales)
    override = {"Item": "P0", "From": market.timeline.label(months - 2), "Until": market.timeline.label(months + 2)}
    overrides, model = [override | {"Percent": int(rng.integers(10, 90))}], Settings(model="exponential-smoothing")
    earlier = forecast(with_rows(replace(market, sales=sales[:-2]), overrides=overrides), model)
    scope = [Scope(), Scope(), Scope("F0"), Scope("F0", "P0")][rng.integers(4)]
    seen = through(forecast(with_rows(market, overrides=overrides), model), replace(scope, revenue=rng.random() < 0.3))
    return seen, version_of(earlier, "Spring", "2021-01-01")


def share_agrees(size, word, negative, share):
    return agrees(size, 100 * abs(share)) and (word == negative) == (share < 0)


@settings(max_examples=20)
@given(SEEDS)
def test_the_headline_agrees_with_the_summary_the_items_and_the_worksheet(seed):
    seen, _ = a_round(seed)
    plan = make_plan(seen)
    said, ((_, sold, expected, change, low, high), *parts) = headline(seen, plan), outlook_listing(seen, plan).rows
    assert agrees(re.search(rf": {FIGURE}", said)[1], expected)
    assert all_agree(re.search(rf"band: {FIGURE} to {FIGURE}", said).groups(), (low, high))
    assert low <= expected <= high
    if found := re.search(rf"{FIGURE}% (more|less)", said):
        assert share_agrees(*found.groups(), "less", change)
    else:
        assert "the same as" in said
        assert abs(change) < 0.005
    if parts:
        assert [sum(row[column] for row in parts) for column in (1, 2)] == pytest.approx([sold, expected])
    items = items_of(seen, []).listing
    column = [heading.label for heading in items.headings].index("Next 12 months")
    assert sum(row[column] for row in items.rows) == pytest.approx(expected)
    sheet = Worksheet(seen.origin or seen, seen.scope, ())
    assert sheet.series(seen.scope.item, FINAL)[seen.cutoff :][:12].sum() == pytest.approx(expected)


@settings(max_examples=20)
@given(SEEDS)
def test_the_budget_sentence_agrees_with_its_table_and_the_worksheet(seed):
    seen, budget = a_round(seed)
    said, ((_, planned, expected, gap, share), *parts) = on_the_budget(seen, budget), budget_listing(seen, budget).rows
    assert agrees(re.search(rf"come to {FIGURE}", said)[1], expected)
    assert agrees(re.search(rf"budget of {FIGURE}", said)[1], planned)
    if found := re.search(rf"{FIGURE}% (above|below)", said):
        assert share_agrees(*found.groups(), "below", share)
    if parts:
        assert [sum(row[column] for row in parts) for column in (1, 2, 3)] == pytest.approx([planned, expected, gap])
    sheet = Worksheet(seen.origin or seen, seen.scope, (), budget=budget)
    assert np.nansum(sheet.series(seen.scope.item, BUDGET)) == pytest.approx(planned)
    assert np.nansum(sheet.series(seen.scope.item, GAP)) == pytest.approx(gap)


@settings(max_examples=20)
@given(SEEDS)
def test_the_tracking_sentences_agree_with_their_tables(seed):
    seen, version = a_round(seed)
    tracking = Tracking.of(seen, [version])

    report = accuracy_report(tracking)
    _, _, error, bias, _, rule_error = report.listings[0].rows[0]
    if error is not None:
        assert all_agree(re.findall(rf"by {FIGURE}%", report.summary), (100 * error, 100 * rule_error))
        found = re.search(rf"{FIGURE}% too (high|low)", report.summary)
        assert share_agrees(*found.groups(), "low", bias) if found else abs(bias) < 0.001

    if report := overrides_report(tracking):
        _, _, baseline_error, error, gain, verdict = report.listings[0].rows[0]
        assert report.summary.startswith(f"Overrides {verdict.lower()}.")
        if error is not None:
            assert all_agree(re.findall(rf"by {FIGURE}%", report.summary), (100 * error, 100 * baseline_error))
            assert (gain > 0) == (error < baseline_error)

    report = changes_report(tracking, seen)
    headings, row = report.listings[0].headings, report.listings[0].rows[0]
    _, then, now, _, of_baseline, of_overrides = (
        formatted(*cell) for cell in zip(row, (heading.kind for heading in headings), strict=True)
    )
    assert all_agree(re.search(rf"is {FIGURE}, against {FIGURE}", report.summary).groups(), (row[2], row[1]))
    if seen.is_counted:
        then, now, of_baseline, of_overrides = (
            int(text.replace(",", "")) for text in (then, now, of_baseline, of_overrides)
        )
        assert now - then == of_baseline + of_overrides
        periods = slice(seen.cutoff, seen.cutoff + 10)
        assert now == Worksheet(seen.origin or seen, seen.scope, ()).series(seen.scope.item, FINAL)[periods].sum()


def test_no_fraction_of_a_counted_thing_is_shown(tmp_path):
    rng = np.random.default_rng(0)
    rates = {"Car": 64, "Van": 3, "Bus": 0.6, "Tram": 0.15}
    market = monthly(**{name: rng.poisson(rate, 40) + (np.arange(40) == 0) for name, rate in rates.items()})
    versions = [version_of(forecast(replace(market, sales=market.sales[:-2])), "Spring", "2023-01-01")]
    whole = forecast(market)
    export(whole, tmp_path / "out.xlsx", versions=versions, budget=versions[0], diagnostics=False)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx", data_only=True)
    cells = [cell for sheet in book if sheet.sheet_state == "visible" for row in sheet for cell in row]
    amounts = [cell for cell in cells if isinstance(cell.value, float) and "%" not in cell.number_format]
    assert [cell for cell in amounts if not cell.value.is_integer()] == []

    texts = [cell.value for cell in cells if isinstance(cell.value, str)]
    texts += [finding.text for finding in needs_attention(whole, versions, None)]
    for name in rates:
        seen = through(whole, Scope("", name))
        texts += [headline(seen, make_plan(seen)), *recipe(seen), accuracy_report(Tracking.of(seen, versions)).summary]
    assert [text for text in texts if re.search(r"\d\.\d+(?![\d%]| times)|\b0\.0%", text)] == []
    assert as_a_rate(0.58, market.timeline, is_counted=True) == "about 7 a year"
