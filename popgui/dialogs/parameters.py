"""Fix or bound a model's parameters."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from engine.estimation.options import Limit
from engine.estimation.parameters import Parameter, with_limits
from engine.tables.text.numbers import for_editing
from popgui.widgets.controls import number_in
from popgui.widgets.form_dialog import FormDialog

_HINT = "Leave a row blank to have it estimated. With every parameter fixed, the curve is drawn without any sales."


class ParametersDialog(FormDialog):
    def __init__(self, parent: QWidget, parameters: Sequence[Parameter], limits: Sequence[Limit]) -> None:
        super().__init__(parent, "Parameters", _HINT)
        self._parameters, self.limits = parameters, tuple(limits)
        self.table = QTableWidget(len(parameters), 5)
        self.table.setAccessibleName("Parameters")
        self.table.setHorizontalHeaderLabels(["Parameter", "Fix at", "At least", "At most", "Otherwise"])
        self.table.verticalHeader().hide()
        given = {limit.name: limit for limit in limits}
        for row, parameter in enumerate(parameters):
            limit = given.get(parameter.name, Limit(parameter.name))
            usual = f"{parameter.lower:,.4g} to {parameter.upper:,.4g}".replace("-inf to inf", "free")
            usual = usual.replace("to inf", "or more") if parameter.fixed is None else f"fixed at {parameter.fixed:g}"
            for column, text in enumerate(
                [parameter.label, *map(for_editing, (limit.fixed, limit.lower, limit.upper)), usual]
            ):
                self.table.setItem(row, column, item := QTableWidgetItem(text))
                if column in (0, 4):
                    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        for column, mode in ((0, QHeaderView.ResizeMode.Stretch), (4, QHeaderView.ResizeMode.ResizeToContents)):
            self.table.horizontalHeader().setSectionResizeMode(column, mode)
        self.form.addRow(self.table)
        self.resize(780, min(170 + 30 * len(parameters), 560))

    def take(self) -> None:
        self.table.setFocus()  # This ends the edit of a cell.
        limits = []
        for row, parameter in enumerate(self._parameters):
            texts = [item.text().strip() for column in (1, 2, 3) if (item := self.table.item(row, column))]
            if any(texts):
                limits.append(Limit(parameter.name, *(number_in(t, parameter.label) if t else None for t in texts)))
        with_limits(self._parameters, limits)
        self.limits = tuple(limits)
