"""Check the Prices, Advertising and Regions tables, which give each product further figures by period."""

import itertools
from collections.abc import Iterator

import numpy as np

from engine.core.arrays import Array
from engine.core.limits import MAX_REGIONAL_CELLS, MAX_REGIONS
from engine.core.market import Product, natural_order
from engine.core.notes import Note, listed, warning
from engine.core.periods import Timeline
from engine.tables.cells import REGION_LABELS, name_key
from engine.tables.problems import HEADER, Checker, Problem
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import INCOMPLETE

NO_REGION = "No region"
_STEADY_PERIODS = 4
_SINGULAR = {"prices": "A price", "advertising": "Advertising"}


def read_by_product(checker: Checker, name: str, products: list[Product]) -> Array | None:
    """Periods by products, NaN where none is given; None if none is at all.

    A figure from before the sales holds at their start.
    """
    table, figures = checker.tables.table(name), checker.figures(name, 1)
    for row, column in np.argwhere(figures < 0).tolist():
        checker.problems.append(Problem(name, row, column + 1, f"{_SINGULAR[name]} cannot be below zero."))
    rows: dict[int, int] = {}
    for row in np.flatnonzero(np.isfinite(figures).any(axis=1)).tolist():
        period = checker.period(name, row, 0, table.rows[row][0])
        if table.rows[row][0] is None:
            checker.problems.append(Problem(name, row, 0, "The period is missing."))
        elif period is not None and rows.setdefault(period, row) != row:
            checker.problems.append(Problem(name, row, 0, f"{checker.timeline.label(period)} is listed twice."))
    if not rows:
        return None
    is_used = np.isfinite(figures).sum(axis=0) > 0
    positions = _positions(checker, name.title(), list(table.header[1:]), products, is_used)
    values = np.full((max(*rows, 0) + 1, len(products)), np.nan)
    for period in sorted(rows):
        given = np.isfinite(figures[rows[period]]) & (positions >= 0)
        values[max(period, 0), positions[given]] = figures[rows[period], given]
    return values


def read_regions(checker: Checker, products: list[Product], sales: Array) -> tuple[tuple[str, ...], Array | None]:
    """The regions, and sales as periods by products by regions."""
    table, first = checker.tables.regions, len(REGION_LABELS)
    figures = checker.figures("regions", first)
    used = np.flatnonzero(np.isfinite(figures).any(axis=1))
    if not used.size:
        return (), None
    spellings: dict[str, str] = {}
    labels = [cell_text(table.rows[row][1]) or NO_REGION for row in used.tolist()]
    labels = [spellings.setdefault(name_key(label), label) for label in labels]
    regions = tuple(sorted(spellings.values(), key=natural_order))
    if len(regions) > MAX_REGIONS or len(regions) * sales.size > MAX_REGIONAL_CELLS:
        checker.problems.append(
            Problem("regions", HEADER, 1, f"{len(regions):,} regions are too many for these sales.")
        )
        return (), None
    located = [
        checker.period("regions", HEADER, column, table.header[column]) for column in range(first, len(table.header))
    ]
    periods = np.array([-1 if period is None else period for period in located])
    inside = (periods >= 0) & (periods < len(sales))
    positions = _positions(
        checker, "Regions", [cell_text(table.rows[row][0]) for row in used.tolist()], products, used >= 0
    )
    known, region_of = positions >= 0, np.array([regions.index(label) for label in labels])
    regional = np.zeros((*sales.shape, len(regions)))
    cells = periods[inside], positions[known, None], region_of[known, None]
    np.add.at(regional, cells, np.nan_to_num(figures[used[known]][:, inside]))
    sold = np.nansum(sales, axis=0) > 0
    if unplaced := [products[index].name for index in np.flatnonzero(sold & ~regional.any(axis=(0, 2))).tolist()]:
        text = (
            f"{listed(unplaced)}: the Regions table has no figures, so the other products' mix of regions is assumed."
        )
        checker.notes.append(warning("no_regions", text))
    checker.notes += _late_regions(regions, regional.sum(axis=1), checker.timeline)
    return regions, _adding_up_to(sales, regional, products, checker)


def _late_regions(regions: tuple[str, ...], totals: Array, timeline: Timeline) -> Iterator[Note]:
    """`totals` are periods by regions. One that always sells, and then has nothing, has probably not reported yet."""
    if len(totals) <= _STEADY_PERIODS or not totals[-1].any():
        return
    silent = (totals[-1] == 0) & (totals[-1 - _STEADY_PERIODS : -1] > 0).all(axis=0)
    if late := list(itertools.compress(regions, silent)):
        text = (
            f"{listed(late)}: there are no sales in {timeline.named(len(totals) - 1)}, which pulls the forecast down."
        )
        advice = f"If they are still to be reported, write “{INCOMPLETE}” after that period in the Sales table."
        yield warning("late_region", f"{text} {advice}")


def _positions(checker: Checker, table: str, names: list[str], products: list[Product], matters: Array) -> Array:
    """Each name's place among the products, or -1."""
    known = {name_key(product.name): index for index, product in enumerate(products)}
    positions = np.array([known.get(name_key(name), -1) for name in names], dtype=int)
    left_out = set(map(name_key, checker.tables.product_names))  # Those have a warning of their own.
    strays = dict.fromkeys(itertools.compress(names, (positions < 0) & matters))
    if unknown := [name for name in strays if name_key(name) not in left_out]:
        text = f"{table}: the figures for {listed(unknown)} are not used, since there is no such product."
        checker.notes.append(warning("unknown_product", text))
    return positions


def _adding_up_to(sales: Array, regional: Array, products: list[Product], checker: Checker) -> Array:
    """The Sales table has the last word. Where the regions say otherwise they only give the proportions.

    With none for a period, those are the product's over all periods, or else its family's, or else everyone's.
    """
    differs = ~np.isclose(regional.sum(axis=2), np.nan_to_num(sales), rtol=1e-9, atol=1e-9) & np.isfinite(sales)
    if differs.any():
        families = np.unique([product.family for product in products], return_inverse=True)[1]
        overall = regional.clip(0).sum(axis=0)
        of_family = np.zeros((families.max() + 1, regional.shape[2]))
        np.add.at(of_family, families, overall)
        columns = np.nonzero(differs)[1]
        weights = regional[differs].clip(0)
        for fallback in (overall[columns], of_family[families[columns]], overall.sum(axis=0) + 1e-12):
            weights = np.where(weights.any(axis=1, keepdims=True), weights, fallback)
        regional[differs] = sales[differs][:, None] * weights / weights.sum(axis=1, keepdims=True)
        names = listed([products[index].name for index in np.unique(columns).tolist()])
        checker.notes.append(
            Note("regions_scaled", f"{names}: the Regions table does not add up to the sales, and is scaled to them.")
        )
    regional[np.isnan(sales)] = np.nan
    return regional
