"""Merge one reading of a file into a project's tables."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass

from engine.core.adjustments import PRODUCT
from engine.core.notes import Note, about_refresh
from engine.tables.cells import name_key
from engine.tables.declaring import TableSpec
from engine.tables.merging.conflicts import Conflict, conflict_at
from engine.tables.merging.coverage import REPLACE, Coverage, figures_in, first_period
from engine.tables.merging.lines import (
    PERIODS,
    Line,
    Lines,
    copied,
    fields_of,
    is_line_of,
    key_columns,
    key_of,
    lines_of,
    table_of,
)
from engine.tables.merging.news import what_was_taken
from engine.tables.merging.periods import Periods, common_periods
from engine.tables.merging.three_way import Difference, States, ThreeWay
from engine.tables.registry import DESCRIBING, OF_SALES, SPECS, Tables
from engine.tables.renaming import without_products

_PRODUCTS = DESCRIBING[PRODUCT]


@dataclass(frozen=True)
class Merged:
    """The project's `tables`, what is now `filed`, and the `reading` that the file's next one is held against.

    The `notes` say what was done, and the `details` each change.
    """

    tables: Tables
    filed: Tables
    reading: Tables
    notes: tuple[Note, ...]
    details: tuple[Note, ...]
    conflicts: tuple[Conflict, ...]


class Merge:
    """All four states must know the products by the same names. See `three_way.States` for what each is.

    `sheets` are the tables that the file has: lacking one, it says nothing of it. `history` answers the `Question`
    that is raised where sales would be lost.
    """

    def __init__(
        self, ours: Tables, filed: Tables, last: Tables, now: Tables, sheets: Collection[str], history: str | None
    ) -> None:
        for name in SPECS.keys() - set(sheets):
            now = now.with_table(name, last.table(name))
        self._ours, self._filed, self._last, self._now, self._history = ours, filed, last, now, history
        self._sheets = sheets
        self._parsed: dict[tuple[str, int], Lines] = {}
        common = common_periods(ours.sales, now.sales)
        self._periods, self._has_other_periods = common or Periods(now.sales), common is None

    def run(self, is_reread: bool, forerunner: Tables | None) -> Merged:
        """A `forerunner` is the last reading of another file with the same products, such as last month's."""
        states = {name: self._states(name) for name in SPECS}
        conflicts = self._leave_out_deleted_products(states)
        notes = self._cover(states, is_reread)
        had_sales = set(figures_in(states["sales"].ours))
        merges = {name: ThreeWay(states[name], are_records=not spec.figures) for name, spec in SPECS.items()}
        for name in SPECS.keys() - {_PRODUCTS.name}:
            merges[name].run()
        self._merge_products(states, merges[_PRODUCTS.name])
        conflicts += self._left_behind(forerunner, states) if forerunner else []
        for name, merge in merges.items():
            conflicts += [conflict_at(SPECS[name], difference, self._periods) for difference in merge.conflicts]
        tables = self._tables(self._ours, {name: state.ours for name, state in states.items()})
        filed = self._tables(self._filed, {name: state.filed for name, state in states.items()})
        if gone := [str(key[0]) for key in had_sales - states["sales"].ours.keys() - states[_PRODUCTS.name].now.keys()]:
            tables, filed = without_products(tables, gone), without_products(filed, gone)
        taken = {name: merge.taken for name, merge in merges.items()}
        news, details = what_was_taken(self._ours, tables, taken, self._periods)
        return Merged(
            tables.with_products_listed(), filed, self._now, (*news, *notes), tuple(details), tuple(conflicts)
        )

    def _lines(self, tables: Tables, name: str) -> Lines:
        """Of one of the four states, which share most of their tables."""
        table = tables.table(name)
        if (name, id(table)) not in self._parsed:
            self._parsed[name, id(table)] = lines_of(SPECS[name], table, self._periods)
        return self._parsed[name, id(table)]

    def _states(self, name: str) -> States:
        parsed = (self._lines(tables, name) for tables in (self._ours, self._filed, self._last, self._now))
        return States(*map(copied, parsed))

    def _tables(self, before: Tables, lines: dict[str, Lines]) -> Tables:
        """A table that has not changed stays as it was typed, and one that equals the file's is held once."""
        for name, merged in lines.items():
            if merged != self._lines(before, name):
                table, in_file = table_of(SPECS[name], merged, self._periods), self._now.table(name)
                before = before.with_table(name, in_file if table == in_file else table)
        return before

    def _cover(self, states: dict[str, States], is_reread: bool) -> list[Note]:
        if self._has_other_periods:
            for name in SPECS.keys() - set(self._sheets):
                if SPECS[name].figures:
                    states[name].now, self._now = {}, self._now.with_table(name, SPECS[name].blank)
            nouns = (Periods(tables.sales).timeline.noun for tables in (self._now, self._ours))
            Coverage(states, self._periods, self._history).settle_other_periods(about_refresh.other_periods(*nouns))
            return []
        spoken_of = {name: state for name, state in states.items() if name in self._sheets or self._history == REPLACE}
        coverage = Coverage(spoken_of, self._periods, self._history)
        coverage.settle(
            is_reread, {name_key(alias.stands_for) for alias in self._ours.aliases if alias.level == PRODUCT}
        )
        return coverage.notes

    def _leave_out_deleted_products(self, states: dict[str, States]) -> list[Conflict]:
        """Such a product comes back only with its first sales. Whatever else is new of it makes one conflict."""
        ours = set(map(name_key, self._ours.product_names))
        deleted: dict[Hashable, str] = {
            name_key(name): name for name in self._filed.product_names if name_key(name) not in ours
        }
        for key in figures_in(states["sales"].now).keys() - figures_in(states["sales"].filed).keys():
            if deleted.pop(key[0], None):
                states[_PRODUCTS.name].filed.pop(key, None)
                states[_PRODUCTS.name].last.pop(key, None)
        changed: dict[Hashable, None] = {}
        for name, state in states.items() if deleted else ():
            for key in [key for key in state.now | state.last if is_line_of(SPECS[name], key, deleted)]:
                now, earlier = state.now.pop(key, None), (state.last.pop(key, None), state.filed.get(key))
                if now and now.fields and all(line is None or line.fields != now.fields for line in earlier):
                    changed[key[0]] = None
        return [Conflict(_PRODUCTS.name, (deleted[product],), "") for product in changed]

    def _left_behind(self, forerunner: Tables, states: dict[str, States]) -> list[Conflict]:
        """What the merge would remove if this file were the forerunner's next. Only the planner knows whether it is."""
        sales, conflicts = states["sales"], []
        with_sales = {key[0] for key in figures_in(sales.ours)}
        for name in (name for name in SPECS if name in self._sheets and name not in OF_SALES):
            spec, state = SPECS[name], states[name]
            last = copied(self._lines(forerunner, name))
            trial = ThreeWay(States(copied(state.ours), copied(state.filed), last, state.now), not spec.figures)
            trial.run(with_sales if spec.describes else ())
            conflicts += [
                conflict_at(spec, removal, self._periods)
                for removal in trial.taken
                if removal.theirs is None and not self._is_history(spec, removal, sales)
            ]
        return conflicts

    def _is_history(self, spec: TableSpec, removal: Difference, sales: States) -> bool:
        """Whether it is a past figure, or a record from before the file begins."""
        if spec.figures:
            return removal.field in sales.ours[PERIODS].fields
        start = first_period(sales.now)
        if start is None or start == first_period(sales.ours):
            return False
        first = next((part for part in key_of(spec, removal.labels, self._periods) if isinstance(part, int)), None)
        return first is not None and first < start

    def _merge_products(self, states: dict[str, States], merge: ThreeWay) -> None:
        """A product is listed for as long as it has sales, or another line names it."""
        sales, products = states["sales"], states[_PRODUCTS.name]
        for lines in (sales.ours, sales.filed):
            for key in sales.last.keys() - sales.now.keys():
                if key in lines and not lines[key].fields:
                    del lines[key]
        for key in products.last.keys() - products.now.keys():
            if key in sales.now:  # The file still sells it, and has only stopped describing it.
                products.now[key] = Line(products.last[key].labels)
            elif key in sales.ours:
                del products.last[key]
        merge.run(_names_in_use(states))


def _names_in_use(states: dict[str, States]) -> set[Hashable]:
    """Those that begin a line of another table, and those that the planner has put into a list in Products."""
    in_use: set[Hashable] = set()
    for name, state in states.items():
        if name != _PRODUCTS.name and key_columns(SPECS[name])[0].names:
            in_use.update(key[0] for key, line in state.ours.items() if line.fields)
    products = states[_PRODUCTS.name]
    lists = [column.name for column in _PRODUCTS.columns if column.is_list and column.names]
    for key, line in products.ours.items():
        last = fields_of(products.last, key)
        for heading in line.fields.keys() & lists:
            if line.fields[heading] != last.get(heading):
                in_use.update(line.fields[heading].meaning)
    return in_use
