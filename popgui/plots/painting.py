"""One graphics item that paints a whole chart, which stays fast with hundreds of series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from engine.core.arrays import Array
from engine.reports.base import (
    BAND,
    BARS,
    DASHED,
    DIAMOND,
    DOTS,
    DOTTED,
    FAINT,
    JOINED,
    LINE,
    RING,
    STACK,
    Chart,
    Series,
)
from popgui.widgets import theme

_MOST_CORNERS = 300
_CROWDED = 2500
_BAND_OPACITY = 0.2
_MARK_SIZE, _ROOM_FOR_DOTS = 7, 11  # Pixels.
# The width, the opacity and the dashes of each kind of line.
_PENS = {
    LINE: (2.2, 1.0, Qt.PenStyle.SolidLine),
    JOINED: (1.2, 1.0, Qt.PenStyle.SolidLine),
    FAINT: (2.0, 0.35, Qt.PenStyle.SolidLine),
    DASHED: (1.4, 1.0, Qt.PenStyle.DashLine),
    DOTTED: (1.6, 1.0, Qt.PenStyle.DotLine),
}
_FARTHEST = 1e5  # Pixels. Qt draws slowly, or not at all, far beyond the screen.


def stacked(series: list[Series]) -> list[Series]:
    """Stacked series as bands, each resting on those before it; negative parts hang below zero."""
    result = []
    above = below = np.zeros(1)
    for drawn in series:
        if drawn.style == STACK:
            lower = np.where(drawn.y >= 0, above, below)
            above, below = above + drawn.y.clip(0), below + drawn.y.clip(None, 0)
            drawn = replace(drawn, y=lower + drawn.y, lower=lower)
        result.append(drawn)
    return result


def _polygon(x: Array, y: Array) -> QPolygonF:
    polygon: QPolygonF = pg.functions.create_qpolygonf(len(x))
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:, 0], points[:, 1] = x, y
    return polygon


def _faded(shade: str, opacity: float) -> QColor:
    colour = theme.shade_of(shade)
    colour.setAlphaF(opacity)
    return colour


class ChartItem(pg.GraphicsObject):
    def __init__(self, value_axis: Any) -> None:
        super().__init__()
        self._value_axis = value_axis
        self.chart: Chart | None = None
        self.series: list[Series] = []

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.chart is None or self.viewRect() is None:
            return
        # Painting in pixels keeps widths and dots the same at every zoom.
        canvas = _Canvas(painter, self.viewRect(), painter.worldTransform())
        painter.setWorldTransform(QTransform())
        if self.chart.boundary is not None:
            canvas.shade_forecast(self.chart.boundary)
        view = canvas.view
        for _step, ticks in self._value_axis.tickValues(view.top(), view.bottom(), canvas.frame.height()):
            canvas.draw_grid(ticks)
        if self.chart.focus:
            canvas.shade_focus(*self.chart.focus)
        canvas.draw_series(self.series, only_in_view=self.chart.timeline is not None)
        if self.chart.boundary is not None:
            canvas.mark_forecast(self.chart.boundary, is_veiled=any(drawn.style == STACK for drawn in self.series))
        if not any(drawn.style == STACK for drawn in self.series):
            hidden = {drawn.label for drawn in self.chart.series} - {drawn.label for drawn in self.series}
            canvas.draw_launches([mark for mark in self.chart.marks if mark[1] not in hidden])


class _Canvas:
    """The part of a chart that is in `view`, and the `frame` of pixels that shows it."""

    def __init__(self, painter: QPainter, view: QRectF, to_pixels: QTransform) -> None:
        self._painter, self._to_pixels, self._muted = painter, to_pixels, theme.current().muted
        self.view, self.frame = view, to_pixels.mapRect(view)

    def _x(self, values: Any) -> Any:
        return np.clip(values * self._to_pixels.m11() + self._to_pixels.dx(), -_FARTHEST, _FARTHEST)

    def _y(self, values: Any) -> Any:
        return np.clip(values * self._to_pixels.m22() + self._to_pixels.dy(), -_FARTHEST, _FARTHEST)

    def shade_forecast(self, boundary: int) -> None:
        self._painter.fillRect(self._from(boundary - 0.5, self.view.right()), _faded(self._muted, 0.06))

    def shade_focus(self, first: int, last: int) -> None:
        self._painter.fillRect(
            self._from(first - 0.5, last + 0.5).adjusted(-2, 0, 2, 0), QColor(theme.current().notice)
        )

    def _from(self, left: float, right: float) -> QRectF:
        return QRectF(QPointF(self._x(left), self.frame.top()), QPointF(self._x(max(left, right)), self.frame.bottom()))

    def mark_forecast(self, boundary: int, is_veiled: bool) -> None:
        """Stacked parts look alike on both sides, so their forecast is made paler."""
        painter, frame, edge = self._painter, self.frame, self._x(boundary - 0.5)
        if edge >= frame.right():
            return
        if is_veiled:
            painter.fillRect(self._from(boundary - 0.5, self.view.right()), _faded(theme.current().base, 0.3))
        painter.setPen(QPen(QColor(self._muted), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(edge, frame.top()), QPointF(edge, frame.bottom()))
        if frame.right() - edge > 70:
            painter.drawText(QPointF(max(edge, frame.left()) + 6, frame.top() + 14), "Forecast")

    def draw_grid(self, ticks: list[float]) -> None:
        for tick in ticks:
            self._painter.setPen(_faded(self._muted, 0.18 if tick else 0.6))
            self._painter.drawLine(
                QPointF(self.frame.left(), self._y(tick)), QPointF(self.frame.right(), self._y(tick))
            )

    def draw_series(self, series: list[Series], only_in_view: bool) -> None:
        parts = [
            (plotted, (plotted.x >= self.view.left() - 1) & (plotted.x <= self.view.right() + 1)) for plotted in series
        ]
        crowded = sum(int(in_view.sum()) for _, in_view in parts) > _CROWDED
        for plotted, in_view in sorted(parts, key=lambda part: part[0].style not in (BAND, STACK, FAINT)):
            drawn = np.isfinite(plotted.y) & (in_view if only_in_view else True)
            if drawn.any():
                self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, not (crowded and plotted.style == STACK))
                x, y = self._x(plotted.x[drawn]), self._y(plotted.y[drawn])
                lower = self._y(plotted.lower[drawn] if plotted.lower is not None else 0)
                draw(self._painter, plotted, x, y, lower, crowded)

    def draw_launches(self, marks: list[tuple[int, str, str]]) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        for period, _name, shade in marks:
            self._painter.setBrush(QColor(shade))
            corners = self._x(period) + np.array([-5, 5, 0]), self.frame.bottom() - np.array([0, 0, 8])
            self._painter.drawPolygon(_polygon(*corners))


def draw(painter: QPainter, series: Series, x: Array, y: Array, lower: Any, crowded: bool = False) -> None:
    """A series, at these pixels."""
    if series.style in (BAND, STACK):
        kept = np.unique(np.append(np.arange(0, len(x), len(x) // _MOST_CORNERS + 1), len(x) - 1))
        x, y, lower = x[kept], y[kept], lower[kept]
        if len(x) == 1:
            x, y, lower = x + np.array([-4, 4]), y.repeat(2), lower.repeat(2)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_faded(series.colour, _BAND_OPACITY if series.style == BAND else 0.9))
        if (np.abs(y - lower) > 0.05).any():
            painter.drawPolygon(_polygon(np.append(x, x[::-1]), np.append(y, lower[::-1])))
    elif series.style == BARS:
        width = 0.9 * (x[1] - x[0])
        for middle, top in zip(x, y, strict=True):
            painter.fillRect(QRectF(middle - width / 2, top, width, lower - top), QColor(series.colour))
    elif series.style in (RING, DIAMOND):
        _draw_marks(painter, series, x, y)
    elif series.style == DOTS or len(x) == 1:
        _draw_dots(
            painter, series, x, y, 1.5 if crowded else 6 if len(x) < 2 else np.clip(0.55 * np.diff(x).min(), 3.5, 6)
        )
    else:
        width, opacity, dashes = _PENS.get(series.style, _PENS[LINE])
        pen = QPen(_faded(series.colour, opacity), 1 if crowded else width, dashes)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap if opacity == 1 and width > 2 else Qt.PenCapStyle.FlatCap)
        painter.setPen(pen)
        if dashes == Qt.PenStyle.SolidLine:  # Qt joins a wide zigzag ten times more slowly than it draws its pieces.
            painter.drawLines(list(map(QLineF, x[:-1].tolist(), y[:-1].tolist(), x[1:].tolist(), y[1:].tolist())))
        else:
            painter.drawPolyline(_polygon(x, y))
        if series.style == JOINED and np.diff(x).min() >= _ROOM_FOR_DOTS:
            _draw_dots(painter, series, x, y, 4.5)


def _draw_dots(painter: QPainter, series: Series, x: Array, y: Array, size: float) -> None:
    cap = Qt.PenCapStyle.SquareCap if size < 2 else Qt.PenCapStyle.RoundCap
    painter.setPen(QPen(theme.shade_of(series.colour), float(size), Qt.PenStyle.SolidLine, cap))
    painter.drawPoints(_polygon(x, y))


def _draw_marks(painter: QPainter, series: Series, x: Array, y: Array) -> None:
    painter.setPen(QPen(theme.shade_of(series.colour), 1.5))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for across, down in zip(x, y, strict=True):
        if series.style == RING:
            painter.drawEllipse(QPointF(across, down), _MARK_SIZE - 1, _MARK_SIZE - 1)
        else:
            painter.drawPolygon(
                _polygon(across + _MARK_SIZE * np.array([-1, 0, 1, 0]), down + _MARK_SIZE * np.array([0, 1, 0, -1]))
            )
