"""Read a table that has been found into the Sales layout: one row a period, one column a product."""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question
from engine.core.limits import MAX_PRODUCTS
from engine.core.notes import Note, Offer, about_cells, about_columns, about_periods
from engine.core.periods import DAY, Timeline
from engine.files.reading import vocabulary
from engine.files.reading.choices import ANSWERS, ImportChoices
from engine.files.reading.formats.cell_values import NumberReader
from engine.files.reading.formats.coded_columns import BLANK, Encoded, combined
from engine.files.reading.formats.grid import Grid, is_error
from engine.files.reading.layout.column_profiles import printed_as
from engine.files.reading.layout.table_finding import Area
from engine.files.reading.meaning.aggregation import absent_periods, repeat_numbers, totals, with_absent_as_zero
from engine.files.reading.meaning.interpretation import Interpretation, examples_of, interpret
from engine.files.reading.meaning.period_columns import SPARSE
from engine.files.reading.meaning.portfolio_tables import Entries, PortfolioTables, read_portfolio
from engine.files.reading.meaning.product_series import Figures, ProductSeries, duplicates_note, numbered_name
from engine.files.reading.meaning.running_totals import without_running_totals
from engine.files.reading.meaning.shown_roles import FieldRole, Line, roles_of, sheet_lines, with_their_roles
from engine.files.reading.meaning.timeline_placement import Placement, roll_up_question
from engine.tables.cells import Table, cell_address, name_key
from engine.tables.text.periods import INCOMPLETE

# Daily sales over more days than this are seldom planned by the day.
_MANY_DAYS = 120
_LEDGER_MAJORITY = 9


