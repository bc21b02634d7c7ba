"""The plan and the scenarios."""

import numpy as np

from engine.core.arrays import Array
from engine.planning.plan import ALL_PRODUCTS, Plan, Range, total_units
from engine.planning.result import Forecast
from engine.planning.scenarios import Outcome
from engine.reports.base import (
    ACTUAL,
    AMOUNT,
    BAND,
    CHANGE,
    DASHED,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.forecast import series_where
from engine.tables.number_text import compact


def _ranged(label: str, explanation: str = "", kind: str = AMOUNT) -> list[Heading]:
    return [
        Heading(label, kind, explanation),
        *(Heading(end, kind, f"{label}: the band's end.") for end in ("Low", "High")),
    ]


def _three(values: Range) -> tuple[float, float, float]:
    return values.value, values.lower, values.upper


def products_listing(forecast: Forecast, plan: Plan, condensed: bool = False) -> Listing:
    """`condensed` puts each range in one cell, which suits a screen better than a spreadsheet."""
    label = forecast.market.timeline.label

    def cells(values: Range, time: bool = False) -> list:
        value, lower, upper = ((label(int(v)) if time else compact(v) if condensed else v) for v in _three(values))
        if condensed:
            return [value if lower == upper else f"{value}  ({lower} – {upper})"]
        return [value, lower, upper]

    ranges = [
        _ranged("Launch sales", "Sales in its first period."),
        _ranged("Peak time", "When its sales are highest.", "text"),
        _ranged("Peak volume", "Its highest sales in one period."),
        _ranged("Lifetime volume", "Sales so far plus those forecast."),
    ]
    headings = [Heading(group[0].label, help=group[0].help) for group in ranges] if condensed else sum(ranges, [])  # noqa: RUF017
    rows = [
        (
            p.product + " *" * p.ends_later,
            label(p.launch),
            *cells(p.launch_sales),
            *cells(p.peak_time, time=True),
            *cells(p.peak_volume),
            *cells(p.lifetime_volume),
        )
        for p in plan.products
    ]
    remark = f"Ranges are {forecast.settings.level:g}% bands."
    if any(p.ends_later for p in plan.products):
        remark += (
            f" * Still selling in {forecast.market.timeline.named(forecast.periods - 1)}: later sales are not counted."
        )
    return listing("Plan by product", ["Product", "Launch", *headings], rows, remark)


def brief_products_listing(forecast: Forecast, plan: Plan) -> Listing:
    """Only the launch, the peak, and the lifetime volume with its band."""
    full, kept = products_listing(forecast, plan), (0, 1, 5, 8, 11, 12, 13)
    return listing(
        full.title, [full.headings[i] for i in kept], ([row[i] for i in kept] for row in full.rows), full.remark
    )


def totals_listing(plan: Plan, unit: str, product: str | None = None) -> Listing:
    totals = [total for total in plan.totals if total.unit == unit and product in (None, total.product)]
    rows: list[tuple] = [(t.label + " (part)" * t.partial, t.product, *_three(t.total), t.sold or None) for t in totals]
    headings = [unit.title(), "Product", *_ranged("Sales"), Heading("Of which already sold", AMOUNT)]
    remark = "Bands come from simulated paths, so they do not add up across rows."
    if not any(total.sold for total in totals):
        headings, rows = headings[:-1], [row[:-1] for row in rows]
    return listing(f"Totals by {unit}" if unit != "forecast" else "Totals", headings, rows, remark)


def totals_chart(plan: Plan, unit: str, product: str) -> Chart:
    totals = [total for total in plan.totals if (total.unit, total.product) == (unit, product)]
    totals = [total for total in totals if not total.partial] or totals
    x, (value, lower, upper) = np.arange(len(totals)), np.reshape([_three(total.total) for total in totals], (-1, 3)).T
    styles = [Series(product, x, upper, colour(0), BAND, lower), Series(product, x, value, colour(0))]
    series = (*styles, Series(product, x, value, colour(0), ACTUAL))
    return Chart(f"Totals by {unit}", series, f"Sales per {unit}", categories=tuple(total.label for total in totals))


def capacity_report(forecast: Forecast, plan: Plan, product: str = ALL_PRODUCTS) -> Report:
    timeline, level = forecast.market.timeline, f"{plan.service_level:g}%"
    headings = [
        "Product",
        Heading("Expected demand", AMOUNT, "Over the whole forecast."),
        Heading(f"Production for {level}", AMOUNT, "The cumulative production that covers demand with this chance."),
        Heading(
            f"Peak rate for {level}", AMOUNT, "The output per period that covers the busiest one with this chance."
        ),
    ]
    summary = listing(
        "Capacity", headings, [(c.product, c.demand[-1], c.production[-1], c.peak_rate) for c in plan.capacities]
    )
    times = np.arange(forecast.cutoff, forecast.periods)
    by_period = listing(
        f"Cumulative production for {level} service",
        [timeline.heading, *(Heading(c.product, AMOUNT) for c in plan.capacities)],
        zip(map(timeline.label, times.tolist()), *(c.production for c in plan.capacities), strict=True),
    )
    chosen = next((c for c in plan.capacities if c.product == product), plan.capacities[0])
    series = (
        Series("Cumulative demand", times, chosen.upper, colour(0), BAND, chosen.lower),
        Series("Cumulative demand", times, chosen.demand, colour(0)),
        Series(f"Production for {level} service", times, chosen.production, colour(5), DASHED),
    )
    return Report(
        "Capacity", (summary, by_period), (Chart(f"Capacity: {chosen.product}", series, "Units", "", timeline),)
    )


def scenario_report(forecast: Forecast, outcome: Outcome) -> Report:
    base, changed = outcome.base.sum(axis=0), outcome.predicted.sum(axis=0)
    totals = [(ALL_PRODUCTS, base.sum(), changed.sum()), *zip(outcome.products, base, changed, strict=True)]
    rows = [
        (name, old, new, _noticeable(new - old, outcome), new / old - 1 if old else None)
        for name, old, new in totals
        if old or new
    ]
    amounts = [Heading(label, AMOUNT) for label in ("Base", "Scenario", "Difference")]
    changes = "; ".join(map(str, outcome.scenario.changes))
    table = listing(
        f"Scenario: {outcome.scenario.name}", ["Product", *amounts, Heading("Change", CHANGE)], rows, changes
    )

    series, before = [], np.zeros(forecast.cutoff)
    for index, name in enumerate(outcome.products):
        for sales, style in ((outcome.base, DASHED), (outcome.predicted, "line")):
            values = np.append(before, sales[:, index])
            series.append(series_where(name, values, values > 0, colour(index), style))
    timeline = forecast.market.timeline
    caption = "Solid: the scenario. Dashed: the base forecast."
    chart = Chart(table.title, tuple(series), f"Sales per {timeline.noun}", "", timeline, caption=caption)
    sentences = [*_effects(forecast, outcome), *(note.text for note in outcome.notes)]
    by_time = [_differences(forecast, outcome, unit) for unit in total_units(forecast)[-2:]]
    return Report(table.title, (table, *by_time), (chart,), " ".join(sentences))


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
        *(Heading(name, AMOUNT) for name in (ALL_PRODUCTS, *(outcome.products[i] for i in moved))),
    ]
    rows = [(label, row.sum(), *row[moved]) for label, row in zip(labels, sums, strict=True)]
    return listing(f"Difference by {unit}", headings, rows, "The scenario less the base forecast.")


def _effects(forecast: Forecast, outcome: Outcome) -> list[str]:
    changes = _noticeable((outcome.predicted - outcome.base).sum(axis=0), outcome)
    if not changes.any():
        return []
    most = int(np.abs(changes).argmax())
    total, others = changes.sum(), changes.sum() - changes[most]
    until = forecast.market.timeline.named(forecast.periods - 1)
    own = f"{outcome.products[most]} {'gains' if changes[most] > 0 else 'loses'} {compact(abs(changes[most]))}"
    rest = f", and the other products {'gain' if others > 0 else 'lose'} {compact(abs(others))}" * bool(others)
    return [f"Up to {until}, total sales {'rise' if total > 0 else 'fall'} by {compact(abs(total))}: {own}{rest}."]
