"""Which lines of a stock report or of a list of orders count, and for how much."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.core.errors import InputError, Question
from engine.core.lexicon import english
from engine.core.notes import Note, about_supply, counted
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS, IGNORE, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.coded_columns import Raw
from engine.files.reading.workbook.record_sheets import SheetReading
from engine.files.reading.workbook.stock_columns import (
    ON_HAND,
    OPEN_ORDERS,
    RECEIVED,
    RESOURCES,
    STATUS,
    SUPPLY,
    UNITS,
    StockLayout,
    names_what_is_on_order,
)
from engine.tables.cells import Cell, Table, name_key
from engine.tables.naming import Naming
from engine.tables.registry import SPECS
from engine.tables.text.period_columns import cell_text

_ON_HAND, _UNITS = SPECS[SUPPLY].header.index(ON_HAND), SPECS[OPEN_ORDERS].header.index(UNITS)
_UNIT_COST = SPECS[SUPPLY].header.index("Unit cost")
_NOT_TO_COME = english("lines", "void") | english("supply", "received") | english("supply", "closed")
_ROWS_OF_A_PRODUCT = {"last": "Keep each product's last row", "sum": "Add them up"}


def lines_that_count(
    reading: SheetReading, layout: StockLayout, naming: Naming, choices: ImportChoices
) -> SheetReading:
    if layout.table == RESOURCES:
        return reading
    reading = _without_totals(reading, layout, naming)
    if layout.table == OPEN_ORDERS:
        reading = _still_open(reading, layout, choices)
    reading = _of_known_products(reading, naming, choices)
    if layout.table == SUPPLY:
        reading = _of_one_day(reading, layout, choices)
    return replace(reading, notes=(*reading.notes, *_doubts(reading, layout)))


def _without(reading: SheetReading, dropped: Collection[int], *notes: Note) -> SheetReading:
    left_out = set(dropped)
    rows = [number for row, number in enumerate(reading.rows) if row not in left_out]
    said = (*reading.notes, *notes) if left_out else reading.notes
    return replace(reading, table=reading.table.without(left_out), rows=rows, notes=said)


def _cells(reading: SheetReading, column: int) -> list[Raw]:
    return [reading.grid.rows[number][column] for number in reading.rows]


def _names(reading: SheetReading) -> list[str]:
    return [cell_text(row[0]) for row in reading.table.rows]


def _rows_by_product(reading: SheetReading) -> list[list[int]]:
    rows = defaultdict(list)
    for row, name in enumerate(_names(reading)):
        rows[name_key(name)].append(row)
    return list(rows.values())


def _without_totals(reading: SheetReading, layout: StockLayout, naming: Naming) -> SheetReading:
    """A total in place of a product, or beside one whose other rows are its parts."""
    says_total = [
        any(isinstance(cell := cells[at], str) and vocabulary.says_total(cell) for at in layout.unread)
        for cells in (reading.grid.rows[number] for number in reading.rows)
    ]
    with_parts = (rows for rows in _rows_by_product(reading) if not all(says_total[row] for row in rows))
    totals = [row for rows in with_parts for row in rows if says_total[row]]
    unknown = ((row, name) for row, name in enumerate(_names(reading)) if naming.meaning(name) is None)
    totals += [row for row, name in unknown if vocabulary.says_total(name) or (says_total[row] and not name)]
    return _without(reading, totals)


def _still_open(reading: SheetReading, layout: StockLayout, choices: ImportChoices) -> SheetReading:
    if STATUS in layout.columns:
        statuses = _cells(reading, layout.columns[STATUS])
        over = [row for row, status in enumerate(statuses) if _is_not_to_come(status)]
        kinds = list(dict.fromkeys(cell_text(statuses[row]) for row in over))
        reading = _without(reading, over, about_supply.orders_left_out(reading.grid.name, len(over), kinds))
    if RECEIVED in layout.columns:
        reading = _less_received(reading, layout.columns[RECEIVED], choices)
    return _without(reading, [row for row, cells in enumerate(reading.table.rows) if cells[_UNITS] == 0])


def _is_not_to_come(status: Raw) -> bool:
    """Not `Partially received`, nor `To be delivered`."""
    words = set(vocabulary.words_of(status))
    return bool(words & _NOT_TO_COME) and words.isdisjoint(english("lines", "unless") | english("supply", "not_yet"))


def _less_received(reading: SheetReading, column: int, choices: ImportChoices) -> SheetReading:
    number = NumberReader.of_cells(reading.grid, [(row, column) for row in reading.rows], choices.decimal)
    remaining: dict[tuple[int, int], Cell] = {}
    for row, (sheet_row, cells) in enumerate(zip(reading.rows, reading.table.rows, strict=True)):
        ordered, received = cells[_UNITS], number(sheet_row, column) or 0.0
        if not isinstance(received, float):
            raise InputError(f"{reading.grid.place(sheet_row, column)}: “{received}” is not a number.")
        if isinstance(ordered, float) and ordered >= 0:
            remaining[row, _UNITS] = max(ordered - received, 0.0)
    return replace(reading, table=reading.table.with_cells(remaining))


def _of_known_products(reading: SheetReading, naming: Naming, choices: ImportChoices) -> SheetReading:
    unknown = {row: name for row, name in enumerate(_names(reading)) if naming.meaning(name) is None}
    if unknown and choices.unknown != IGNORE:
        row, name = next(iter(unknown.items()))
        cause = f"There is no product “{name}”." if name else "This row names no product."
        others = f" The same goes for {counted(len(unknown) - 1, 'other row')}." if len(unknown) > 1 else ""
        raise Question(f"{reading.place(row, 0)}: {cause}{others}", "unknown", ANSWERS["unknown"])
    names = [name or "(blank)" for name in dict.fromkeys(unknown.values())]
    return _without(reading, unknown, about_supply.unknown_left_out(reading.grid.name, names))


def _of_one_day(reading: SheetReading, layout: StockLayout, choices: ImportChoices) -> SheetReading:
    """Rows with other dates may be a product's batches, or its stock as it was on each day."""
    for column in (at for at, heading in layout.unread.items() if vocabulary.names_time(heading)):
        dates, products = _cells(reading, column), _rows_by_product(reading)
        dated = next((rows for rows in products if len({dates[row] for row in rows}) > 1), None)
        if dated and choices.duplicates is None:
            name, heading = _names(reading)[dated[0]], layout.headings[column]
            cause = f"{reading.place(dated[1], 0)}: {name} has stock for several dates, under “{heading}”."
            raise Question(cause, "duplicates", _ROWS_OF_A_PRODUCT | {"first": "Keep its first row"})
        if dated and choices.duplicates in ("first", "last"):
            kept = 0 if choices.duplicates == "first" else -1
            return _without(reading, [row for rows in products for row in rows if dates[row] != dates[rows[kept]]])
    return reading


