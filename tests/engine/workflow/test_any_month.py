"""Whatever a planner and their files do, in any order, nothing is lost.

The test keeps its own account of facts, which knows products and families by number. No value is used twice, so each
shows where it came from.
"""

import copy
import itertools
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from engine.analysis.tracking import Tracking
from engine.core.adjustments import FAMILY, PRODUCT
from engine.files.project.storage import open_project
from engine.planning.result import Scope
from engine.tables.corrections import SalesOverlay
from engine.workflow.identity import with_name_changed
from engine.workflow.saving import save_safely
from tests.markets import write_xlsx
from tests.planner import cell, delete_row, market_of, merge, month, paste, publish, refresh, row_of, start, type_in

FILE_NAMES, FAMILIES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm"], ["North", "South"]
# Cedar is in both files, and Elm is planned. Cedar and Dogwood never move, so that neither family is ever empty.
IN_FILE = {"a": [0, 1, 2, 4], "b": [2, 3]}
PLANNED, MOVABLE, FAMILY_AT_FIRST = 4, [0, 1, 4], [0, 1, 0, 1, 0]
PAIRS_TO_MERGE = [(0, 1), (1, 0), (4, 0), (0, 4), (4, 3)]
FIRST_MONTHS, LAST_MONTH, FUTURE = 8, 18, 24
files, products = st.sampled_from(list(IN_FILE)), st.integers(0, 4)
entries = st.sampled_from(["performance", "price", "override"])


@dataclass
class Account:
    """Facts by kind and product, and for a sale, month. Undo takes all of this back."""

    facts: dict = field(default_factory=dict)
    by_the_planner: set = field(default_factory=set)
    last_read: dict = field(default_factory=dict)
    names: list = field(default_factory=lambda: list(FILE_NAMES))
    families: list = field(default_factory=lambda: list(FAMILIES))
    merged: tuple = ()
    corrections: dict = field(default_factory=dict)
    family_overrides: dict = field(default_factory=dict)

    def read(self, source, stated):
        last = self.last_read.get(source, {})
        for fact in stated.keys() | last.keys():
            if stated.get(fact) == last.get(fact):
                continue
            if fact not in self.by_the_planner:
                self.facts[fact] = stated.get(fact)
            elif stated.get(fact) == self.facts[fact]:
                self.by_the_planner.discard(fact)
        self.last_read[source] = dict(stated)

    def name(self, product):
        return self.names[self.merged[1] if self.merged and product == self.merged[0] else product]

    def is_free(self, kind, product):
        """Of two merged products, only the overrides can still be told apart."""
        return kind == "override" or product not in self.merged


