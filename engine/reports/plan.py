"""The plan: products, totals and capacity."""

import functools
from dataclasses import replace
from itertools import chain

import numpy as np

from engine.planning.families import family_label
from engine.planning.plan.parts import Plan, Range
from engine.planning.result import Forecast
from engine.reports.base import (
    ACTUAL,
    AMOUNT,
    BAND,
    DASHED,
    Chart,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.terms import axis_label, measure, subject, with_unit
from engine.tables.naming import ALL_PRODUCTS
from engine.tables.text.numbers import compact


def _ranged(label: str, explanation: str = "", kind: str = AMOUNT) -> list[Heading]:
    return [
        Heading(label, kind, explanation),
        *(Heading(end, kind, f"{label}: the band's end.") for end in ("Low", "High")),
    ]


def _three(values: Range) -> tuple[float, float, float]:
    return values.value, values.lower, values.upper


def products_listing(forecast: Forecast, plan: Plan, condensed: bool = False, between: str = "  ") -> Listing:
    """`condensed` puts each range in one cell, which suits a screen better than a spreadsheet.

    `between` then parts the value from its range.
    """
    label, volume = functools.cache(forecast.market.timeline.label), "revenue" if forecast.scope.revenue else "volume"

    def cells(values: Range, time: bool = False) -> list:
        value, lower, upper = ((label(int(v)) if time else compact(v) if condensed else v) for v in _three(values))
        if condensed:
            return [value if lower == upper else f"{value}{between}({lower} – {upper})"]
        return [value, lower, upper]

    ranges = [
        _ranged(f"Launch {measure(forecast)}", "In its first period."),
        _ranged("Peak time", "Its best period.", "text"),
        _ranged(f"Peak {volume}", "In its best period."),
        _ranged(f"Lifetime {volume}", "So far, plus what is forecast to the end of its life."),
    ]
    headings = [Heading(group[0].label, help=group[0].help) for group in ranges] if condensed else [*chain(*ranges)]
    no_peak_yet = ["Not within the horizon", *[None] * (1 if condensed else 5)]
    rows = [
        (
            p.product + " *" * p.ends_later,
            label(p.launch),
            *cells(p.launch_sales),
            *(no_peak_yet if p.peaks_later else [*cells(p.peak_time, time=True), *cells(p.peak_volume)]),
            *cells(p.lifetime_volume),
        )
        for p in plan.products
    ]
    remark = f"Ranges are {forecast.settings.level:g}% bands."
    if any(p.ends_later for p in plan.products):
        remark += f" * No end is in sight, so sales after {label(forecast.periods - 1)} are not counted."
    return listing("Plan by product", ["Product", "Launch", *headings], rows, remark)


def _parts(plan: Plan, with_sole_products: bool = True) -> dict[str, Plan]:
    """Those of the groups and the families, by their labels. A family of one says no more than its product does."""
    groups = {f"{name}, whole group": part for name, part in plan.groups.items()}
    families = {name: part for name, part in plan.families.items() if with_sole_products or len(part.products) != 1}
    return groups | {f"{family_label(name)}, all": part for name, part in families.items()}


def totals_listing(forecast: Forecast, plan: Plan, unit: str, deep: bool = True) -> Listing:
    """The whole of the scope, its groups and families, then its products: unless `deep`, only in a sole family."""
    whole = plan.capacities[0].product
    named = [(subject(forecast.scope), total) for total in plan.totals if total.product == whole]
    for label, part in _parts(plan, with_sole_products=not deep).items():
        named += [(label, total) for total in part.totals if total.product == ALL_PRODUCTS]
    if deep or not plan.families:
        named += [(total.product, total) for total in plan.totals if total.product != whole]
    rows: list[tuple] = [
        (t.label + " (part)" * t.partial, name, *_three(t.total), t.sold or None) for name, t in named if t.unit == unit
    ]
    figures = _ranged(with_unit(forecast, measure(forecast).title()))
    headings = [unit.title(), "Product", *figures, Heading("Of which already sold", AMOUNT)]
    remark = "Bands come from simulated paths, so they do not add up across rows."
    if not any(row[-1] for row in rows):
        headings, rows = headings[:-1], [row[:-1] for row in rows]
    return listing(f"Totals by {unit}" if unit != "forecast" else "Totals", headings, rows, remark)


def brief_totals_listing(forecast: Forecast, plan: Plan, unit: str) -> Listing:
    """Only the whole of the scope."""
    whole = tuple(total for total in plan.totals if total.product == plan.capacities[0].product)
    return totals_listing(forecast, replace(plan, totals=whole, families={}, groups={}), unit)


def totals_chart(forecast: Forecast, plan: Plan, unit: str) -> Chart:
    product = subject(forecast.scope)
    totals = [total for total in plan.totals if (total.unit, total.product) == (unit, plan.capacities[0].product)]
    totals = [total for total in totals if not total.partial] or totals
    x, (value, lower, upper) = np.arange(len(totals)), np.reshape([_three(total.total) for total in totals], (-1, 3)).T
    styles = [Series(product, x, upper, colour(0), BAND, lower), Series(product, x, value, colour(0))]
    series = (*styles, Series(product, x, value, colour(0), ACTUAL))
    return Chart(
        f"Totals by {unit}", series, axis_label(forecast, unit), categories=tuple(total.label for total in totals)
    )


def capacity_report(forecast: Forecast, plan: Plan) -> Report:
    timeline, level = forecast.market.timeline, f"{plan.service_level:g}%"
    headings = [
        "Product",
        Heading("Expected demand", AMOUNT, "Over the whole forecast."),
        Heading(f"Production for {level}", AMOUNT, "The cumulative production that covers demand with this chance."),
        Heading(
            f"Peak rate for {level}", AMOUNT, "The output per period that covers the busiest one with this chance."
        ),
    ]
    chosen = replace(plan.capacities[0], product=subject(forecast.scope))
    families = [
        replace(part.capacities[0], product=label) for label, part in _parts(plan, with_sole_products=False).items()
    ]
    capacities = [chosen, *families, *plan.capacities[1:]]
    summary = listing(
        "Capacity", headings, [(c.product, c.demand[-1], c.production[-1], c.peak_rate) for c in capacities]
    )
    times = np.arange(forecast.cutoff, forecast.periods)
    by_period = listing(
        f"Cumulative production for {level} service",
        [timeline.heading, *(Heading(c.product, AMOUNT) for c in capacities)],
        zip(map(timeline.label, times.tolist()), *(c.production for c in capacities), strict=True),
    )
    y_label = with_unit(forecast, "Value at selling prices" if forecast.scope.revenue else "Cumulative volume")
    series = (
        Series("Cumulative demand", times, chosen.upper, colour(0), BAND, chosen.lower),
        Series("Cumulative demand", times, chosen.demand, colour(0)),
        Series(f"Production for {level} service", times, chosen.production, colour(5), DASHED),
    )
    return Report(
        "Capacity", (summary, by_period), (Chart(f"Capacity: {chosen.product}", series, y_label, "", timeline),)
    )
