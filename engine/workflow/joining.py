"""Make two products one."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from engine.analysis.attention import LOOKALIKE, NEW, VANISHED
from engine.core.adjustments import CORRECTION, PRODUCT, Item
from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import Note, about_refresh
from engine.core.products import Alias
from engine.files.project.contents import Project
from engine.tables.cells import name_key
from engine.tables.items import span_label
from engine.tables.merging.lines import lines_of, table_of
from engine.tables.merging.periods import Periods
from engine.tables.registry import OF_SALES, SPECS, Tables
from engine.tables.text.period_columns import locate, locate_span
from engine.tables.validation import check
from engine.workflow.identity import after_regrouping, existing_name, under_todays_names, with_new_names
from engine.workflow.merged_parts import with_parts_kept


def with_products_merged(project: Project, other: str, kept: str) -> tuple[Project, list[Note]]:
    """Sales are added up; where both have an entry, that of the `kept` one holds. The notes say what that meant."""
    tables = project.tables
    other, kept = (existing_name(tables, PRODUCT, name) for name in (other, kept))
    if other == kept:
        raise InputError("Choose two different products.")
    market, problems = check(tables)
    if market is None:
        raise InputError(f"Mend this first. {problems[0]}")
    _refuse_to_lose_corrections(market, other, kept)
    sources = tuple(with_parts_kept(source, tables, (other, kept)) for source in project.sources)
    merged, notes = _without_what_must_not_add_up(replace(project, sources=sources), market, other, kept)
    merged = with_new_names(_without_findings_on(merged, (other, kept)), [Alias(PRODUCT, other, kept)])
    merged = after_regrouping(replace(merged, tables=tables), _on_sale_as_both_were(merged.tables, market, other, kept))
    if problems := check(merged.tables)[1]:
        raise InputError(f"{other} and {kept} cannot be merged yet. {problems[0].reason} Nothing was changed.")
    return merged, notes


def _without_what_must_not_add_up(
    project: Project, market: Market, other: str, kept: str
) -> tuple[Project, list[Note]]:
    """Of two products that have both sold: the other's prices, and sales that were booked under both names."""
    columns = [market.index_of[name] for name in (other, kept) if name in market.index_of]
    if len(columns) < 2 or not market.has_sold[columns].all():
        return project, []
    tables, filed, notes = project.tables, under_todays_names(project.filed, project.tables), []
    sales, periods = np.nan_to_num(market.sales[:, columns]), Periods(tables.sales)
    shared, first_sales = np.flatnonzero(sales.all(axis=1)), (sales != 0).argmax(axis=0)
    if shared.size and _is_booked_twice(sales, shared, first_sales):
        tables, filed = (
            _without_figures(state, OF_SALES, other, shared.tolist(), periods) for state in (tables, filed)
        )
        notes.append(about_refresh.counted_once([other, kept], span_label(market.timeline, shared[0], shared[-1])))
    elif shared.size:
        notes.append(about_refresh.added_up([other, kept], len(shared)))
    if market.prices is not None:
        other_has_prices, kept_has_prices = (np.isfinite(market.prices[:, column]).any() for column in columns)
        if other_has_prices and (kept_has_prices or market.products[columns[1]].price is not None):
            # Before the kept product's first sale, the other's prices are all that there are.
            dropped = range(int(first_sales[1]), len(market.prices))
            tables = _without_figures(tables, ["prices"], other, dropped, periods)
            notes.append(about_refresh.prices_dropped(other, kept))
    return replace(project, tables=tables, filed=filed), notes


def _is_booked_twice(sales: Array, shared: Array, first_sales: Array) -> bool:
    """Whether one of two products hands over to the other, with equal figures in the `shared` periods."""
    older = first_sales.argmin()
    began_alone, has_stopped = shared[0] > first_sales[older], not sales[shared[-1] + 1 :, older].any()
    return bool(began_alone and has_stopped and np.array_equal(*sales[shared].T))


def _without_figures(
    tables: Tables, names: Iterable[str], product: str, indexes: Collection[int], periods: Periods
) -> Tables:
    for name in names:
        lines = lines_of(SPECS[name], tables.table(name), periods)
        if of_product := [line for key, line in lines.items() if key[0] == name_key(product)]:
            for line in of_product:
                line.drop(indexes)
            tables = tables.with_table(name, table_of(SPECS[name], lines, periods))
    return tables.with_products_listed()


def _without_findings_on(project: Project, products: Collection[str]) -> Project:
    """That one of them is new or has vanished is what the merge answers."""
    if project.refresh is None:
        return project
    findings = (
        finding
        for finding in project.refresh.findings
        if not (finding.kind in (NEW, VANISHED, LOOKALIKE) and finding.item.product in products)
    )
    return replace(project, refresh=replace(project.refresh, findings=tuple(findings)))


def _refuse_to_lose_corrections(market: Market, one: str, other: str) -> None:
    """A correction gives a product's whole figure, so it would hide the other's sales."""
    for corrected, second in ((one, other), (other, one)):
        for event in market.events:
            if (
                event.kind == CORRECTION
                and event.item.product == corrected
                and np.nan_to_num(market.sales[event.periods, market.columns_in(Item(product=second))]).any()
            ):
                raise InputError(
                    f"Your correction of {corrected} for {span_label(market.timeline, event.first, event.last)} would "
                    f"hide the sales of {second}. Remove it, merge, and then correct their sum. Nothing was changed."
                )


def _on_sale_as_both_were(tables: Tables, before: Market, other: str, kept: str) -> Tables:
    """A planned launch gives way to the first sale, and an End to the other product's later sales."""
    columns = [before.index_of[name] for name in (other, kept) if name in before.index_of]
    sold = np.flatnonzero((before.corrected[0][:, columns] > 0).any(axis=1))
    if not sold.size:
        return tables
    row = next(
        number for number, name in enumerate(tables.products.column("Product")) if name_key(name) == name_key(kept)
    )
    launch, end = (tables.products.column(heading)[row] for heading in ("Launch", "End"))
    first_launch = min((before.launches[column] for column in columns if before.has_sold[column]), default=sold[0])
    if launch is not None and locate(before.timeline, launch) != first_launch:
        tables = tables.with_product_cell(
            kept, "Launch", None if first_launch == sold[0] else before.timeline.label(first_launch)
        )
    last_counted = np.flatnonzero((before.actual[:, columns] > 0).any(axis=1)).max(initial=-1)
    if end is not None and locate_span(before.timeline, end)[1] < last_counted:
        tables = tables.with_product_cell(kept, "End", None)
    return tables
