"""Name and merge products, put them into families and groups, and say how they are forecast."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from engine.core.errors import Question
from engine.core.notes import listed
from engine.tables.grouping import by_name, regrouped, with_family, with_group, with_own_model
from engine.tables.registry import Tables
from engine.tables.renaming import without_products
from engine.workflow.table_edits import regrouped_by_hand
from popgui.dialogs import identity
from popgui.dialogs.products import ReplacesDialog, SeasonDialog
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.widgets.controls import ask, tell
from popgui.widgets.form_dialog import ask_name


class Grouper:
    """Each change can be undone, and renews the forecast if there is one."""

    def __init__(self, window: QWidget, document: Document, forecaster: Forecaster) -> None:
        self._window, self._document, self._forecaster = window, document, forecaster

    @property
    def _tables(self) -> Tables:
        return self._document.project.tables

    def group(self, products: Sequence[str]) -> None:
        if not products:
            tell(self._window, "Select the products in the tree first. Hold Ctrl or Shift to select several.")
            return
        suggested = set(map(by_name(self._tables.product_names).get, products))
        if family := ask_name(
            self._window, "Put Products into a Family", str(*suggested) if len(suggested) == 1 else ""
        ):
            self._edit("Group Products", with_family(self._tables, products, family))

    def put_in_group(self, products: Sequence[str]) -> None:
        if not products:
            tell(self._window, "Select the families in the tree first. Hold Ctrl or Shift to select several.")
        elif group := ask_name(self._window, "Put Families into a Group", ""):
            self._edit("Group Families", with_group(self._tables, products, group))

    def take_out_of_group(self, products: Sequence[str]) -> None:
        self._edit("Leave the Group", with_group(self._tables, products, None))

    def rename(self) -> None:
        """What is in view."""
        item = self._document.scope.item
        if name := item.product or item.family or item.group:
            identity.rename(self._window, self._document, item.level, name)
            self._forecaster.renew()
        else:
            tell(self._window, "Select a product, a family or a group in the tree first.")

    def merge(self, products: Sequence[str]) -> None:
        chosen = [*products, *(name for name in self._tables.product_names if name not in products)]
        if len(chosen) < 2:
            tell(self._window, "There is only one product.")
            return
        identity.merge(self._window, self._document, *chosen[:2])
        self._forecaster.renew()

    def delete(self, products: Sequence[str]) -> None:
        if not products:
            tell(self._window, "Select the products in the tree first.")
            return
        cause = f"Delete {listed(products)}, with all sales and entries? A refresh will not bring them back."
        if ask(self._window, Question(cause, "delete", {"delete": "Delete"})):
            self._edit("Delete Products", without_products(self._tables, products))

    def choose_replaced(self, products: Sequence[str]) -> None:
        if len(products) != 1:
            tell(self._window, "Select one product in the tree first.")
        elif self._are_known(products) and ReplacesDialog(self._window, self._document, products[0]).exec():
            self._forecaster.renew()

    def choose_season(self, products: Sequence[str]) -> None:
        if not products:
            tell(self._window, "Select the products in the tree first.")
        elif self._are_known(products) and SeasonDialog(self._window, self._document, list(products)).exec():
            self._forecaster.renew()

    def _are_known(self, products: Sequence[str]) -> bool:
        market = self._document.checked_market
        if market is None:
            tell(self._window, f"Mend this first. {self._document.problems[0]}")
        return market is not None and set(products) <= market.index_of.keys()

    def regroup(self, grouping: str, everyone: bool = True) -> None:
        self._edit("Change Families", regrouped(self._tables, grouping, everyone))

    def ungroup(self) -> None:
        names = self._tables.product_names
        self._edit("Remove Families", with_family(with_group(self._tables, names, None), names, None))

    def set_model(self, family: str, model: str | None) -> None:
        self._edit("Change Model", with_own_model(self._tables, family, model))

    def _edit(self, text: str, tables: Tables) -> None:
        self._document.edit_to(text, regrouped_by_hand(self._document.project, tables))
        if self._document.outdated_by:
            self._forecaster.start()
