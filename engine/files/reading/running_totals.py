"""Question values that look cumulative, and turn those that are into sales per period."""

import numpy as np

from engine.core.errors import Question
from engine.core.notes import Note, warning
from engine.files.reading.choices import ANSWERS
from engine.tables.cells import Cell

_FEWEST_RISES = 6


def without_running_totals(
    values: dict[int, list[Cell]], answer: str | None, announced: bool, notes: list[Note]
) -> dict[int, list[Cell]]:
    """`values` are rows by period index; `announced` says that a heading calls them cumulative."""
    if answer == "no" or any(str in map(type, row) for row in values.values()):
        return values
    times = np.array(sorted(values))
    table = np.array([values[time] for time in times], dtype=float)
    if answer == "yes":
        return _differences(times, table, notes)
    steps = [np.diff(column[np.isfinite(column)]) for column in table.T]
    rising = all((own >= 0).all() for own in steps) and max(np.count_nonzero(own) for own in steps) >= _FEWEST_RISES
    uneven = times[-1] + 1 > 1.25 * len(times)
    if announced or (rising and uneven):
        cause = (
            "The heading calls the values cumulative" if announced else "The values never fall, so they look cumulative"
        )
        raise Question(
            cause + (", and the dates are unevenly spaced." if uneven else "."), "cumulative", ANSWERS["cumulative"]
        )
    if rising:  # So do the sales of any young product, which must not be refused.
        text = "The values never fall, but are read as sales per period. If they are cumulative, say so on import."
        notes.append(warning("looks_cumulative", text))
    return values


def _differences(times: np.ndarray, table: np.ndarray, notes: list[Note]) -> dict[int, list[Cell]]:
    sales = np.full((times[-1] + 1, table.shape[1]), np.nan)
    for column, totals in enumerate(table.T):
        if (known := times[np.isfinite(totals)]).size:
            span = np.arange(known[0], known[-1] + 1)
            sales[span, column] = np.diff(np.interp(span, known, totals[np.isfinite(totals)]), prepend=0)
    text = "Running totals are turned into sales per period. The first figure includes all sales before it."
    notes.append(Note("cumulative", text + " Sales between two dates are spread evenly." * (len(times) < len(sales))))
    return {time: [None if np.isnan(v) else float(f"{v:.12g}") for v in row] for time, row in enumerate(sales)}
