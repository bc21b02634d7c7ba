"""Find the tables of sales on a sheet, and their headings."""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import replace

from engine.core.errors import InputError
from engine.core.limits import MAX_PRODUCTS
from engine.files.reading import vocabulary
from engine.files.reading.choices import IGNORE, PERIOD, SALES, ImportChoices
from engine.files.reading.grid import Grid, Raw, is_error
from engine.files.reading.layout import Column, Layout
from engine.files.reading.period_runs import YEARS, Axis, find_axes, is_value, is_words
from engine.files.reading.roles import as_chosen, with_roles
from engine.tables.cells import name_key
from engine.tables.period_series import cell_text


def find_layouts(sheet: Grid, choices: ImportChoices, products: Collection[str] = ()) -> list[Layout]:
    """Every table of sales on the sheet. `products` are names that are known to be products."""
    sheet = sheet.within(choices.range) if choices.range else sheet
    directions = [choices.periods] if choices.periods else ["down", "across"]
    grids = [sheet if direction == "down" else sheet.turn() for direction in directions]
    found = [(grid, find_axes(grid, _chosen_period_column(grid, choices))) for grid in grids]
    found.sort(key=lambda entry: -max((axis.score for axis in entry[1]), default=0) * (0.85 if entry[0].turned else 1))
    for grid, axes in found:
        layouts = [with_roles(layout, axis, choices, products) for layout, axis in _tables(grid, axes)]
        if layouts := [layout for layout in layouts if layout.having(SALES) or choices.roles]:
            return layouts
    return []


def substance(layout: Layout) -> int:
    """How many rows hold figures, up to three. Two dates on a cover sheet are no table beside a real one."""
    columns = [column.index for column in layout.having(SALES)]
    rows = (row for row in layout.grid.rows[layout.first : layout.last + 1] if any(is_value(row[i]) for i in columns))
    return len(list(itertools.islice(rows, 3)))


def without_periods(sheet: Grid, choices: ImportChoices) -> Layout | None:
    """Columns of numbers with no periods beside them."""
    sheet = sheet.within(choices.range) if choices.range else sheet
    grid = sheet.turn() if choices.periods == "across" else sheet
    rows = [number for number, row in enumerate(grid.rows) if any(map(is_value, row))]
    if len(rows) < 3 or any(is_words(cell) for number in rows for cell in grid.rows[number]):
        return None
    used = [index for index in range(len(grid.columns)) if any(is_value(grid.rows[row][index]) for row in rows)]
    layout = _with_headings(grid, rows[0], rows[-1], used, None)
    return as_chosen(layout, choices)


def _chosen_period_column(grid: Grid, choices: ImportChoices) -> int | None:
    keys = {name_key(key) for key, role in choices.roles if role == PERIOD}
    indexes = range(len(grid.columns) if keys else 0)
    by_heading = [index for index in indexes if keys & {name_key(c) for c in grid.columns[index][:30] if is_words(c)}]
    return next(iter(by_heading or [index for index in indexes if name_key(grid.line(index)) in keys]), None)


def _tables(grid: Grid, axes: list[Axis]) -> Iterator[tuple[Layout, Axis]]:
    """The surest axis claims its neighbouring columns; sure axes that are left over make further tables."""
    left = sorted(axes, key=lambda axis: (-round(axis.score, 1), axis.column))
    while left:
        axis = left.pop(0)
        beside = [other for other in axes if other != axis and other.first <= axis.last and other.last >= axis.first]
        used = _span(grid, axis, [other for other in beside if other.certainty >= YEARS])
        if len(used) > 20 * MAX_PRODUCTS:  # Several may be regions of one product, but not this many.
            raise InputError(f"{grid.name} has far more than the limit of {MAX_PRODUCTS} products.")
        left = [a for a in left if a.certainty >= YEARS and a.count > 2 and not (a in beside and a.column in used)]
        # In a row of a long table, only the first of several may carry the period.
        last = axis.last
        while last + 1 < len(grid.rows) and grid.rows[last + 1][axis.column] is None and _continues(grid, last, used):
            last += 1
        yield _with_headings(grid, axis.first, last, used, axis.column), axis


def _continues(grid: Grid, row: int, used: list[int]) -> bool:
    labels = [grid.rows[row + 1][index] for index in used if is_words(grid.rows[row][index])]
    return any(map(is_words, labels)) and any(is_value(grid.rows[row + 1][index]) for index in used)


