"""A list of orders may begin within a period whose first days came in the list before it."""

from collections.abc import Sequence
from dataclasses import replace

from engine.core.notes import Note, about_refresh
from engine.core.periods import DAY, Period
from engine.files.project.contents import NO_TABLES, OrderDays, Source
from engine.files.reading.meaning.timeline_placement import leaves_days_out
from engine.tables.cells import name_key, sum_of_cells
from engine.tables.merging.lines import COMPLETE, PERIODS, Line, lines_of, table_of
from engine.tables.merging.periods import Periods
from engine.tables.registry import OF_SALES, SPECS, Tables
from engine.tables.text.periods import INCOMPLETE
from engine.workflow.identity import under_todays_names

# The index of the period in which the new list begins.
_FIRST = 0


def with_first_period_whole(
    now: Tables, days: tuple[int, ...], ours: Tables, sources: Sequence[Source]
) -> tuple[Tables, OrderDays, list[Note]]:
    """The earlier days are added if the two lists only meet. If they overlap, the earlier list's period stands."""
    if not days:
        return now, OrderDays(), []
    periods, (before, earlier) = Periods(now.sales), _list_before(now, ours, sources)

    def period_of(day: int) -> int | None:
        return periods.timeline.index(Period(DAY, day))

    first_days = tuple(day for day in before.days if day < days[0] and period_of(day) == _FIRST)
    if not first_days or period_of(days[0]) != _FIRST or not periods.tells_apart(earlier.sales):
        return now, OrderDays(days, days[0]), []
    label = periods.label(_FIRST)
    if before.own_start == days[0] and before.carried != NO_TABLES:  # The same list again, or grown at its end.
        carried = under_todays_names(before.carried, ours)
    elif before.days[-1] < days[0]:  # The lists meet.
        carried = _first_period_of(earlier, periods)
    else:  # They overlap.
        mark = lines_of(SPECS["sales"], earlier.sales, periods)[PERIODS].fields.get(_FIRST, COMPLETE)
        note = (
            about_refresh.part_periods_passed_over([label])
            if mark == COMPLETE
            else about_refresh.overlapping_part(label)
        )
        kept_days = tuple(day for day in before.days if period_of(day) == _FIRST)
        later_days = tuple(day for day in days if period_of(day) != _FIRST)
        return _joined(now, earlier, periods, mark, adds=False), OrderDays(kept_days + later_days, days[0]), [note]
    is_under_way = period_of(days[-1]) == _FIRST and leaves_days_out(periods.timeline, days, -1)
    whole = _joined(now, carried, periods, INCOMPLETE if is_under_way else COMPLETE, adds=True)
    return whole, OrderDays(first_days + days, days[0], carried), [about_refresh.period_continued(label)]


def _list_before(now: Tables, ours: Tables, sources: Sequence[Source]) -> tuple[OrderDays, Tables]:
    """The latest list of orders that had most of these products, and any of these regions."""
    products = set(map(name_key, now.sales.header[1:]))
    for source in (source for source in sources if source.order_days.days):
        earlier = under_todays_names(source.tables, ours)
        regions, earlier_regions = (set(map(name_key, tables.regions.column("Region"))) for tables in (now, earlier))
        is_elsewhere = regions and earlier_regions and regions.isdisjoint(earlier_regions)
        if not is_elsewhere and len(products.intersection(map(name_key, earlier.sales.header[1:]))) > len(products) / 2:
            return source.order_days, earlier
    return OrderDays(), NO_TABLES


def _first_period_of(earlier: Tables, periods: Periods) -> Tables:
    carried = replace(NO_TABLES, identities=earlier.identities)
    for name in OF_SALES:
        lines = lines_of(SPECS[name], earlier.table(name), periods)
        in_period = {
            key: Line(line.labels, {_FIRST: line.fields[_FIRST]})
            for key, line in lines.items()
            if _FIRST in line.fields
        }
        carried = carried.with_table(name, table_of(SPECS[name], in_period, periods))
    return carried


def _joined(now: Tables, earlier: Tables, periods: Periods, mark: str, adds: bool) -> Tables:
    """The `earlier` figures of the first period, added to those of `now` or in their place."""
    products = set(map(name_key, now.sales.header[1:]))
    for name in OF_SALES:
        lines = lines_of(SPECS[name], now.table(name), periods)
        if not lines:
            continue
        for line in () if adds else lines.values():
            line.fields.pop(_FIRST, None)
        for key, before in lines_of(SPECS[name], earlier.table(name), periods).items():
            if key[0] in products and _FIRST in before.fields:
                figures = lines.setdefault(key, Line(before.labels)).fields
                figures[_FIRST] = sum_of_cells([figures.get(_FIRST), before.fields[_FIRST]])
        if PERIODS in lines:
            lines[PERIODS].fields[_FIRST] = mark
        now = now.with_table(name, table_of(SPECS[name], lines, periods))
    return now
