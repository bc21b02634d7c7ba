"""The Indicators table: early signals of a product's sales."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from engine.core.adjustments import PRODUCT
from engine.core.market import Market
from engine.core.notes import listed
from engine.core.periods import Timeline
from engine.core.products import PHASES, Indicator
from engine.tables.cells import Cell, Table, as_cell, joined_list, name_key, split_list
from engine.tables.checking import CheckedTable, Row
from engine.tables.declaring import NUMBER, PERIOD, TEXT, Column, TableSpec


def _read(table: CheckedTable) -> None:
    table.draft.fields["indicators"] = tuple(_indicators(table))


def _indicators(table: CheckedTable) -> Iterator[Indicator]:
    draft = table.draft
    names, periods = {product.name for product in draft.products}, len(draft.sales)
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in table.rows(value_optional="Value"):
        if (product := draft.listed.name_at(PRODUCT, row.text("Product"))) and product in names:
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
            label = row.table.draft.timeline.label(period)
            row.reject("Period", f"This indicator already has a value for {label}{again}.")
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


def _rows(indicator: Indicator, timeline: Timeline) -> Iterator[tuple[Cell, ...]]:
    phases = None if indicator.phases == PHASES else joined_list(indicator.phases)
    described = as_cell(indicator.lead), float(indicator.known_ahead), phases
    for position, (period, value) in enumerate(zip(indicator.periods.tolist(), indicator.values.tolist(), strict=True)):
        issued = None if indicator.issued is None else timeline.label(int(indicator.issued[position]))
        dated = indicator.product, indicator.name, timeline.label(period), float(value)
        yield (*dated, *([None] * len(described) if position else described), issued)


def _write(market: Market) -> Table:
    return SPEC.table(row for indicator in market.indicators for row in _rows(indicator, market.timeline))


SPEC = TableSpec(
    name="indicators",
    hint="Optional: early signals of a product's sales, such as design wins, one value a row.",
    columns=(
        Column("Product", TEXT, "The product whose sales it signals.", required=True, names=PRODUCT),
        Column("Indicator", TEXT, "A name such as Design wins.", required=True),
        Column("Period", PERIOD, "The date of the value. It may lie after the last sales.", required=True),
        Column("Value", NUMBER, "In any unit: its bias is corrected.", required=True),
        Column("Lead", NUMBER, "Periods from a value's date to the sales that it signals. Blank: estimated."),
        Column("Known ahead", NUMBER, "Periods before its date that a value is known. Blank: as far as now."),
        Column("Phases", TEXT, "Use it only in these: pre-launch; ramp-up; ramp-down; end of life. Blank: all."),
        Column("Issued", PERIOD, "For a forecast that is made anew each period: when this value was given."),
    ),
    key=("Product", "Indicator", "Period", "Issued"),
    is_seldom_used=True,
    read=_read,
    write=_write,
)
