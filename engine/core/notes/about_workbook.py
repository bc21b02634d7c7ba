"""What there is to say of a file beside its sales: a workbook's other sheets, and a project's unknown parts."""

from collections.abc import Sequence

from engine.core.notes import counted, listed, wording
from engine.core.notes.phrases import listed_from, quoted

_MOST_EDITS_NAMED = 8


def _sheets(names: Sequence[str]) -> str:
    return f"the {'sheets' if len(names) > 1 else 'sheet'} {listed(quoted(names))}"


@wording("unread_sheet", is_warning=True)
def unread_sheet(sheet: str, layout: str) -> str:
    return f"The sheet {sheet} is not read. It would need {layout}."


@wording("unread_column", is_warning=True)
def unread_columns(sheet: str, headings: Sequence[str], known: Sequence[str]) -> str:
    return f"{sheet}: nothing under {listed(quoted(headings))} is read. The headings are {listed(known, len(known))}."


@wording("small_percent", is_warning=True)
def small_percentage(place: str, value: float) -> str:
    return f"{place}: {value:g} is taken as {value:g}%. Write {100 * value:g} if {value:.0%} is meant."


@wording("unknown_setting", is_warning=True)
def unknown_setting(place: str, name: str) -> str:
    return f"{place}: “{name}” is no setting, and is ignored."


@wording("outside", is_warning=True)
def figures_outside(sheet: str, cells_read: str, first_cells: Sequence[str], count: int) -> str:
    return f"{sheet}: only {cells_read} is read. The figures in {listed_from(first_cells, count, 3)} are left out."


@wording("hidden_cells", is_warning=True)
def hidden_lines(sheet: str, noun: str, lines: Sequence[str]) -> str:
    hidden = f"{noun} {lines[0]} is" if len(lines) == 1 else f"{noun}s {listed(lines)} are"
    return f"{sheet}: {hidden} hidden, but read like the rest."


@wording("hidden_sheets", is_warning=True)
def hidden_sheets_read(sheets: Sequence[str]) -> str:
    return f"Hidden, but read all the same: {_sheets(sheets)}."


@wording("hidden_sheets", is_warning=True)
def hidden_sheets_left_out(sheets: Sequence[str]) -> str:
    return f"Hidden, and left out: {_sheets(sheets)}."


@wording("other_sheets", is_warning=True)
def other_sheets(sheets: Sequence[str]) -> str:
    return f"Left out, though there are periods and figures in it too: {_sheets(sheets)}."


@wording("stacked", is_warning=True)
def read_as_one(sheets: Sequence[str], headings: Sequence[str]) -> str:
    """`headings` say what is taken from their names."""
    periods = listed([heading for heading in headings if heading != "sheet"])
    if len(sheets) == 1:
        return f"The name “{sheets[0]}” gives the {periods}."
    named = (
        f"“{sheets[0]}” and “{sheets[1]}”"
        if len(sheets) == 2
        else f"{len(sheets):,} tables, from “{sheets[0]}” to “{sheets[-1]}”,"
    )
    return f"{named} are read as one" + (f", and their names give the {periods}." if periods else ".")


@wording("repeated", is_warning=True)
def repeated_later(earlier: str, later: str, rows: int) -> str:
    return f"“{later}” has dates of “{earlier}” again, and replaces {counted(rows, 'row')} of it."


@wording("other_layouts", is_warning=True)
def other_layouts(sheets: Sequence[str]) -> str:
    return f"Left out, as not laid out like the sales: {listed(quoted(sheets))}."


@wording("own_export")
def export_left_out(file: str) -> str:
    return f"{file} is a forecast that PopGUI has exported, and is left out."


@wording("master")
def master_joined(sheet: str, column: str, headings: Sequence[str]) -> str:
    return f"“{sheet}” is joined by {column}, for {listed(headings)}."


@wording("not_in_master", is_warning=True)
def not_in_master(sheet: str, ids: Sequence[str]) -> str:
    return f"{listed(ids)}: not listed in “{sheet}”. Their sales are read all the same."


@wording("grid_edits")
def grid_edits(sheet: str, count: int, example: str, are_taken: bool) -> str:
    fate = "They are taken as overrides." if are_taken else "They are not used."
    return f"{sheet} has {counted(count, 'changed figure')}, such as {example}. {fate}"


@wording("grid_unread", is_warning=True)
def grid_edits_not_taken(edits: Sequence[str]) -> str:
    more = [f"and {len(edits) - _MOST_EDITS_NAMED:,} more"] if len(edits) > _MOST_EDITS_NAMED else []
    return "\n• ".join(["Not taken:", *edits[:_MOST_EDITS_NAMED], *more])


@wording("unread", is_warning=True)
def unknown_parts(parts: Sequence[str]) -> str:
    return (
        f"This project holds parts that this PopGUI does not know, perhaps from a newer one: {listed(parts)}. "
        "They are left out, so save it under another name if you need to keep them."
    )
