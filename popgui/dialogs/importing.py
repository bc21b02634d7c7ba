"""The import dialog: the raw sheet beside our reading of it."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialog, QGridLayout, QPlainTextEdit, QSplitter, QWidget

from engine.core.errors import Question
from engine.files.reading.choices import ANSWERS, IGNORE, ROLES, SALES, ImportChoices
from engine.files.reading.importing import Attempt, attempt
from engine.files.reading.layout import Column, Layout
from engine.reports.market import market_report
from engine.tables.cells import cell_address, name_key
from engine.tables.period_series import cell_text
from popgui.plots.chart_view import ChartView
from popgui.state.tasks import Runner
from popgui.tables.editor import TableModel
from popgui.tables.grid_view import GridModel, GridView, Role
from popgui.widgets import theme
from popgui.widgets.controls import STRETCH, Choice, Notice, button, captioned, column, entry, holder, label, row

_OPTIONS = {
    "periods": ("Periods run", "Whether each period is a row or a column."),
    "decimal": ("Decimal mark", "For numbers that are stored as text."),
    "dates": ("Dates", "For dates such as 03/04/2021."),
    "cumulative": ("Values are", "Running totals are turned into sales per period."),
    "duplicates": ("Duplicates", "What to do when a period occurs twice."),
    "roll_up": ("Add up into", "Turn days into weeks or months, for example."),
    "separator": ("Separator", "What stands between the cells of a text file."),
    "encoding": ("Encoding", "Change it if accented or non-Latin names look wrong."),
}
_ENCODINGS = {"utf-8": "Unicode", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic"}
_ENCODINGS |= {"cp932": "Japanese", "gb18030": "Chinese", "cp949": "Korean", "mac_roman": "Old Mac"}


class _SheetModel(GridModel):
    """The sheet as it is, with the cells that we read tinted, and each line's role in its heading."""

    layout: Layout | None = None

    def column_at(self, row: int, column: int) -> Column | None:
        index = row if self.layout and self.layout.grid.turned else column
        return next((own for own in self.layout.columns if own.index == index), None) if self.layout else None

    def text(self, row: int, column: int) -> str:
        return cell_text(self.value(row, column))

    def row_heading(self, row: int) -> str:
        own = self.column_at(row, -1)
        return f"{row + 1} · {ROLES[own.role]}" if own else str(row + 1)

    def cell_data(self, row: int, column: int, role: int) -> Any:
        layout, own = self.layout, self.column_at(row, column) if role == Role.BackgroundRole else None
        if not (
            layout
            and own
            and own.role != IGNORE
            and layout.top <= (column if layout.grid.turned else row) <= layout.last
        ):
            return None
        tint = QColor(theme.current().accent if own.role == SALES else "#E69F00")
        tint.setAlpha(45)
        return tint


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, data: bytes, first: Attempt) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {name}")
        self._name, self._data, self.attempt, self.runner = name, data, first, Runner(self)
        self._sheet_model, self._reading_model = _SheetModel(), TableModel("sales")
        self.raw, self.reading = GridView("The sheet", self._sheet_model), GridView("The reading", self._reading_model)
        self.sheet, self.range = Choice("Sheet"), entry("Range", width=100)
        self.role = Choice("Role of the selected column", ROLES)
        self._role_caption, self.notice, self.chart = label(wrap=False), Notice(), ChartView()
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setPlaceholderText("The reading appears here once the message above is settled.")
        self.notes.setAccessibleName("What was read")
        self.notes.setFixedHeight(4 * self.fontMetrics().height() + 8)
        self.options = {
            name: Choice(text, {None: "Automatic", **ANSWERS.get(name, _ENCODINGS)}, explanation)
            for name, (text, explanation) in _OPTIONS.items()
        }
        self.import_button = button("Import", self.accept, role="primary")
        self.import_button.setDefault(True)
        self._lay_out()

        self.sheet.activated.connect(lambda: self.choose(sheet=self.sheet.value, range=None, roles=()))
        self.range.editingFinished.connect(lambda: self.choose(range=self.range.text().strip() or None))
        self.role.activated.connect(self._set_role)
        self.raw.selectionModel().currentChanged.connect(self._show_role)
        for name, choice in self.options.items():
            choice.activated.connect(partial(self._set_option, name))
        self.finished.connect(self.runner.cancel)
        self._show(first)
        self.resize(1120, 640)

    def _lay_out(self) -> None:
        options = QGridLayout()
        is_text = not self._data.startswith((b"PK\x03\x04", b"\xd0\xcf"))
        for position, choice in enumerate(list(self.options.values())[: None if is_text else -2]):
            for offset, widget in enumerate(captioned(choice)):
                options.addWidget(widget, position // 4, position % 4 * 2 + offset)
        options.setColumnStretch(8, 1)
        selection = button("Use Selection", self.use_selection, "Read only the cells that are selected below.")
        where = row(*captioned(self.sheet), *captioned(self.range), selection, STRETCH)
        left = column(
            label("Your sheet", "strong"), where, self.raw, row(self._role_caption, self.role, STRETCH), grow=self.raw
        )
        self.chart.setFixedHeight(190)
        right = column(label("How it is read", "strong"), self.reading, self.chart, self.notes, grow=self.reading)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=12)
        for side in (left, right):
            splitter.addWidget(holder(side))
        splitter.setSizes([1100, 1000])
        buttons = row(STRETCH, button("Cancel", self.reject), self.import_button)
        self.setLayout(column(self.notice, splitter, options, buttons, margin=12, grow=splitter))

    def choose(self, **changes: Any) -> None:
        choices: ImportChoices = replace(self.attempt.choices, **changes)
        if choices != self.attempt.choices:
            book = None if changes.keys() & {"encoding", "separator"} else self.attempt.book
            self.attempt = replace(self.attempt, choices=choices, book=book)
            self.import_button.setEnabled(False)
            self.runner.start(lambda _: attempt(self._name, self._data, choices, book), self._show)

    def use_selection(self) -> None:
        rows, columns = self.raw.selected_block()
        cells = (
            f"{cell_address(rows[0], columns[0])}:{cell_address(rows[-1], columns[-1])}"
            if len(rows) * len(columns) > 1
            else None
        )
        self.choose(sheet=self.sheet.value, range=cells, roles=())

    def _set_option(self, name: str, _: int) -> None:
        self.choose(**{name: self.options[name].value}, **({"roles": ()} if name == "periods" else {}))

    def _selected(self) -> tuple[str, Column | None]:
        """The selected line's letter or number, and our reading of it."""
        at, layout = self.raw.currentIndex(), self.attempt.layout
        across = layout.grid.turned if layout else self.attempt.choices.periods == "across"
        line = str(at.row() + 1) if across else cell_address(0, at.column())[:-1]
        return line, self._sheet_model.column_at(at.row(), at.column())

    def _show_role(self) -> None:
        line, own = self._selected()
        chosen = self.raw.currentIndex().isValid()
        self._role_caption.setText(
            f"{'Row' if line.isdigit() else 'Column'} {line} is" if chosen else "Click a cell to change its role."
        )
        self.role.setVisible(chosen)
        self.role.value = own.role if own else IGNORE

    def _set_role(self) -> None:
        (line, own), layout = self._selected(), self.attempt.layout
        # A heading still finds its column after the user has inserted another.
        headings = [name_key(other.heading) for other in layout.columns] if layout else []
        key = own.heading if own and own.heading and headings.count(name_key(own.heading)) == 1 else line
        kept = [
            (k, r) for k, r in self.attempt.choices.roles if k != key and (r != self.role.value or r in (SALES, IGNORE))
        ]
        self.choose(roles=(*kept, (key, self.role.value)), periods="across" if line.isdigit() else "down")

    def _show(self, result: Attempt) -> None:
        self.attempt, imported, model = result, result.imported, self._sheet_model
        self.sheet.offer({name: name for name in (result.book.names if result.book else ())})
        self.sheet.value = result.sheet and result.sheet.name
        self.range.setText(result.choices.range or "")
        self.range.setPlaceholderText(result.layout.range if result.layout else "Such as B4:F20")
        for name, choice in self.options.items():
            choice.value = getattr(result.choices, name)

        model.layout, rows, at = result.layout, result.sheet.rows if result.sheet else [], self.raw.currentIndex()
        same, place = rows is model.rows, (at.row(), at.column())
        letters = [
            (cell_address(0, index)[:-1], model.column_at(-1, index)) for index in range(len(rows[0]) if rows else 0)
        ]
        model.show_rows(
            [f"{letter} · {ROLES[own.role].split(',')[0]}" if own else letter for letter, own in letters], rows
        )
        self.raw.fit_columns(least=36, most=130)
        if same:
            self.raw.setCurrentIndex(model.index(*place))
        self._show_role()

        sales = imported.tables.sales if imported else None
        self._reading_model.show_rows(sales.header if sales else (), sales.rows if sales else ())
        self.reading.fit_columns()
        report = market_report(imported.market) if imported and imported.market else None
        self.chart.setVisible(report is not None)
        if report:
            self.chart.show_chart(report.charts[0])
        self.notes.setPlainText(report.summary if report else "\n".join(imported.problems[:50]) if imported else "")
        self.import_button.setEnabled(imported is not None)
        self._say(result)

    def _say(self, result: Attempt) -> None:
        error, imported = result.error, result.imported
        if isinstance(error, Question):
            answers = list(error.answers.items())[:5]
            short = error.choice == "range"
            self.notice.say(
                str(error),
                {key if short else text: partial(self.choose, **{error.choice: key}) for key, text in answers},
            )
        elif imported and imported.problems:
            self.notice.say(f"{imported.problems[0]} You can import it and mend the marked cells in PopGUI.")
        elif imported:
            warnings = [note for note in (imported.market.notes if imported.market else ()) if note.warning]
            doubt = bool(warnings) and warnings[0].code == "looks_cumulative"
            answers = list(ANSWERS["cumulative"].items()) * doubt
            text = "The values never fall. Which are they?" if doubt else warnings[0].text if warnings else ""
            self.notice.say(text, {text: partial(self.choose, cumulative=key) for key, text in answers})
        else:
            self.notice.say(str(error))
