"""What the reading of a file has to say about the part that each column and row plays.

A `column` is given by its title, such as `column C (“Price”)`. In a table that runs across, it is a row.
"""

from collections.abc import Sequence

from engine.core.notes import counted, listed, wording
from engine.core.notes.phrases import listed_from, quoted


@wording("nested")
def nested_rows(column: str) -> str:
    return f"The rows of {column} are nested, as in a pivot table. Their subtotals are left out."


@wording("filtered", is_warning=True)
def filtered(column: str, labels: Sequence[str], held: str) -> str:
    return f"Left out, going by {column}: {f'{listed(quoted(labels))}, in ' if labels else ''}{held}."


def units_text(units: float) -> str:
    return f"{units:,.10g} {'unit' if units == 1 else 'units'}" if abs(units) < 100 else f"{units:,.0f} units"


def rows_with_units(rows: int, units: float | None) -> str:
    return counted(rows, "row") + ("" if units is None else f" with {units_text(round(units, 2))}")


@wording("export")
def known_export(system: str) -> str:
    return f"This is read as an export of {system}."


@wording("statuses", is_warning=True)
def by_status(column: str, left_out: Sequence[Sequence[str]], subtracted: Sequence[Sequence[str]]) -> str:
    """Each is a label, and what its rows hold."""
    parts = [
        f"{fate} {listed([f'“{label}” ({held})' if label else f'the blanks ({held})' for label, held in labels])}"
        for fate, labels in (("leaves out", left_out), ("subtracts", subtracted))
        if labels
    ]
    return f"{column[0].upper()}{column[1:]} {', and '.join(parts)}."


@wording("statuses")
def every_status_counts(column: str) -> str:
    return f"Every line counts, whatever {column} says."


@wording("converted", is_warning=True)
def converted(column: str, source: str) -> str:
    return f"The units of {column} are turned into pieces, by {source}."


@wording("several_units", is_warning=True)
def several_units(column: str, units: Sequence[str]) -> str:
    return f"Each product is counted in one unit of {column}, but totals over products mix {listed(quoted(units))}."


@wording("other_names")
def other_names_read(column: str) -> str:
    return f"The products go by their ids, and are also called as under {column}."


@wording("large_families", is_warning=True)
def families_as_groups(groups: Sequence[str], limit: int) -> str:
    return (
        f"{listed(groups)}: a family can hold {limit} products, so these are a group, and each is forecast on its own."
    )


@wording("separate")
def forecast_apart(count: int) -> str:
    return f"The {count:,} products that have no family are each forecast on their own."


@wording("measures", is_warning=True)
def one_of_several_measures(column: str, chosen: str, others: Sequence[str]) -> str:
    return (
        f"Only the rows with “{chosen}” in {column} are read as sales. "
        f"Those with {listed(quoted(others))} are left out."
    )


@wording("bloc", is_warning=True)
def possible_bloc(column: str, label: str) -> str:
    return f"“{label}” in {column} is added to the others. If it includes them, leave either out."


@wording("total_rows")
def proven_totals(column: str, labels: Sequence[str]) -> str:
    return _totals(column, labels)


@wording("total_rows", is_warning=True)
def likely_totals(column: str, labels: Sequence[str]) -> str:
    return _totals(column, labels)


def _totals(column: str, labels: Sequence[str]) -> str:
    return (
        f"The rows with {listed(quoted(labels))} in {column} overlap with the others, as totals do, and are left out."
    )


@wording("ignored")
def proven_non_products(titles: Sequence[str], kind: str) -> str:
    return _non_products(titles, kind)


@wording("ignored", is_warning=True)
def likely_non_products(titles: Sequence[str], kind: str) -> str:
    return _non_products(titles, kind)


def _non_products(titles: Sequence[str], kind: str) -> str:
    named = listed(titles)
    return f"{named[0].upper()}{named[1:]} {'is' if len(titles) == 1 else 'are'} left out, as {kind}."


