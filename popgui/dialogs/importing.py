"""The import dialog: which column is which, and the raw sheet beside our reading of it."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QSplitter, QWidget

from engine.core.errors import Question, UnreadableTable
from engine.core.notes import Offer
from engine.core.progress import Progress
from engine.files.reading.choices import ANSWERS, EVERY_VALUE, IGNORE, ROLES, SALES, ImportChoices, pairs_in
from engine.files.reading.formats.bundles import Content
from engine.files.reading.importing import Attempt, attempt
from engine.files.reading.meaning.shown_roles import Line
from engine.files.reading.overview import RoleList, role_lists, with_likeliest_answers
from engine.reports.market import glance, overview
from engine.tables.cells import cell_address
from popgui.dialogs.doubts import Doubt, DoubtList
from popgui.dialogs.role_lists import RoleLists
from popgui.dialogs.sheet_preview import SheetModel
from popgui.plots.chart_view import ChartView
from popgui.state.tasks import Runner
from popgui.tables.editor import TableModel
from popgui.tables.grid_view import GridView
from popgui.widgets.controls import STRETCH, Choice, button, captioned, column, entry, holder, label, row

_OPTIONS = {
    "periods": ("Periods run", "Whether each period is a row or a column."),
    "decimal": ("Decimal mark", "For numbers that are stored as text."),
    "dates": ("Dates", "For dates such as 03/04/2021."),
    "cumulative": ("Values are", "Running totals are turned into sales per period."),
    "duplicates": ("Duplicates", "What to do when a period or a product stands twice."),
    "roll_up": ("Add up into", "Turn days into weeks or months, for example."),
    "absent": ("No row means", "What it means where a product has no row for a period."),
    "strays": ("Stray dates", "For a few dates far from the rest, or with day and month swapped."),
    "year_start": ("Year begins in", "For fiscal years whose months have calendar names."),
    "families": ("Families", "For products that the file gives no family. Automatic: they form one."),
    "separator": ("Separator", "What stands between the cells of a text file."),
    "encoding": ("Encoding", "Change it if accented or non-Latin names look wrong."),
}
_ENCODINGS = {"utf-8": "Unicode", "cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic"}
_ENCODINGS |= {"cp932": "Japanese", "gb18030": "Chinese", "cp949": "Korean", "mac_roman": "Old Mac"}
_USUAL_SIZE, _FRAME = QSize(1120, 660), QSize(16, 56)  # The frame is the title bar and the borders.
# The heights, in pixels, that leave room for the chart of the reading, and for its table too.
_LEAST_FOR_CHART, _LEAST_FOR_BOTH = 340, 520


class ImportDialog(QDialog):
    """A question stays on the screen once it is answered, so that each candidate can be tried and previewed."""

    def __init__(self, parent: QWidget, name: str, data: Content, first: Attempt, reason: str = "") -> None:
        """The `reason` says why a refresh cannot go on unasked."""
        super().__init__(parent)
        self.reason = label(reason, "strong")
        self.setWindowTitle(f"Import {name}")
        self._name, self._data, self.attempt, self.runner = name, data, first, Runner(self)
        self._answered: list[Doubt] = []
        self._has_chart = False
        self._sheet_model, self._reading_model = SheetModel(), TableModel("sales")
        self.raw, self.reading = GridView("The sheet", self._sheet_model), GridView("The reading", self._reading_model)
        self.sheet, self.range = Choice("Sheet"), entry("Range", width=100)
        self.role = Choice("Role of the selected column", ROLES)
        self._role_caption, self.doubts, self.chart = label(wrap=False), DoubtList(), ChartView()
        self.extent, self.roles = label(role="strong"), RoleLists()
        self.options = {
            name: Choice(text, {None: "Automatic", **ANSWERS.get(name, _ENCODINGS)}, explanation)
            for name, (text, explanation) in _OPTIONS.items()
        }
        self.more = button("More Options", self._fit, "Decimal mark, dates, adding up, and more.")
        self.more.setCheckable(True)
        self.import_button = button("Import", self.accept, role="primary")
        self.import_button.setDefault(True)
        self._lay_out()

        self.sheet.activated.connect(lambda: self._choose_area(sheet=self.sheet.value, range=None))
        self.range.editingFinished.connect(lambda: self.choose(range=self.range.text().strip() or None))
        self.role.activated.connect(self._set_role)
        self.raw.selectionModel().currentChanged.connect(self._show_role)
        self.doubts.answered.connect(self._answer)
        self.doubts.ticked.connect(self._tick)
        self.roles.picked.connect(self._pass_role)
        for name, choice in self.options.items():
            choice.activated.connect(partial(self._set_option, name))
        self.finished.connect(self.runner.cancel)
        self.resize(_USUAL_SIZE.boundedTo(self.screen().availableSize() - _FRAME))
        self._show((first, first))
        if isinstance(first.error, Question):
            self.runner.start(lambda _: (first, with_likeliest_answers(name, data, first)), self._show)

    def _lay_out(self) -> None:
        options, book = QGridLayout(), self.attempt.book
        left_out = () if book is None or book.is_text else ("separator", "encoding")
        for position, choice in enumerate(choice for name, choice in self.options.items() if name not in left_out):
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            for offset, widget in enumerate(captioned(choice)):
                options.addWidget(widget, position // 4, position % 4 * 2 + offset)
                options.setColumnStretch(position % 4 * 2 + offset, offset)
        options.setContentsMargins(0, 0, 0, 0)
        self._options = holder(options)
        selection = button("Use Selection", self.use_selection, "Read only the cells that are selected below.")
        self.sheet.setMaximumWidth(170)
        where = row(self.sheet, *captioned(self.range), selection, STRETCH)
        left = column(where, self.raw, row(self._role_caption, self.role, STRETCH), grow=self.raw)
        right = column(self.extent, self.chart, self.reading)
        right.setStretchFactor(self.chart, 3)
        right.setStretchFactor(self.reading, 2)
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=12)
        for side in (left, right):
            splitter.addWidget(holder(side))
        splitter.setSizes([1100, 1000])
        again = button("Start Over", self.start_over, "Forget your choices, and read the file afresh.")
        buttons = row(self.more, again, STRETCH, button("Cancel", self.reject), self.import_button)
        self.setLayout(
            layout := column(
                self.reason, self.roles, self.doubts, splitter, self._options, buttons, margin=10, grow=splitter
            )
        )
        self.reason.setVisible(bool(self.reason.text()))
        layout.setSizeConstraint(layout.SizeConstraint.SetNoConstraint)
        self.setMinimumSize(760, 420)

    def choose(self, **changes: Any) -> None:
        self._read(replace(self.attempt.choices, **changes))

    def start_over(self) -> None:
        self._answered.clear()
        self.reason.hide()
        self._read(ImportChoices())

    def use_selection(self) -> None:
        rows, columns = self.raw.selected_block()
        several = len(rows) * len(columns) > 1
        cells = f"{cell_address(rows[0], columns[0])}:{cell_address(rows[-1], columns[-1])}" if several else None
        self._choose_area(sheet=self.sheet.value, range=cells)

    def _choose_area(self, **changes: Any) -> None:
        """What was said of one table's columns does not hold for another's."""
        self._answered.clear()
        self.choose(roles=(), only=(), **changes)

    def _read(self, choices: ImportChoices) -> None:
        before = self.attempt.choices
        if choices != before:
            split_alike = (choices.encoding, choices.separator) == (before.encoding, before.separator)
            book = self.attempt.book if split_alike else None
            self.attempt = replace(self.attempt, choices=choices, book=book)
            self.import_button.setEnabled(False)
            self.extent.setText("Reading…")

            def work(_: Progress) -> tuple[Attempt, Attempt]:
                result = attempt(self._name, self._data, choices, book)
                return result, with_likeliest_answers(self._name, self._data, result)

            self.runner.start(work, self._show)

    def _forget_answers(self, choice: str) -> None:
        """The choice has been made elsewhere in the dialog, so the questions about it go."""
        self._answered = [doubt for doubt in self._answered if doubt.offer and doubt.offer.choice != choice]

    def _pass_role(self, role_list: RoleList, key: str | None) -> None:
        self._forget_answers("roles")
        self._read(role_list.given_to(key, self.attempt.choices))

    def _tick(self, _: Doubt, answers: list[str]) -> None:
        pairs = [pair for answer in answers for pair in pairs_in("only", answer)]
        self.choose(only=(*(pair for pair in self.attempt.choices.only if pair[0] != pairs[0][0]), *pairs))

    def _answer(self, doubt: Doubt, answer: str) -> None:
        assert doubt.offer
        others = [other for other in self._answered if other.text != doubt.text]
        choices = self.attempt.choices.answered(doubt.offer.choice, answer, rivals=doubt.offer.answers)
        if doubt.offer.choice == "sheet":
            others, choices = [], replace(choices, range=None, roles=(), only=())
        self._answered = [replace(doubt, answer=answer), *others] if doubt.is_question else others
        self._read(choices)

    def _set_option(self, name: str, _: int) -> None:
        self._forget_answers(name)
        (self._choose_area if name == "periods" else self.choose)(**{name: self.options[name].value})

    def _selected(self) -> tuple[str, Line]:
        at = self.raw.currentIndex()
        return self._sheet_model.line_at(at.row(), at.column(), self.attempt.choices.periods == "across")

    def _show_role(self) -> None:
        (name, line), chosen = self._selected(), self.raw.currentIndex().isValid()
        self._role_caption.setText(f"{name} is" if chosen else "Click a cell to change its role.")
        self.role.setVisible(chosen)
        self.role.value = line.role

    def _set_role(self) -> None:
        """Several lines can be sales, or be ignored; any other role passes from the line that had it."""
        key, role = self._selected()[1].key, self.role.value
        kept = [
            (other, its_role)
            for other, its_role in self.attempt.choices.roles
            if other != key and (its_role != role or its_role in (SALES, IGNORE))
        ]
        self._forget_answers("roles")
        self.choose(roles=(*kept, (key, role)))

    def _show(self, readings: tuple[Attempt, Attempt]) -> None:
        """The reading, and what is shown of it: while a question is open, that with the likeliest answer."""
        result, shown = readings
        self.attempt, imported = result, shown.imported
        self.roles.show_lists(role_lists(shown))
        names = result.book.names if result.book else ()
        self.sheet.offer(
            {name: name for name in names} | ({EVERY_VALUE: "All that are alike"} if len(names) > 1 else {})
        )
        self.sheet.setVisible(self.sheet.count() > 1)
        self.sheet.value = EVERY_VALUE if shown.area and shown.area.others else shown.sheet and shown.sheet.name
        self.range.setText(result.choices.range or "")
        self.range.setPlaceholderText(result.area.range if result.area else "Such as B4:F20")
        for name, choice in self.options.items():
            choice.value = getattr(result.choices, name)

        at, rows = self.raw.currentIndex(), self._sheet_model.rows
        place = at.row(), at.column()
        self._sheet_model.show_attempt(shown)
        self.raw.fit_columns(least=36, most=130)
        if rows is self._sheet_model.rows:
            self.raw.setCurrentIndex(self._sheet_model.index(*place))
        self._show_role()

        sales, market = (imported.tables.sales, imported.market) if imported else (None, None)
        self._reading_model.show_rows(sales.header if sales else (), sales.rows if sales else ())
        self.reading.fit_columns()
        if market:
            self.chart.show_chart(glance(market))
        summary = overview(market) if market else "" if imported else "Settle the point above to see the sales."
        self.extent.setText(f"With the first answer, {summary}" if market and not result.imported else summary)
        self._has_chart = market is not None
        self.import_button.setEnabled(result.imported is not None)
        self.doubts.show_doubts(self._doubts(result))
        self.more.setChecked(self.more.isChecked() or isinstance(result.error, UnreadableTable))
        self._fit()

    def _doubts(self, result: Attempt) -> list[Doubt]:
        """What stands in the way comes first, then what was answered, then warnings, then mere remarks."""
        error, imported = result.error, result.imported
        if isinstance(error, Question):
            answered = [doubt for doubt in self._answered if doubt.text != str(error)]
            return [Doubt(str(error), Offer(error.choice, error.answers, error.losses), is_question=True), *answered]
        if imported is None:
            return [Doubt(str(error)), *self._answered]
        problems = [
            Doubt(f"{text} You can import it and mend the marked cells in PopGUI.") for text in imported.problems[:1]
        ]
        notes = sorted(
            imported.market.notes if imported.market else imported.notes,
            key=lambda note: (not (note.offer and note.offer.ticked), not note.warning),
        )
        return [*problems, *self._answered, *(Doubt(note.text, note.offer) for note in notes)]

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """On a small screen the doubts scroll, and the table of the reading gives way to its chart."""
        self._options.setVisible(self.more.isChecked())
        self.doubts.fit_within(self.width() - 20, self.height() // (5 if self.more.isChecked() else 3))
        room = self.height()
        if self.doubts.doubts:
            room -= self.doubts.height()
        if self.more.isChecked():
            room -= self._options.sizeHint().height()
        self.chart.setVisible(self._has_chart and room >= _LEAST_FOR_CHART)
        self.reading.setVisible(self.chart.isHidden() or room >= _LEAST_FOR_BOTH)
