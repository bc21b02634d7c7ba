"""Read the sheets whose names a workbook may well use for something else, such as Prices or Events."""

from collections.abc import Collection

from engine.core.errors import InputError, Question
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.grid import Grid
from engine.files.reading.meaning.sales_sheet import SalesReading
from engine.files.reading.workbook.record_sheets import ROWS_SEARCHED, SheetReading, period_reader, read_table
from engine.files.reading.workbook.unread_parts import hidden_lines
from engine.tables.cells import Table, name_key
from engine.tables.registry import SPECS
from engine.tables.text.period_columns import cell_text


def read_portfolio_sheet(
    name: str, grid: Grid, sales: SalesReading, products: Collection[str], choices: ImportChoices
) -> SheetReading | None:
    """None if it is not in its layout. `products` are all that the workbook names."""
    grid, spec = grid.in_full(), SPECS[name]
    if spec.has_products_across:
        return _read_by_product(grid, sales, set(map(name_key, products)), choices)
    if spec.figures:
        return _read_by_period(spec.header, grid, sales, choices)
    try:
        reading = read_table(name, grid, sales, choices)
    except Question:
        raise
    except InputError:
        return None
    has_only_names = all(column is None for column in reading.columns[1:])
    return None if has_only_names else reading


def _headings(grid: Grid, row: int) -> dict[int, str]:
    return {column: cell_text(cell) for column, cell in enumerate(grid.rows[row]) if cell is not None}


def _body(grid: Grid, top: int, columns: list[int]) -> list[int]:
    return [
        row for row in range(top + 1, len(grid.rows)) if any(grid.rows[row][column] is not None for column in columns)
    ]


def _read_by_product(
    grid: Grid, sales: SalesReading, products: set[str], choices: ImportChoices
) -> SheetReading | None:
    for top in range(min(len(grid.rows), ROWS_SEARCHED)):
        headings = _headings(grid, top)
        named = [column for column, heading in headings.items() if column and name_key(heading) in products]
        if named or (len(headings) == 1 and not _body(grid, top, list(range(len(grid.columns))))):
            break
    else:
        return None
    first = min(headings) if min(headings) not in named else min(headings) - 1
    columns = [column for column in headings if column > first]
    rows = _body(grid, top, columns)
    if named and any(name_key(cell_text(grid.rows[row][named[0]])) in products for row in rows):
        return None  # A list, with the products down a column.
    period = period_reader([grid.rows[row][first] for row in rows], sales, choices)
    number = NumberReader.of_cells(grid, [(row, column) for row in rows for column in columns], choices.decimal)
    cells = tuple((period(grid.rows[row][first]), *(number(row, column) for column in columns)) for row in rows)
    table = Table((headings.get(first, "Period"), *(headings[column] for column in columns)), cells)
    return SheetReading(table, grid, rows, [first, *columns], (*number.notes(), *hidden_lines(grid, rows, columns)))


def _read_by_period(
    header: tuple[str, ...], grid: Grid, sales: SalesReading, choices: ImportChoices
) -> SheetReading | None:
    wanted = list(map(name_key, header))
    for top in range(min(len(grid.rows), ROWS_SEARCHED)):
        if list(map(name_key, _headings(grid, top).values()))[: len(wanted)] == wanted:
            break
    else:
        return None
    columns = list(_headings(grid, top))
    labels, figures, rows = columns[: len(wanted)], columns[len(wanted) :], _body(grid, top, columns)
    stamps = [grid.rows[top][column] for column in figures]
    periods = [period or "" for period in map(period_reader(stamps, sales, choices), stamps)]
    if rows and not set(periods) & set(map(sales.timeline.label, range(len(sales.table.rows)))):
        return None
    number = NumberReader.of_cells(grid, [(row, column) for row in rows for column in figures], choices.decimal)
    cells = tuple(
        (
            *(cell_text(grid.rows[row][column]) or None for column in labels),
            *(number(row, column) for column in figures),
        )
        for row in rows
    )
    notes = (*number.notes(), *hidden_lines(grid, rows, columns))
    return SheetReading(Table((*header, *periods), cells), grid, rows, [*columns], notes)