@wording("ignored")
def sales_columns_as_given(columns: Sequence[str], unused_columns: Sequence[str]) -> str:
    return _sales_columns(columns, unused_columns)


@wording("ignored", is_warning=True)
def sales_columns_guessed(columns: Sequence[str], unused_columns: Sequence[str]) -> str:
    return _sales_columns(columns, unused_columns)


def _sales_columns(columns: Sequence[str], unused_columns: Sequence[str]) -> str:
    return f"The sales are taken from {listed(columns)}. The figures in {listed(unused_columns)} are left out."


@wording("ignored")
def unread_text(columns: Sequence[str]) -> str:
    return _unread_text(columns)


@wording("ignored", is_warning=True)
def unread_text_that_may_be_sales(columns: Sequence[str]) -> str:
    return _unread_text(columns)


def _unread_text(columns: Sequence[str]) -> str:
    return f"The text in {listed(columns)} is left out."


@wording("summed", is_warning=True)
def added_up_over(headings: Sequence[str], first_labels: Sequence[Sequence[str]], label_counts: Sequence[int]) -> str:
    named = [
        f"{heading} ({listed_from(labels, count, len(labels)) if labels else counted(count, 'value')})"
        for heading, labels, count in zip(headings, first_labels, label_counts, strict=True)
    ]
    return f"The figures for the same period and product are added up over {listed(named, 4)}."


@wording("unnamed", is_warning=True)
def figures_without_name(first_place: str, product: str) -> str:
    return f"{first_place} has no name. Figures without one are gathered as “{product}”."


@wording("unnamed")
def figures_without_heading(products: Sequence[str]) -> str:
    return f"Figures with no heading are named {listed(quoted(products))}."


@wording("qualified", is_warning=True)
def names_begin_with_family() -> str:
    return "Families share names of products, so such a name begins with its family."


@wording("families")
def families_read(column: str) -> str:
    return f"The families are those of {column}."


@wording("groups")
def groups_read(column: str) -> str:
    return f"The groups, above the families, are those of {column}."


@wording("moved", is_warning=True)
def changed_family(products: Sequence[str], earlier_families: Sequence[str], families: Sequence[str]) -> str:
    moves = [
        f"{product} ({latest}, not {earlier})"
        for product, earlier, latest in zip(products, earlier_families, families, strict=True)
    ]
    return f"{listed(moves)}: several families are given. The usual one is taken, or the latest after a lasting move."


@wording("regions_read")
def regions_read(column: str, regions: Sequence[str]) -> str:
    return f"The sales are added up over {counted(len(regions), 'region')}, those of {column}: {listed(regions)}."


def too_many_regions(column: str, count: int) -> str:
    """The cause of a note, or of an error where the regions were asked for."""
    return f"The {count:,} regions of {column} are too many for these sales."


@wording("summed", is_warning=True)
def regions_added_up(column: str, count: int) -> str:
    return f"{too_many_regions(column, count)} They are added up."


@wording("promotions_read")
def promotions_read(column: str) -> str:
    return f"Promotions are those that {column} marks."


@wording("prices_read")
def prices_read(column: str) -> str:
    return f"The prices are those of {column}."


@wording("prices_read")
def prices_from_revenue(column: str) -> str:
    return f"The prices are {column} over the units."


@wording("regional_prices", is_warning=True)
def prices_differ_by_region(largest_error: float) -> str:
    return (
        "Prices differ by region, but one mean price serves all. "
        f"Totals are right; a region's revenue is off by up to {largest_error:.0%}."
    )


@wording("unclear_prices", is_warning=True)
def prices_with_unclear_mark(column: str) -> str:
    return f"No prices are read from {column}, since its decimal mark is unclear."


@wording("retitled", is_warning=True)
def retitled(former_names: Sequence[str]) -> str:
    names = listed([f"“{name}”" for name in former_names], 3)
    return f"Lines with the same id are one product, under its latest name. So {names} will not be listed."
