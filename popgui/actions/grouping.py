"""Put products into families, and give a family its own model."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from engine.tables.cells import Tables
from engine.tables.grouping import by_name, regrouped, with_family, with_own_model
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.widgets.controls import tell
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
        if family := ask_name(self._window, "Group into a Family", str(*suggested) if len(suggested) == 1 else ""):
            self._edit("Group Products", with_family(self._tables, products, family))

    def regroup(self, grouping: str, everyone: bool = True) -> None:
        self._edit("Change Families", regrouped(self._tables, grouping, everyone))

    def ungroup(self) -> None:
        self._edit("Remove Families", with_family(self._tables, self._tables.product_names, None))

    def set_model(self, family: str, model: str | None) -> None:
        self._edit("Change Model", with_own_model(self._tables, family, model))

    def _edit(self, text: str, tables: Tables) -> None:
        self._document.edit(text, tables=tables)
        if self._document.outdated_by:
            self._forecaster.start()
