"""The Worksheet tab: a chart of the selected row, over the grid in which the forecast is overridden."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QLayout, QPushButton, QSizePolicy, QWidget

from engine.core.adjustments import Item, Override
from engine.core.errors import PopGUIError
from engine.planning.overrides.worksheet import Worksheet, spans_on_offer
from engine.planning.result import Forecast, Scope
from engine.planning.scoping import available
from engine.reports.worksheet import cell_description, row_chart
from popgui.actions.budgeting import budget_menu
from popgui.actions.marking import Marker
from popgui.dialogs.adjust import AdjustDialog
from popgui.plots.chart_view import ChartView
from popgui.state.viewpoint import NOT_YET_THERE
from popgui.tables.worksheet_grid import WorksheetGrid
from popgui.views.base import View
from popgui.widgets.controls import (
    Choice,
    button,
    captioned,
    column,
    entry,
    holder,
    label,
    one_over_the_other,
    row,
    tell,
    tip,
)
from popgui.widgets.menu_items import with_id

_HINT = "Type a total, +200 or -10% over a final forecast."


class WorksheetView(View):
    def build(self) -> QLayout:
        self.grid, self.chart, self._title = (
            WorksheetGrid(self.document),
            ChartView(),
            label(role="heading", wrap=False),
        )
        self.unit, self.every_line = Choice("Columns"), QCheckBox("Every line")
        self.every_line.setToolTip(tip("Show the baseline, the override and the rest for each item."))
        self.description, self.reason = label(), entry("Reason", width=300)
        self.description.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.description.setFixedHeight(2 * self.fontMetrics().height() + 2)
        self._marker = Marker(self, self.document, self.forecaster)
        self._explained: set[Override] = set()
        self._shown: tuple = ()
        self._charted: tuple = ()
        self._chart_timer = QTimer(self, singleShot=True, interval=10)
        self._chart_timer.timeout.connect(self._show_chart)
        mark_item = with_id("grid.mark", self.grid.addAction("Mark an Event…", self.mark))
        adjust_item = with_id("grid.adjust", self.grid.addAction("Adjust…", self.adjust))
        self.grid.insertActions(self.grid.actions()[0], [adjust_item, mark_item])
        self.chart.offer_marking()
        self.chart.pointed_at.connect(self._mark_point)
        self.unit.activated.connect(self.redraw)
        self.grid.sorted.connect(self.redraw)
        self.every_line.toggled.connect(self.redraw)
        self.reason.editingFinished.connect(self._take_reason)
        self.reason.returnPressed.connect(self.grid.setFocus)
        self.grid.selectionModel().selectionChanged.connect(self._show_selection)
        self.grid.verticalHeader().sectionDoubleClicked.connect(self._open_row)
        self.grid.verticalHeader().setToolTip(tip("Double-click an item to open it."))
        adjust = button("Adjust…", self.adjust, "Change the selected cells by a percentage, or to a total.")
        mark = button("Mark an Event…", self.mark, "A promotion, a stock-out or a correction, in the selected cells.")
        details = row(self.description, *captioned(self.reason), grow=self.description)
        panes = row(self.grid, self.grid.totals, grow=self.grid)
        panes.setSpacing(2)
        splitter = one_over_the_other(self.chart, holder(column(panes, details, grow=panes)), (900, 1100))
        self.budget_button = QPushButton("Budget")
        self.budget_button.setMenu(budget_menu(self, self.document))
        return column(
            row(self._title, self.every_line, self.unit, self.budget_button, adjust, mark, grow=self._title),
            splitter,
            grow=splitter,
        )

    @property
    def main_grid(self) -> QWidget:
        return self.grid

    def depends_on(self) -> tuple:
        return *super().depends_on(), self.document.scope, self.document.project.versions, self.document.project.budget

    def draw(self) -> None:
        """It does not wait for the plan, which only gives a total its band."""
        forecast, scope = self.document.forecast, self.document.scope
        if forecast is None:
            self.show_no_forecast()
            return
        if available(scope, forecast.market) != scope:
            self.show_empty(NOT_YET_THERE, "Forecast Again", self.forecaster.start)
            return
        try:
            self._show_sheet(forecast, scope)
        except PopGUIError as error:
            self.show_empty(str(error))
        else:
            self._show_selection()

    def _show_sheet(self, forecast: Forecast, scope: Scope) -> None:
        self.unit.offer(spans_on_offer(forecast))
        self.unit.setVisible(self.unit.count() > 1)
        project, sorting = self.document.project, self.grid.sorting if self._shown[3:4] == (self.unit.value,) else None
        shown = forecast, scope, project.versions, self.unit.value, self.every_line.isChecked(), project.budget, sorting
        if shown != self._shown:
            sheet = Worksheet(*shown)
            self._shown = shown
            self.grid.show_sheet(sheet)

    def _show_chart(self) -> None:
        sheet, item, seen = self.grid.sheet, self.grid.current[0], self.forecaster.viewpoint.seen
        if (charted := (sheet.forecast, sheet.scope, sheet.versions, sheet.budget, item, seen)) != self._charted:
            self._charted = charted
            self.chart.show_chart(
                chart := row_chart(sheet, item, seen[1] if seen and seen[0].scope == sheet.scope else None)
            )
            self._title.setText(chart.title)

    def _show_selection(self) -> None:
        sheet, (item, at) = self.grid.sheet, self.grid.current
        if self.document.is_large:  # The grid is painted first.
            self._chart_timer.start()
        else:
            self._show_chart()
        self._explained = self.grid.selected_overrides()
        reasons = {override.reason for override in self._explained}
        self.description.setText(f"{cell_description(sheet, item, at)} {'' if reasons else _HINT}")
        self.reason.setEnabled(bool(reasons))
        prompt = "Typing replaces several reasons" if len(reasons) > 1 else "Why?"
        self.reason.setPlaceholderText(prompt if reasons else "")
        if not self.reason.isModified():
            self.reason.setText(reasons.pop() if len(reasons) == 1 else "")
            self.reason.setCursorPosition(0)

    def _take_reason(self) -> None:
        if self.reason.isModified():
            self.reason.setModified(False)
            self.grid.set_reason(self._explained, self.reason.text())

    def _open_row(self, line: int) -> None:
        self.document.look_at(Scope.of(self.grid.sheet.lines[line].item, self.document.scope.revenue))

    def adjust(self) -> None:
        if not (cells := self.grid.selected_cells()):
            tell(self, "Select the cells to adjust first. Only periods to come can be overridden.")
        elif (dialog := AdjustDialog(self, self.document.project.tables, self.grid.sheet, cells)).exec():
            self.document.edit("Adjust", tables=dialog.tables)

    def mark(self) -> None:
        (item, at), spans = self.grid.current, self.grid.sheet.spans
        columns = self.grid.selected_block()[1] or range(at, at + 1)
        self._mark_periods(item, spans[columns[0]].first, spans[columns[-1]].stop - 1)

    def _mark_point(self, period: int, _label: str) -> None:
        self._mark_periods(self.grid.current[0], period, period)

    def _mark_periods(self, item: Item, first: int, last: int) -> None:
        timeline = self.grid.sheet.forecast.market.timeline
        self._marker.ask(item, timeline.label(first), timeline.label(last))
