"""Bring new sales into the tables that a planner has been working on."""

from dataclasses import replace

from engine.core.notes import counted, listed
from engine.files.reading.importing import Imported
from engine.planning.settings import Settings
from engine.tables.cells import BY_PRODUCT, REGION_LABELS, Table, Tables, name_key
from engine.tables.merging import merged, merged_by_product
from engine.tables.partial_sales import laid_over


def _in_the_file(current: Tables, imported: Imported) -> Tables:
    """A list from just one of the project's regions is read as having none. Here it gets that one back."""
    tables, place = imported.tables, imported.sales.portfolio.sole_place
    if tables.regions.rows or name_key(place) not in {name_key(row[1]) for row in current.regions.rows}:
        return tables
    periods, *columns = zip(*tables.sales.rows, strict=True)
    rows = tuple((name, place, *own) for name, own in zip(tables.sales.header[1:], columns, strict=True))
    return replace(tables, regions=Table((*REGION_LABELS, *map(str, periods)), rows))


def refreshed(current: Tables, imported: Imported) -> Tables:
    """New sales, with what the planner has entered kept. The file's other sheets add rows and fill blanks."""
    new = laid_over(current, _in_the_file(current, imported))
    tables = replace(current, sales=new.sales, regions=new.regions if new.regions.rows else current.regions)
    for name in imported.sheets[1:]:
        # Events and overrides need the file as it was last read, which the project holds.
        if name in ("regions", "events", "overrides"):
            continue
        if name in BY_PRODUCT:
            table = merged_by_product(current.table(name), new.table(name))
        else:  # Series are the file's to correct; descriptions of products are the planner's.
            table = merged(name, current.table(name), new.table(name), new_wins=name in ("market", "indicators"))
        tables = tables.with_table(name, table)
    return tables


def what_changed(old: Tables, new: Tables, imported: Imported, settings: Settings) -> str:
    in_file = _in_the_file(old, imported)
    added = len(new.sales.rows) - len(old.sales.rows)
    news = f"{counted(added, 'new period')}." if added > 0 else "No changes." if new == old else "Sales updated."
    if added < 0:
        news = f"The sales now have {counted(len(new.sales.rows), 'period')}, where they had {len(old.sales.rows):,}."
        dropped = {row[0] for row in old.sales.rows[added:]} - {row[0] for row in new.sales.rows}
        if any(row[0] in dropped for row in new.prices.rows):
            news += " The later periods' prices stay in the Prices table, where they now count as a plan."
    if 0 < len(in_file.sales.rows) < len(new.sales.rows):
        news += f" The file begins in {in_file.sales.rows[0][0]}; the sales that it does not cover are kept."
    regions = {name_key(row[1]) for row in in_file.regions.rows}
    if regions and (
        absent := dict.fromkeys(str(row[1]) for row in old.regions.rows if name_key(row[1]) not in regions)
    ):
        news += f" It has no sales in {listed(list(absent))}."
    kept = set(map(name_key, new.sales.header))
    gone = [name for name in old.sales.header[1:] if name_key(name) not in kept]
    lost = f" No longer in the sales: {listed(gone)}." if gone else ""
    lost += f" Fit until is set to {settings.fit_until}, so later sales are not fitted." * bool(settings.fit_until)
    return f"{news}{lost} All that you have entered is kept."
