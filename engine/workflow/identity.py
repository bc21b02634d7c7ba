"""Rename and regroup products, so that everything that speaks of them follows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.analysis.attention import Finding
from engine.core.adjustments import FAMILY, GROUP, PRODUCT
from engine.core.errors import InputError
from engine.core.products import Alias
from engine.files.project.contents import Project
from engine.planning.scenarios.changes import Change, Scenario
from engine.tables.cells import name_key
from engine.tables.declaring import ITEM
from engine.tables.identities import after_renaming, identities_in
from engine.tables.items import item_label
from engine.tables.merging.conflicts import Conflict
from engine.tables.merging.lines import key_columns
from engine.tables.naming import ALL, ALL_PRODUCTS, NAMED_LEVELS
from engine.tables.registry import SPECS, Tables
from engine.tables.regrouping import renamings_in, with_emptied_listed, without_aliases_in_use
from engine.tables.renaming import NewNames, new_names_of, renamed, with_other_names


class NameInUse(InputError):
    """A product was given the name of an `other`, which can only mean that the two are one."""

    def __init__(self, product: str, other: str) -> None:
        super().__init__(f"There is already a product “{other}”. If it is the same as {product}, merge the two.")
        self.product, self.other = product, other


def existing_name(tables: Tables, level: str, text: str) -> str:
    name = tables.naming.name_at(level, text)
    if not name:
        raise InputError(f"There is no {level} “{text}”.")
    return name


def with_name_changed(project: Project, level: str, old: str, new: str) -> Project:
    """The old name is kept under Also called, so that files may go on using it."""
    old, new = existing_name(project.tables, level, old), new.strip()
    bearer = project.tables.naming.name_at(level, new)
    if not new:
        raise InputError(f"Give the {level} a name.")
    if name_key(new) in map(name_key, (ALL, ALL_PRODUCTS)):
        raise InputError(f"“{new}” stands for all products. Choose another name.")
    if bearer and bearer != old and name_key(bearer) != name_key(new):
        raise InputError(f"“{new}” is another name of {bearer}. Take it out of that {level}'s Also called first.")
    if bearer and bearer != old and level == PRODUCT:
        raise NameInUse(old, bearer)
    if bearer is not None and bearer != old:
        raise InputError(f"There is already a {level} “{bearer or new}”. To join the two, move the products into it.")
    return with_new_names(project, [Alias(level, old, new)])


def with_new_names(project: Project, renamings: Sequence[Alias]) -> Project:
    """In each, the `name` gives way to what it `stands_for`, and is merged into it if that is there already."""
    if not renamings:
        return project
    new_names, before = new_names_of(renamings), project.tables
    of_products = {key: name for (level, key), name in new_names.items() if level == PRODUCT}
    tables = renamed(before, new_names)
    if project.sources or project.result:  # Otherwise no file can know the old names.
        tables = with_other_names(tables, renamings)
    tables = replace(tables, identities=after_renaming(before.identities, before.product_names, of_products))
    return _followed(replace(project, tables=tables), new_names)


def _followed(project: Project, new_names: NewNames) -> Project:
    """The scenarios, findings and conflicts under the new names. Versions and readings go by identities."""

    def name(level: str, old: Any) -> Any:
        return new_names.get((level, name_key(old)), old) if old else old

    def change(old: Change) -> Change:
        product = old.product if old.kind == "add" else name(PRODUCT, old.product)
        return replace(old, product=product, family=name(FAMILY, old.family))

    def scenario(old: Scenario) -> Scenario:
        title = next((str(change(step)) for step in old.changes if str(step) == old.name), old.name)
        return Scenario(title, tuple(map(change, old.changes)))

    def finding(old: Finding) -> Finding:
        item = replace(old.item, **{level: name(level, getattr(old.item, level)) for level in NAMED_LEVELS})
        text = re.sub(f"^{re.escape(item_label(old.item))}", lambda _: item_label(item), old.text)
        return replace(old, item=item, text=text, other=name(PRODUCT, old.other))

    def key(old: str) -> str:
        kind, whole, product, period = [*old.split("|", 3), "", "", ""][:4]
        return "|".join([kind, name(GROUP, name(FAMILY, whole)), name(PRODUCT, product), period])

    def conflict(old: Conflict) -> Conflict:
        levels = (PRODUCT if column.names == ITEM else column.names for column in key_columns(SPECS[old.table]))
        return replace(old, labels=tuple(map(name, levels, old.labels)))

    return replace(
        project,
        scenarios=tuple(map(scenario, project.scenarios)),
        refresh=project.refresh and replace(project.refresh, findings=tuple(map(finding, project.refresh.findings))),
        reviewed=tuple(map(key, project.reviewed)),
        merge_log=replace(project.merge_log, conflicts=tuple(map(conflict, project.merge_log.conflicts))),
    )


def under_todays_names(reading: Tables, tables: Tables) -> Tables:
    """A reading that was kept earlier, with the names that its products, families and groups have in `tables`."""
    present = dict(tables.identities)
    new_names = new_names_of(alias for alias in tables.aliases if alias.level != PRODUCT)
    if reading.identities != tables.identities:
        for name, (identity, *_) in identities_in(reading.identities, reading.product_names).items():
            if present.get(identity) and present[identity] != name:
                new_names[PRODUCT, name_key(name)] = present[identity]
    return replace(renamed(reading, new_names), identities=tables.identities)


def with_aliases_resolved(reading: Tables, tables: Tables) -> Tables:
    """A reading, with each name that `tables` list under Also called replaced by what it stands for."""
    return replace(renamed(reading, new_names_of(tables.aliases)), identities=tables.identities)


def after_regrouping(project: Project, tables: Tables) -> Project:
    """The project with these tables, in which products may have changed their families or groups."""
    before = project.tables
    tables = without_aliases_in_use(tables)
    renamings = renamings_in(before, tables, lambda: under_todays_names(project.filed, before))
    project = with_new_names(replace(project, tables=tables), renamings)
    return replace(project, tables=with_emptied_listed(before, project.tables))
