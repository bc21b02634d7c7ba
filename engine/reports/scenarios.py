"""A scenario beside the base forecast."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.planning.plan.making import total_bands
from engine.planning.plan.spans import total_units
from engine.planning.result import Forecast, Scope
from engine.planning.scenarios.changes import Scenario
from engine.planning.scenarios.outcomes import Outcome, outcome_through, run_scenario
from engine.reports.base import (
    BAND,
    CHANGE,
    DASHED,
    GREY,
    LINE,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.parts import MOST_PARTS, Part, largest_few
from engine.reports.sales_charts import series_where
from engine.reports.terms import amount, amount_kind, axis_label, measure, subject, whose, with_unit
from engine.tables.text.numbers import spoken


def scenario_report(whole: Forecast, outcome: Outcome, scope: Scope | None = None) -> Report:
    """`outcome` is that of the `whole` forecast, and is reported for the `scope`."""
    scope = scope or Scope()
    on_revenue = _on_revenue(whole, outcome, scope)
    forecast, outcome = replace(whole, scope=scope), outcome_through(outcome, whole, scope)
    base, changed = outcome.base.sum(axis=0), outcome.predicted.sum(axis=0)
    bands, total_band = _bands(forecast, outcome)
    totals = [(subject(scope), base.sum(), changed.sum(), total_band)]
    if scope.product is None:
        totals += [(outcome.products[at], base[at], changed[at], bands[at]) for at in _concerned(forecast, outcome)]
    rows = [
        (name, old, new, _noticeable(new - old, outcome), new / old - 1 if old else None, *band)
        for name, old, new, band in totals
        if old or new
    ]
    amounts = [Heading(label, amount_kind(forecast)) for label in ("Base", "Scenario", "Difference")]
    changes = "; ".join(map(str, outcome.scenario.changes))
    table = listing(
        f"Scenario: {outcome.scenario.name}",
        ["Product", *amounts, Heading("Change", CHANGE), *_band_headings(forecast)],
        rows,
        changes,
    )

    series, before = [], np.zeros(forecast.cutoff)
    lower, upper = (
        np.vstack([np.zeros((forecast.cutoff, len(base))), end])
        for end in outcome.uncertainty.band(
            outcome.predicted, forecast.settings.level, forecast.knows_zeros[outcome.like]
        )
    )
    most_moved = int(np.abs(changed - base).argmax())
    for part in _parts(forecast, outcome):
        if part.columns.tolist() == [most_moved]:
            series.append(
                series_where(
                    part.label, upper[:, most_moved], upper[:, most_moved] > 0, part.colour, BAND, lower[:, most_moved]
                )
            )
        for sales, style in ((outcome.base, DASHED), (outcome.predicted, LINE)):
            values = np.append(before, part.total(sales))
            series.append(series_where(part.label, values, values > 0, part.colour, style))
    timeline = forecast.market.timeline
    caption = "Solid: the scenario. Dashed: the base forecast. Shading: the band of the product that changes most."
    chart = Chart(
        table.title, tuple(series), axis_label(forecast), "", timeline, caption=caption, is_counted=forecast.is_counted
    )
    sentences = [*_effects(forecast, outcome), *on_revenue, *(note.text for note in outcome.notes)]
    by_time = [_differences(forecast, outcome, unit) for unit in total_units(forecast)[-2:]]
    return Report(table.title, (table, *by_time), (chart,), " ".join(sentences))


def side_by_side(whole: Forecast, outcomes: Sequence[Outcome], scope: Scope) -> Report:
    """The total of the scope under the base forecast and under each scenario."""
    forecast, base = replace(whole, scope=scope), run_scenario(whole, Scenario("Base forecast"))
    with_revenue = whole.prices is not None and not scope.revenue
    rows, series, times = [], [], np.arange(whole.cutoff, whole.periods)
    for number, outcome in enumerate([base, *outcomes]):
        in_scope, name = outcome_through(outcome, whole, scope), outcome.scenario.name
        total, usual = in_scope.predicted.sum(), in_scope.base.sum()
        revenue = (
            [outcome_through(outcome, whole, replace(scope, revenue=True)).predicted.sum()] if with_revenue else []
        )
        change = total / usual - 1 if number and usual else None
        rows.append((name, total, *_bands(forecast, in_scope)[1], change, *revenue))
        series.append(
            Series(
                name,
                times,
                in_scope.predicted.sum(axis=1),
                colour(number - 1) if number else GREY,
                LINE if number else DASHED,
            )
        )
    headings = [
        "Scenario",
        Heading(with_unit(forecast, measure(forecast).title()), amount_kind(forecast)),
        *_band_headings(forecast),
        Heading("Change", CHANGE),
    ]
    if with_revenue:
        headings.append(Heading("Revenue", amount_kind(forecast)))
    timeline = whole.market.timeline
    chart = Chart("Scenarios", tuple(series), axis_label(forecast), "", timeline, is_counted=forecast.is_counted)
    summary = f"Total {measure(forecast)}{whose(scope)} up to {timeline.named(whole.periods - 1)}, under each scenario."
    return Report("Scenarios", (listing("Scenarios", headings, rows),), (chart,), summary)


def _band_headings(forecast: Forecast) -> list[Heading]:
    explanation = f"An end of the {forecast.settings.level:g}% band under the scenario."
    return [Heading(end, amount_kind(forecast), explanation) for end in ("Low", "High")]


def _bands(forecast: Forecast, outcome: Outcome) -> tuple[Array, tuple[float, float]]:
    """Of each product's total over the forecast, and of the total of all."""
    families = [forecast.market.products[index].family for index in outcome.like.tolist()]
    bands, total = total_bands(outcome.predicted, outcome.uncertainty, outcome.products, families, forecast.settings)
    return bands, (total[0], total[1])


