"""The Data tab: the editable tables, and what is wrong with them."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QMenu, QPushButton, QWidget

from engine.core.adjustments import PRODUCT
from engine.reports.market import extent
from engine.tables.checking import Problem
from engine.tables.registry import SPECS
from popgui.actions.marking import Marker
from popgui.dialogs import identity
from popgui.dialogs.products import plan_product
from popgui.tables.editor import TableEditor
from popgui.views.base import View, tabs
from popgui.widgets.controls import Notice, button, column, label, row
from popgui.widgets.menu_items import add_action

TABLE_NAMES = list(SPECS)
# These have a tab only while they are shown.
_SELDOM_USED = [name for name, spec in SPECS.items() if spec.is_seldom_used]


class DataView(View):
    paste_as_data = Signal()

    def build(self) -> QLayout:
        self.editors = {name: TableEditor(self.document, name) for name in TABLE_NAMES}
        self.tabs = tabs({SPECS[name].label: editor for name, editor in self.editors.items()})
        self._add_more_button()
        self.notice, self._hint = Notice(), label(role="muted")
        self._add = button("Add Column", self.editors["sales"].add_product, "Add a product that has sales.")
        planned = button("Plan a Product…", self.plan_product, "Add a product that has not launched yet.")
        self.tabs.currentChanged.connect(self.draw)
        self.editors["sales"].paste_as_data.connect(self.paste_as_data)
        self._marker = Marker(self, self.document, self.forecaster)
        self.editors["sales"].marking.connect(self._marker.ask_by_name)
        self.editors["sales"].renaming.connect(partial(identity.rename, self, self.document, PRODUCT))
        self.editors["products"].merging.connect(partial(identity.merge, self, self.document))
        self.document.opened.connect(self._start_afresh)
        self.document.scope_changed.connect(self._find_scope)
        self.tabs.currentChanged.connect(self._find_scope)
        return column(self.tabs, self.notice, row(self._hint, self._add, planned, grow=self._hint), grow=self.tabs)

    def _add_more_button(self) -> None:
        more = QPushButton("More Tables")
        more.setMenu(menu := QMenu(more))
        for name in _SELDOM_USED:
            add_action(menu, f"data.{name}", SPECS[name].label, partial(self.show_table, name))
        self.tabs.setCornerWidget(more)

    def show_table(self, name: str) -> TableEditor:
        self.tabs.setTabVisible(TABLE_NAMES.index(name), True)
        self.tabs.setCurrentWidget(self.editors[name])
        return self.editors[name]

    @property
    def main_grid(self) -> QWidget:
        return self.tabs.currentWidget()

    def depends_on(self) -> tuple:
        return self.document.project.tables, self.document.problems

    def draw(self) -> None:
        name, market, problems = TABLE_NAMES[self.tabs.currentIndex()], self.document.market, self.document.problems
        for other in _SELDOM_USED:
            self.tabs.setTabVisible(TABLE_NAMES.index(other), other == name)
        self.editors[name].refresh()
        self._add.setVisible(name == "sales")
        self._hint.setText(extent(market) if name == "sales" and market and market.periods else SPECS[name].hint)
        more = f" ({len(problems) - 1:,} more to mend.)" if len(problems) > 1 else ""
        self.notice.say(
            f"{self._place(problems[0])}: {problems[0].reason}{more}" if problems else "",
            {"Show": lambda: self.go_to(problems[0])},
        )

    def _place(self, problem: Problem) -> str:
        """By heading, since these tables have no column letters."""
        heading = self.document.project.tables.table(problem.table).header[problem.column : problem.column + 1]
        line = [f"row {problem.row + 2}"] if problem.row >= 0 else []
        return ", ".join([SPECS[problem.table].label, *line, *heading])

    def go_to(self, problem: Problem) -> None:
        editor = self.show_table(problem.table)
        editor.go_to(max(problem.row, 0), problem.column)
        editor.setFocus()

    def _find_scope(self) -> None:
        """The tables always show everything, so that no edit can reach a hidden cell."""
        scope, market = self.document.scope, self.document.market
        if market and scope.family in market.columns_of:
            newest = max(market.columns_of[scope.family], key=lambda at: (market.has_sold[at], market.launches[at]))
            product = scope.product or market.names[newest]
            self.editors[TABLE_NAMES[self.tabs.currentIndex()]].find_product(product)

    def show_product(self, name: str) -> None:
        self.show_table("products").find_product(name)

    def edit_table(self, name: str) -> None:
        editor = self.show_table(name)
        if not editor.currentIndex().isValid():
            editor.setCurrentIndex(editor.cells.index(0, 1))
        editor.setFocus()

    def start_typing(self) -> None:
        self.prepare()
        editor = self.editors["sales"]
        editor.setCurrentIndex(editor.cells.index(0, 0))
        editor.setFocus()

    def plan_product(self) -> None:
        if plan_product(self, self.document):
            self.tabs.setCurrentWidget(self.editors["products"])

    def _start_afresh(self) -> None:
        for editor in self.editors.values():
            editor.start_afresh()
        self.tabs.setCurrentIndex(0)
        if self.isVisible():
            self.redraw()
