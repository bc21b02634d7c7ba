"""Change the selected cells of the worksheet by a percentage, or to a total."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from engine.core.adjustments import Item
from engine.core.notes import listed
from engine.planning.overrides.editing import with_new_overrides
from engine.planning.overrides.worksheet import Span, Worksheet
from engine.tables.items import item_label
from engine.tables.registry import Tables
from popgui.preferences import user_name
from popgui.widgets.controls import Choice, entry, number_in
from popgui.widgets.form_dialog import FormDialog

_PERCENTAGES = "Such as 10 or -5"


class AdjustDialog(FormDialog):
    """Once accepted, `tables` holds the new overrides."""

    def __init__(self, parent: QWidget, tables: Tables, sheet: Worksheet, cells: Sequence[tuple[Item, Span]]) -> None:
        items = listed(list(dict.fromkeys(item_label(item) for item, _ in cells)), 3)
        periods = listed(list(dict.fromkeys(span.label for _, span in cells)), 3)
        super().__init__(parent, "Adjust the Forecast", f"{items}, for {periods}.")
        self.tables, self._before, self._sheet, self._cells = tables, tables, sheet, cells
        total = f"Set the total {'revenue' if sheet.scope.revenue else 'units'}"
        self.how = Choice("How", {True: "Change the baseline by a percentage", False: total})
        self.amount, self.reason = entry("Amount", placeholder=_PERCENTAGES), entry("Reason")
        self.add(self.how, self.amount, self.reason)
        self.how.activated.connect(lambda: self.amount.setPlaceholderText(_PERCENTAGES if self.how.value else ""))

    def take(self) -> None:
        typed, is_percent = self.amount.text().strip(), self.how.value
        amount = number_in(typed.rstrip("% "), "The amount")
        percent, total = (amount, None) if is_percent or typed.endswith("%") else (None, amount)
        overrides = self._sheet.adjustment(self._cells, percent, total, self.reason.text().strip())
        self.tables = with_new_overrides(self._before, self._sheet.forecast, overrides, user_name())
