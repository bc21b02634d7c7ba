"""Question values that look cumulative, and turn those that are into sales per period."""

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import Question
from engine.core.notes import Note, Offer, about_cells
from engine.files.reading.choices import ANSWERS

_FEWEST_RISES = 6


def without_running_totals(values: Array, answer: str | None, announced: bool) -> tuple[Array, list[Note]]:
    """`values` are periods by products; `announced` says that a heading calls them cumulative."""
    if answer:
        return _differences(values) if answer == "yes" else (values, [])
    steps = [np.diff(column[np.isfinite(column)]) for column in values.T]
    rising = (
        all((changes >= 0).all() for changes in steps)
        and max(np.count_nonzero(changes) for changes in steps) >= _FEWEST_RISES
    )
    uneven = len(values) > 1.25 * np.count_nonzero(np.isfinite(values).any(axis=1))
    if announced or (rising and uneven):
        cause = (
            "The heading calls the values cumulative" if announced else "The values never fall, so they look cumulative"
        )
        raise Question(
            cause + (", and the dates are unevenly spaced." if uneven else "."), "cumulative", ANSWERS["cumulative"]
        )
    if rising:  # So do the sales of any young product, which must not be refused.
        return values, [about_cells.never_falling().offering(Offer("cumulative", ANSWERS["cumulative"]))]
    return values, []


def _differences(values: Array) -> tuple[Array, list[Note]]:
    sales = np.full(values.shape, np.nan)
    for column, running in enumerate(values.T):
        if (known := np.flatnonzero(np.isfinite(running))).size:
            span = np.arange(known[0], known[-1] + 1)
            steps = np.diff(np.interp(span, known, running[known]), prepend=0)
            sales[span, column] = [float(f"{step:.12g}") for step in steps]
    has_gaps = bool(np.isfinite(sales).sum() > np.isfinite(values).sum())
    return sales, [about_cells.running_totals(has_gaps)]
