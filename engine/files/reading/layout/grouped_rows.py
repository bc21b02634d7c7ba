"""Reports that set rows under a title, or under their own subtotal: make a field of the outer level."""

from dataclasses import replace

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import Note, about_columns
from engine.files.reading import vocabulary
from engine.files.reading.formats.cell_values import is_value
from engine.files.reading.formats.coded_columns import BLANK
from engine.files.reading.layout.column_profiles import rough_figure
from engine.files.reading.layout.unpivoting import Records, is_text
from engine.tables.text.period_columns import cell_text

_MOST_ROWS = 5_000


def with_titles_as_a_field(records: Records) -> Records:
    """An accounting report names an item in a row of its own, above the dated rows that belong to it.

    The titles' column may hold something else in the dated rows, such as the kind of document.
    """
    dates = next((cells for field, cells in records.cells.items() if field.on_axis), None)
    if dates is None or records.columns is not None:
        return records
    field, titles = next(iter(records.cells.items()))
    has_text = titles.codes != BLANK
    is_dated, area = dates.codes != BLANK, records.area
    above = [area.grid.rows[row] for row in area.heading_rows]
    is_shared = bool(np.any(has_text & is_dated))
    filled_above = [len(row) - row.count(None) for row in above]
    has_first_title = filled_above[-1:] == [1] and max(filled_above) > 1
    if field.on_axis or (is_shared and not has_first_title):
        return records
    is_title = has_text & ~np.any(
        [cells.codes != BLANK for other, cells in records.cells.items() if other is not field], 0
    )
    if not is_title.any():
        return records
    filled = titles.blanked(~is_title).filled_down()
    # The first title stands among the headings.
    first_title = above[-1][field.column or 0] if has_first_title else field.heading
    codes = np.where(
        has_text & ~is_dated, titles.codes, np.where(filled.codes == BLANK, len(titles.values), filled.codes)
    )
    items = replace(titles, codes=codes, values=[*titles.values, first_title or "(first)"])
    others = {other: cells for other, cells in records.cells.items() if other is not field}
    if is_shared:
        heading = next(row[field.column or 0] for row in reversed(above) if row.count(None) < len(row) - 1)
        others = {replace(field, heading=cell_text(heading)): titles.blanked(~is_dated), **others}
    return replace(records, cells={replace(field, heading="Section item"): items, **others}).where(~is_title)


def with_subtotals_as_a_field(records: Records) -> tuple[Records, list[Note]]:
    """Excel's compact pivot, with periods across, lists each group's sum and then its members in one column."""
    labels = [field for field, cells in records.cells.items() if field.column is not None and is_text(cells)]
    if not records.area.across or len(labels) != 1 or records.area.last - records.area.first > _MOST_ROWS:
        return records, []
    field, width = labels[0], len(records.area.period_columns)
    body = records.where(~records[field].evaluate(vocabulary.says_total, False))
    figures = next(cells for other, cells in body.cells.items() if not other.line)
    values = figures.evaluate(lambda cell: rough_figure(cell) if is_value(cell) else 0.0, 0.0).reshape(-1, width)
    names, is_group = body[field].codes[::width], _group_rows(values)
    members = names[~is_group]
    if np.count_nonzero(is_group) < 2 or np.isin(names[is_group], members).any():
        return records, []
    # Members that recur may be products by region, or regions by product.
    recur = len(set(members.tolist())) < len(members)
    outer, inner = ("Outer level", "Inner level") if recur else ("Category", "Product")
    in_group_row = np.repeat(is_group, width)
    cells = {
        replace(field, heading=outer): body[field].blanked(~in_group_row).filled_down(),
        replace(field, heading=inner): body[field],
        **{other: cells for other, cells in body.cells.items() if other is not field},
    }
    note = about_columns.nested_rows(field.title)
    return replace(body, cells=cells).where(~in_group_row), [note]


def _group_rows(values: Array) -> Array:
    """Which rows are the sum of those that follow; none, unless every other row is the member of such a one."""
    is_group, row = np.zeros(len(values), dtype=bool), 0
    while row < len(values):
        sums = np.cumsum(values[row + 1 :], axis=0)
        matches = np.flatnonzero(np.isclose(sums, values[row], rtol=1e-4, atol=0).all(axis=1))
        if not (matches.size and values[row].any()):
            return np.zeros_like(is_group)
        is_group[row] = True
        row += int(matches[-1]) + 2
    return is_group
