"""Read a table that has been found into the Sales layout: one row a period, one column a product."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.core.errors import InputError
from engine.core.notes import Note, listed, warning
from engine.core.periods import HALF, MONTH, QUARTER, WEEK, YEAR, Timeline, unit_named
from engine.files.reading import vocabulary
from engine.files.reading.aggregation import Collector, Record
from engine.files.reading.cell_values import NumberReader
from engine.files.reading.choices import IGNORE, PART, PERIOD, PRODUCT, SALES, ImportChoices
from engine.files.reading.grid import Raw
from engine.files.reading.layout import Column, Layout
from engine.files.reading.period_runs import is_period, is_value, is_year
from engine.files.reading.running_totals import without_running_totals
from engine.tables.cells import Table
from engine.tables.period_series import PeriodError, PeriodSeries, cell_text, date_order, read_series
from engine.tables.period_text import read_period


@dataclass(frozen=True, eq=False)
class SalesReading:
    """`places` gives the file's address of each cell that is not a number, and of each name (row -1)."""

    table: Table
    timeline: Timeline
    order: str
    order_known: bool
    places: dict[tuple[int, int], str]
    notes: tuple[Note, ...]


def read_sales(layout: Layout, choices: ImportChoices) -> SalesReading:
    grid, sales = layout.grid, layout.having(SALES)
    if not sales:
        raise InputError(f"{grid.name}: no column of {layout.range} has the role Sales.")
    notes = [Note("ignored", f"{_title(layout, c)} is left out: {c.why}.") for c in layout.having(IGNORE) if c.why]
    rows = list(_data_rows(layout, notes))
    records = _without_subtotals(list(_records(layout, rows, notes)), notes)
    if not records:
        raise InputError(f"{grid.name}: there are no periods in {layout.range}.")
    order = choices.dates or date_order([record.period for record in records])
    order_known = any(read_period(record.period, "dmy") != read_period(record.period, "mdy") for record in records[:60])
    series = _timeline(layout, records, order, choices.roll_up, notes)
    number = NumberReader(grid, ((row, column.index) for row in rows for column in sales), choices.decimal)

    collector = Collector(layout, series, choices)
    for record, index in zip(records, series.indexes, strict=True):
        collector.add(record, index, [number(record.row, column) for column in record.columns])
    notes += [*number.notes(), *collector.notes()]
    cumulative = any(vocabulary.RUNNING_TOTAL.search(column.heading) for column in sales)
    values = without_running_totals(collector.values(), choices.cumulative, cumulative, notes)
    kept = sorted(values)
    position = {index: row for row, index in enumerate(kept)} | {-1: -1}
    table = Table(
        (series.timeline.heading, *collector.names),
        tuple((series.timeline.label(index), *values[index]) for index in kept),
    )
    places = {(position[index], column + 1): place for (index, column), place in collector.places.items()}
    return SalesReading(table, series.timeline, order, order_known, places, tuple(notes))


def _title(layout: Layout, column: Column) -> str:
    line = f"{'Row' if layout.grid.turned else 'Column'} {layout.grid.line(column.index)}"
    return f"{line} (“{column.heading}”)" if column.heading else line


def _data_rows(layout: Layout, notes: list[Note]) -> Iterator[int]:
    """The rows that hold a period's sales. Totals are passed over, and figures just below the table are reported."""
    grid, skipped = layout.grid, []
    labels = [column.index for column in layout.columns if column.role != SALES]
    stamps = [column.index for column in layout.having(PART) or layout.having(PERIOD)]
    values = [column.index for column in layout.having(SALES)]
    for row in range(layout.first, min(layout.last + 4, len(grid.rows))):
        cells = grid.rows[row]
        dated = any(is_period(cells[i]) or vocabulary.part_of_year(cells[i]) for i in stamps)
        total = next(
            (i for i in labels if vocabulary.says(vocabulary.TOTAL, cells[i]) and not (dated and i in stamps)), None
        )
        if not dated and not any(is_value(cells[index]) for index in values):
            continue
        if total is not None:
            skipped.append(grid.address(row, total))
        elif row > layout.last:
            place = grid.place(row, (stamps or values)[0])
            notes.append(warning("unread_row", f"{place} is not a period, so the figures beside it are left out."))
        else:
            if grid.lengths and layout.top < layout.first:
                _refuse_surplus_cells(layout, row)
            yield row
    if skipped:
        notes.append(Note("total_rows", f"The totals at {listed(skipped)} are left out."))


def _refuse_surplus_cells(layout: Layout, row: int) -> None:
    """In a text file, figures beyond the headings mean that a separator stands inside a number."""
    grid = layout.grid
    headed = max(grid.lengths[layout.top : layout.first])
    if any(column.index >= headed and is_value(grid.rows[row][column.index]) for column in layout.having(SALES)):
        raise InputError(f"{grid.place(row, headed)} has no heading above it. Is there a separator inside a number?")