@dataclass(frozen=True, eq=False)
class SalesReading:
    """`places` gives the file's address of each cell that is not a number.

    `columns` and `rows` are the sheet's, by index. `days` are those of a `Placement`. `fields` are all that a
    role can be given to, and `master` names the sheet of products that was joined.
    """

    table: Table
    timeline: Timeline
    order: str = "dmy"
    order_known: bool = False
    places: dict[tuple[int, int], str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    columns: dict[int, Line] = field(default_factory=dict)
    rows: dict[int, Line] = field(default_factory=dict)
    portfolio: PortfolioTables = field(default_factory=PortfolioTables)
    days: tuple[int, ...] = ()
    fields: tuple[FieldRole, ...] = ()
    master: str | None = None


def read_sales(area: Area, choices: ImportChoices, products: Collection[str], sheets: Sequence[Grid]) -> SalesReading:
    """`products` are names that a Products sheet vouches for. One of the other `sheets` may be a product master."""
    meant = interpret(area, choices, products, sheets)
    series = ProductSeries(meant, choices)
    names, sources, naming_notes = _named(meant, series, choices)
    if len(names) > MAX_PRODUCTS:
        raise series.too_many_products(len(names))
    figures = _with_sales_positive(_read_figures(meant, sources, len(names), choices))
    notes = [*meant.notes, *series.notes, *naming_notes, *figures.notes, *_not_units(meant, series)]

    sales, has_row = figures.sales, figures.has_row
    if not figures.bad_cells:
        meanings = map(vocabulary.meaning, _headings(meant, sources, names))
        announced = any(
            meaning.kind == vocabulary.RUNNING and meaning.strength >= vocabulary.LIKELY for meaning in meanings
        )
        sales, running_notes = without_running_totals(sales, choices.cumulative, announced)
        notes += running_notes
    if choices.cumulative != "yes":
        notes += _on_single_days(meant.placement, has_row, choices)
        sales, absent_notes = _with_absent_periods(meant, sales, has_row, choices)
        notes += absent_notes

    placement = meant.placement
    shown = np.flatnonzero(has_row.any(axis=1) | np.isfinite(sales).any(axis=1)).tolist()
    cells = np.where(np.isfinite(sales), sales, None)  # type: ignore[call-overload]
    row_of, places = {index: row for row, index in enumerate(shown)}, {}
    for (index, column), (text, address) in figures.bad_cells.items():
        cells[index, column] = text
        places[row_of[index], column + 1] = address
    marks = dict.fromkeys(placement.incomplete, f" {INCOMPLETE}")
    rows = tuple((placement.timeline.label(index) + marks.get(index, ""), *cells[index].tolist()) for index in shown)
    table = Table((placement.timeline.heading, *names), rows)
    fields = meant.portfolio
    wanted = fields.roles or fields.revenue or fields.other_name or fields.sole_place
    portfolio = (
        read_portfolio(meant, _entries(meant, sources, figures), names, choices) if wanted else PortfolioTables()
    )
    sheet_columns, sheet_rows = sheet_lines(meant, sources)
    all_notes = (*notes, *portfolio.notes)
    return SalesReading(
        table,
        placement.timeline,
        placement.order,
        placement.order_known,
        places,
        all_notes,
        sheet_columns,
        sheet_rows,
        portfolio,
        placement.days,
        with_their_roles(meant.records, roles_of(meant, sources)),
        meant.master,
    )


def _named(
    meant: Interpretation, series: ProductSeries, choices: ImportChoices
) -> tuple[list[str], list[Figures], list[Note]]:
    """A name of its own for each product.

    Columns with the same heading are added up or kept apart, as the user says.
    """
    products, notes = series.products, []
    names = [
        product.name or ("Sales" if len(products) == 1 else f"Product {number}")
        for number, product in enumerate(products, 1)
    ]
    unnamed = [name for name, product in zip(names, products, strict=True) if not product.name]
    if unnamed and meant.records.columns is None:
        notes.append(about_columns.figures_without_heading(unnamed))
    keys = Encoded.of(map(name_key, names))
    repeats = repeat_numbers(keys.codes)
    if not repeats.any():
        return names, series.sources, notes
    twins = [product.title for product, repeat in zip(products, repeats, strict=True) if repeat]
    kept = {"first": repeats == 0, "last": repeat_numbers(keys.codes[::-1])[::-1] == 0}
    losses = {
        end: about_columns.units_text(
            sum(np.nansum(product.values) for product in itertools.compress(products, ~columns))
        )
        for end, columns in kept.items()
    }
    if choices.duplicates is None:
        second, area = int(np.argmax(repeats > 0)), meant.records.area
        address = cell_address(max(area.first - 1, 0), series.sources[second].field.column or 0)
        cause = f"{area.grid.name}, cell {address}: Two products are named “{names[second]}”."
        raise Question(cause, "duplicates", ANSWERS["duplicates"], losses)
    notes.append(duplicates_note(twins, choices.duplicates, Offer("duplicates", ANSWERS["duplicates"], losses)))
    if choices.duplicates == "apart":
        return (
            [numbered_name(name, repeat + 1) for name, repeat in zip(names, repeats, strict=True)],
            series.sources,
            notes,
        )
    merged = np.append(np.where(kept.get(choices.duplicates, True), keys.codes - 1, -1), -1)
    return (
        list(itertools.compress(names, repeats == 0)),
        [Figures(source.field, merged[source.series]) for source in series.sources],
        notes,
    )


@dataclass(frozen=True, eq=False)
class _ReadFigures:
    """Periods by products. `bad_cells` holds the text and the place of what is neither a number nor missing.

    `values` are each source's figures, record by record.
    """

    sales: Array
    has_row: Array
    bad_cells: dict[tuple[int, int], tuple[str, str]]
    notes: list[Note]
    values: list[Array]


def _read_figures(meant: Interpretation, sources: list[Figures], products: int, choices: ImportChoices) -> _ReadFigures:
    periods, shape = meant.placement.indexes, (meant.placement.periods, products)
    records = replace(
        meant.records,
        cells={source.field: meant.records[source.field].blanked(source.series < 0) for source in sources},
    )
    try:
        reader = NumberReader(records.area.grid, examples_of(records, list(records.cells)), choices.decimal)
    except Question:
        if not meant.numbers.settled:
            raise
        reader = meant.numbers  # The other columns show the decimal mark.
    sales, has_row, unknown, bad_cells = np.full(shape, np.nan), np.zeros(shape, bool), np.zeros(shape, bool), {}
    read = []
    for source in sources:
        counted, cells = source.series >= 0, records[source.field]
        values = records.in_pieces(reader.numbers(cells))
        read.append(values)
        # A column of a wide table is one product, and needs no more than its own column of the result.
        first, last = (source.series[counted].min(), source.series[counted].max()) if counted.any() else (0, 0)
        source_sales = totals(periods, source.series - first, values, (shape[0], last - first + 1))
        block = sales[:, first : last + 1]
        block[:] = np.where(np.isnan(block), source_sales, block + np.nan_to_num(source_sales))
        has_row[periods[counted], source.series[counted]] = True
        for record in _first_of_each(
            np.flatnonzero(np.isnan(values) & (cells.codes != BLANK)), cells, periods, source.series
        ):
            position, address = (
                (int(periods[record]), int(source.series[record])),
                records.address(record, source.field),
            )
            unknown[position] |= is_error(cells.cell(record))  # One unknown part makes the whole sum unknown.
            if text := reader.other(cells.cell(record), address):
                bad_cells[position] = text, records.place(record, source.field)
    return _ReadFigures(np.where(unknown, np.nan, sales), has_row, bad_cells, list(reader.notes()), read)


def _with_sales_positive(figures: _ReadFigures) -> _ReadFigures:
    """A stock ledger books a sale as a negative quantity."""
    if np.count_nonzero(figures.sales < 0) <= _LEDGER_MAJORITY * np.count_nonzero(figures.sales > 0):
        return figures
    note = about_cells.signs_reversed()
    values = [0 - source_values for source_values in figures.values]
    return replace(figures, sales=0 - figures.sales, values=values, notes=[*figures.notes, note])


def _entries(meant: Interpretation, sources: list[Figures], figures: _ReadFigures) -> Entries:
    counted = [np.flatnonzero(source.series >= 0) for source in sources]
    records = np.concatenate(counted)
    products = np.concatenate([source.series[rows] for source, rows in zip(sources, counted, strict=True)])
    units = np.concatenate([values[rows] for values, rows in zip(figures.values, counted, strict=True)])
    return Entries(records, meant.placement.indexes[records], products, units)


def _first_of_each(records: Array, cells: Encoded, periods: Array, series: Array) -> list[int]:
    """One record for each text in each period and product."""
    keys = combined([cells.codes[records], periods[records], series[records]], len(records))
    return np.sort(records[np.unique(keys, return_index=True)[1]]).tolist()


def _headings(meant: Interpretation, sources: list[Figures], names: list[str]) -> list[str]:
    return [source.field.heading for source in sources] + (names if meant.records.area.across else [])


def _not_units(meant: Interpretation, series: ProductSeries) -> Iterator[Note]:
    """Say so where there is nothing better to forecast than money or shares."""
    read = {source.field for source in series.sources}
    for profile in meant.evidence.figures:
        if profile.field in read and profile.field not in meant.evidence.given.fields:
            kind = printed_as(profile.sample) or (
                profile.meaning.kind if profile.meaning.strength == vocabulary.SURE else None
            )
            if kind is not None and kind not in (vocabulary.RUNNING, vocabulary.TOTAL):
                yield about_cells.not_units(kind)
                return


def _on_single_days(placement: Placement, has_row: Array, choices: ImportChoices) -> Iterator[Note]:
    """Offer to add days up; insist on it where most of them have no row, as in a list of orders."""
    if choices.roll_up or placement.timeline.unit != DAY or placement.timeline.stride % 7 == 0:
        return
    absent = np.count_nonzero(absent_periods(has_row, to_the_end=False))
    if min(np.count_nonzero(has_row) / (np.count_nonzero(has_row) + absent), has_row.any(axis=1).mean()) < SPARSE:
        raise roll_up_question("The sales are dated on scattered days, as orders are.")
    if placement.periods > _MANY_DAYS:
        yield about_periods.day_by_day(placement.periods).offering(Offer("roll_up", ANSWERS["roll_up"]))


def _with_absent_periods(
    meant: Interpretation, sales: Array, has_row: Array, choices: ImportChoices
) -> tuple[Array, list[Note]]:
    """Orders that are numbered, or were added up, leave no doubt: a period without any sold nothing."""
    of_orders = meant.is_of_orders or (
        bool(choices.roll_up)
        and meant.placement.from_days
        and (meant.evidence.is_list or meant.dating.has_scattered_days)
    )
    as_zero = choices.absent == "zero" or (choices.absent is None and of_orders)
    offer, noun = Offer("absent", ANSWERS["absent"]), meant.placement.timeline.noun
    count = int(absent_periods(has_row, to_the_end=False).sum())
    if as_zero:
        note = about_periods.absent_as_zero(noun).offering(offer)
        return with_absent_as_zero(sales, has_row), [note] if count else []
    if count and choices.absent is None and meant.reading.product:
        return sales, [about_periods.absent_as_unknown(noun, count).offering(offer)]
    return sales, []
