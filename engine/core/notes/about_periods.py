"""What the reading of a file has to say about its dates and periods."""

from collections.abc import Sequence

from engine.core.notes import counted, listed, wording
from engine.core.notes.phrases import listed_from
from engine.core.periods import MONTHS


@wording("total_rows")
def undated_totals(cells: Sequence[str], count: int) -> str:
    return f"The totals at {listed_from(cells, count)} are left out."


@wording("unread_row", is_warning=True)
def undated_figures(sheet: str, cells: Sequence[str], count: int, held: str) -> str:
    return f"{sheet}: there is no period in {listed_from(cells, count)}, which leaves out {held}."


@wording("counted_back", is_warning=True)
def counted_back(oldest: str, newest: str, count: int) -> str:
    return (
        f"The periods count back from now, so they are numbered from 1 for “{oldest}” to {count} for “{newest}”. "
        "A later file of this kind has the same numbers for other periods: import it afresh."
    )


@wording("strays", is_warning=True)
def strays_dropped(first_place: str, held: str) -> str:
    return f"Dates far from the rest, such as that in {first_place}, are left out: {held}."


@wording("mangled_dates", is_warning=True)
def swapped_in_part(first_place: str, count: int) -> str:
    return f"Day and month have changed places in {counted(count, 'row')}, first in {first_place}. They are put back."


@wording("subtotals", is_warning=True)
def subtotals(periods: Sequence[str]) -> str:
    return f"{listed(periods)}: taken for subtotals, and left out."


@wording("mangled_dates", is_warning=True)
def day_and_month_swapped() -> str:
    return "The dates are the first twelve days of each January, so day and month are taken to have changed places."


@wording("mangled_dates", is_warning=True)
def months_taken_for_dates(example: str) -> str:
    return f"Labels like “{example}” seem to be months that a spreadsheet took for dates. They are numbered in order."


@wording("no_years", is_warning=True)
def without_years(unit: str, first_label: str) -> str:
    return f"There are no years, so the {unit}s are numbered in their order, with “{first_label}” as 1."


@wording("numbered", is_warning=True)
def numbered_by_label(column: str) -> str:
    return f"The labels in {column} are no dates, so they are numbered in the order in which they first appear."


@wording("numbered", is_warning=True)
def numbered_by_row() -> str:
    return "No years or periods were found, so the figures are numbered in their order."


@wording("other_dates", is_warning=True)
def other_dates(column: str, other_columns: Sequence[str]) -> str:
    return f"Sales are dated by {column}, not by {listed(other_columns)}."


@wording("fiscal_year", is_warning=True)
def fiscal_year_from_january() -> str:
    return "The fiscal year is taken to begin in January, as its months do in the table."


@wording("fiscal_year")
def fiscal_year_as_given(example: str, first_month: int, first_year: int) -> str:
    return _fiscal_year(example, first_month, first_year)


@wording("fiscal_year", is_warning=True)
def fiscal_year_guessed(example: str, first_month: int, first_year: int) -> str:
    return _fiscal_year(example, first_month, first_year)


def _fiscal_year(example: str, first_month: int, first_year: int) -> str:
    span = f"{MONTHS[first_month - 1]} {first_year} to {MONTHS[first_month - 2]} {first_year + 1}"
    return f"The year “{example}” is taken to run from {span}."


@wording("daily", is_warning=True)
def day_by_day(days: int) -> str:
    return f"The sales are read day by day, {days:,} days in all. They can be added up into longer periods."


@wording("absent")
def absent_as_zero(unit: str) -> str:
    return f"A {unit} in which a product has no row counts as one without sales."


@wording("absent", is_warning=True)
def absent_as_unknown(unit: str, count: int) -> str:
    return f"In {counted(count, 'case')} a product has no row for a {unit}. Those sales count as unknown, not as zero."
