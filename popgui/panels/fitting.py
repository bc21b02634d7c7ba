"""The fitting panel: settings, the main button, progress, and what the fit had to say."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QScrollArea, QSizePolicy, QWidget

from engine.core.notes import Note
from engine.reports.diagnostics import convergence_chart
from engine.reports.forecast import recipe
from engine.reports.notes import notes_beside
from engine.tables.grouping import GROUPINGS
from popgui.actions.grouping import Grouper
from popgui.panels.settings_form import SettingsForm
from popgui.plots.chart_view import ChartView
from popgui.state.document import Document
from popgui.state.forecaster import Forecaster
from popgui.tables.remarks import RemarkList
from popgui.widgets.controls import STRETCH, button, column, holder, label, row, show_text, unbroken

_STEPS = 1000
_NEXT = "Check the data, then press Forecast. To forecast a product that has not launched yet, use Plan a Product."


class FittingPanel(QWidget):
    def __init__(self, document: Document, forecaster: Forecaster, grouper: Grouper) -> None:
        super().__init__()
        self._document, self._forecaster, runner = document, forecaster, forecaster.runner
        self.form, self.error = SettingsForm(document), label(role="error")
        self.forecast_button = button("Forecast", forecaster.start, "Fit the model and forecast (F5).", "primary")
        self.forecast_button.setMinimumHeight(36)
        self.cancel_button, self._doing = button("Cancel", runner.cancel, "Stop the fit (Esc)."), label(role="muted")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setAccessibleName("Progress of the fit")
        self.convergence: ChartView | None = None
        self._running = column(self._doing, row(self._progress, self.cancel_button, grow=self._progress))
        self._while_running = holder(self._running)
        self.title, self.explanation, self.notes = label(role="strong"), label(), RemarkList(document)
        self._is_beside_data = False
        self._shown: tuple = ()

        self.groupings = {
            grouping: button(text, partial(grouper.regroup, grouping, everyone=False))
            for grouping, text in GROUPINGS.items()
        }
        said = (self.title, self.explanation, self.notes, *self.groupings.values())

        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(holder(column(self.form, *said, STRETCH, margin=10)))
        actions = column(self.error, self._while_running, self.forecast_button, margin=10)
        self.setLayout(column(scroll, actions, grow=scroll))
        self.setMinimumWidth(22 * self.fontMetrics().horizontalAdvance("0") + 130)

        self.form.complaint.connect(self._show_complaint)
        runner.busy_changed.connect(self._show_busy)
        runner.advanced.connect(self._show_progress)
        runner.improved.connect(self._show_convergence)
        runner.failed.connect(lambda text: show_text(self.error, f"No new forecast. {text}"))
        document.changed.connect(self._show_notes)
        forecaster.viewpoint.changed.connect(self._show_notes)
        self._show_busy(False)
        self.error.hide()

    def _show_complaint(self, text: str) -> None:
        self._forecaster.settings_error = text
        show_text(self.error, text)

    def _show_busy(self, busy: bool) -> None:
        self._while_running.setVisible(busy)
        if busy:
            self.error.hide()
        if self.convergence:
            self.convergence.hide()

    def _show_progress(self, done: float, doing: str) -> None:
        self._progress.setMaximum(_STEPS if done else 0)
        self._progress.setValue(round(_STEPS * done))
        self._doing.setText(f"{doing}…")

    def prepare(self) -> ChartView:
        """The convergence plot is made after the window is up."""
        if self.convergence is None:
            self.convergence = ChartView()
            self.convergence.setFixedHeight(150)
            self.convergence.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._running.insertWidget(0, self.convergence)
        return self.convergence

    def _show_convergence(self, errors: tuple[float, ...]) -> None:
        self.prepare().show()
        self.prepare().show_chart(replace(convergence_chart(errors), y_label="Fit error"))

    def stand_beside(self, data: bool) -> None:
        """Beside the `data` it has what was said of them, and elsewhere the forecast's explanation and notes."""
        if data != self._is_beside_data:
            self._is_beside_data = data
            self._show_notes()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_notes()
        super().showEvent(event)

    def _show_notes(self) -> None:
        seen, market = self._forecaster.viewpoint.seen, self._document.market
        state = seen, market, self._is_beside_data, self._document.forecast, self._document.project.reviewed
        if not self.isVisible() or state == self._shown:
            return
        self._shown = state
        of_the_data = self._is_beside_data or self._document.forecast is None
        notes: Sequence[Note]
        if of_the_data:
            notes, lines = market.notes if market else (), [] if self._document.forecast else [_NEXT]
        else:
            notes, lines = (
                (notes_beside(seen[0], self._document.project.reviewed), recipe(seen[0])) if seen else ((), [])
            )
        offers = [note.offer for note in notes if note.offer]
        for grouping, its_button in self.groupings.items():
            its_button.setVisible(any(offer.choice == "families" and grouping in offer.answers for offer in offers))
        show_text(self.title, ("About the data" if of_the_data else "Behind the forecast") if lines or notes else "")
        show_text(self.explanation, unbroken("\n\n".join(lines)))
        self.notes.show_notes(notes)