def _on_revenue(whole: Forecast, outcome: Outcome, scope: Scope) -> list[str]:
    """A change of price is judged by revenue as much as by units."""
    if scope.revenue or whole.prices is None or (outcome.price_factors == 1).all():
        return []
    in_revenue = replace(scope, revenue=True)
    revenue = outcome_through(outcome, whole, in_revenue)
    change = float(revenue.predicted.sum() - revenue.base.sum())
    moved = amount(replace(whole, scope=in_revenue), abs(change))
    return [f"Revenue {'rises' if change > 0 else 'falls'} by {moved}."] if change else []


def _concerned(forecast: Forecast, outcome: Outcome) -> list[int]:
    """The products that sell, less the families that the scenario leaves as they are, unless it leaves all."""
    moved = (outcome.predicted != outcome.base).any(axis=0)
    families = np.array([forecast.market.products[index].family for index in outcome.like.tolist()])
    concerned = np.isin(families, families[moved]) | ~moved.any()
    return np.flatnonzero(concerned & (outcome.predicted + outcome.base).any(axis=0)).tolist()


def _parts(forecast: Forecast, outcome: Outcome) -> list[Part]:
    """In a sole family, every product has the colour that it has elsewhere."""
    shown, moved = _concerned(forecast, outcome), np.abs(outcome.predicted - outcome.base).sum(axis=0)
    shades = shown if len(forecast.fits) == 1 and len(outcome.products) <= MOST_PARTS else range(len(shown))
    parts = [Part(outcome.products[at], np.array([at]), colour(shade)) for at, shade in zip(shown, shades, strict=True)]
    return largest_few(parts, moved if moved.any() else outcome.base.sum(axis=0), "products")


def _noticeable(differences: Array, outcome: Outcome) -> Array:
    """Specks that no planner could see become zero."""
    return np.where(np.abs(differences) > 1e-5 * outcome.base.sum(), differences, 0)


def _differences(forecast: Forecast, outcome: Outcome, unit: str) -> Listing:
    groups = np.array(
        [forecast.market.timeline.group(index, unit) for index in range(forecast.cutoff, forecast.periods)]
    )
    labels, changes = list(dict.fromkeys(groups.tolist())), outcome.predicted - outcome.base
    sums = _noticeable(np.array([changes[groups == label].sum(axis=0) for label in labels]), outcome)
    moved = np.flatnonzero(sums.any(axis=0))
    headings = [
        unit.title(),
        *(
            Heading(name, amount_kind(forecast))
            for name in (subject(forecast.scope), *(outcome.products[i] for i in moved))
        ),
    ]
    rows = [(label, row.sum(), *row[moved]) for label, row in zip(labels, sums, strict=True)]
    return listing(f"Difference by {unit}", headings, rows, "The scenario less the base forecast.")


def _effects(forecast: Forecast, outcome: Outcome) -> list[str]:
    changes = _noticeable((outcome.predicted - outcome.base).sum(axis=0), outcome)
    if not changes.any():
        return [] if outcome.notes else [f"This scenario leaves {subject(forecast.scope)} unchanged."]
    most = int(np.abs(changes).argmax())
    total, others = changes.sum(), changes.sum() - changes[most]
    until = forecast.market.timeline.named(forecast.periods - 1)
    gains_or_loses = "gains" if changes[most] > 0 else "loses"
    most_moved = f"{outcome.products[most]} {gains_or_loses} {amount(forecast, abs(changes[most]))}"
    if forecast.scope.product is not None:
        return [f"Up to {until}, {most_moved}."]
    rest = ""
    if others:
        rest = f", and the other products {'gain' if others > 0 else 'lose'} {spoken(abs(others), forecast.is_counted)}"
    rises, falls = ("rises", "falls") if forecast.scope.revenue else ("rise", "fall")
    moves = rises if total > 0 else falls
    what = f"total {measure(forecast)}{whose(forecast.scope)}"
    return [f"Up to {until}, {what} {moves} by {amount(forecast, abs(total))}: {most_moved}{rest}."]
