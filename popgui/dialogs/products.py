"""Guided edits of the Products table: plan a product, and choose the products that it should follow."""

from PySide6.QtWidgets import QLineEdit, QWidget

from engine.core.errors import InputError
from engine.models.lifecycle.model import has_own_curve, suggested_analogues
from engine.tables.cells import Cell, name_key
from engine.tables.number_text import for_editing
from engine.tables.period_series import locate
from engine.tables.validation import check
from popgui.dialogs.checklist import ChecklistDialog
from popgui.state.document import Document
from popgui.widgets.controls import entry, number_in, tell
from popgui.widgets.form_dialog import FormDialog


def _number(field: QLineEdit) -> float | None:
    return number_in(field.text(), field.accessibleName()) if field.text().strip() else None


def _set_cells(document: Document, text: str, product: str, cells: dict[str, Cell]) -> None:
    tables = document.project.tables
    for column, value in cells.items():
        tables = tables.with_product_cell(product, column, value)
    if problems := check(tables)[1]:
        raise InputError(problems[0].reason)
    document.edit(text, tables=tables)


class PlannedProductDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Plan a Product", "It will be forecast from the way your earlier products sold.")
        assert document.market
        self._document, self._market = document, document.market
        timeline, newest = self._market.timeline, self._market.products[-1]
        self.name = entry("Name")
        self.launch = entry("Launch", timeline.label(self._market.periods + round(min(timeline.per_year or 4, 53))))
        self._optional = [
            entry(
                "Performance",
                placeholder=f"Optional; {newest.name} has {newest.performance:g}"
                if newest.performance
                else "Optional, if earlier products have scores",
            ),
            entry("Lifetime volume", placeholder="Optional: the units you expect it to sell"),
        ]
        self.add(self.name, self.launch, *self._optional)

    def take(self) -> None:
        name, timeline = self.name.text().strip(), self._market.timeline
        if not name or name_key(name) in map(name_key, self._market.names):
            raise InputError("Give the product a name of its own.")
        launch = locate(timeline, self.launch.text())
        if launch < self._market.periods:
            raise InputError(
                f"The launch must come after the last sales, in {timeline.named(self._market.periods)} or later."
            )
        cells: dict[str, Cell] = {field.accessibleName(): _number(field) for field in self._optional}
        _set_cells(self._document, "Plan a Product", name, {"Launch": timeline.label(launch), **cells})


class AnaloguesDialog(ChecklistDialog):
    def __init__(self, parent: QWidget, document: Document, product: str) -> None:
        market = document.market
        assert market
        index = market.names.index(product)
        offered = {
            name: name for other, name in enumerate(market.names) if other != index and has_own_curve(market, other)
        }
        chosen = market.products[index].similar_to or suggested_analogues(market, index)
        super().__init__(
            parent, "Similar Products", f"{product} will follow the mean life cycle of these.", offered, chosen
        )
        self._document, self._product = document, product
        self.volume = entry(
            "Lifetime volume",
            for_editing(market.products[index].lifetime_volume),
            "Blank: from indicators, or like theirs",
        )
        self.add(self.volume)

    def take(self) -> None:
        cells: dict[str, Cell] = {"Similar to": "; ".join(self.chosen) or None, "Lifetime volume": _number(self.volume)}
        _set_cells(self._document, "Similar Products", self._product, cells)


def plan_product(parent: QWidget, document: Document) -> bool:
    if document.market is None:
        tell(parent, f"Mend this first. {document.problems[0]}")
        return False
    return bool(PlannedProductDialog(parent, document).exec())


def choose_analogues(parent: QWidget, document: Document, product: str) -> bool:
    if document.market is None or product not in document.market.names:
        tell(parent, "The data have changed. Forecast again first.")
        return False
    return bool(AnaloguesDialog(parent, document, product).exec())
