"""Bring new sales into the tables that a planner has been working on."""

from dataclasses import replace

from engine.core.notes import counted, listed
from engine.files.reading.importing import Imported
from engine.tables.cells import Table, Tables, name_key


def refreshed(current: Tables, imported: Imported) -> Tables:
    """New sales, with what the planner has entered kept. The file's other sheets add rows and fill blanks."""
    tables = replace(current, sales=imported.tables.sales)
    for name in imported.sheets[1:]:
        width = {"indicators": 3}.get(name, 1)
        keyed = name in ("products", "settings", "market", "indicators")
        rows = {
            tuple(map(name_key, row[:width] if keyed else row[:2])): row for row in current.table(name).rows if any(row)
        }
        for row in imported.tables.table(name).rows:
            key = tuple(map(name_key, row[:width] if keyed else row[:2]))
            # Series are the file's to correct; descriptions of products are the planner's.
            first, second = (row, rows.get(key, row)) if name in ("market", "indicators") else (rows.get(key, row), row)
            rows[key] = tuple(other if cell is None else cell for cell, other in zip(first, second, strict=True))
        tables = tables.with_table(name, Table.blank(name, rows.values()))
    return tables


def what_changed(old: Tables, new: Tables) -> str:
    added = len(new.sales.rows) - len(old.sales.rows)
    news = f"{counted(added, 'new period')}." if added > 0 else "No changes." if new == old else "Sales updated."
    kept = set(map(name_key, new.sales.header))
    gone = [name for name in old.sales.header[1:] if name_key(name) not in kept]
    lost = f" No longer in the sales: {listed(gone)}." if gone else ""
    return f"{news}{lost} Products, settings and scenarios are kept."
