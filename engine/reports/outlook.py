"""The year ahead against the last one: the headline of the window and of the workbook."""

from dataclasses import dataclass

import numpy as np

from engine.core.adjustments import INCOMPLETE, ODD, Item
from engine.core.arrays import Array
from engine.core.notes import counted
from engine.planning.plan.parts import Capacity, Plan
from engine.planning.result import Forecast
from engine.reports.base import AMOUNT, CHANGE, Heading, Listing, listing
from engine.reports.parts import MOST_PARTS, parts_of
from engine.reports.terms import measure, subject, unit_name, whose
from engine.tables.text.numbers import compact

# With more of its figures missing than this, the last year is no yardstick.
_MOST_MISSING = 0.05
_GOOD_PART = 0.5


@dataclass(frozen=True)
class Outlook:
    """The periods `ahead` are a year, or the whole forecast if that is shorter or the calendar unknown.

    Those `before` are the same ones a year earlier, or with no calendar the latest; None if the history lacks them.
    """

    forecast: Forecast
    ahead: slice
    before: slice | None

    @staticmethod
    def of(forecast: Forecast) -> "Outlook":
        now, horizon = forecast.cutoff, forecast.periods - forecast.cutoff
        back = round(forecast.market.timeline.per_year or 0) or horizon
        length = min(back, horizon)
        return Outlook(
            forecast, slice(now, now + length), slice(now - back, now - back + length) if back <= now else None
        )

    @property
    def length(self) -> int:
        return int(self.ahead.stop - self.ahead.start)

    @property
    def span(self) -> str:
        """`12 months`, or `year`."""
        return counted(self.length, self.forecast.market.timeline.noun).removeprefix("1 ")

    @property
    def is_against_the_last(self) -> bool:
        return self.before is None or self.before.stop == self.ahead.start

    def sold(self, columns: Array) -> float | None:
        if self.before is None:
            return None
        sales, on_sale = self.forecast.known_actual[self.before, columns], self.forecast.on_sale[self.before, columns]
        missing = np.isnan(sales) & on_sale & self.forecast.known.has_sold[columns]
        return None if missing.sum() > _MOST_MISSING * on_sale.sum() else float(np.nansum(sales))

    @property
    def doubtful(self) -> int:
        """How many of the periods `before` have a good part of their sales marked as incomplete, or found odd."""
        if self.before is None:
            return 0
        cells, known = (self.before, self.forecast.shown), self.forecast.known
        sales = np.nan_to_num(self.forecast.known_actual[cells])
        usual = np.maximum(sales, self.forecast.predicted[cells]) * known.marked((INCOMPLETE, ODD))[cells]
        return int(np.count_nonzero(usual.sum(axis=1) > _GOOD_PART * sales.sum(axis=1)))

    def expected(self, demand: Capacity) -> tuple[float, float, float]:
        """The total and the ends of its band."""
        at = self.length - 1
        return float(demand.demand[at]), float(demand.lower[at]), float(demand.upper[at])


def headline(forecast: Forecast, plan: Plan) -> str:
    outlook, unit = Outlook.of(forecast), unit_name(forecast) or ("" if forecast.scope.revenue else "units")
    (expected, lower, upper), sold = outlook.expected(plan.capacities[0]), outlook.sold(forecast.shown)
    change = ""
    if sold and sold > 0:
        share, yardstick = (
            expected / sold - 1,
            f"the last {outlook.span}" if outlook.is_against_the_last else "a year before",
        )
        size = f"{abs(share):,.0%} {'more' if share > 0 else 'less'} than" if abs(share) >= 0.005 else "the same as"
        change = f", {size} {'in ' * outlook.is_against_the_last}{yardstick}"
        change += f", with {counted(outlook.doubtful, forecast.market.timeline.noun)} in doubt" * bool(outlook.doubtful)
    band = f"{forecast.settings.level:g}% band: {compact(lower)} to {compact(upper)}"
    total = f"{compact(expected)} {unit}".rstrip()
    return f"Expected {measure(forecast)}{whose(forecast.scope)}: {total} in the next {outlook.span}{change} ({band})."


def outlook_listing(forecast: Forecast, plan: Plan) -> Listing:
    """The whole of the scope, then its groups, then its largest families or products."""
    outlook = Outlook.of(forecast)
    demands = {own.product: own for own in plan.capacities[1:]}

    def row(label: str, columns: Array, demand: Capacity | None) -> tuple:
        sold, expected = outlook.sold(columns), float(forecast.predicted[outlook.ahead, columns].sum())
        band = outlook.expected(demand)[1:] if demand else (None, None)
        return label, sold, expected, expected / sold - 1 if sold else None, *band

    rows = [row(subject(forecast.scope), forecast.shown, plan.capacities[0])]
    for group, of_group in list(plan.groups.items())[:MOST_PARTS]:
        rows.append(row(f"{group}, whole group", forecast.market.columns_in(Item(group=group)), of_group.capacities[0]))
    for part in parts_of(forecast):
        demand = plan.families[part.family].capacities[0] if part.family is not None else demands.get(part.label)
        if len(part.columns) < len(forecast.shown) and any((own := row(part.label, part.columns, demand))[1:3]):
            rows.append(own)
    before = f"Last {outlook.span}" if outlook.is_against_the_last else "A year before"
    figures = [Heading(before, AMOUNT), Heading(f"Next {outlook.span}", AMOUNT), Heading("Change", CHANGE)]
    headings = ["Item", *figures, Heading("Low", AMOUNT), Heading("High", AMOUNT)]
    remark = f"Low and High are the ends of the {forecast.settings.level:g}% band. Bands do not add up."
    title = (
        f"{measure(forecast).title()} in {unit_name(forecast)}" if unit_name(forecast) else measure(forecast).title()
    )
    return listing(title, headings, rows, remark)
