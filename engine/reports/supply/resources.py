"""The load on a shared resource, against its capacity."""

import numpy as np

from engine.core.notes import counted
from engine.reports.base import AMOUNT, BAND, DASHED, PERCENT, Chart, Heading, Report, Series, colour, listing
from engine.supply.plan import SupplyPlan
from engine.supply.resources import Load
from engine.tables.text.numbers import chance, in_full


def resource_report(plan: SupplyPlan, load: Load) -> Report:
    forecast, level = plan.demand.forecast, f"{plan.service_level:g}%"
    timeline, times = forecast.market.timeline, forecast.cutoff + np.arange(len(load.expected))
    series = [
        Series("Load", times, load.upper, colour(0), BAND, load.lower),
        Series("Load", times, load.expected, colour(0)),
    ]
    if np.isfinite(load.capacity).any():
        series.append(Series("Capacity", times, load.capacity, colour(5), DASHED))
    headings = [
        timeline.noun.title(),
        Heading("Load", AMOUNT, "If each period's demand is made in that period."),
        *(Heading(end, AMOUNT, "The band of the load.") for end in ("Low", "High")),
        Heading(f"Needed for {level}", AMOUNT, "The capacity that is enough with this chance."),
        Heading("Capacity", AMOUNT),
        Heading("Chance of overload", PERCENT),
    ]
    figures = load.expected, load.lower, load.upper, load.needed, load.capacity, load.overload_chance
    table = listing("Load", headings, zip(map(timeline.label, times.tolist()), *figures, strict=True))
    chart = Chart(load.resource, tuple(series), f"Load per {timeline.noun}", "", timeline)
    return Report(load.resource, (table,), (chart,), _summary(plan, load))


def _summary(plan: SupplyPlan, load: Load) -> str:
    forecast, busiest = plan.demand.forecast, int(load.needed.argmax())
    timeline = forecast.market.timeline
    need = (
        f"{plan.service_level:g}% service takes a capacity of {in_full(load.needed[busiest])} at the most, "
        f"in {timeline.named(forecast.cutoff + busiest)}."
    )
    opening = f"{load.resource} serves {counted(len(load.uses), 'product')}."
    if np.isnan(load.capacity).all():
        return f"{opening} {need}"
    worst = int(np.nanargmax(load.overload_chance))
    highest = chance(load.overload_chance[worst])
    if highest == chance(0):
        return f"{opening} The chance of overload is {highest} in every {timeline.noun} with a capacity. {need}"
    return (
        f"{opening} The chance of overload is highest in {timeline.named(forecast.cutoff + worst)}: {highest}. {need}"
    )
