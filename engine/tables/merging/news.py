"""What a merge has taken from the file, in notes."""

from collections.abc import Iterator

from engine.core.notes import Note, about_refresh
from engine.tables.cells import name_key
from engine.tables.declaring import TableSpec
from engine.tables.merging.lines import PERIODS_LABELS
from engine.tables.merging.three_way import Difference
from engine.tables.registry import SPECS, Tables


def what_was_taken(before: Tables, after: Tables, taken: dict[str, list[Difference]]) -> Iterator[Note]:
    """Regions only split the sales, and the prices of new periods go without saying."""
    marks = [difference for difference in taken["sales"] if difference.labels == PERIODS_LABELS]
    new_periods = {mark.field for mark in marks if mark.ours is None}
    if new_periods:
        yield about_refresh.new_periods(len(new_periods))
    if gone := sum(mark.theirs is None for mark in marks):
        yield about_refresh.periods_removed(gone)
    old_names, names = ({name_key(name): name for name in tables.product_names} for tables in (before, after))
    if new_products := [name for key, name in names.items() if key not in old_names]:
        yield about_refresh.new_products(new_products)
    if lost_products := [name for key, name in old_names.items() if key not in names]:
        yield about_refresh.products_removed(lost_products)
    told = old_names.keys() ^ names.keys()
    for name, differences in taken.items():
        spec = SPECS[name]
        if name == "regions" and taken["sales"]:
            continue
        rest = [
            difference
            for difference in differences
            if difference.labels != PERIODS_LABELS
            and not (spec.figures and difference.field in new_periods)
            and not ((spec.figures or spec.describes) and name_key(difference.labels[0]) in told)
        ]
        if rest:
            yield _counted(spec, rest)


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
