"""Products that a file calls by new names, and that are ours all the same."""

from collections import Counter, defaultdict
from dataclasses import replace

from engine.core.adjustments import PRODUCT
from engine.core.notes import Note, about_refresh
from engine.core.products import Alias
from engine.files.project.contents import Project
from engine.tables.cells import name_key
from engine.tables.inputs import sales
from engine.tables.merging.lines import lines_of
from engine.tables.merging.periods import common_periods
from engine.tables.registry import Tables
from engine.tables.regrouping import renamings_in
from engine.tables.renaming import new_names_of, renamed, with_other_names
from engine.workflow.identity import under_todays_names, with_new_names
from engine.workflow.joining import with_products_merged

# A new name continues a vanished product if they have so many figures in common, and this share of them are equal.
_FEWEST_FIGURES, _MOSTLY = 3, 0.8


def with_names_of_the_file(project: Project, incoming: Tables) -> tuple[Project, list[Note]]:
    """Such a product takes the file's name, unless the planner has named it. Then the file's joins its Also called."""
    project, notes = _with_declared_merges(project, incoming)
    tables, renamings, other_names = project.tables, [], []
    named_by_hand = {name_key(name) for _, name in tables.identities}
    declared = _declared(tables, incoming)
    for ours, theirs in (_same_figures(tables, incoming) | declared).items():
        if name_key(ours) in named_by_hand:
            other_names.append(Alias(PRODUCT, theirs, ours))
            notes.append(about_refresh.recognised(theirs, ours))
        else:
            renamings.append(Alias(PRODUCT, ours, theirs))
            notes.append(about_refresh.renamed(ours, theirs))
    for alias in _renamed_on_both_sides(project, incoming):
        other_names.append(alias)
        notes.append(about_refresh.recognised(alias.name, alias.stands_for))
    return with_new_names(replace(project, tables=with_other_names(tables, other_names)), renamings), notes


def _renamed_on_both_sides(project: Project, incoming: Tables) -> list[Alias]:
    """The file's new names for families and groups that have been renamed here before."""
    tables = project.tables
    named_by_hand = {(alias.level, name_key(alias.stands_for)) for alias in tables.aliases if alias.level != PRODUCT}
    if not named_by_hand:
        return []
    filed, now = under_todays_names(project.filed, tables), renamed(incoming, new_names_of(tables.aliases))
    return [
        Alias(renaming.level, renaming.stands_for, renaming.name)
        for renaming in renamings_in(filed, now, lambda: filed)
        if (renaming.level, name_key(renaming.name)) in named_by_hand
        if tables.naming.name_at(renaming.level, renaming.stands_for) is None
    ]


def _with_declared_merges(project: Project, incoming: Tables) -> tuple[Project, list[Note]]:
    """A file merges two of our products by newly listing the one under Also called of the other."""
    notes, known = [], {name_key(alias.name) for alias in project.filed.aliases}
    for alias in incoming.aliases:
        other, kept = (project.tables.naming.name_at(PRODUCT, name) for name in (alias.name, alias.stands_for))
        if alias.level == PRODUCT and other and kept and other != kept and name_key(alias.name) not in known:
            project, on_the_merge = with_products_merged(project, other, kept)
            notes += [about_refresh.merged(other, kept), *on_the_merge]
    return project, notes


def _declared(tables: Tables, incoming: Tables) -> dict[str, str]:
    """Ours that the file lists under Also called of a product that is new to us."""
    pairs: dict[str, str] = {}
    for alias in incoming.aliases:
        ours = tables.naming.name_at(PRODUCT, alias.name)
        if alias.level == PRODUCT and ours and not tables.naming.name_at(PRODUCT, alias.stands_for):
            pairs.setdefault(alias.stands_for, ours)
    return {ours: theirs for theirs, ours in pairs.items()}


def _same_figures(tables: Tables, incoming: Tables) -> dict[str, str]:
    """Ours that the file lacks, each with the one new product that repeats its sales."""
    in_file = {name: tables.naming.name_at(PRODUCT, name) for name in incoming.sales.header[1:]}
    newcomers, vanished = (
        {name for name, ours in in_file.items() if not ours},
        set(tables.sales.header[1:]) - set(in_file.values()),
    )
    periods = common_periods(tables.sales, incoming.sales) if newcomers and vanished else None
    if periods is None:
        return {}
    ours, theirs = (
        {
            str(line.labels[0]): line.fields
            for line in lines_of(sales.SPEC, state.sales, periods).values()
            if line.labels[0] in names
        }
        for state, names in ((tables, vanished), (incoming, newcomers))
    )
    sellers = defaultdict(list)
    for name, figures in ours.items():
        for sale in figures.items():
            sellers[sale].append(name)
    pairs = []
    for name, figures in theirs.items():
        agreeing = Counter(seller for sale in figures.items() if sale[1] for seller in sellers[sale])
        for candidate, equal in agreeing.most_common(2):
            compared = sum(bool(figures[at] or ours[candidate][at]) for at in figures.keys() & ours[candidate].keys())
            if equal >= max(_FEWEST_FIGURES, _MOSTLY * compared):
                pairs.append((candidate, name))
    mentions = Counter(name for pair in pairs for name in pair)
    return {old: new for old, new in pairs if mentions[old] == mentions[new] == 1}
