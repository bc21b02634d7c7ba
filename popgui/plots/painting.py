"""One graphics item that paints a whole chart, which stays fast with hundreds of series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from engine.core.arrays import Array
from engine.reports.base import ACTUAL, BAND, BARS, DASHED, RING, STACK, Chart, Series
from popgui.widgets import theme

_MOST_CORNERS = 300
_CROWDED = 2500
_FARTHEST = 1e5  # Pixels. Qt draws slowly, or not at all, far beyond the screen.


def stacked(series: list[Series]) -> list[Series]:
    """Stacked series as bands, each resting on those before it; negative parts hang below zero."""
    result = []
    above = below = np.zeros(1)
    for own in series:
        if own.style == STACK:
            lower = np.where(own.y >= 0, above, below)
            above, below = above + own.y.clip(0), below + own.y.clip(None, 0)
            own = replace(own, y=lower + own.y, lower=lower)
        result.append(own)
    return result


def _polygon(x: Array, y: Array) -> QPolygonF:
    polygon: QPolygonF = pg.functions.create_qpolygonf(len(x))
    points = pg.functions.ndarray_from_qpolygonf(polygon)
    points[:, 0], points[:, 1] = x, y
    return polygon


def _faded(shade: str, opacity: float) -> QColor:
    colour = QColor(shade)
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
        canvas.draw_series(self.series, only_in_view=self.chart.timeline is not None)
        if not any(own.style == STACK for own in self.series):
            hidden = {own.label for own in self.chart.series} - {own.label for own in self.series}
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
        painter, frame, edge = self._painter, self.frame, self._x(boundary - 0.5)
        if edge >= frame.right():
            return
        painter.fillRect(QRectF(QPointF(edge, frame.top()), frame.bottomRight()), _faded(self._muted, 0.06))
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
        parts = [(own, (own.x >= self.view.left() - 1) & (own.x <= self.view.right() + 1)) for own in series]
        crowded = sum(int(in_view.sum()) for _, in_view in parts) > _CROWDED
        bands = sum(own.style == BAND and len(own.x) > 0 for own in series)
        for own, in_view in sorted(parts, key=lambda part: part[0].style not in (BAND, STACK)):
            drawn = np.isfinite(own.y) & (in_view if only_in_view else True)
            if drawn.any():
                self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, not (crowded and own.style == STACK))
                x, y = self._x(own.x[drawn]), self._y(own.y[drawn])
                lower = self._y(own.lower[drawn] if own.lower is not None else 0)
                _draw(self._painter, own, x, y, lower, crowded, 0.2 if bands < 3 else 0.11)

    def draw_launches(self, marks: list[tuple[int, str, str]]) -> None:
        self._painter.setPen(Qt.PenStyle.NoPen)
        for period, _name, shade in marks:
            self._painter.setBrush(QColor(shade))
            corners = self._x(period) + np.array([-5, 5, 0]), self.frame.bottom() - np.array([0, 0, 8])
            self._painter.drawPolygon(_polygon(*corners))


def _draw(
    painter: QPainter, series: Series, x: Array, y: Array, lower: Any, crowded: bool, band_opacity: float
) -> None:
    if series.style in (BAND, STACK):
        kept = np.unique(np.append(np.arange(0, len(x), len(x) // _MOST_CORNERS + 1), len(x) - 1))
        x, y, lower = x[kept], y[kept], lower[kept]
        if len(x) == 1:
            x, y, lower = x + np.array([-4, 4]), y.repeat(2), lower.repeat(2)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_faded(series.colour, band_opacity if series.style == BAND else 0.9))
        if (np.abs(y - lower) > 0.05).any():
            painter.drawPolygon(_polygon(np.append(x, x[::-1]), np.append(y, lower[::-1])))
    elif series.style == BARS:
        width = 0.9 * (x[1] - x[0])
        for middle, top in zip(x, y, strict=True):
            painter.fillRect(QRectF(middle - width / 2, top, width, lower - top), QColor(series.colour))
    elif series.style == RING:
        painter.setPen(QPen(QColor(series.colour), 2))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for centre in zip(x, y, strict=True):
            painter.drawEllipse(QPointF(*centre), 6, 6)
    elif series.style == ACTUAL or len(x) == 1:
        size = 1.5 if crowded else 6 if len(x) < 2 else float(np.clip(0.55 * np.diff(x).min(), 3.5, 6))
        shade = QColor(series.colour).lighter(135) if theme.current() is theme.DARK else _faded(series.colour, 0.75)
        cap = Qt.PenCapStyle.SquareCap if crowded else Qt.PenCapStyle.RoundCap
        painter.setPen(QPen(shade, size, Qt.PenStyle.SolidLine, cap))
        painter.drawPoints(_polygon(x, y))
    else:
        dashed = series.style == DASHED
        width = 1 if crowded else 1.3 if dashed else 2
        painter.setPen(QPen(QColor(series.colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
        painter.drawPolyline(_polygon(x, y))
