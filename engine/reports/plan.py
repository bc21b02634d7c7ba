"""The plan: products, totals and capacity."""

import functools
from dataclasses import replace
from itertools import chain, takewhile

import numpy as np

from engine.core.adjustments import Item
from engine.core.arrays import Array
from engine.planning.families import family_label
from engine.planning.plan.parts import Plan, Range, Total
from engine.planning.plan.spans import calendar_spans
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.reports.base import BAND, DASHED, DOTS, TEXT, Chart, Heading, Listing, Report, Series, colour, listing
from engine.reports.columns import Columns, Labels
from engine.reports.terms import amount_kind, around, axis_label, measure, subject, with_unit
from engine.tables.naming import ALL_PRODUCTS
from engine.tables.text.numbers import spoken


def _ranged(label: str, explanation: str, kind: str) -> list[Heading]:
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

    kind = amount_kind(forecast)

    def cells(values: Range, time: bool = False) -> list:
        value, lower, upper = (
            (label(int(v)) if time else spoken(v, forecast.is_counted) if condensed else v) for v in _three(values)
        )
        if condensed:
            return [value if lower == upper else f"{value}{between}({lower} – {upper})"]
        return [value, lower, upper]

    ranges = [
        _ranged(f"Launch {measure(forecast)}", "In its first period.", kind),
        _ranged("Peak time", "Its best period.", TEXT),
        _ranged(f"Peak {volume}", "In its best period.", kind),
        _ranged(f"Lifetime {volume}", "So far, plus what is forecast to the end of its life.", kind),
    ]
    headings = [Heading(group[0].label, help=group[0].help) for group in ranges] if condensed else [*chain(*ranges)]
    no_peak_yet = ["Not within the horizon", *[None] * (1 if condensed else 5)]
    rows = [
        (
            f"{p.product} *" if p.ends_later else p.product,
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


def _parts(plan: Plan, with_sole_products: bool = True) -> dict[str, tuple[Item, Plan]]:
    """Those of the groups and the families, by their labels. A family of one says no more than its product does."""
    groups = {f"{name}, whole group": (Item(group=name), part) for name, part in plan.groups.items()}
    families = {name: part for name, part in plan.families.items() if with_sole_products or len(part.products) != 1}
    return groups | {f"{family_label(name)}, all": (Item(name), part) for name, part in families.items()}


class _ShownTotals:
    """The totals by one calendar unit, as the worksheet's whole numbers add up."""

    def __init__(self, forecast: Forecast, unit: str) -> None:
        final, spans = rounded(forecast).final * forecast.covered, calendar_spans(forecast)
        self._is_counted = forecast.is_counted
        self._by_span = {
            span.label: np.nansum(final[span.first : span.stop], axis=0) for span in spans if span.unit == unit
        }

    def of(self, total: Total, columns: Array | int) -> tuple[float, float, float]:
        figures = self._by_span[total.label][columns]
        value = float(figures if isinstance(columns, int) else figures.sum())
        return around(value, total.total.lower, total.total.upper, self._is_counted)


def totals_listing(forecast: Forecast, plan: Plan, unit: str, deep: bool = True) -> Listing:
    """The whole of the scope, its groups and families, then its products: unless `deep`, only in a sole family."""
    whole = plan.capacities[0].product
    market = forecast.market
    named: list[tuple[str, Array | int, Total]] = [
        (subject(forecast.scope), forecast.shown, total) for total in plan.totals if total.product == whole
    ]
    for label, (item, part) in _parts(plan, with_sole_products=not deep).items():
        columns = market.columns_in(item)
        named += [(label, columns, total) for total in part.totals if total.product == ALL_PRODUCTS]
    if deep or not plan.families:
        of_products = (total for total in plan.totals if total.unit == unit and total.product != whole)
        named += [(total.product, market.index_of[total.product], total) for total in of_products]
    shown, kind = _ShownTotals(forecast, unit), amount_kind(forecast)
    rows: list[tuple] = [
        (total.label + (" (part)" if total.partial else ""), name, *shown.of(total, columns), total.sold or None)
        for name, columns, total in named
        if total.unit == unit
    ]
    figures = _ranged(with_unit(forecast, measure(forecast).title()), "", kind)
    headings = [unit.title(), "Product", *figures, Heading("Of which already sold", kind)]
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
    of_the_whole = takewhile(lambda total: total.product == plan.capacities[0].product, plan.totals)
    totals = [total for total in of_the_whole if total.unit == unit]
    totals = [total for total in totals if not total.partial] or totals
    x, (value, lower, upper) = np.arange(len(totals)), np.reshape([_three(total.total) for total in totals], (-1, 3)).T
    styles = [Series(product, x, upper, colour(0), BAND, lower), Series(product, x, value, colour(0))]
    series = (*styles, Series(product, x, value, colour(0), DOTS))
    return Chart(
        f"Totals by {unit}",
        series,
        axis_label(forecast, unit),
        categories=tuple(total.label for total in totals),
        is_counted=forecast.is_counted,
    )


def capacity_report(forecast: Forecast, plan: Plan, most_columns: int | None = None) -> Report:
    """The table by period has a column for each item, up to the `most_columns`."""
    timeline, level, kind = forecast.market.timeline, f"{plan.service_level:g}%", amount_kind(forecast)
    headings = [
        "Product",
        Heading("Expected demand", kind, "Over the whole forecast."),
        Heading(f"Production for {level}", kind, "The cumulative production that covers demand with this chance."),
        Heading(f"Peak rate for {level}", kind, "The output per period that covers the busiest one with this chance."),
    ]
    chosen = replace(plan.capacities[0], product=subject(forecast.scope))
    families = [
        replace(part.capacities[0], product=label)
        for label, (_, part) in _parts(plan, with_sole_products=False).items()
    ]
    capacities = [chosen, *families, *plan.capacities[1:]]
    summary = listing(
        "Capacity", headings, [(c.product, c.demand[-1], c.production[-1], c.peak_rate) for c in capacities]
    )
    times, left_out = np.arange(forecast.cutoff, forecast.periods), len(capacities) - len(capacities[:most_columns])
    capacities = capacities[:most_columns]
    by_period = listing(
        f"Cumulative production for {level} service",
        [timeline.heading, *(Heading(c.product, kind) for c in capacities)],
        (),
        f"For the other {left_out:,}, choose a family or a product in the tree." if left_out else "",
    )
    periods = Labels(list(map(timeline.label, times.tolist())), np.arange(len(times)))
    by_period = replace(by_period, rows=Columns(periods, *(capacity.production for capacity in capacities)))
    y_label = with_unit(forecast, "Value at selling prices" if forecast.scope.revenue else "Cumulative volume")
    series = (
        Series("Cumulative demand", times, chosen.upper, colour(0), BAND, chosen.lower),
        Series("Cumulative demand", times, chosen.demand, colour(0)),
        Series(f"Production for {level} service", times, chosen.production, colour(5), DASHED),
    )
    return Report(
        "Capacity",
        (summary, by_period),
        (Chart(f"Capacity: {chosen.product}", series, y_label, "", timeline, is_counted=forecast.is_counted),),
    )
