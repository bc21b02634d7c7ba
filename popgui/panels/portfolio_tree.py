"""The tree of all products, groups, families, products and regions."""

from collections.abc import Collection
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QStyle, QTreeWidget, QTreeWidgetItem

from engine.core.market import Market
from engine.planning.families import family_label
from engine.planning.result import Scope
from engine.tables.cells import name_key
from engine.tables.items import groups_shown
from engine.tables.naming import ALL_PRODUCTS
from popgui.widgets.controls import tip

# Up to this many products, the families start unfolded.
_MOST_UNFOLDED = 30


class _Node(QTreeWidgetItem):
    """One with no `scope` is only a folder."""

    def __init__(self, parent: QTreeWidget | QTreeWidgetItem, text: str, scope: Scope | None) -> None:
        super().__init__(parent, [text])
        self.scope = scope
        self.setToolTip(0, tip(text))
        if scope is None:
            self.setFlags(Qt.ItemFlag.ItemIsEnabled)


class PortfolioTree(QTreeWidget):
    """`chosen` carries the scope, in units, of the row that the user goes to."""

    chosen = Signal(Scope)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Groups, families, products and regions")
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # Generations differ at the end of their names.
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self._market: Market | None = None
        self._nodes: dict[Scope, _Node] = {}
        self._first_match: Scope | None = None
        self.itemExpanded.connect(self._add_regions)
        self.currentItemChanged.connect(self._announce)

    def show_market(self, market: Market, search: str, failed: Collection[str]) -> None:
        """Only what has the `search` in its name is listed, with all that is above and below it."""
        unfolded = {scope for scope, node in self._nodes.items() if node.isExpanded()}
        known = set(self._nodes)
        with QSignalBlocker(self):
            self.clear()
            self._market, self._nodes, self._first_match = market, {}, None
            top = self._add(self, ALL_PRODUCTS, Scope())
            groups = groups_shown(market)
            for group, families in groups.items():
                self._add_group(top, market, group, families, name_key(search), failed)
            grouped = {family for families in groups.values() for family in families}
            for family in market.columns_of:
                if family not in grouped:
                    self._add_family(top, market, family, name_key(search), family in failed)
            regions = [
                region for region in market.regions if self._matches(name_key(search), region, Scope(region=region))
            ]
            self._add_folder(top, Scope(), regions).setExpanded(bool(search))
        for scope, node in list(self._nodes.items()):
            if scope.product is None and scope.region is None:
                is_small = len(market.columns_of if scope.group else market.names) <= _MOST_UNFOLDED
                as_before = scope in unfolded if scope in known else is_small
                node.setExpanded(node is top or as_before or bool(search))

    def _matches(self, search: str, name: str, scope: Scope) -> bool:
        found = search in name_key(name)
        if found and self._first_match is None:
            self._first_match = scope
        return found

    def _add(self, parent: QTreeWidget | QTreeWidgetItem, text: str, scope: Scope) -> _Node:
        self._nodes[scope] = _Node(parent, text, scope)
        return self._nodes[scope]

    def _add_group(
        self, top: _Node, market: Market, group: str, families: list[str], search: str, failed: Collection[str]
    ) -> None:
        scope = Scope(group=group)
        node, within = self._add(top, group, scope), "" if self._matches(search, group, scope) else search
        for family in families:
            self._add_family(node, market, family, within, family in failed)
        if not search:
            self._add_folder(node, scope, market.regions)
        node.setHidden(not node.childCount())

    def _add_family(self, top: _Node, market: Market, family: str, search: str, failed: bool) -> None:
        """A family needs no row of its own where it is all that there is, or is one product of the same name."""
        names = [market.names[index] for index in market.columns_of[family].tolist()]
        has_row = len(market.columns_of) > 1 and names != [family]
        if not (has_row and self._matches(search, family_label(family), Scope(family))):
            names = [name for name in names if self._matches(search, name, Scope(family, name))]
        if not names:
            return
        parent = self._add(top, family_label(family), Scope(family)) if has_row else top
        for name in names:
            node = self._add(parent, name, Scope(family, name))
            if market.regions:
                node.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
        if has_row and not search:
            self._add_folder(parent, Scope(family), market.regions)
        if failed:
            marked = parent if has_row else node
            marked.setText(0, f"{marked.text(0)} (failed)")
            marked.setIcon(0, self.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning))

    def _add_folder(self, parent: _Node, scope: Scope, regions: Collection[str]) -> _Node:
        folder = _Node(parent, "By region", None)
        for region in regions:
            self._add(folder, region, replace(scope, region=region))
        folder.setHidden(not regions)
        return folder

    def _add_regions(self, node: QTreeWidgetItem) -> None:
        """A product's regions are listed when it is first unfolded."""
        if isinstance(node, _Node) and node.scope and node.scope.product and self._market and not node.childCount():
            for region in self._market.regions:
                self._add(node, region, replace(node.scope, region=region))

    def _announce(self, node: QTreeWidgetItem | None) -> None:
        if isinstance(node, _Node) and node.scope:
            self.chosen.emit(node.scope)

    def go_to(self, scope: Scope) -> None:
        """Mark the row of a scope, without announcing it."""
        scope = replace(scope, revenue=False)
        if scope.region is not None and (product := self._nodes.get(replace(scope, region=None))):
            self._add_regions(product)
        if (node := self._nodes.get(scope)) and node is not self.currentItem():
            with QSignalBlocker(self):
                self.setCurrentItem(node)

    def choose_first_match(self) -> None:
        if self._first_match:
            self.chosen.emit(self._first_match)

    @property
    def selected_products(self) -> list[str]:
        """A selected family or group stands for all its products."""
        scopes = {node.scope for node in self.selectedItems() if isinstance(node, _Node)}
        return [
            product.name
            for product in (self._market.products if self._market else ())
            if scopes & {Scope(product.family), Scope(product.family, product.name), Scope(group=product.group)}
        ]
