"""A sheet as it stands in its file, with the cells that are read tinted and each line's role in its heading."""

from typing import Any

from PySide6.QtGui import QColor

from engine.files.reading.choices import IGNORE, ROLES, SALES
from engine.files.reading.importing import Attempt
from engine.files.reading.layout.table_finding import Area
from engine.files.reading.meaning.shown_roles import Line
from engine.tables.cells import column_letters
from engine.tables.text.period_columns import cell_text
from popgui.tables.grid_view import GridModel, Role
from popgui.widgets import theme

_LABEL_TINT = "#E69F00"
_SHORT_ROLES = {"part": "Period", "product": "Product"}


class SheetModel(GridModel):
    def __init__(self) -> None:
        super().__init__()
        self._area: Area | None = None
        self._columns: dict[int, Line] = {}
        self._rows: dict[int, Line] = {}

    def show_attempt(self, read: Attempt) -> None:
        self._area, sales = read.area, read.imported.sales if read.imported else None
        self._columns, self._rows = (sales.columns, sales.rows) if sales else ({}, {})
        rows = read.sheet.rows if read.sheet else []
        letters = [column_letters(index) for index in range(len(rows[0]) if rows else 0)]
        self.show_rows([_with_role(letter, self._columns.get(index)) for index, letter in enumerate(letters)], rows)

    def line_at(self, row: int, column: int, across: bool) -> tuple[str, Line]:
        """The row or column that a click on this cell means, by name, and how it is read."""
        area = self._area
        if area and area.across:  # Only the heading of a column of labels stands for that column.
            across = column in area.period_columns or row not in area.heading_rows
        if across:
            return f"Row {row + 1}", self._rows.get(row, Line(str(row + 1), IGNORE))
        return f"Column {column_letters(column)}", self._columns.get(column, Line(column_letters(column), IGNORE))

    def text(self, row: int, column: int) -> str:
        return cell_text(self.value(row, column))

    def row_heading(self, row: int) -> str:
        return _with_role(str(row + 1), self._rows.get(row))

    def cell_data(self, row: int, column: int, role: int) -> Any:
        if role != Role.BackgroundRole or not self._area or not self._area.top <= row <= self._area.last:
            return None
        roles = {line.role for line in (self._columns.get(column), self._rows.get(row)) if line}
        if column not in self._columns or IGNORE in roles:
            return None
        tint = QColor(theme.current().accent if roles == {SALES} else _LABEL_TINT)
        tint.setAlpha(45)
        return tint


def _with_role(name: str, line: Line | None) -> str:
    return f"{name} · {_SHORT_ROLES.get(line.role, ROLES[line.role])}" if line else name
