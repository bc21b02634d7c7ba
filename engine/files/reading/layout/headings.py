"""Name the columns of a table from its one, two or three rows of headings."""

import itertools
from collections.abc import Iterator

from engine.files.reading import vocabulary
from engine.files.reading.layout.table_finding import Area
from engine.tables.text.period_columns import cell_text


def column_names(area: Area) -> list[str]:
    """The lowest headings where they tell the columns apart; else joined with those above, which span merged cells."""
    lines = [
        [" ".join(cell_text(area.grid.rows[row][index]).split()) for index in area.columns] for row in area.heading_rows
    ]
    stamps = (area.axis.column, area.axis.part) if area.axis else ()
    is_data = [index not in stamps for index in area.columns]
    names = lines.pop() if lines else [""] * len(area.columns)
    for upper in reversed(lines):
        names = [name or above for name, above in zip(names, upper, strict=True)]
        data_names = list(itertools.compress(names, is_data))
        name_no_product = len(data_names) > 1 and not any(vocabulary.meaning(name).subject for name in data_names)
        all_headed = all(itertools.compress(upper, is_data))
        if len(set(data_names)) < len(data_names) or (name_no_product and all_headed):
            all_alike = len(set(data_names)) == 1
            spans = _spanning(upper, is_data)
            names = [_joined(above, name, all_alike) for above, name in zip(spans, names, strict=True)]
    return names


def _spanning(upper: list[str], is_data: list[bool]) -> Iterator[str]:
    current = ""
    for heading, data in zip(upper, is_data, strict=True):
        current = (heading or current) if data else ""
        yield current


def _joined(upper: str, lower: str, lower_tells_nothing: bool) -> str:
    """A heading such as Units adds nothing to a product's name, above it or below."""
    if upper in ("", lower):
        return lower
    if lower_tells_nothing or vocabulary.meaning(lower).is_plain_sales:
        return upper
    return lower if vocabulary.meaning(upper).is_plain_sales else f"{upper} {lower}".strip()
