"""Bring new sales into the tables that a planner has been working on."""

from dataclasses import replace

from engine.core.notes import counted, listed
from engine.files.reading.importing import Imported
from engine.planning.settings import Settings
from engine.tables.cells import BY_PRODUCT, Tables, name_key
from engine.tables.earlier_periods import with_earlier_periods
from engine.tables.merging import merged, merged_by_product


def refreshed(current: Tables, imported: Imported) -> Tables:
    """New sales, with what the planner has entered kept. The file's other sheets add rows and fill blanks."""
    new = with_earlier_periods(imported.tables, current)
    tables = replace(current, sales=new.sales)
    for name in imported.sheets[1:]:
        if name in ("events", "overrides"):  # Those need the file as it was last read, which the project holds.
            continue
        if name == "regions":
            table = new.regions if new.regions.rows else current.regions
        elif name in BY_PRODUCT:
            table = merged_by_product(current.table(name), new.table(name))
        else:  # Series are the file's to correct; descriptions of products are the planner's.
            table = merged(name, current.table(name), new.table(name), new_wins=name in ("market", "indicators"))
        tables = tables.with_table(name, table)
    return tables


def what_changed(old: Tables, new: Tables, in_file: Tables, settings: Settings) -> str:
    added, earlier = (len(new.sales.rows) - len(own.sales.rows) for own in (old, in_file))
    news = f"{counted(added, 'new period')}." if added > 0 else "No changes." if new == old else "Sales updated."
    if added < 0:
        news = f"The sales now have {counted(len(new.sales.rows), 'period')}, where they had {len(old.sales.rows):,}."
    if earlier:
        news += f" The file begins in {new.sales.rows[earlier][0]}; the sales before it are kept."
    kept = set(map(name_key, new.sales.header))
    gone = [name for name in old.sales.header[1:] if name_key(name) not in kept]
    lost = f" No longer in the sales: {listed(gone)}." if gone else ""
    lost += f" Fit until is set to {settings.fit_until}, so later sales are not fitted." * bool(settings.fit_until)
    return f"{news}{lost} All that you have entered is kept."
