"""Check the Indicators table."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.core.market import PHASES, Indicator, Product
from engine.core.notes import listed
from engine.tables.cells import name_key, split_list
from engine.tables.problems import Checker, Row


def read_indicators(checker: Checker, products: list[Product], periods: int) -> Iterator[Indicator]:
    """`periods` is the length of the sales."""
    names = {name_key(product.name): product.name for product in products}
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in checker.rows("indicators", value_optional="Value"):
        if product := names.get(name_key(row.text("Product"))):
            groups[product, name_key(row.text("Indicator"))].append(row)
        else:
            row.reject("Product", f"There is no product “{row.text('Product')}”.")
    for (product, _), rows in groups.items():
        is_reissued = any(row.cells["Issued"] is not None for row in rows)
        values = dict(sorted(_values(rows, is_reissued).items()))
        dates, issued = np.array(list(values), dtype=np.int64).reshape(-1, 2).T.copy()
        lead, ahead = (_first_count(rows, column) for column in ("Lead", "Known ahead"))
        if ahead is None:  # As far as now. An issue is at most that of the period after the last sales.
            ahead = int(np.clip(issued.max(initial=0) - periods + 1, 0, 1 if is_reissued else None))
        described = lead, ahead, _phases(rows), issued if is_reissued else None
        yield Indicator(product, rows[0].text("Indicator"), dates, np.array(list(values.values())), *described)


def _values(rows: list[Row], is_reissued: bool) -> dict[tuple[int, int], float]:
    """By date and issue. Without issues, the date stands for both."""
    values: dict[tuple[int, int], float] = {}
    for row in rows:
        period, value = row.period("Period"), row.number("Value")
        issued = row.period("Issued") if is_reissued else period
        if is_reissued and row.cells["Issued"] is None:
            row.reject("Issued", "Other rows of this indicator say when they were issued, so this one must too.")
        elif period is None or issued is None or value is None:
            continue
        elif (period, issued) in values:
            again = " in this issue" if is_reissued else ". If it is made anew each period, fill in Issued"
            row.reject("Period", f"This indicator already has a value for {row.checker.timeline.label(period)}{again}.")
        else:
            values[period, issued] = value
    return values


def _first_count(rows: list[Row], column: str) -> int | None:
    """A whole number that describes an indicator need stand in only one of its rows."""
    values = [value for row in rows if (value := row.number(column, at_least=0)) is not None]
    return round(min(values[0], 1e6)) if values else None


def _phases(rows: list[Row]) -> tuple[str, ...]:
    known = {name_key(phase.replace("-", "")): phase for phase in PHASES}
    for row in rows:
        keys = [name_key(name.replace("-", "")) for name in split_list(row.text("Phases").replace(",", ";"))]
        if set(keys) - set(known):
            row.reject("Phases", f"The phases are {listed(PHASES)}.")
        elif keys:
            return tuple(known[key] for key in keys)
    return PHASES
