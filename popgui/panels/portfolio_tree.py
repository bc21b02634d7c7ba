"""The tree of all products, groups, families, products and regions."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QStyle, QTreeWidget, QTreeWidgetItem

from engine.core.market import Market
from engine.planning.result import Scope
from engine.reports.base import GREY
from engine.reports.tree import Branch, tree_of
from popgui.widgets.controls import tip

# Up to this many products, the families start unfolded.
_MOST_UNFOLDED = 30
_MOST_UNFOLDED_BY_SEARCH, _FEW_GROUPS = 200, 8


class _Node(QTreeWidgetItem):
    """Its parts are listed when it is first unfolded."""

    def __init__(self, parent: QTreeWidget | QTreeWidgetItem, branch: Branch) -> None:
        super().__init__(parent, [branch.text])
        self.branch = branch
        self.setToolTip(0, tip(branch.text))
        if branch.has_parts:
            self.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
        if branch.scope is None:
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
        self._nodes: dict[Hashable, _Node] = {}
        self._top = Branch("")
        self.itemExpanded.connect(self._list_parts)
        self.currentItemChanged.connect(self._announce)

    def show_market(self, market: Market, search: str, failed: Collection[str]) -> None:
        """Only what has the `search` in its name is listed, with all that is above and below it."""
        unfolded = {scope: node.isExpanded() for scope, node in self._nodes.items()}
        top = tree_of(market, search, failed)
        with QSignalBlocker(self):
            self.clear()
            self._market, self._nodes, self._top = market, {}, top
            self._add(self, top)
            is_small = len(market.names) <= _MOST_UNFOLDED
            self._unfold(top, unfolded, is_small, _MOST_UNFOLDED_BY_SEARCH if search else 0)

    def _add(self, parent: QTreeWidget | QTreeWidgetItem, branch: Branch) -> None:
        self._nodes[branch.key] = node = _Node(parent, branch)
        if branch.has_failed:
            node.setIcon(0, self.style().standardIcon(QStyle.StandardPixmap.SP_MessageBoxWarning))
        if branch.has_ended:
            node.setForeground(0, QColor(GREY))

    def _list_parts(self, node: QTreeWidgetItem) -> None:
        if isinstance(node, _Node) and not node.childCount():
            for part in node.branch.parts:
                self._add(node, part)

    def _unfold(self, branch: Branch, as_before: Mapping[Hashable, bool], is_small: bool, room: int) -> int:
        """During a search, as far as there is `room` for rows. Returns what is left of it."""
        is_product = branch.scope is not None and branch.scope.product is not None
        is_a_group = branch.scope is not None and branch.scope.group is not None
        is_usual = branch.scope is not None and not is_product and is_small
        is_usual |= is_a_group and len(self._top.parts) <= _FEW_GROUPS
        if branch is self._top or (room > 0 and not is_product) or as_before.get(branch.key, is_usual):
            self._list_parts(node := self._nodes[branch.key])
            node.setExpanded(True)
            room -= len(branch.parts)
            for part in branch.parts:
                room = self._unfold(part, as_before, is_small, room) if part.has_parts else room
        return room

    def _announce(self, node: QTreeWidgetItem | None) -> None:
        if isinstance(node, _Node) and node.branch.scope:
            self.chosen.emit(node.branch.scope)

    def go_to(self, scope: Scope) -> None:
        """Mark the row of a scope, without announcing it."""
        scope = replace(scope, revenue=False)
        if scope not in self._nodes:
            for branch in self._top.path_to(scope)[:-1]:
                self._list_parts(self._nodes[branch.key])
        if (node := self._nodes.get(scope)) and node is not self.currentItem():
            with QSignalBlocker(self):
                self.setCurrentItem(node)

    def choose_first_match(self) -> None:
        if match := self._top.first_match():
            self.chosen.emit(match)

    @property
    def selected_products(self) -> list[str]:
        """A selected family or group stands for all its products."""
        scopes = {node.branch.scope for node in self.selectedItems() if isinstance(node, _Node)}
        return [
            product.name
            for product in (self._market.products if self._market else ())
            if scopes & {Scope(product.family), Scope(product.family, product.name), Scope(group=product.group)}
        ]
