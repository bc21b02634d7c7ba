"""Lists of order lines with known totals, written under any headings. `|` ends a line."""

from datetime import date

# Ten lines in each of six months. Every third is Beta's.
LINES = [
    (date(2023, 1 + at // 10, 1 + 3 * (at % 10)), "Beta" if at % 3 == 2 else "Alpha", 1 + at % 7) for at in range(60)
]
SOLD = {name: sum(units for _, product, units in LINES if product == name) for name in ("Alpha", "Beta")}


def orders(headings, line, *more):
    """The text of a list, with `line(number, day, product, units)` for each of LINES, and then `more` lines."""
    return "|".join([headings, *(line(at, *parts) for at, parts in enumerate(LINES)), *more])


def orders_with_column(heading, usual, *more):
    """A list with a further column, which holds `usual` but in the `more` lines."""
    return orders(f"Date,Item,Qty,{heading}", lambda _, day, name, units: f"{day},{name},{units},{usual}", *more)