def _span(grid: Grid, axis: Axis, others: list[Axis]) -> list[int]:
    def filled(index: int) -> bool:
        return any(cell is not None for cell in grid.columns[index][max(axis.first - 1, 0) : axis.last + 1])

    def heading(other: Axis) -> Raw:
        return grid.rows[other.first - 1][other.column] if other.first else None

    start = axis.column
    while start and filled(start - 1) and not any(o.column < start and heading(o) == heading(axis) for o in others):
        start -= 1
    used = list(range(start, axis.column + 1))
    block: list[int] = []
    starts = {other.column: other for other in others}
    for index in range(axis.column + 1, len(grid.columns) + 1):
        if index == len(grid.columns) or not filled(index):
            # Beyond a gap, words with no figures are a note, not a product.
            apart = block and block[0] > used[-1] + 1
            figures = any(any(map(is_value, grid.columns[own][axis.first : axis.last + 1])) for own in block)
            used, block = used + block * (figures or not apart), []
            continue
        after_gap = (block[0] if block else index) > used[-1] + 1
        if index in starts and after_gap:
            return used
        if index in starts and heading(axis) is not None and heading(starts[index]) == heading(axis):
            return used + block
        block.append(index)
    return used


def _with_headings(grid: Grid, first: int, last: int, used: list[int], period: int | None) -> Layout:
    """Name each column from the one, two or three rows of headings above the data."""
    others = [index for index in used if index != period]
    rows: list[int] = []
    for row in range(first - 1, max(first - 8, -1), -1):
        label, cells = None if period is None else grid.rows[row][period], [grid.rows[row][index] for index in others]
        figures = any(map(is_value, cells)) and not any(map(is_words, cells))
        under_headings = (
            row > 0 and not vocabulary.names_time(label) and all(is_words(grid.rows[row - 1][i]) for i in others)
        )
        if figures and not rows and vocabulary.says(vocabulary.TOTAL, label):
            continue
        if figures and not rows and (is_error(label) or any(map(str.isdigit, cell_text(label))) or under_headings):
            first = row  # A first period that is mistyped must be reported, not taken for the headings.
        elif any(cell is not None for cell in cells) and len(rows) < 3:
            rows.insert(0, row)
        elif rows:
            break
    labels = [[cell_text(grid.rows[row][index]) for index in used] for row in rows]
    named = [
        line
        for row, line in zip(rows, labels, strict=True)
        if period is not None and vocabulary.says(vocabulary.PRODUCT, grid.rows[row][period])
    ]
    names = named[0] if named else _joined(labels, [index != period for index in used]) if labels else [""] * len(used)
    columns = [Column(index, " ".join(name.split())) for index, name in zip(used, names, strict=True)]
    for position, column in enumerate(columns):
        # A subtotal or a price may be marked in a row of the headings that does not give the name.
        marks = [
            line[position] for line in labels if line[position] != column.heading and (named or line is labels[-1])
        ]
        if any(vocabulary.says(vocabulary.TOTAL, mark) for mark in marks) or (
            labels and labels[-1][position] in marks and vocabulary.says(vocabulary.NOT_SALES, labels[-1][position])
        ):
            columns[position] = replace(column, role=IGNORE, why="it is a total, or not units")
    return Layout(grid, rows[0] if rows else first, first, last, tuple(columns), grouped=bool(named) and len(rows) > 1)


def _joined(labels: list[list[str]], is_data: list[bool]) -> list[str]:
    """The lowest headings where they tell the columns apart; else joined with those above, which span merged cells."""
    names = list(labels[-1])
    for upper in reversed(labels[:-1]):
        names = [name or above for name, above in zip(names, upper, strict=True)]
        own = [name for name, data in zip(names, is_data, strict=True) if data]
        if len(set(own)) < len(own):
            spanning = ""
            for position, above in enumerate(upper):
                spanning = (above or spanning) if is_data[position] else ""
                lower = names[position]
                if spanning and spanning != lower:
                    plain_units = vocabulary.says(vocabulary.UNITS, lower) or own.count(lower) == len(own)
                    names[position] = spanning if plain_units else f"{spanning} {lower}".strip()
    return names
