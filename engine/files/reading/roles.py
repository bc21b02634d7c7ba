"""Tell a table's products from its periods, totals, counters and remarks."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from engine.core.errors import InputError
from engine.files.reading import vocabulary
from engine.files.reading.choices import IGNORE, PART, PERIOD, PRODUCT, ROLES, SALES, ImportChoices
from engine.files.reading.grid import Raw
from engine.files.reading.layout import Column, Layout
from engine.files.reading.period_runs import Axis, is_period, is_value, is_words, is_year
from engine.tables.cells import name_key
from engine.tables.number_text import COMMA, POINT, read_number

_SAMPLE = 300


def _amounts(cells: list[Raw]) -> np.ndarray:
    """Near enough for comparing columns, whatever the decimal mark."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    mark = max((POINT, COMMA), key=lambda mark: sum(read_number(text, mark) is not None for text in texts))
    values = [read_number(cell, mark) if isinstance(cell, str) else cell for cell in cells]
    return np.array([value if isinstance(value, float) else np.nan for value in values])


def with_roles(layout: Layout, axis: Axis, choices: ImportChoices, products: Collection[str]) -> Layout:
    period_cells = layout.grid.columns[axis.column if axis.part is None else axis.part]
    rows = [
        row for row in range(layout.first, layout.last + 1) if axis.part is not None or is_period(period_cells[row])
    ]
    stamps = [(layout.grid.rows[row][axis.column], period_cells[row]) for row in rows]
    repeating = axis.part is None and (
        len(set(stamps)) < 0.8 * len(stamps) or len(rows) < 0.6 * (layout.last - layout.first)
    )
    repeating |= axis.part is not None and len({stamp for stamp in stamps if stamp[0]}) < 0.8 * sum(
        bool(s[0]) for s in stamps
    )
    samples = {c.index: [layout.grid.rows[row][c.index] for row in rows[:_SAMPLE]] for c in layout.columns}
    columns, texts = [], []
    for column in layout.columns:
        cells = samples[column.index]
        wordy = sum(map(is_words, cells)) > sum(map(is_value, cells)) or any(
            hasattr(cell, "year") for cell in cells[:1]
        )
        wordy |= (
            repeating and vocabulary.says(vocabulary.PLACE, column.heading) and len(layout.columns) > 2
        )  # Store numbers.
        if column.index in (axis.column, axis.part):
            column = replace(column, role=PART if column.index == axis.part else PERIOD, why="")
        elif name_key(column.heading) in products:
            column = replace(column, role=SALES, why="")
        elif vocabulary.says(vocabulary.PRODUCT, column.heading) and (wordy or repeating) and len(layout.columns) > 2:
            column = replace(column, role=PRODUCT)
        elif wordy or (
            (not column.heading or vocabulary.REMARK.match(column.heading))
            and not any(map(is_value, layout.cells(column)))
        ):
            column = replace(column, role=IGNORE, why="it holds text" if wordy and column.heading else "")
            texts += [column] * (
                wordy
                and not vocabulary.says(vocabulary.PLACE, column.heading)
                and not vocabulary.names_time(column.heading)
            )
        columns.append(column)

    for column, why in _not_products([c for c in columns if c.role == SALES], samples, products, axis):
        columns[columns.index(column)] = replace(column, role=IGNORE, why=why)
    sales, named = ([c for c in columns if c.role == role] for role in (SALES, PRODUCT))
    if (
        not named
        and repeating
        and texts
        and (len(sales) == 1 or all(vocabulary.says(vocabulary.UNITS, c.heading) for c in sales[:1]))
    ):
        named = [replace(texts[0], role=PRODUCT, why="")]
        columns[columns.index(texts[0])] = named[0]
    if named and not all(vocabulary.part_of_year(column.heading) for column in sales):
        units = min(
            sales,
            key=lambda c: (not vocabulary.says(vocabulary.UNITS, c.heading), "sales" in c.heading.lower()),
            default=None,
        )
        for column in [*named[1:], *(column for column in sales if column != units)]:
            columns[columns.index(column)] = replace(
                column, role=IGNORE, why="one column is enough in a list by product"
            )
    return as_chosen(replace(layout, columns=tuple(columns)), choices)


def _not_products(
    sales: list[Column], samples: dict[int, list[Raw]], products: Collection[str], axis: Axis
) -> Iterator[tuple[Column, str]]:
    """Counters, totals and the like. The last column of numbers is never ruled out."""
    amounts = {column: _amounts(samples[column.index]) for column in sales}
    for column in sorted(sales, key=lambda column: (not vocabulary.names_time(column.heading), -column.index)):
        values, heading, why = amounts[column], column.heading, ""
        counts = len(values) > 2 and np.all(np.diff(values) == 1)
        if len(amounts) == 1 or name_key(heading) in products:
            continue
        if vocabulary.RUNNING_TOTAL.search(heading) and not all(
            vocabulary.RUNNING_TOTAL.search(c.heading) for c in amounts
        ):
            why = "it is a running total"
        elif vocabulary.says(vocabulary.TOTAL, heading):
            why = "it is a total"
        elif vocabulary.says(vocabulary.NOT_SALES, heading) or all(
            "%" in str(cell) for cell in samples[column.index][1:3] or [""]
        ):
            why = "it is not units sold"
        elif (
            vocabulary.names_time(heading)
            or (heading and vocabulary.says(vocabulary.COUNTER, heading))
            or (counts and (column.index < axis.column or (values[0] <= 1 and len(values) > 5) or is_year(values[0])))
        ):
            why = "it counts rows or periods"
        elif column in (sales[0], sales[-1]) and len(amounts) > 2 and len(values) > 2:
            parts = np.array([other for key, other in amounts.items() if key != column])
            several = np.count_nonzero(np.count_nonzero(parts > 0, axis=0) > 1) > 2
            why = "it is the sum of the others" * bool(
                several and np.allclose(np.nansum(parts, axis=0), values, rtol=1e-3)
            )
        if why:
            del amounts[column]
            yield column, why


def as_chosen(layout: Layout, choices: ImportChoices) -> Layout:
    columns = list(layout.columns)
    for key, role in choices.roles:
        if role not in ROLES:
            raise InputError(f"There is no role “{role}”. The roles are {', '.join(ROLES)}.")
        by_heading = [i for i, column in enumerate(columns) if name_key(column.heading) == name_key(key)]
        by_line = [i for i, column in enumerate(columns) if layout.grid.line(column.index) == key.strip().upper()]
        if not by_heading and not by_line and not re.fullmatch(r"[A-Za-z]{1,2}|\d+", key):
            raise InputError(f"There is no column “{key}” in {layout.grid.name}, {layout.range}.")
        for position in by_heading or by_line:
            if role in (PERIOD, PART, PRODUCT):
                columns = [replace(column, role=IGNORE) if column.role == role else column for column in columns]
            columns[position] = replace(columns[position], role=role, why="")
    return replace(layout, columns=tuple(columns))