def _spelt(year: Raw, part: tuple[str, int]) -> str:
    unit, number = part
    period = read_period(year)
    prefix = "FY" * ("fy" in cell_text(year).lower())
    suffix = {HALF: f" H{number}", QUARTER: f" Q{number}", MONTH: f"-{number:02}", WEEK: f"-W{number:02}"}[unit]
    return f"{prefix * (unit != MONTH)}{period.ordinal if period else cell_text(year)}{suffix}"


def _records(layout: Layout, rows: list[int], notes: list[Note]) -> Iterator[Record]:
    grid, sales = layout.grid, layout.having(SALES)
    period, part, product = (next(iter(layout.having(role)), None) for role in (PERIOD, PART, PRODUCT))
    columns = [column.index for column in sales]
    names = [c.heading or ("Sales" if len(sales) == 1 else f"Product {i}") for i, c in enumerate(sales, 1)]
    if not all(column.heading for column in sales) and not product:
        unnamed = [name for name, column in zip(names, sales, strict=True) if not column.heading]
        notes.append(Note("unnamed", f"Figures with no heading are named {listed([f'“{name}”' for name in unnamed])}."))
    # Years down the side and quarters or months across the top are one series.
    across = [
        parts
        for column in sales
        if (parts := vocabulary.part_of_year(column.heading, period.heading if period else None))
    ]
    crossed = period and not part and len(across) == len(sales) > 1 and is_year(grid.rows[rows[0]][period.index])
    crossed = crossed and all(re.match(r"(?i)[^\W\d]{3}|[qh]|\d", column.heading) for column in sales)
    if not period:
        notes.append(warning("numbered", "No years or periods were found, so the rows are numbered in their order."))
    stamp: Raw = None
    name, count, previous = "Sales", 0, None
    for row in rows:
        cells = grid.rows[row]
        if period and (cells[period.index] is not None or not (part or product)):
            stamp = cells[period.index]
        if product and cells[product.index] is not None:
            name = cell_text(cells[product.index])
        if product or crossed:
            names = [name] * len(sales)
        if crossed:
            yield from (Record(row, _spelt(stamp, p), [c], [name]) for c, p in zip(columns, across, strict=True))
            continue
        parts = vocabulary.part_of_year(cells[part.index], part.heading) if part else None
        if part and not parts:
            raise InputError(
                f"{grid.place(row, part.index)}: “{cell_text(cells[part.index])}” is no quarter, month or week."
            )
        count, previous = count + (not parts or parts != previous), parts
        yield Record(row, float(count) if not period else _spelt(stamp, parts) if parts else stamp, columns, names)


def _without_subtotals(records: list[Record], notes: list[Note]) -> list[Record]:
    """A year among quarters, or a quarter among months, is their sum."""
    units = {stamp: period.unit for stamp in {record.period for record in records} if (period := read_period(stamp))}
    finest = next((unit for unit in (WEEK, MONTH, QUARTER, HALF) if unit in units.values()), None)
    sums = {stamp for stamp, unit in units.items() if unit != finest and unit in (QUARTER, HALF, YEAR)}
    # `2011/12` among fiscal years is no month, hence the need for a majority.
    if finest is None or not 0 < len(sums) < len(units) / 2:
        return records
    notes.append(warning("subtotals", f"{listed(sorted(map(cell_text, sums)))}: taken for subtotals, and left out."))
    return [record for record in records if record.period not in sums]


def _timeline(
    layout: Layout, records: list[Record], order: str, roll_up: str | None, notes: list[Note]
) -> PeriodSeries:
    column = (layout.having(PART) or layout.having(PERIOD) or layout.having(SALES))[0]
    heading = column.heading if column.role != SALES and vocabulary.names_time(column.heading) else "Period"
    if column.role == PART and not unit_named(heading):
        heading = (vocabulary.part_of_year(layout.grid.rows[records[0].row][column.index]) or ("period",))[0].title()
    cells = [record.period for record in records]
    try:
        series = read_series(cells, heading, order, roll_up)
    except PeriodError as error:
        raise InputError(f"{layout.grid.place(records[error.position].row, column.index)}: {error}") from None
    if roll_up or unit_named(heading) not in (None, series.timeline.unit):
        series = PeriodSeries(
            Timeline(series.timeline.first, series.timeline.stride, series.timeline.noun.title()), series.indexes
        )
    if roll_up:
        pairs = set(zip(series.indexes, cells, strict=True))
        sizes = np.bincount([index for index, _ in pairs])
        if short := [series.timeline.label(i) for i in {0, len(sizes) - 1} if sizes[i] < 0.85 * np.median(sizes)]:
            notes.append(warning("partial", f"{listed(sorted(short))}: incomplete, so leave it out of the fit window."))
    return series
