"""Say which column of a file of stock, or of open orders, holds what."""

from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from engine.files.reading.choices import Pairs
from engine.files.reading.workbook.stock_columns import (
    DUE,
    MEANINGS,
    OPEN_ORDERS,
    PRODUCT,
    SUPPLY,
    UNITS,
    StockLayout,
)
from engine.tables.text.period_columns import cell_text
from popgui.widgets.controls import STRETCH, Choice, button, column, label, row

_KINDS = {SUPPLY: "Stock", OPEN_ORDERS: "Open orders"}
# A stock report seldom has the other columns of Supply. They are shown only if they were found.
_USUAL = (*MEANINGS[SUPPLY][:5], "Unit cost", *MEANINGS[OPEN_ORDERS])
_HINTS = {
    SUPPLY: "A product's rows are added up. A lead time is in your periods, unless its heading says days or weeks.",
    OPEN_ORDERS: "Received is taken off Units. Lines with a status like closed or cancelled are left out.",
}


class StockColumnsDialog(QDialog):
    def __init__(self, parent: QWidget, file: str, layout: StockLayout) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {file}")
        self._layout = layout
        self.kind, self.lists, self._hint = Choice("The file holds", _KINDS), dict[str, Choice](), label(role="muted")
        self.kind.value = layout.table
        self.kind.activated.connect(self._show_kind)
        self._form = QFormLayout()
        self._form.addRow("The file holds", self.kind)
        examples = layout.grid.rows[min(layout.top + 1, len(layout.grid.rows) - 1)]
        columns = {
            at: f"{heading}  ({cell_text(examples[at])[:20]})" if examples[at] is not None else heading
            for at, heading in enumerate(layout.headings)
            if heading
        }
        for meaning in dict.fromkeys((*MEANINGS[SUPPLY], *MEANINGS[OPEN_ORDERS])):
            self.lists[meaning] = Choice(meaning, {None: "None", **columns})
            self.lists[meaning].activated.connect(self._check)
            self._form.addRow(meaning, self.lists[meaning])
        self._import = button("Import", self.accept, role="primary")
        self._import.setDefault(True)
        buttons = row(STRETCH, button("Cancel", self.reject), self._import)
        self.setLayout(column(self._form, self._hint, STRETCH, buttons, margin=14))
        self.setMinimumWidth(440)
        self._show_kind()

    @property
    def chosen(self) -> Pairs:
        columns = {meaning: self.lists[meaning].value for meaning in MEANINGS[self.kind.value]}
        return tuple((meaning, "" if at is None else self._layout.headings[at]) for meaning, at in columns.items())

    def _show_kind(self) -> None:
        table, layout = self.kind.value, self._layout
        found = layout.columns if table == layout.table else layout.sheet.guess_columns(table, layout.top)
        for meaning, choice in self.lists.items():
            choice.value = found.get(meaning)
            self._form.setRowVisible(choice, meaning in MEANINGS[table] and (meaning in _USUAL or meaning in found))
        self._hint.setText(_HINTS[table])
        self._check()

    def _check(self) -> None:
        given = {meaning for meaning, heading in self.chosen if heading}
        is_enough = given >= {PRODUCT, DUE, UNITS} if self.kind.value == OPEN_ORDERS else given > {PRODUCT}
        self._import.setEnabled(is_enough)
