"""The forecast by family and by region."""

from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array
from engine.models.registry import MODELS
from engine.planning.families import family_label
from engine.planning.plan.parts import Plan
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.scoping import regions_of
from engine.reports.base import Chart, Heading, Listing, colour, listing
from engine.reports.parts import Part, largest_few
from engine.reports.sales_charts import stacked
from engine.reports.terms import amount_kind, around, measure
from engine.tables.naming import ALL_PRODUCTS

RegionRow = tuple[int, str, str, float, float, float]


def families_listing(forecast: Forecast, plan: Plan) -> Listing:
    """Each family's total over the forecast, under that of all."""

    expected = rounded(forecast).final[forecast.cutoff :].sum(axis=0) * forecast.covered

    def total(part_plan: Plan, columns: Array) -> tuple[float, float, float]:
        ends = part_plan.capacities[0].lower[-1], part_plan.capacities[0].upper[-1]
        return around(float(expected[columns].sum()), *ends, forecast.is_counted)

    rows: list[tuple] = [(forecast.scope.group or ALL_PRODUCTS, len(forecast.shown), *total(plan, forecast.shown))]
    for family_fit in forecast.fits:
        name, columns = family_label(family_fit.family), forecast.market.columns_of[family_fit.family]
        if family_fit.fit:
            figures = total(plan.families[family_fit.family], columns)
            rows.append((name, len(columns), *figures, MODELS[family_fit.model].label))
        else:
            rows.append((name, len(columns), None, None, None, f"Failed. {family_fit.failure}"))
    amounts = [
        Heading(label, amount_kind(forecast)) for label in ("Products", f"Expected {measure(forecast)}", "Low", "High")
    ]
    remark = f"Over the whole forecast, with {forecast.settings.level:g}% bands from simulated paths."
    headings: list[str | Heading] = ["Family", *amounts, "Model"]
    if groups := {family: group for group, families in forecast.market.groups.items() for family in families}:
        headings.append("Group")
        rows[1:] = [(*row, groups.get(fitted.family)) for row, fitted in zip(rows[1:], forecast.fits, strict=True)]
    return listing("By family", headings, rows, remark)


def region_rows(forecast: Forecast, first: int = 0) -> Iterator[RegionRow]:
    """From a period on: the time, product, region, forecast and band, for the regions in which a product sells."""
    regions, names = regions_of(forecast), forecast.market.names
    if not (regions and forecast.regions):
        return
    shown = (forecast.on_sale | np.isfinite(forecast.actual))[:, :, None] & forecast.regions.shares.any(axis=0)
    shown[:first] = False
    columns = [
        np.stack([getattr(region, figure) for region in regions.values()], axis=2)[shown].tolist()
        for figure in ("predicted", "lower", "upper")
    ]
    for (time, index, region), predicted, lower, upper in zip(np.argwhere(shown).tolist(), *columns, strict=True):
        yield time, names[index], forecast.market.regions[region], predicted, lower, upper


def regions_listing(forecast: Forecast) -> Listing:
    level, timeline = f"{forecast.settings.level:g}%", forecast.market.timeline
    labels = [timeline.label(index) for index in range(forecast.periods)]
    predicted = "Predicted revenue" if forecast.scope.revenue else "Predicted"
    amounts = [Heading(label, amount_kind(forecast)) for label in (predicted, f"Lower {level}", f"Upper {level}")]
    rows = tuple((labels[row[0]], *row[1:]) for row in region_rows(forecast, forecast.cutoff))
    return Listing("By region", (*map(Heading, (timeline.heading, "Product", "Region")), *amounts), rows)


def regions_chart(forecast: Forecast) -> Chart:
    """The forecast must be of all regions."""
    now, everything = forecast.cutoff, Part("", forecast.shown, "")
    figures = np.column_stack(
        [
            np.append(everything.total(regional.actual)[:now], everything.total(regional.predicted)[now:])
            for regional in regions_of(forecast).values()
        ]
    )
    parts = [Part(name, np.array([index]), colour(index)) for index, name in enumerate(forecast.market.regions)]
    layers = [(part, part.total(figures)) for part in largest_few(parts, figures[now:].sum(axis=0), "regions")]
    return stacked(forecast, f"{measure(forecast).title()} by region", layers)
