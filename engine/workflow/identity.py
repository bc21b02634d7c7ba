"""Rename, merge and regroup products, so that everything that speaks of them follows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.analysis.attention import Finding
from engine.core.adjustments import CORRECTION, FAMILY, GROUP, PRODUCT, Item
from engine.core.errors import InputError
from engine.core.market import Alias, Market
from engine.files.project.contents import Project
from engine.planning.scenarios.changes import Change, Scenario
from engine.tables.cells import name_key
from engine.tables.declaring import ITEM
from engine.tables.identities import after_renaming, identities_in
from engine.tables.items import item_label, span_label
from engine.tables.merging.conflicts import Conflict
from engine.tables.merging.lines import key_columns
from engine.tables.naming import NAMED_LEVELS
from engine.tables.registry import SPECS, Tables
from engine.tables.regrouping import renamings_in, with_emptied_listed, without_aliases_in_use
from engine.tables.renaming import NewNames, new_names_of, renamed, with_other_names
from engine.tables.text.period_columns import locate, locate_span
from engine.tables.validation import check


class NameInUse(InputError):
    """A product was given the name of an `other`, which can only mean that the two are one."""

    def __init__(self, product: str, other: str) -> None:
        super().__init__(f"There is already a product “{other}”. If it is the same as {product}, merge the two.")
        self.product, self.other = product, other


def _existing(tables: Tables, level: str, text: str) -> str:
    name = tables.naming.name_at(level, text)
    if not name:
        raise InputError(f"There is no {level} “{text}”.")
    return name


def with_name_changed(project: Project, level: str, old: str, new: str) -> Project:
    """The old name is kept under Also called, so that files may go on using it."""
    old, new = _existing(project.tables, level, old), new.strip()
    bearer = project.tables.naming.name_at(level, new)
    if not new:
        raise InputError(f"Give the {level} a name.")
    if bearer and bearer != old and level == PRODUCT:
        raise NameInUse(old, bearer)
    if bearer is not None and bearer != old:
        raise InputError(f"There is already a {level} “{bearer or new}”. To join the two, move the products into it.")
    return with_new_names(project, [Alias(level, old, new)])


def with_products_merged(project: Project, other: str, kept: str) -> Project:
    """Their sales are added up. Where both have an entry in Products or Prices, that of the `kept` one holds."""
    tables = project.tables
    other, kept = (_existing(tables, PRODUCT, name) for name in (other, kept))
    if other == kept:
        raise InputError("Choose two different products.")
    before, problems = check(tables)
    if before is None:
        raise InputError(f"Mend this first. {problems[0]}")
    _refuse_to_lose_corrections(before, other, kept)
    merged = with_new_names(project, [Alias(PRODUCT, other, kept)])
    merged = after_regrouping(
        replace(merged, tables=project.tables), _on_sale_as_both_were(merged.tables, before, other, kept)
    )
    if problems := check(merged.tables)[1]:
        raise InputError(f"{other} and {kept} cannot be merged yet. {problems[0].reason} Nothing was changed.")
    return merged


def _refuse_to_lose_corrections(market: Market, one: str, other: str) -> None:
    """A correction gives a product's whole figure, so it would hide the other's sales."""
    for corrected, second in ((one, other), (other, one)):
        for event in market.events:
            if (
                event.kind == CORRECTION
                and event.item.product == corrected
                and np.nan_to_num(market.sales[event.periods, market.columns_in(Item(product=second))]).any()
            ):
                raise InputError(
                    f"Your correction of {corrected} for {span_label(market.timeline, event.first, event.last)} would "
                    f"hide the sales of {second}. Remove it, merge, and then correct their sum. Nothing was changed."
                )


def _on_sale_as_both_were(tables: Tables, before: Market, other: str, kept: str) -> Tables:
    """A planned launch gives way to the first sale, and an End to the other product's later sales."""
    columns = [before.index_of[name] for name in (other, kept) if name in before.index_of]
    sold = np.flatnonzero((before.corrected[0][:, columns] > 0).any(axis=1))
    if not sold.size:
        return tables
    row = next(
        number for number, name in enumerate(tables.products.column("Product")) if name_key(name) == name_key(kept)
    )
    launch, end = (tables.products.column(heading)[row] for heading in ("Launch", "End"))
    first_launch = min((before.launches[column] for column in columns if before.has_sold[column]), default=sold[0])
    if launch is not None and locate(before.timeline, launch) != first_launch:
        tables = tables.with_product_cell(
            kept, "Launch", None if first_launch == sold[0] else before.timeline.label(first_launch)
        )
    last_counted = np.flatnonzero((before.actual[:, columns] > 0).any(axis=1)).max(initial=-1)
    if end is not None and locate_span(before.timeline, end)[1] < last_counted:
        tables = tables.with_product_cell(kept, "End", None)
    return tables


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
        return replace(old, item=item, text=text, planned=name(PRODUCT, old.planned))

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


def after_regrouping(project: Project, tables: Tables) -> Project:
    """The project with these tables, in which products may have changed their families or groups."""
    before = project.tables
    tables = without_aliases_in_use(tables)
    renamings = renamings_in(before, tables, lambda: under_todays_names(project.filed, before))
    project = with_new_names(replace(project, tables=tables), renamings)
    return replace(project, tables=with_emptied_listed(before, project.tables))