def _doubts(reading: SheetReading, layout: StockLayout) -> Iterator[Note]:
    sheet = reading.grid.name
    filled = {at: heading for at, heading in layout.unread.items() if any(_cells(reading, at))}
    for column, heading in filled.items():
        if layout.table == SUPPLY and names_what_is_on_order(heading):
            yield about_supply.on_order_not_read(sheet, heading)
        elif vocabulary.names_unit(heading):
            units = zip(_names(reading), _cells(reading, column), strict=True)
            packed = [
                name for name, unit in units if not english("units", "pack").isdisjoint(vocabulary.words_of(unit))
            ]
            yield from [about_supply.counted_in_packs(list(dict.fromkeys(packed)), heading)] if packed else []
    if filled:
        yield about_supply.columns_not_read(sheet, list(filled.values()))


def one_row_each(tables: Sequence[Table]) -> Table:
    """Of Supply."""
    rows = defaultdict(list)
    for row in (row for table in tables for row in table.rows):
        rows[name_key(row[0])].append(row)
    return SPECS[SUPPLY].table(map(_as_one, rows.values()))


def _as_one(rows: list[tuple[Cell, ...]]) -> list[Cell]:
    """The stock is added up, and its cost is the mean; of other entries the first holds.

    A cost of nothing is none, since an ERP shows that for an empty shelf.
    """
    merged = [next((cell for cell in cells if cell is not None), None) for cells in zip(*rows, strict=True)]
    stocks, costs = (np.array([row[at] or 0 for row in rows], dtype=float) for at in (_ON_HAND, _UNIT_COST))
    if merged[_ON_HAND] is not None:
        merged[_ON_HAND] = float(stocks.sum())
    weights = stocks * (costs > 0) if (stocks * costs).any() else costs > 0
    merged[_UNIT_COST] = round(float(np.average(costs, weights=weights)), 6) if costs.any() else None
    return merged
