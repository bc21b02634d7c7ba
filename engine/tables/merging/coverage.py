"""What a file speaks of, and whether taking it would cost the project any of its history.

The rule of the merge removes what a file has dropped. Here the states are first narrowed to what the file covers, so
that one with only the latest periods, or only one region, drops nothing else.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from engine.core.errors import Question
from engine.core.notes import Note, about_refresh
from engine.tables.cells import Cell, sum_of_cells
from engine.tables.declaring import PERIOD
from engine.tables.items import span_label
from engine.tables.merging.lines import COMPLETE, PERIODS, Key, Line, Lines, copied, fields_of, key_columns
from engine.tables.merging.periods import PeriodKey, Periods
from engine.tables.merging.three_way import States
from engine.tables.registry import OF_SALES, SPECS
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import INCOMPLETE

KEEP, REPLACE = "keep", "replace"
# A file that covers so many of our periods, and changes more than this share of their figures, may be misread.
_FEWEST_PERIODS_RESTATED, _MOST_RESTATED = 6, 0.5


def figures_in(lines: Lines) -> dict[Key, dict[Any, Any]]:
    """The lines of a series that have any figure but zero."""
    return {key: line.fields for key, line in lines.items() if key != PERIODS and any(line.fields.values())}


class Coverage:
    """Narrows the `states` in place. `history` is the planner's answer, should a loss be found."""

    def __init__(self, states: dict[str, States], periods: Periods, history: str | None) -> None:
        self._states, self._sales, self._periods, self._history = states, states["sales"], periods, history
        self._series = [states[name] for name in states if SPECS[name].figures]
        self.notes: list[Note] = []

    def settle(self, is_reread: bool, with_other_names: Collection[str]) -> None:
        """The very same file, read in another way, covers all that it did before."""
        theirs = figures_in(self._sales.now)
        if figures_in(self._sales.ours) and theirs and not self._sales.ours.keys() & theirs.keys():
            self._settle_unrelated([self._sales.now[key].labels[0] for key in theirs])
        else:
            self._pass_over_deleted_periods()
            if not is_reread:
                self._pass_over_part_periods()
                self._keep_earlier_periods()
            losses = [*self._settle_regions(), *self._removals(), *self._settle_restatement(with_other_names)]
            if losses:
                self._ask(losses)
        if self._history == KEEP:
            self._drop_nothing()

    def settle_other_periods(self, cause: Note) -> None:
        self._ask([cause], can_keep=False)
        self._replace_all()

    def _replace_all(self) -> None:
        """As if this file had given all our sales, and every figure that other files gave with them."""
        for name, states in self._states.items():
            if name in OF_SALES:
                states.filed = copied(states.ours)
            if SPECS[name].figures:
                states.last = copied(states.filed)

    def _ask(self, causes: list[Note], can_keep: bool = True) -> None:
        answers = {KEEP: "Keep My History", REPLACE: "Replace It"} if can_keep else {REPLACE: "Replace It"}
        if self._history not in answers:
            raise Question(" ".join(cause.text for cause in causes), "history", answers)

    def _forget(self, periods: Collection[Any]) -> None:
        for lines in (lines for states in self._series for lines in (states.last, states.now)) if periods else ():
            for line in lines.values():
                line.drop(periods)

    def _pass_over_deleted_periods(self) -> None:
        """Old periods whose rows the planner has deleted stay out, for new products too."""
        start = first_period(self._sales.ours)
        filed = self._sales.filed[PERIODS].fields
        self._forget({period for period in filed if start is not None and _is_before(period, start)})

    def _pass_over_part_periods(self) -> None:
        """A file that begins or ends within a period does not restate it, if we have had it in full."""
        filed, now = self._sales.filed[PERIODS].fields, self._sales.now[PERIODS].fields
        parts = {period for period, mark in now.items() if mark == INCOMPLETE and filed.get(period) == COMPLETE}
        if parts:
            self.notes.append(about_refresh.part_periods_passed_over(list(map(self._periods.label, sorted(parts)))))
        self._forget(parts)

    def _keep_earlier_periods(self) -> None:
        """A file that begins later says nothing of the periods before it, nor of products that it lacks."""
        start, our_start = first_period(self._sales.now), first_period(self._sales.ours)
        if start is None or our_start is None or start <= our_start:
            return
        self.notes.append(about_refresh.begins_later(self._periods.label(start)))
        lacking = {key[0] for key in figures_in(self._sales.ours) if key not in self._sales.now}
        for name, states in self._states.items():
            columns = key_columns(SPECS[name])
            dated = next((place for place, column in enumerate(columns) if column.kind == PERIOD), None)
            for key, line in list(states.last.items()):
                is_earlier = dated is not None and isinstance(first := key[dated], int) and first < start
                if key not in states.now and (is_earlier or key[0] in lacking):
                    del states.last[key]
                elif SPECS[name].figures:
                    unstated = line.fields.keys() - fields_of(states.now, key).keys()
                    line.drop({period for period in unstated if _is_before(period, start)})

    def _settle_unrelated(self, products: list[Cell]) -> None:
        """A file that has been read before replaces only what it gave."""
        self._ask([about_refresh.shares_no_product(list(map(cell_text, products)))])
        if self._history == REPLACE and not figures_in(self._sales.last):
            self._replace_all()

    def _settle_regions(self) -> Iterator[Note]:
        """A product's sales are the sum of the file's regions. If it lacks some, ours are added, or else removed."""
        regions = self._states.get("regions")
        if not (regions and regions.now):
            return
        given, given_before = ({key[1] for key in lines} for lines in (regions.now, regions.last))
        lacking: dict[Key, dict[Any, Any]] = {}
        for key, line in regions.ours.items():
            restated = fields_of(self._sales.now, key[:1])
            figures = {
                at: figure
                for at, figure in line.fields.items()
                if at in restated and isinstance(figure, float) and figure
            }
            if figures and key[1] in given:  # The new total has nothing where the file has no figure.
                stated = regions.now.setdefault(key, Line(line.labels))
                stated.fields = dict.fromkeys(figures, 0.0) | stated.fields
            elif figures:
                lacking[key] = figures
        if newly := [key for key in lacking if key[1] in given_before or not given_before]:
            yield about_refresh.lacks_regions(_region_names(regions.ours, newly))
        for key, figures in lacking.items():
            if self._history == REPLACE and key in newly:
                regions.last.setdefault(key, Line(regions.ours[key].labels)).fields |= figures
            else:
                regions.last.pop(key, None)
                for lines in (self._sales.now,) if key[1] in given_before else (self._sales.now, self._sales.last):
                    _add_to(lines.get(key[:1]), figures)
        if absent := [key for key in regions.ours if key[1] not in given]:
            self.notes.append(about_refresh.regions_absent(_region_names(regions.ours, absent)))

    def _removals(self) -> Iterator[Note]:
        sales, removed = self._sales, {}
        for key, last in figures_in(sales.last).items():
            ours, now = (fields_of(lines, key) for lines in (sales.ours, sales.now))
            if periods := [at for at in last.keys() - now.keys() if last[at] and ours.get(at) == last[at]]:
                removed[cell_text(sales.last[key].labels[0])] = periods
        if removed:
            located = [period for periods in removed.values() for period in periods if isinstance(period, int)] or [0]
            span = span_label(self._periods.timeline, min(located), max(located))
            yield about_refresh.lacks_figures(list(removed), sum(map(len, removed.values())), span)

    def _settle_restatement(self, with_other_names: Collection[str]) -> Iterator[Note]:
        """Of the whole file; or else of a product with several names, of which the file may have only one."""
        keys = [key for key in figures_in(self._sales.now) if key in self._sales.ours]
        if counts := self._mostly_restated(keys):
            yield about_refresh.restates_most(*counts)
        elif keys := [key for key in keys if key[0] in with_other_names and self._mostly_restated([key])]:
            yield about_refresh.restates_products([cell_text(self._sales.ours[key].labels[0]) for key in keys])
        if self._history == KEEP:
            known, kept = self._sales.filed[PERIODS].fields, set(keys)
            for line in (line for states in self._series for key, line in states.now.items() if key[:1] in kept):
                line.drop(known)

    def _mostly_restated(self, keys: list[Key]) -> tuple[int, int] | None:
        """How many of these lines' figures the file changes, and of how many, if that is most of them."""
        sales, periods, compared, restated = self._sales, set(), 0, 0
        for key in keys:
            now, filed, last = (fields_of(lines, key) for lines in (sales.now, sales.filed, sales.last))
            shared = [period for period in now.keys() & filed.keys() if now[period] or filed[period]]
            periods.update(shared)
            compared += len(shared)
            restated += sum(now[period] not in (filed[period], last.get(period)) for period in shared)
        is_most = len(periods) >= _FEWEST_PERIODS_RESTATED and restated > _MOST_RESTATED * compared
        return (restated, compared) if is_most else None

    def _drop_nothing(self) -> None:
        """Of the past, that is. A price plan is still the file's to change."""
        past = self._sales.ours[PERIODS].fields
        for states in self._series:
            for key, line in states.last.items():
                line.drop(past.keys() - fields_of(states.now, key).keys())


def first_period(sales: Lines) -> int | None:
    return min((period for period in sales[PERIODS].fields if isinstance(period, int)), default=None)


def _is_before(period: PeriodKey, start: int) -> bool:
    return isinstance(period, int) and period < start


def _region_names(regions: Lines, keys: Iterable[Key]) -> list[str]:
    return list(dict.fromkeys(cell_text(regions[key].labels[1]) for key in keys))


def _add_to(line: Line | None, figures: dict[Any, float]) -> None:
    for period, figure in figures.items():
        if line and period in line.fields:
            line.fields[period] = sum_of_cells([line.fields[period], figure])
