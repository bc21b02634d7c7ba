"""Check the tables, cell by cell, and make a `Market` of them."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.errors import InputError, first_of_several
from engine.core.market import Market
from engine.core.notes import Note, about_tables
from engine.core.notes.joining import folded_alike
from engine.core.periods import Timeline
from engine.core.products import Family
from engine.core.supply import Supply
from engine.tables.checking import CheckedTable, MarketDraft, Problem, Unreadable
from engine.tables.declaring import TableSpec
from engine.tables.grouping import unrelated_warning
from engine.tables.identities import Register, identities_in, identities_of
from engine.tables.inputs.supply import supply_so_far
from engine.tables.registry import OF_SUPPLY, SPECS, Tables
from engine.tables.text.periods import INCOMPLETE
from engine.tables.zeros_to_come import without_zeros_to_come


def check(tables: Tables) -> tuple[Market | None, list[Problem]]:
    """The market, or else every problem that stands in its way."""
    draft = MarketDraft(tables.naming, Timeline(heading=tables.sales.header[0]))
    with contextlib.suppress(Unreadable):
        for spec in sorted(SPECS.values(), key=lambda spec: spec.is_read_last):
            spec.read(_checked(tables, spec, draft))
    if draft.problems:
        return None, draft.problems
    market = without_zeros_to_come(_market(draft, tables.identities), draft.notes)
    return replace(market, notes=(*folded_alike(draft.notes), *_sales_notes(market), *unrelated_warning(market))), []


def build_market(tables: Tables) -> Market:
    market, problems = check(tables)
    if market is None:
        raise first_of_several(str(problems[0]), len(problems))
    return market


def checked_against(market: Market, tables: Tables, name: str) -> CheckedTable:
    """One table, ready for its reader, where the others have already made a market."""
    draft = MarketDraft(
        tables.naming,
        market.timeline,
        market.names,
        market.sales,
        list(market.products),
        market.regions,
        list(market.aliases),
    )
    return _checked(tables, SPECS[name], draft)


def supply_in(tables: Tables, market: Market) -> Supply:
    """As the tables have it now, for a market that may be older."""
    supply, problems = check_supply(tables, market)
    if problems:
        raise InputError(str(problems[0]))
    return supply


def check_supply(tables: Tables, market: Market) -> tuple[Supply, list[Problem]]:
    draft = checked_against(market, tables, OF_SUPPLY[0]).draft
    for name in OF_SUPPLY:
        SPECS[name].read(_checked(tables, SPECS[name], draft))
    return supply_so_far(draft), draft.problems


def _checked(tables: Tables, spec: TableSpec, draft: MarketDraft) -> CheckedTable:
    required = [column.name for column in spec.columns if column.required]
    return CheckedTable(spec.name, tables.table(spec.name), required, draft)


def _market(draft: MarketDraft, register: Register) -> Market:
    common, products = draft.families.pop("", {}), draft.products
    families = {product.family for product in products}
    if common.keys() - {"total_market"} and len(families) > 1 and all(families):
        draft.notes.append(about_tables.rows_for_no_family())
    if register:
        identities = identities_in(register, (product.name for product in products))
        products = [
            product
            if identities[product.name] == identities_of(product)
            else replace(product, identities=identities[product.name])
            for product in products
        ]
    return Market(
        draft.timeline,
        tuple(products),
        draft.sales,
        families=tuple(Family(name, **draft.families[name]) for name in sorted(draft.families)),
        regions=draft.regions,
        aliases=tuple(draft.aliases),
        **common,
        **draft.fields,
    )


def _sales_notes(market: Market) -> Iterator[Note]:
    if market.incomplete:
        yield about_tables.part_periods(
            [market.timeline.named(period) for period in sorted(market.incomplete)], INCOMPLETE
        )
    on_sale, sales = market.on_sale(market.periods), market.corrected[0]
    is_due = (market.launches < market.periods) & (market.ends >= market.periods)
    cases = {
        about_tables.sales_outside_window: ((sales > 0) & ~on_sale).any(axis=0),
        about_tables.returns: (sales < 0).any(axis=0),
        about_tables.blanks: (on_sale & np.isnan(sales)).any(axis=0) & market.has_sales,
        about_tables.launched_without_sales: is_due & ~(sales > 0).any(axis=0),
    }
    for note, applies in cases.items():
        if products := [market.names[index] for index in np.flatnonzero(applies).tolist()]:
            yield note(products)
