"""The portfolio panel: what every view shows, in units or revenue, and how the products are grouped."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from engine.models.registry import MODELS
from engine.planning.result import Scope
from engine.planning.settings import name_of_model
from popgui.actions.grouping import Grouper
from popgui.panels.portfolio_tree import PortfolioTree
from popgui.state.document import Document
from popgui.widgets.controls import Choice, column, entry, tip
from popgui.widgets.menu_items import add_action, add_menu, with_id


class PortfolioPanel(QWidget):
    def __init__(self, document: Document, grouper: Grouper) -> None:
        super().__init__()
        self._document, self._grouper = document, grouper
        self._listed: tuple = ()
        self._seen: tuple = ()
        self.search, self.tree = entry("Search", placeholder="Search"), PortfolioTree()
        self.search.setClearButtonEnabled(True)
        self.measure = Choice("Show units or revenue", {False: "In units", True: "In revenue"})
        self.menu, families = self._families_menu(), QPushButton("Organise")
        families.setMenu(self.menu)
        self.setLayout(column(self.search, self.tree, self.measure, families, margin=6, grow=self.tree))
        self.setMinimumWidth(13 * self.fontMetrics().horizontalAdvance("0"))

        self.search.textChanged.connect(self._follow_document)
        self.search.returnPressed.connect(self.tree.choose_first_match)
        self.tree.chosen.connect(self._choose)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_menu)
        self.measure.activated.connect(lambda: self._choose(document.scope))
        document.opened.connect(self.search.clear)
        document.changed.connect(self._follow_document)
        document.scope_changed.connect(self._follow_scope)

    def _families_menu(self) -> QMenu:
        menu, grouper = QMenu("&Organise", self), self._grouper
        with_id("families", menu.menuAction())
        add_action(menu, "products.rename", "Re&name…", grouper.rename, "F2")
        add_action(menu, "products.merge", "Mer&ge Two Products…", self._for_selected(grouper.merge))
        add_action(menu, "products.delete", "&Delete the Selected Products", self._for_selected(grouper.delete))
        menu.addSeparator()
        add_action(
            menu, "families.group_selected", "Put the Selected into a &Family…", self._for_selected(grouper.group)
        )
        add_action(menu, "groups.join", "Put the Selected into a Gr&oup…", self._for_selected(grouper.put_in_group))
        add_action(
            menu, "groups.leave", "&Take the Selected out of Their Group", self._for_selected(grouper.take_out_of_group)
        )
        menu.addSeparator()
        add_action(menu, "families.group_by_name", "Families &by Name", partial(grouper.regroup, "suggested"))
        add_action(menu, "families.separate", "&Each Product on Its Own", partial(grouper.regroup, "separate"))
        add_action(menu, "families.remove", "&Remove All Families", grouper.ungroup)
        menu.addSeparator()
        add_action(menu, "products.replaces", "What It Re&places…", self._for_selected(grouper.choose_replaced))
        add_action(menu, "products.season", "&Season…", self._for_selected(grouper.choose_season))
        self.models = add_menu(menu, "families.model", "&Model of This Family")
        menu.aboutToShow.connect(self.list_models)
        return menu

    def _for_selected(self, run: Callable[[Sequence[str]], object]) -> Callable[[], object]:
        return lambda: run(self.tree.selected_products)

    def list_models(self) -> None:
        family, market = self._document.scope.family, self._document.market
        self.models.clear()
        self.models.setEnabled(bool(family and market))
        if not (family and market):
            return
        current = name_of_model(market.own_model(family)) or None
        group = QActionGroup(self.models)
        for name, text in [(None, "As in the Fitting Panel"), *((name, model.label) for name, model in MODELS.items())]:
            choose = partial(self._grouper.set_model, family, name)
            action = add_action(self.models, f"families.model.{name or 'default'}", text, choose)
            action.setCheckable(True)
            action.setChecked(name == current)
            group.addAction(action)

    def _show_menu(self, at: QPoint) -> None:
        self.menu.popup(self.tree.viewport().mapToGlobal(at))

    def _choose(self, scope: Scope) -> None:
        self._document.look_at(replace(scope, revenue=self.measure.value))

    def _follow_document(self) -> None:
        """While the tables have problems, the tree stays as it was."""
        market, forecast = self._document.market, self._document.forecast
        if market and (market, forecast and forecast.fits, self.search.text()) != self._seen:
            self._seen = market, forecast and forecast.fits, self.search.text()
            failed = list(forecast.failures) if forecast else []
            listed = (
                [(product.name, product.family, product.group) for product in market.products],
                market.regions,
                (market.ends < market.periods).tolist(),
                failed,
                self.search.text(),
            )
            if listed != self._listed:
                self._listed = listed
                self.tree.show_market(market, self.search.text(), failed)
        if market:
            self.measure.setEnabled(market.has_prices)
            self.measure.setToolTip(tip("" if market.has_prices else "For revenue, enter prices under Data."))
        self._follow_scope()

    def _follow_scope(self) -> None:
        self.tree.go_to(self._document.scope)
        self.measure.value = self._document.scope.revenue
