"""Join what the sales' own sheet says with the workbook's other sheets."""

from collections import Counter
from dataclasses import replace

from engine.core.limits import MAX_IN_FAMILY
from engine.core.notes import Note, Offer, about_columns
from engine.files.reading.meaning.sales_sheet import SalesReading
from engine.tables.cells import Cell, Table, name_key
from engine.tables.declaring import ALSO_CALLED
from engine.tables.grouping import GROUPINGS, regrouped, without_family
from engine.tables.registry import Tables
from engine.tables.renaming import new_names_of, renamed


def assembled(sales: SalesReading, sheets: dict[str, Table]) -> Tables:
    """A sheet of its own has the last word."""
    beside = sales.portfolio
    tables = Tables(sales.table)
    for name, sheet in sheets.items():
        tables = tables.with_table(name, sheet)
    tables = _with_places(tables, {"Family": beside.families, "Group": beside.groups, ALSO_CALLED: beside.other_names})
    for name, figures in {"prices": beside.prices, "promotions": beside.promotions}.items():
        if figures.rows:
            tables = tables.with_table(name, _with_all_figures(figures, tables.table(name)))
    if not tables.regions.rows:
        tables = replace(tables, regions=beside.regions)
    return _under_their_own_names(tables)


def with_families(tables: Tables, grouping: str | None) -> tuple[Tables, str | None, list[Note]]:
    """`grouping` is for the products that the file gives no family. Also the one that was used."""
    if grouping:
        return regrouped(tables, grouping), grouping, []
    if (count := len(without_family(tables))) > MAX_IN_FAMILY:
        note = about_columns.forecast_apart(count).offering(Offer("families", GROUPINGS))
        return regrouped(tables, "separate"), "separate", [note]
    return tables, None, []


def _with_places(tables: Tables, places: dict[str, dict[str, str]]) -> Tables:
    """`places` give, for Family, Group and Also called, each product's. They fill the blanks in Products."""
    for heading, given in places.items():
        cells = zip(tables.products.column("Product"), tables.products.column(heading), strict=True)
        placed = {name_key(product) for product, place in cells if place}
        blanks = {product: place for product, place in given.items() if name_key(product) not in placed}
        tables = tables.with_named_cells("products", heading, blanks)
    return tables


def _under_their_own_names(tables: Tables) -> Tables:
    """Sales that are booked to a name under Also called are its product's. One that two claim is left to the check."""
    claims = Counter((alias.level, name_key(alias.name)) for alias in tables.aliases)
    bearers = {(alias.level, name_key(alias.stands_for)) for alias in tables.aliases}
    return renamed(
        tables,
        {old: new for old, new in new_names_of(tables.aliases).items() if claims[old] == 1 and old not in bearers},
    )


def _with_all_figures(beside: Table, sheet: Table) -> Table:
    """Every figure of both, and the sheet's where both have one."""
    names = {name_key(name): name for table in (beside, sheet) for name in table.header[1:]}
    periods: dict[Cell, dict[str, Cell]] = {}
    for table in (beside, sheet):
        keys = list(map(name_key, table.header[1:]))
        for period, *prices in table.rows:
            given = {key: price for key, price in zip(keys, prices, strict=True) if price is not None}
            periods.setdefault(period, {}).update(given)
    rows = tuple((period, *map(prices.get, names)) for period, prices in periods.items() if prices)
    return Table((beside.header[0], *names.values()), rows)
