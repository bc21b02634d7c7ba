"""The installed base and the sources of sales, from the families whose model follows who owns what."""

from dataclasses import replace

import numpy as np

from engine.analysis.owners import owners_by_family
from engine.core.arrays import Array
from engine.core.notes import listed
from engine.planning.families import family_label
from engine.planning.result import Forecast
from engine.reports.base import (
    GREY,
    LIGHT_GREY,
    PERCENT,
    STACK,
    Heading,
    Listing,
    Report,
    Series,
    colour,
    listing,
)
from engine.reports.parts import parts_of
from engine.reports.sales_charts import chart_over_time
from engine.reports.terms import amount_kind, measure


class _Populations:
    """Those of all families side by side. `remark` names the families that have none."""

    def __init__(self, forecast: Forecast) -> None:
        self._forecast = forecast
        owners = owners_by_family(forecast)
        self.found = {family: of_family.base for family, of_family in owners.items()}
        missing = [
            family_label(fitted.family) for fitted in forecast.fits if fitted.fit and fitted.family not in owners
        ]
        self.remark = f" Not estimated for {listed(missing)}." if missing else ""
        self.assumed = [note.text for of_family in owners.values() for note in of_family.assumed]

    def by_product(self, name: str) -> Array:
        values = np.zeros_like(self._forecast.predicted)
        for family, population in self.found.items():
            values[:, self._forecast.market.columns_of[family]] = getattr(population, name)
        return values

    def total(self, name: str) -> Array:
        return np.sum([getattr(population, name) for population in self.found.values()], axis=0)


def installed_base_report(forecast: Forecast) -> Report | None:
    populations, scope = _Populations(forecast), forecast.scope
    if not populations.found:
        return None
    owned = populations.by_product("products")
    pools = [(part.label, part.total(owned), part.colour) for part in parts_of(forecast)]
    if scope.product is None:
        older, rival = populations.total("older"), populations.total("competitor")
        pools = [("Older products", older, LIGHT_GREY), *pools, ("Competitor", rival, GREY)]
    caption = f"Estimated by the population model, since only sales are observed.{populations.remark}"
    if len(populations.assumed) == 1:
        caption += f" {populations.assumed[0]}"
    if scope.region is not None or scope.revenue:
        caption += " It is always in units, and for all regions together."
    return _stacked(forecast, "Installed base", [pool for pool in pools if pool[1].any()], "Units in use", caption)


def sources_report(forecast: Forecast) -> Report | None:
    populations, shown = _Populations(forecast), forecast.shown
    if not populations.found:
        return None
    sources = {
        name.title(): (populations.by_product(name) * forecast.factors)[:, shown]
        for name in ("upgrades", "switchers", "expansion")
    }
    parts = [(name, sales.sum(axis=1), colour(index)) for index, (name, sales) in enumerate(sources.items())]
    caption = "Upgrades come from older products, switchers from the competitor, expansion from market growth."
    report = _stacked(forecast, "Sources of sales", parts, "", caption + populations.remark)
    totals = np.array([sales[forecast.cutoff :].sum(axis=0) for sales in sources.values()]).T
    shares = [
        (forecast.market.names[index], row.sum(), *row / row.sum())
        for index, row in zip(shown.tolist(), totals, strict=True)
        if row.sum() > 0
    ]
    total = Heading(f"Forecast {measure(forecast)}", amount_kind(forecast))
    headings = ["Product", total, *(Heading(name, PERCENT) for name in sources)]
    return replace(report, listings=(listing("Sources by product", headings, shares), *report.listings))


def _stacked(forecast: Forecast, title: str, parts: list[tuple[str, Array, str]], y_label: str, caption: str) -> Report:
    times, timeline = np.arange(forecast.periods), forecast.market.timeline
    series = [Series(name, times, values, shade, STACK) for name, values, shade in parts]
    headings = (Heading(timeline.heading), *(Heading(name, amount_kind(forecast)) for name, _, _ in parts))
    values = np.reshape([values for _, values, _ in parts], (len(parts), len(times))).T.tolist()
    table = Listing(title, headings, tuple((timeline.label(time), *row) for time, row in enumerate(values)))
    return Report(title, (table,), (chart_over_time(forecast, title, series, y_label, caption),))
