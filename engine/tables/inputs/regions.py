"""The Regions table: a product and a region, then its units in each period."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.adjustments import PRODUCT
from engine.core.arrays import Array
from engine.core.limits import MAX_REGIONAL_CELLS, MAX_REGIONS
from engine.core.name_order import natural_order
from engine.core.notes import Note, about_tables
from engine.core.periods import Timeline
from engine.tables.cells import Table, as_cells, name_key
from engine.tables.checking import HEADER, CheckedTable, MarketDraft, Unreadable
from engine.tables.declaring import NUMBER, TEXT, Column, TableSpec
from engine.tables.inputs.named_rows import product_positions
from engine.tables.text.period_columns import cell_text
from engine.tables.text.periods import INCOMPLETE

NO_REGION = "No region"
_STEADY_PERIODS = 4


def _read(table: CheckedTable) -> None:
    draft, cells, first = table.draft, table.cells, len(SPEC.columns)
    figures, sales = table.figures(first), draft.sales
    used = np.flatnonzero(np.isfinite(figures).any(axis=1))
    if not used.size:
        return
    spellings: dict[str, str] = {}
    labels = [cell_text(cells.rows[row][1]) or NO_REGION for row in used.tolist()]
    labels = [spellings.setdefault(name_key(label), label) for label in labels]
    regions = tuple(sorted(spellings.values(), key=natural_order))
    if len(regions) > MAX_REGIONS or len(regions) * sales.size > MAX_REGIONAL_CELLS:
        table.reject(HEADER, 1, f"{len(regions):,} regions are too many for these sales.")
        raise Unreadable
    located = [table.period(HEADER, column, cells.header[column]) for column in range(first, len(cells.header))]
    periods = np.array([-1 if period is None else period for period in located])
    inside = (periods >= 0) & (periods < len(sales))
    positions = product_positions(table, [cell_text(cells.rows[row][0]) for row in used.tolist()], used >= 0)
    known, region_of = positions >= 0, np.array([regions.index(label) for label in labels])
    regional = np.zeros((*sales.shape, len(regions)))
    places = periods[inside], positions[known, None], region_of[known, None]
    np.add.at(regional, places, np.nan_to_num(figures[used[known]][:, inside]))
    is_unplaced = (np.nansum(sales, axis=0) > 0) & ~regional.any(axis=(0, 2))
    if unplaced := [product.name for product in itertools.compress(draft.products, is_unplaced)]:
        draft.notes.append(about_tables.without_regions(unplaced))
    draft.notes += _late_regions(regions, regional.sum(axis=1), draft.timeline)
    draft.regions, draft.fields["regional_sales"] = regions, _adding_up_to(sales, regional, draft)


def _late_regions(regions: tuple[str, ...], totals: Array, timeline: Timeline) -> Iterator[Note]:
    """`totals` are periods by regions. One that always sells, and then has nothing, has probably not reported yet."""
    if len(totals) <= _STEADY_PERIODS or not totals[-1].any():
        return
    silent = (totals[-1] == 0) & (totals[-1 - _STEADY_PERIODS : -1] > 0).all(axis=0)
    if late := list(itertools.compress(regions, silent)):
        yield about_tables.late_regions(late, timeline.named(len(totals) - 1), INCOMPLETE)


def _adding_up_to(sales: Array, regional: Array, draft: MarketDraft) -> Array:
    """The Sales table has the last word. Where the regions say otherwise they only give the proportions.

    With none for a period, those are the product's over all periods, or else its family's, or else everyone's.
    """
    differs = ~np.isclose(regional.sum(axis=2), np.nan_to_num(sales), rtol=1e-9, atol=1e-9) & np.isfinite(sales)
    if differs.any():
        families = np.unique([product.family for product in draft.products], return_inverse=True)[1]
        overall = regional.clip(0).sum(axis=0)
        of_family = np.zeros((families.max() + 1, regional.shape[2]))
        np.add.at(of_family, families, overall)
        columns = np.nonzero(differs)[1]
        weights = regional[differs].clip(0)
        for fallback in (overall[columns], of_family[families[columns]], overall.sum(axis=0) + 1e-12):
            weights = np.where(weights.any(axis=1, keepdims=True), weights, fallback)
        regional[differs] = sales[differs][:, None] * weights / weights.sum(axis=1, keepdims=True)
        names = [draft.products[index].name for index in np.unique(columns).tolist()]
        draft.notes.append(about_tables.regions_scaled(names))
    regional[np.isnan(sales)] = np.nan
    return regional


def regions_table(timeline: Timeline, names: Sequence[str], regions: Sequence[str], sales: Array | None) -> Table:
    """`sales` are periods by products by regions. A product has no row for a region in which it never sold."""
    if sales is None:
        return SPEC.blank
    products, places = np.nonzero(np.nan_to_num(sales).any(axis=0))
    rows = zip(products.tolist(), places.tolist(), as_cells(sales[:, products, places].T), strict=True)
    header = (*SPEC.header, *map(timeline.label, range(len(sales))))
    return Table(header, tuple((names[product], regions[place], *row) for product, place, row in rows))


SPEC = TableSpec(
    name="regions",
    hint="Optional: each product's sales by region. Import a list with a Region column to fill it.",
    columns=(
        Column("Product", TEXT, "The name, as in the Sales table.", names=PRODUCT),
        Column("Region", TEXT, "Where it was sold."),
    ),
    key=("Product", "Region"),
    figures=Column("Units", NUMBER, "Units sold in this period and region."),
    adds_up=True,
    layout="the headings Product and Region, then a column for each period",
    read=_read,
    write=lambda market: regions_table(market.timeline, market.names, market.regions, market.regional_sales),
)
