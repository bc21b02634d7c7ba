"""What the reading of a file has to say about its characters and figures."""

from collections.abc import Sequence

from engine.core.notes import listed, wording
from engine.core.notes.phrases import listed_from


@wording("encoding", is_warning=True)
def guessed_encoding(encoding: str, example: str) -> str:
    return (
        f"The file does not state its encoding, and is read as {encoding}. "
        f"If “{example}” looks wrong, name the encoding (--encoding)."
    )


@wording("rows_in_cells", is_warning=True)
def rows_inside_cells(sheet: str, cells: Sequence[str], count: int) -> str:
    return (
        f"{sheet}: the quotation marks of {listed_from(cells, count)} seem to enclose whole rows, which are not read."
    )


@wording("thousands", is_warning=True)
def guessed_decimal_mark(mark: str, answer: str) -> str:
    """`answer` is the mark as the question about it offers it."""
    return f"Judging by the rest of the file, {answer}."


@wording("error_cells", is_warning=True)
def errors(sheet: str, cells: Sequence[str], shown: Sequence[str], count: int) -> str:
    named = [f"{cell} ({error})" for cell, error in zip(cells, shown, strict=True)]
    return f"{sheet}: errors in {listed_from(named, count)} count as missing, not as zero."


@wording("uncalculated", is_warning=True)
def uncalculated_formulas(sheet: str, cells: Sequence[str], count: int) -> str:
    return (
        f"{sheet}: the formulas in {listed_from(cells, count)} were never calculated, and count as missing. "
        "Open the file in a spreadsheet and save it."
    )


@wording("placeholders", is_warning=True)
def placeholders(sheet: str, texts: Sequence[str], first_cells: Sequence[str]) -> str:
    named = [f"“{text}” (first in {cell})" for text, cell in zip(texts, first_cells, strict=True)]
    return f"{sheet}: cells with {listed(named)} are taken as unavailable, and count as missing."


@wording("negated", is_warning=True)
def signs_reversed() -> str:
    return "Nearly all quantities are negative, as in a stock ledger, so their signs are reversed."


@wording("not_units", is_warning=True)
def not_units(kind: str) -> str:
    return f"The figures seem to be {kind}, not units sold. The forecast will be in the same terms."


@wording("looks_cumulative", is_warning=True)
def never_falling() -> str:
    return "The values never fall, but are read as sales in each period, not as running totals."


@wording("cumulative")
def running_totals(has_gaps: bool) -> str:
    text = "Running totals are turned into sales per period. The first figure includes all sales before it."
    return f"{text} Sales between two dates are spread evenly." if has_gaps else text


@wording("duplicates", is_warning=True)
def duplicates(places: Sequence[str], count: int, answer: str | None) -> str:
    fates = {"first": "the first is kept", "last": "the last is kept", "apart": "they are kept apart"}
    done = fates.get(answer or "", "they are added up")
    return f"{listed_from(places, count)}: the same period and product as before; {done}."


@wording("bad_prices", is_warning=True)
def unreadable_prices(first_place: str, first_text: str, count: int) -> str:
    return f"{first_place}: “{first_text}” is no price. Such cells ({count:,}) are passed over."
