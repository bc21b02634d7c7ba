"""What a merge has taken from the file, in notes."""

from engine.core.notes import Note, about_refresh
from engine.tables.cells import name_key
from engine.tables.declaring import TableSpec
from engine.tables.merging.describing import described
from engine.tables.merging.lines import PERIODS_LABELS
from engine.tables.merging.periods import Periods
from engine.tables.merging.three_way import Difference
from engine.tables.registry import SPECS, Tables

# Of a refresh's changes, so many are kept to be read one by one.
_MOST_DETAILS = 200


def what_was_taken(
    before: Tables, after: Tables, taken: dict[str, list[Difference]], periods: Periods
) -> tuple[list[Note], list[Note]]:
    """In short, and in detail. Regions only split the sales, and the figures of new periods go without saying."""
    marks = [difference for difference in taken["sales"] if difference.labels == PERIODS_LABELS]
    new_periods = {mark.field for mark in marks if mark.ours is None}
    old_names, names = ({name_key(name): name for name in tables.product_names} for tables in (before, after))
    notes = [about_refresh.new_periods(len(new_periods))] if new_periods else []
    if gone := sum(mark.theirs is None for mark in marks):
        notes.append(about_refresh.periods_removed(gone))
    if new_products := [name for key, name in names.items() if key not in old_names]:
        notes.append(about_refresh.new_products(new_products))
    if lost_products := [name for key, name in old_names.items() if key not in names]:
        notes.append(about_refresh.products_removed(lost_products))
    told, changes = old_names.keys() ^ names.keys(), []
    for name, differences in taken.items():
        spec = SPECS[name]
        rest = [
            difference
            for difference in differences
            if difference.labels != PERIODS_LABELS
            and not (spec.figures and difference.field in new_periods)
            and not ((spec.figures or spec.describes) and name_key(difference.labels[0]) in told)
        ]
        if rest and not (name == "regions" and taken["sales"]):
            notes.append(_counted(spec, rest))
            changes += [(spec, difference) for difference in rest]
    changes.sort(key=lambda change: change[0].figures is not None)
    return notes, [about_refresh.change(*described(*change, periods)) for change in changes[:_MOST_DETAILS]]


def _counted(spec: TableSpec, differences: list[Difference]) -> Note:
    """Figures are counted in a series, and rows in a table of records."""
    if not spec.figures:
        changed = {difference.labels for difference in differences if difference.field is not None}
        differences = [difference for difference in differences if difference.field is None]
    added = sum(difference.ours is None for difference in differences)
    removed = sum(difference.theirs is None for difference in differences)
    if spec.figures:
        return about_refresh.taken(spec.label, "figure", added, len(differences) - added - removed, removed)
    return about_refresh.taken(spec.label, "row", added, len(changed), removed)
