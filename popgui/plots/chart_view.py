"""A chart with its legend, hover values, zoom, and a menu to copy or save it."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QCursor, QGuiApplication
from PySide6.QtWidgets import QFrame, QMenu, QToolTip

from engine.core.errors import SaveError
from engine.files.atomic import write_atomically
from engine.reports.base import BAND, BARS, DASHED, DIAMOND, DOTS, JOINED, RING, Chart, Series
from engine.reports.terms import figure_on
from engine.tables.text.numbers import compact
from popgui.plots.axes import Axis
from popgui.plots.legend import Legend
from popgui.plots.painting import ChartItem, stacked
from popgui.widgets import theme
from popgui.widgets.controls import choose_target, column, label, show_text, tell
from popgui.widgets.menu_items import with_id

# What tells a further figure of a label from its first.
_SECOND_FIGURES = {DOTS: "actual ", JOINED: "sold ", DASHED: "dashed "}
_MOST_HOVERED = 12
_LABEL_HEIGHT = 22


class ChartView(QFrame):
    """`pointed_at` carries the period and the label of the series nearest to where the user has asked to mark."""

    pointed_at = Signal(int, str)

    def __init__(self) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self._x, self._y = Axis("bottom"), Axis("left")
        self._plot = pg.PlotWidget(axisItems={"bottom": self._x, "left": self._y}, enableMenu=False)
        self._plot.hideButtons()
        self._plot.getPlotItem().layout.setContentsMargins(4, 10, 24, 6)
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._box = self._plot.getViewBox()
        self._box.setMouseEnabled(x=True, y=False)
        self._box.disableAutoRange()
        self._item = ChartItem(self._y)
        self._plot.addItem(self._item, ignoreBounds=True)
        self.legend, self._caption = Legend(), label(role="muted")
        self._caption.setContentsMargins(4, 4, 0, 0)
        layout = column(self._plot, self.legend, self._caption, margin=6, grow=self._plot)
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(self.palette().ColorRole.Base)
        self.setMinimumHeight(130)

        self.legend.toggled.connect(self._show_visible)
        self._box.sigXRangeChanged.connect(self._fit_height)
        self._box.sigResized.connect(self._fit_height)
        self._plot.scene().sigMouseMoved.connect(self._hover)
        self._plot.scene().sigMouseClicked.connect(lambda event: self.reset_zoom() if event.double() else None)
        self._clicked = QPoint()
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        with_id("plot.copy", self.addAction("Copy Plot", self.copy))
        with_id("plot.save", self.addAction("Save Plot as PNG…", self.save))
        with_id("plot.show_everything", self.addAction("Show Everything", self.show_everything))

    def offer_marking(self) -> None:
        mark = self.addAction("Mark This Period…", lambda: self.point_at(self._clicked))
        self.insertAction(self.actions()[0], with_id("plot.mark", mark))

    def _show_menu(self, at: QPoint) -> None:
        self._clicked = at
        QMenu.exec(self.actions(), self.mapToGlobal(at))

    def point_at(self, at: QPoint) -> None:
        point = self._box.mapSceneToView(self._plot.mapToScene(self._plot.mapFrom(self, at)))
        period = round(point.x())
        distances = [
            (abs(y - point.y()), drawn.label)
            for drawn in self._item.series
            for y in drawn.y[(drawn.x == period) & np.isfinite(drawn.y)]
            if drawn.style not in (BAND, RING, DIAMOND)
        ]
        self.pointed_at.emit(period, min(distances, default=(0, ""))[1])

    def show_chart(self, chart: Chart) -> None:
        self.chart = self._item.chart = chart
        self._x.timeline, self._x.categories = chart.timeline, chart.categories
        self._x.whole = all(np.all(series.x % 1 == 0) for series in chart.series)
        self._y.whole = chart.is_counted
        self._x.picture = self._y.picture = None
        self.setAccessibleName(f"Chart: {chart.title}")
        self.legend.show_entries(chart.series)
        show_text(self._caption, chart.caption)
        self._restyle()
        self._show_visible()
        self.reset_zoom()
        left, right = self._box.viewRange()[0]
        if chart.opens_at is not None and left < chart.opens_at - 1 < right:
            self._box.setXRange(chart.opens_at, right, padding=0)
            show_text(self._caption, chart.caption and f"{chart.caption} Double-click for the whole history.")

    def reset_zoom(self) -> None:
        if self.chart and (spans := [series.x for series in self.chart.series if len(series.x)]):
            low, high = min(x.min() for x in spans), max(x.max() for x in spans)
            margin = (high - low) * (0.1 if self.chart.series[0].style == BARS or self.chart.categories else 0.02) or 1
            self._box.setLimits(xMin=low - margin, xMax=high + margin, minXRange=min(3, (high - low) / 10) or None)
            self._box.setXRange(low - margin, high + margin, padding=0)
            self._fit_height()

    def show_everything(self) -> None:
        self.legend.hide_only(set())
        self.reset_zoom()

    def copy(self) -> None:
        QGuiApplication.clipboard().setPixmap(self.grab())

    def png(self) -> bytes:
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self.grab().save(buffer, "PNG")
        return bytes(buffer.data().data())

    def save(self) -> None:
        if self.chart and (path := choose_target(self, "Save Plot", self.chart.title, {".png": "PNG image"})):
            try:
                write_atomically(path, self.png())
            except SaveError as error:
                tell(self, str(error))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and self.chart:
            self._restyle()
            self.legend.restyle()
        super().changeEvent(event)

    def _restyle(self) -> None:
        assert self.chart
        colours, timeline = theme.current(), self.chart.timeline
        self._plot.setBackground(colours.base)
        numbered = timeline and timeline.label(0).lstrip("-").isdigit() and timeline.first.unit == "number"
        x_label = self.chart.x_label or (timeline.noun.title() if timeline and numbered else "")
        for axis, text in ((self._x, x_label), (self._y, self.chart.y_label)):
            axis.setPen(colours.line)
            axis.setTextPen(colours.muted)
            axis.setLabel(html.escape(text), color=colours.muted)

    def _show_visible(self) -> None:
        assert self.chart
        self._item.series = stacked([drawn for drawn in self.chart.series if drawn.label not in self.legend.hidden])
        self._fit_height()
        self._item.update()

    def _fit_height(self, *_: Any) -> None:
        left, right = self._box.viewRange()[0]
        parts = [
            values[(drawn.x >= left) & (drawn.x <= right)]
            for drawn in self._item.series
            for values in (drawn.y, drawn.lower)
            if values is not None
        ]
        values = np.concatenate([np.empty(0), *parts])
        if (values := values[np.isfinite(values)]).size and self.chart:
            low, high = values.min(), values.max()
            # Sales are seen against zero; errors and estimates are seen against each other.
            if self.chart.timeline or self.chart.categories or low < high / 2 or self.chart.series[0].style == BARS:
                low = min(low, 0)
            margin = (high - low) * 0.06 or abs(high) * 0.05 or 1
            # The word Forecast stands above the highest line.
            headroom = (high - low) * _LABEL_HEIGHT / max(self._box.height() - _LABEL_HEIGHT, 4 * _LABEL_HEIGHT)
            top = max(high, self.chart.is_counted) + max(margin, headroom * (self.chart.boundary is not None))
            self._box.setYRange(low - margin if low else 0, top, padding=0)

    def _hover(self, position: QPointF) -> None:
        if self._box.sceneBoundingRect().contains(position):
            QToolTip.showText(QCursor.pos(), self.values_at(self._box.mapSceneToView(position).x()), self._plot)

    def values_at(self, x: float) -> str:
        """The tooltip for a place on the horizontal axis."""
        shown = [
            drawn
            for drawn in (self.chart.series if self.chart else ())
            if drawn.label not in self.legend.hidden and len(drawn.x)
        ]
        if not (self.chart and shown):
            return ""
        nearest = min((drawn.x[np.abs(drawn.x - x).argmin()] for drawn in shown), key=lambda value: abs(value - x))
        entries = _figures_at(self.chart, shown, nearest)
        lines = [
            f'<span style="color:{shade}">■</span> {html.escape(name)}: {" &nbsp;".join(texts)}'
            for name, (shade, texts) in entries.items()
            if texts != ["0"]
        ]
        lines += [html.escape(text) for period, text in self.chart.remarks if period == nearest]
        title = self.chart.timeline.named(int(nearest)) if self.chart.timeline else compact(float(nearest))
        title = self.chart.categories[int(nearest)] if self.chart.categories else title
        return f"<p style='white-space:pre'><b>{html.escape(title)}</b><br>{'<br>'.join(lines[-_MOST_HOVERED:])}</p>"


def _figures_at(chart: Chart, series: list[Series], x: float) -> dict[str, tuple[str, list[str]]]:
    """The colour and the figures of each label: first that of its line, then what sold, and last its band."""
    entries: dict[str, tuple[str, list[str]]] = {}
    with_figures = (drawn for drawn in series if drawn.style not in (RING, DIAMOND))
    for drawn in sorted(with_figures, key=lambda drawn: (drawn.style == BAND, drawn.style in (DOTS, JOINED))):
        for index in np.flatnonzero((drawn.x == x) & np.isfinite(drawn.y))[:1]:
            _, texts = entries.setdefault(drawn.label, (theme.shade_of(drawn.colour).name(), []))
            text = figure_on(chart, drawn, int(index))
            if text not in texts:
                texts.append(_SECOND_FIGURES.get(drawn.style, "") + text if texts else text)
    return entries
