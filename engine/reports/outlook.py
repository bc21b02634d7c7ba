"""The year ahead against the last one: the headline of the window and of the workbook."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.adjustments import INCOMPLETE, ODD, TOTAL, Item
from engine.core.arrays import Array
from engine.core.notes import counted
from engine.planning.budget import gap_to_budget
from engine.planning.families import family_label
from engine.planning.plan.parts import Capacity, Plan
from engine.planning.published import Kept
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.versions import Version
from engine.reports.base import CHANGE, Heading, Listing, listing
from engine.reports.parts import MOST_PARTS, Part, largest_few, parts_of
from engine.reports.terms import against, amount_kind, around, counted_as, measure, subject, unit_name, whose
from engine.tables.items import groups_shown, span_label
from engine.tables.text.numbers import spoken

# With more of its figures missing than this, the last year is no yardstick.
MOST_MISSING = 0.05
_GOOD_PART = 0.5
_MOST_MOVERS = 6


def is_recent(on_sale: Array) -> Array:
    """Whether sales began too late in these periods for them to be a yardstick. Periods are the first axis."""
    return np.asarray(~on_sale[0] & (on_sale.mean(axis=0) < _GOOD_PART))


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
        return None if self.before is None else float(np.nansum(rounded(self.forecast).final[self.before, columns]))

    def expected(self, columns: Array) -> float:
        return float(rounded(self.forecast).final[self.ahead, columns].sum())

    def yardstick(self, columns: Array) -> float | None:
        """What was `sold`, if that is something, hardly any figure is missing, and it was not launched late in them."""
        sold, forecast = self.sold(columns), self.forecast
        if not sold or sold < 0:
            return None
        on_sale = forecast.on_sale[self.before, columns]
        if is_recent(np.asarray(on_sale.any(axis=1))):
            return None
        missing = np.isnan(forecast.known_actual[self.before, columns]) & on_sale & forecast.known.has_sold[columns]
        return None if missing.sum() > MOST_MISSING * on_sale.sum() else sold

    @property
    def headings(self) -> list[Heading]:
        before, kind = f"Last {self.span}" if self.is_against_the_last else "A year before", amount_kind(self.forecast)
        change = Heading("Change", CHANGE, "Blank where there were no sales, a recent launch, or missing figures.")
        return [Heading(before, kind), Heading(f"Next {self.span}", kind), change]

    @property
    def doubtful(self) -> int:
        """How many of the periods `before` have a good part of their sales marked as incomplete, or found odd."""
        if self.before is None:
            return 0
        cells, known = (self.before, self.forecast.shown), self.forecast.known
        sales = np.nan_to_num(self.forecast.known_actual[cells])
        usual = np.maximum(sales, self.forecast.predicted[cells]) * known.marked((INCOMPLETE, ODD))[cells]
        return int(np.count_nonzero(usual.sum(axis=1) > _GOOD_PART * sales.sum(axis=1)))

    def with_band(self, columns: Array, demand: Capacity) -> tuple[float, float, float]:
        """The expected total and the ends of its band."""
        ends = demand.lower[self.length - 1], demand.upper[self.length - 1]
        return around(self.expected(columns), *ends, self.forecast.is_counted)


def headline(forecast: Forecast, plan: Plan) -> str:
    outlook, unit = Outlook.of(forecast), unit_name(forecast) or ("" if forecast.scope.revenue else "units")
    figures, sold = outlook.with_band(forecast.shown, plan.capacities[0]), outlook.yardstick(forecast.shown)
    expected, lower, upper = (spoken(figure, forecast.is_counted) for figure in figures)
    change = ""
    if sold:
        yardstick = f"in the last {outlook.span}" if outlook.is_against_the_last else "a year before"
        change = f", {against(figures[0], sold, 'more than', 'less than', 'the same as')} {yardstick}"
        if outlook.doubtful:
            change += f", with {counted(outlook.doubtful, forecast.market.timeline.noun)} in doubt"
    total = counted_as(expected, unit)
    band = f"{forecast.settings.level:g}% band: {lower} to {upper}"
    return f"Expected {measure(forecast)}{whose(forecast.scope)}: {total} in the next {outlook.span}{change} ({band})."


def on_the_budget(forecast: Forecast, budget: Version | None) -> str:
    """Empty where the budget has nothing for the scope."""
    gap = gap_to_budget(forecast, budget)
    if gap is None:
        return ""
    span = span_label(forecast.market.timeline, gap.periods.start, gap.periods[-1])
    what = "sales so far and the forecast come" if gap.periods.start < forecast.cutoff else "the forecast comes"
    standing = against(gap.expected, gap.budget) if gap.budget else "against"
    expected, planned = (spoken(figure, forecast.is_counted) for figure in (gap.expected, gap.budget))
    sentence = f"For {span}, {what} to {expected}: {standing} the budget of {planned}."
    selling = forecast.on_sale[gap.periods.start : gap.periods.stop].any(axis=0) & forecast.covered
    if (selling & ~gap.covers).any():
        sentence += f" It covers {(selling & gap.covers).sum():,} of {selling.sum():,} products."
    return sentence


def _top_parts(forecast: Forecast) -> list[Part]:
    """Those that add up to the scope: its groups and the families in none; or as a chart has them."""
    market, groups = forecast.market, groups_shown(forecast.market) if forecast.scope.item.level == TOTAL else {}
    if len(groups) < 2:
        return parts_of(forecast)
    grouped = {family for families in groups.values() for family in families}
    parts = [Part(group, market.columns_in(Item(group=group)), "") for group in groups]
    parts += [
        Part(family_label(name), columns, "", name)
        for name, columns in market.columns_of.items()
        if name not in grouped
    ]
    return largest_few(parts, forecast.predicted[forecast.cutoff :].sum(axis=0), "groups")


def _demand_of(part: Part, forecast: Forecast, plan: Plan) -> Capacity | None:
    """None for the rest, and for what has no forecast."""
    if part_plan := (plan.groups.get(part.label) if part.family is None else plan.families.get(part.family)):
        return part_plan.capacities[0]
    is_a_product = len(part.columns) == 1 and forecast.market.names[part.columns[0]] == part.label
    return next((capacity for capacity in plan.capacities[1:] if is_a_product and capacity.product == part.label), None)


def _rows_of(forecast: Forecast) -> list[Part]:
    parts = (replace(part, columns=part.columns[forecast.covered[part.columns]]) for part in _top_parts(forecast))
    return [part for part in parts if 0 < len(part.columns) < len(forecast.shown)]


def outlook_listing(forecast: Forecast, plan: Plan) -> Listing:
    """The whole of the scope, then parts that add up to it."""
    outlook, kind = Outlook.of(forecast), amount_kind(forecast)

    def row(label: str, columns: Array, demand: Capacity | None) -> tuple:
        yardstick, expected = outlook.yardstick(columns), outlook.expected(columns)
        band = outlook.with_band(columns, demand)[1:] if demand else (None, None)
        return label, outlook.sold(columns), expected, expected / yardstick - 1 if yardstick else None, *band

    parts = (row(part.label, part.columns, _demand_of(part, forecast, plan)) for part in _rows_of(forecast))
    rows = [
        row(subject(forecast.scope), forecast.shown, plan.capacities[0]),
        *(cells for cells in parts if any(cells[1:3])),
    ]
    headings = ["Item", *outlook.headings, Heading("Low", kind), Heading("High", kind)]
    remark = f"Low and High are the ends of the {forecast.settings.level:g}% band. Bands do not add up."
    if any(sold and change is None for _, sold, _, change, *_ in rows):
        remark += " No change is given where sales are missing, or have only just begun."
    title = (
        f"{measure(forecast).title()} in {unit_name(forecast)}" if unit_name(forecast) else measure(forecast).title()
    )
    return listing(title, headings, rows, remark)


def budget_listing(forecast: Forecast, budget: Version | None) -> Listing | None:
    """The same rows, against the budget."""
    gap = gap_to_budget(forecast, budget)
    if gap is None or budget is None:
        return None
    periods, kind = slice(gap.periods.start, gap.periods.stop), amount_kind(forecast)
    planned, expected = (
        np.nansum(figures[periods], axis=0) for figures in (Kept(forecast, [budget]).figures, rounded(forecast).final)
    )
    expected *= gap.covers
    parts = [(part.label, planned[part.columns].sum(), expected[part.columns].sum()) for part in _rows_of(forecast)]
    if parts and not np.isclose(left := gap.budget - sum(budgeted for _, budgeted, _ in parts), 0):
        parts.append(("No longer forecast", left, 0))
    rows = [
        (label, before, now, now - before, now / before - 1 if before else None)
        for label, before, now in [(subject(forecast.scope), gap.budget, gap.expected), *parts]
        if before or now
    ]
    outcome = "Sold and forecast" if periods.start < forecast.cutoff else "Forecast"
    headings = ["Item", *(Heading(label, kind) for label in ("Budget", outcome, "Gap")), Heading("Gap %", CHANGE)]
    span = span_label(forecast.market.timeline, periods.start, periods.stop - 1)
    return listing(f"Against the budget “{budget.name}”, {span}", headings, rows)


def movers_listing(forecast: Forecast) -> Listing | None:
    """The products that add most to the change, either way. None where the table by item already names them."""
    outlook, final = Outlook.of(forecast), rounded(forecast).final
    if outlook.before is None or (len(forecast.fits) == 1 and len(forecast.shown) <= MOST_PARTS):
        return None
    changes = (final[outlook.ahead].sum(axis=0) - np.nansum(final[outlook.before], axis=0)) * forecast.covered
    rows = []
    for index in sorted(np.argsort(-np.abs(changes))[:_MOST_MOVERS].tolist(), key=lambda at: -changes[at]):
        sold, expected = outlook.sold(np.array([index])), outlook.expected(np.array([index]))
        yardstick = outlook.yardstick(np.array([index]))
        if changes[index]:
            rows.append((forecast.market.names[index], sold, expected, expected / yardstick - 1 if yardstick else None))
    return listing("The products that change most", ["Product", *outlook.headings], rows) if rows else None
