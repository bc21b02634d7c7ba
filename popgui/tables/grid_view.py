"""What all tables share: sizing to their contents, and copying as a spreadsheet would."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView

from engine.files.reading.pasting import clipboard_text
from popgui.widgets.controls import tip
from popgui.widgets.menu_items import with_id

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_CELL_MARGINS, _HEADING_MARGINS = 18, 24
_ARROWS = {True: "▾", False: "▴"}
_CELLS_MEASURED, _COLUMNS_MEASURED = 600, 300


def on_two_lines(heading: str) -> str:
    """Broken after the space or hyphen nearest to its middle."""
    breaks = [
        at + 1 for at, letter in enumerate(heading) if letter == " " or (letter == "-" and heading[at - 1].isalpha())
    ]
    if not breaks or "\n" in heading:
        return heading
    at = min(breaks, key=lambda place: max(len(heading[:place].rstrip()), len(heading[place:])))
    return f"{heading[:at].rstrip()}\n{heading[at:]}"


def highlighted(role: int, text: str, shade: str) -> Any:
    """What a model answers for a cell that is shaded, with a `text` to say why."""
    answers: dict[int, Any] = {
        Role.ToolTipRole: tip(text),
        Role.AccessibleDescriptionRole: text,
        Role.BackgroundRole: QColor(shade),
    }
    return answers.get(role)


class GridModel(QAbstractTableModel):
    """Headings over rows of values. A subclass says how a value is shown, and may answer further roles."""

    def __init__(self) -> None:
        super().__init__()
        self.headings: Any = ()
        self.rows: Any = ()
        self.spare_rows = 0
        self.sorting: tuple[int, bool] | None = None

    def show_rows(self, headings: Any, rows: Any) -> None:
        self.beginResetModel()
        self.headings, self.rows = headings, rows
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows) + self.spare_rows

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def value(self, row: int, column: int) -> Any:
        return self.rows[row][column] if row < len(self.rows) else None

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def is_numeric(self, column: int) -> bool:
        return False

    def explanation(self, column: int) -> str:
        return ""

    def cell_data(self, row: int, column: int, role: int) -> Any:
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Role.TextAlignmentRole:
            return RIGHT if self.is_numeric(index.column()) else LEFT
        return self.cell_data(index.row(), index.column(), role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headings):
            return self.row_heading(section) if role == Role.DisplayRole else None
        if role == Role.TextAlignmentRole:
            return RIGHT if self.is_numeric(section) else LEFT
        if role == Role.ToolTipRole:
            return self.explanation(section)
        if role != Role.DisplayRole:
            return None
        arrow = _ARROWS[self.sorting[1]] if self.sorting and self.sorting[0] == section else ""
        return (
            arrow + self.column_heading(section) if self.is_numeric(section) else self.column_heading(section) + arrow
        )

    def column_heading(self, column: int) -> str:
        return str(self.headings[column])

    def row_heading(self, row: int) -> str:
        return str(row + 1)


Sorting = tuple[int, bool] | None


class GridView(QTableView):
    """`sorting` is a column and whether it descends. `sorted` says that the user has asked for another."""

    sorted = Signal()

    def __init__(self, name: str, model: GridModel) -> None:
        super().__init__()
        self.cells = model
        self.sorting: Sorting = None
        self.setModel(model)
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.set_lines_per_row(1)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        with_id("grid.copy", self.addAction("Copy", self.copy))

    def sort_on_click(self) -> None:
        self.horizontalHeader().setSectionsClickable(True)
        self.horizontalHeader().sectionClicked.connect(self.sort_by)

    def sort_by(self, column: int) -> None:
        """Figures begin with the largest and text with the first. Next comes the reverse, and then no sorting."""
        first = column, self.cells.is_numeric(column)
        turns: dict[Sorting, Sorting] = {first: (column, not first[1]), (column, not first[1]): None}
        self.show_sorting(turns.get(self.sorting, first))
        self.sorted.emit()

    def show_sorting(self, sorting: Sorting) -> None:
        self.sorting = self.cells.sorting = sorting
        self.horizontalHeader().viewport().update()

    def set_lines_per_row(self, lines: int) -> None:
        self.verticalHeader().setDefaultSectionSize(lines * self.fontMetrics().height() + 9)

    def fit_columns(self, least: int = 50, most: int = 420) -> None:
        """Beyond the first few hundred, columns are as wide as most of those."""
        widths = self.needed_widths(self.cells.headings[:_COLUMNS_MEASURED], least, most)
        if len(widths) < len(self.cells.headings):
            self.horizontalHeader().setDefaultSectionSize(sorted(widths)[-len(widths) // 10])
        for column, width in enumerate(widths):
            self.setColumnWidth(column, width)

    def needed_widths(self, headings: Sequence[str], least: int = 50, most: int = 420) -> list[int]:
        """From a sample of the rows, since Qt's own way asks for every role of a thousand."""
        cells, metrics, widths = self.cells, self.fontMetrics(), []
        sample = range(0, len(cells.rows), len(cells.rows) * len(headings) // _CELLS_MEASURED + 1)
        for column, heading in enumerate(headings):
            lines = (line for row in sample for line in cells.text(row, column).splitlines())
            longest = sorted(lines, key=len)[-3:]
            needed = [metrics.horizontalAdvance(line) + _CELL_MARGINS for line in longest]
            needed += [metrics.horizontalAdvance(line) + _HEADING_MARGINS for line in heading.splitlines()]
            widths.append(min(max([least, *needed]), most))
        return widths

    def selected_block(self) -> tuple[range, range]:
        blocks = self.selectionModel().selection()
        if blocks.isEmpty():
            return range(0), range(0)
        rows = range(min(block.top() for block in blocks), max(block.bottom() for block in blocks) + 1)  # type: ignore[attr-defined]
        return rows, range(min(block.left() for block in blocks), max(block.right() for block in blocks) + 1)  # type: ignore[attr-defined]

    def copy(self) -> None:
        """The selection; with all or nothing selected, the whole table with its headings."""
        cells, (rows, columns) = self.cells, self.selected_block()
        whole = not rows or (len(rows) >= len(cells.rows) > 1 and len(columns) == len(cells.headings))
        if whole:
            rows, columns = range(len(cells.rows)), range(len(cells.headings))
        block = [[cells.value(row, column) for column in columns] for row in rows]
        QGuiApplication.clipboard().setText(clipboard_text([cells.headings] * whole + block, QLocale().decimalPoint()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
