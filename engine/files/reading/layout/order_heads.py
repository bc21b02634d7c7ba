"""Shops and ERPs write an order's date and status only on its first line. Give them to its other lines."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from engine.files.reading import vocabulary
from engine.files.reading.formats.coded_columns import BLANK
from engine.files.reading.layout.unpivoting import Records, is_text
from engine.tables.cells import name_key


def with_order_heads(records: Records, order_heading: str = "", product_headings: Collection[str] = ()) -> Records:
    """A further line repeats the order's number or has none. Only what no further line has is filled in."""
    numbers = next(
        (
            cells.codes
            for field, cells in records.cells.items()
            if (
                name_key(field.heading) == name_key(order_heading)
                if order_heading
                else vocabulary.names_order(field.heading)
            )
        ),
        None,
    )
    if numbers is None or records.columns is not None or len(numbers) < 2:
        return records
    is_further = np.append(False, (numbers[1:] == numbers[:-1]) | (numbers[1:] == BLANK))
    # A total is no line of an order, and names no product.
    products = [
        cells.take(is_further).evaluate(lambda cell: not vocabulary.says_total(cell), False)
        for field, cells in records.cells.items()
        if vocabulary.names_product(field.heading)
        or vocabulary.names_description(field.heading)
        or field.heading in product_headings
    ]
    is_further[is_further] = np.any(products, axis=0)
    if not is_further.any():
        return records
    heads = np.maximum.accumulate(np.where(is_further, 0, np.arange(len(records))))
    filled = {
        field: cells.take(heads)
        for field, cells in records.cells.items()
        if not cells.codes[is_further].any() and (is_text(cells) or vocabulary.names_time(field.heading))
    }
    return replace(records, cells=records.cells | filled)