class Months(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder, self.values = tempfile.TemporaryDirectory(), map(float, itertools.count(1000))
        self.months, self.account, self.undo_steps, self.published = FIRST_MONTHS, Account(), [], []
        self.files = {name: {} for name in IN_FILE}
        for name, listed in IN_FILE.items():
            self.files[name] |= {("family", product): FAMILY_AT_FIRST[product] for product in listed}
            self.files[name] |= {
                (kind, product): next(self.values) for product in listed for kind in ("performance", "price")
            }
            for at in range(self.months):
                self.add_month(name, at)
        self.files["a"] |= {("override", product): next(self.values) for product in (0, 1, PLANNED)}

    def teardown(self):
        self.folder.cleanup()

    def add_month(self, name, at):
        self.files[name] |= {
            ("sale", product, at): 100.0 * (product + 1) + at for product in IN_FILE[name] if product != PLANNED
        }

    def written(self, name):
        facts, listed = self.files[name], IN_FILE[name]
        selling, names = [product for product in listed if product != PLANNED], FILE_NAMES
        months = sorted({fact[2] for fact in facts if fact[0] == "sale"})
        launches = {PLANNED: month(LAST_MONTH + 2)}
        return write_xlsx(
            Path(self.folder.name, f"{name}.xlsx"),
            Sales=[
                ["Month", *(names[p] for p in selling)],
                *([month(at), *(facts["sale", p, at] for p in selling)] for at in months),
            ],
            Products=[
                ["Product", "Family", "Performance", "Launch"],
                *(
                    [names[p], FAMILIES[facts["family", p]], facts.get(("performance", p)), launches.get(p)]
                    for p in listed
                ),
            ],
            Prices=[
                ["Month", *(names[p] for p in listed)],
                [month(FUTURE), *(facts.get(("price", p)) for p in listed)],
            ],
            Overrides=[
                ["Item", "From", "Units"],
                *([names[p], month(FUTURE + p), facts["override", p]] for p in listed if ("override", p) in facts),
            ],
        )

    def place(self, kind, product):
        """A fact's table, row and heading."""
        name = self.account.name(product)
        return {
            "performance": ("products", name, "Performance"),
            "family": ("products", name, "Family"),
            "price": ("prices", month(FUTURE), name),
            "override": ("overrides", (name, month(FUTURE + product)), "Units"),
        }[kind]

    def step(self):
        self.undo_steps.append((self.project, copy.deepcopy(self.account)))

    def has(self, product):
        return ("family", product) in self.account.facts

    @initialize()
    def begin(self):
        self.project = start(self.written("a"))
        self.account.read("a", self.files["a"])

    # The files.

    @precondition(lambda self: self.months < LAST_MONTH)
    @rule(is_pasted=st.booleans())
    def a_month_passes(self, is_pasted):
        for name in IN_FILE:
            self.add_month(name, self.months)
        known = [fact[2] for fact in self.account.facts if fact[0] == "sale"]
        if is_pasted and max(known) == self.months - 1:
            self.step()
            pasted = {("sale", product, self.months): next(self.values) for product in (0, 1, 2)}
            self.project = paste(self.project, [["Month", *FILE_NAMES[:3]], [month(self.months), *pasted.values()]])
            self.account.facts |= pasted
        self.months += 1

    @rule(name=files, kind=st.sampled_from(["performance", "price", "override", "sale", "family"]), data=st.data())
    def a_file_changes(self, name, kind, data):
        facts, product = self.files[name], data.draw(st.sampled_from(IN_FILE[name]))
        if kind == "sale" and product != PLANNED:
            facts[kind, product, data.draw(st.integers(0, 2))] = next(self.values)
        elif kind == "family" and product in MOVABLE:
            facts[kind, product] = 1 - facts[kind, product]
        elif kind not in ("sale", "family") and product != 2 and data.draw(st.booleans()):
            facts.pop((kind, product), None)
        elif kind not in ("sale", "family"):
            facts[kind, product] = next(self.values)

    @precondition(lambda self: self.account.by_the_planner)
    @rule(data=st.data())
    def a_file_changes_what_the_planner_has_changed(self, data):
        kind, product = data.draw(st.sampled_from(sorted(self.account.by_the_planner)))
        name = data.draw(st.sampled_from([name for name, listed in IN_FILE.items() if product in listed]))
        if kind != "family":
            self.files[name][kind, product] = next(self.values)
            self.refresh_from(name)

    @rule(name=files)
    def refresh_from(self, name):
        self.step()
        self.project = refresh(self.project, self.written(name))
        self.account.read(name, self.files[name])
        assert not self.project.merge_log.set_aside

    # The planner.

    @rule(kind=entries, product=products)
    def enter(self, kind, product):
        if self.has(product) and self.account.is_free(kind, product):
            self.step()
            self.account.facts[kind, product] = value = next(self.values)
            self.account.by_the_planner.add((kind, product))
            self.project = type_in(self.project, *self.place(kind, product), value)

    @rule(kind=entries, product=products)
    def clear(self, kind, product):
        fact, account = (kind, product), self.account
        if account.facts.get(fact) and fact not in account.by_the_planner and account.is_free(*fact):
            self.step()
            account.facts[fact] = None
            account.by_the_planner.add(fact)
            table, key, heading = self.place(*fact)
            self.project = (
                delete_row(self.project, table, *key)
                if kind == "override"
                else type_in(self.project, table, key, heading, None)
            )

    @rule(at=st.integers(0, FIRST_MONTHS - 1))
    def correct(self, at):
        self.step()
        self.account.corrections[at] = value = next(self.values)
        overlay = SalesOverlay(self.project.tables)
        place = row_of(self.project, "sales", month(at)), overlay.shown.header.index(self.account.names[2])
        self.project = replace(self.project, tables=overlay.edited(overlay.shown.with_cells({place: value})))

    @rule(family=st.integers(0, 1))
    def override_a_family(self, family):
        self.step()
        self.account.family_overrides[family] = value = next(self.values)
        self.project = type_in(
            self.project, "overrides", (self.account.families[family], month(FUTURE + 6)), "Units", value
        )

    @rule(product=products)
    def rename(self, product):
        if self.has(product) and product not in self.account.merged[:1]:
            self.step()
            old, self.account.names[product] = self.account.names[product], f"Product {next(self.values):.0f}"
            self.project = with_name_changed(self.project, PRODUCT, old, self.account.names[product])

    @rule(family=st.integers(0, 1))
    def rename_a_family(self, family):
        self.step()
        old, self.account.families[family] = self.account.families[family], f"Family {next(self.values):.0f}"
        self.project = with_name_changed(self.project, FAMILY, old, self.account.families[family])

    @precondition(lambda self: self.has(3))
    @rule(product=st.sampled_from(MOVABLE))
    def regroup(self, product):
        fact, account = ("family", product), self.account
        if account.is_free(*fact):
            self.step()
            account.facts[fact] = 1 - account.facts[fact]
            account.by_the_planner ^= {fact}
            self.project = type_in(self.project, *self.place(*fact), account.families[account.facts[fact]])

    @precondition(lambda self: self.has(3) and not self.account.merged)
    @rule(pair=st.sampled_from(PAIRS_TO_MERGE))
    def merge_two(self, pair):
        self.step()
        self.project = merge(self.project, *(self.account.names[product] for product in pair))
        self.account.merged = pair

    @rule()
    def publish_a_version(self):
        self.project = publish(self.project, f"Version {len(self.published)}")
        result = self.project.result.forecast
        figures = {
            product: result.predicted[result.cutoff :, result.market.index_of[self.account.names[product]]]
            for product in range(5)
            if self.has(product) and product not in self.account.merged[:1]
        }
        self.published.append(figures)

    @precondition(lambda self: self.undo_steps)
    @rule()
    def undo(self):
        before, self.account = self.undo_steps.pop()
        self.project = replace(before, versions=self.project.versions)

    @rule()
    def save_and_reopen(self):
        save_safely(self.project, path := Path(self.folder.name, "plan.popgui"))
        self.project, self.undo_steps = open_project(path), []

    # What must hold after every step.

    @invariant()
    def entries_are_the_planners_or_else_the_files_latest(self):
        account = self.account
        for (kind, product, *_), value in account.facts.items():
            if kind != "sale" and account.is_free(kind, product):
                expected = account.families[value] if kind == "family" else value
                assert cell(self.project, *self.place(kind, product)) == expected, (kind, product)
        for family, value in account.family_overrides.items():
            assert cell(self.project, "overrides", (account.families[family], month(FUTURE + 6)), "Units") == value

    @invariant()
    def every_sale_counts_once(self):
        account, market = self.account, market_of(self.project)
        assert set(market.names) == {account.name(product) for product in range(5) if self.has(product)}
        expected = np.zeros(market.sales.shape)
        for (kind, product, *at), value in account.facts.items():
            if kind == "sale":
                corrected = account.corrections.get(at[0], value) if product == 2 else value
                expected[at[0], market.index_of[account.name(product)]] += corrected
        np.testing.assert_array_equal(np.nan_to_num(market.corrected[0]), expected)

    @invariant()
    def no_published_figure_changes(self):
        market = market_of(self.project)
        laid_out = {laid.version.name: laid for laid in Tracking(market, self.project.versions, Scope()).published}
        for number, figures in enumerate(self.published):
            laid = laid_out[f"Version {number}"]
            assert laid.total == pytest.approx(sum(figures.values()))
            for column, final in zip(laid.columns, laid.final.T, strict=True):
                parts = [
                    values for product, values in figures.items() if self.account.name(product) == market.names[column]
                ]
                assert final == pytest.approx(sum(parts))


TestMonths = Months.TestCase
TestMonths.settings = settings(max_examples=20, stateful_step_count=40)
