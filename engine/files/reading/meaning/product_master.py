"""Join a sheet of products to the sales by their id, for names, families and prices."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.notes import Note, about_workbook
from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import BLANK, Encoded, Raw
from engine.files.reading.formats.grid import Grid
from engine.files.reading.layout.unpivoting import Field, Records
from engine.tables.cells import name_key
from engine.tables.text.period_columns import cell_text

_ROWS_SEARCHED = 10
# A master lists this share of its ids only once, and has those of this share of the sales.
_LISTED_ONCE, _COVERED = 0.95, 0.5


@dataclass(frozen=True, eq=False)
class Master:
    """Its headings stand in row `top`. `rows` has the row below them of each id in the sales' field `key`."""

    sheet: Grid
    top: int
    column: int
    key: Field
    rows: dict[str, int]

    def row_of(self, cell: Raw) -> int:
        return self.rows.get(_id(cell), -1)

    def cells(self, column: int) -> Encoded:
        return self.sheet.encoded(column, slice(self.top + 1, None))


def with_master(records: Records, sheets: Sequence[Grid]) -> tuple[Records, str | None, list[Note]]:
    """Also the name of the sheet that was joined. What the sales have themselves is not taken from it."""
    for master in _masters(records, sheets):
        places = records[master.key].evaluate(master.row_of, -1)
        joined = {
            Field(heading, origin=f"“{heading}” in {master.sheet.name}"): master.cells(column)
            .take(places)
            .blanked(places < 0)
            for column, heading in enumerate(map(cell_text, master.sheet.rows[master.top]))
            if column != master.column and _is_wanted(heading, records)
        }
        ids = records[master.key]
        for field in [column for column in joined if vocabulary.names_product_name(column.heading)]:
            # A product that the master lacks is still called by its id.
            both = Encoded.joined([joined[field], ids])
            joined[field] = both.take(np.arange(len(ids)) + len(ids) * (joined[field].codes == BLANK))
        if joined and np.mean(places >= 0) >= _COVERED:
            unknown = list(map(cell_text, records[master.key].take(places < 0).distinct))
            notes = [
                about_workbook.master_joined(master.sheet.name, master.key.title, [column.heading for column in joined])
            ]
            notes += [about_workbook.not_in_master(master.sheet.name, unknown)] if unknown else []
            return replace(records, cells=records.cells | joined), master.sheet.name, notes
    return records, None, []


def _id(cell: Raw) -> str:
    """One file may keep the zeros in front of a number, and the other not."""
    return name_key(cell_text(cell)).lstrip("0")


def _masters(records: Records, sheets: Sequence[Grid]) -> Iterator[Master]:
    keys = [field for field in records.cells if vocabulary.names_product(field.heading)]
    for sheet in sheets if keys else ():
        is_of_products = vocabulary.says(sheet.name, "product")
        for top, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
            for column, heading in enumerate(row):
                is_own_layout = (name_key(sheet.name), name_key(heading)) == ("products", "product")
                is_an_id = vocabulary.names_product(heading) or (
                    is_of_products and vocabulary.names_identifier(heading)
                )
                if is_an_id and not is_own_layout:
                    ids = sheet.encoded(column, slice(top + 1, None))
                    if len(ids.used) >= _LISTED_ONCE * np.count_nonzero(ids.codes) > 0:
                        rows = {
                            _id(cell): position
                            for position, cell in reversed(list(enumerate(ids.tolist())))
                            if cell is not None
                        }
                        yield from (Master(sheet, top, column, key, rows) for key in keys)


def _is_wanted(heading: str, records: Records) -> bool:
    headings = [field.heading for field in records.cells]
    if name_key(heading) in map(name_key, headings):
        return False
    if vocabulary.names_price(heading):
        return not any(vocabulary.names_price(present) or vocabulary.names_revenue(present) for present in headings)
    return vocabulary.names_group(heading) or vocabulary.names_product_name(heading)
