"""Add records up by period and series, and decide what a second figure for the same pair means."""

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note, Offer, about_columns
from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw, combined
from engine.files.reading.layout.unpivoting import Field, Records
from engine.files.reading.meaning.derived_series import sums_among
from engine.tables.text.period_columns import cell_text

_MOST_PARTS_COMPARED = 300


def totals(periods: Array, series: Array, values: Array, shape: tuple[int, int]) -> Array:
    """Periods by series, NaN where there is no figure."""
    known = ~np.isnan(values)
    cells, size = periods[known].astype(np.int64) * shape[1] + series[known], shape[0] * shape[1]
    sums = np.bincount(cells, values[known], size)
    return np.where(np.bincount(cells, minlength=size) > 0, sums, np.nan).reshape(shape)


def totals_by_label(periods: Array, labels: Encoded, values: Array) -> Array:
    """Periods by the labels' `used` codes. Records without a label are passed over."""
    labelled = labels.codes != BLANK
    series = np.searchsorted(labels.used, labels.codes[labelled])
    return totals(periods[labelled], series, values[labelled], (int(periods.max()) + 1, len(labels.used)))


def total_rows(
    records: Records, field: Field, periods: Array, products: Encoded, values: Array
) -> tuple[Array, list[Note]]:
    """The records in which a label such as a region stands for the sum of the others, like World or Total."""
    labels = records[field]
    if not 1 < len(labels.used) <= _MOST_PARTS_COMPARED:
        return np.zeros(len(records), dtype=bool), []
    by_label = totals_by_label(periods, labels, values)
    sums = [labels.distinct[column] for column in sums_among(by_label)]
    largest = labels.distinct[int(np.nansum(by_label, axis=0).argmax())]

    def overlaps(label: Raw) -> bool:
        is_named_as_total = vocabulary.says_total(label) or vocabulary.says_part_of_another(label)
        return label in sums or is_named_as_total or (label == largest and "total" in vocabulary.words_of(label))

    marked = labels.evaluate(overlaps, False)
    if not marked.any():
        if not vocabulary.names_a_bloc(largest):
            return marked, []
        offer = Offer("only", {f"{records.key(field)}={largest}": f"Read only “{largest}”"})
        return marked, [about_columns.possible_bloc(field.title, str(largest)).offering(offer)]
    # A product that is only ever reported as "Worldwide" keeps those figures.
    cells = combined([periods, products.codes], len(records))
    marked &= np.isin(cells, cells[~marked & ~np.isnan(values)]) | (products.codes == BLANK)
    names = [cell_text(label) for label in labels.take(marked).distinct]
    unproven = [
        name
        for name in names
        if name not in sums and not (vocabulary.says_total(name) and vocabulary.meaning(name).subject)
    ]
    if not unproven:
        return marked, [about_columns.proven_totals(field.title, names)] if names else []
    offer = Offer("only", {f"{records.key(field)}={name}": f"Read only “{name}”" for name in unproven})
    return marked, [about_columns.likely_totals(field.title, names).offering(offer)]


def repeat_numbers(keys: Array) -> Array:
    """For each record, how many earlier ones have the same key."""
    order = np.argsort(keys, kind="stable")
    positions = np.arange(len(keys))
    begins = np.append(True, keys[order][1:] != keys[order][:-1])
    repeats = np.empty(len(keys), dtype=np.int64)
    repeats[order] = positions - np.maximum.accumulate(np.where(begins, positions, 0))
    return repeats


def with_absent_as_zero(sales: Array, has_row: Array) -> Array:
    """From each product's first row on, a period without a row sold nothing."""
    return np.where(absent_periods(has_row), 0.0, sales)


def absent_periods(has_row: Array, to_the_end: bool = True) -> Array:
    """Where a product has no row, after its first one, and either to the end or only until its last."""
    absent = np.logical_or.accumulate(has_row, axis=0) & ~has_row
    return absent if to_the_end else absent & np.logical_or.accumulate(has_row[::-1], axis=0)[::-1]
