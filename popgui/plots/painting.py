"""One graphics item that paints a whole chart, which stays fast with hundreds of series."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from engine.arrays import Array
from engine.reports.base import ACTUAL, BAND, BARS, DASHED, STACK, Chart, Series
from popgui import theme

_MOST_CORNERS = 300
_CROWDED = 2500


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
        view, to_pixels = self.viewRect(), painter.worldTransform()
        frame = to_pixels.mapRect(view)
        painter.setWorldTransform(QTransform())

        def x(values: Any) -> Any:
            return np.clip(values * to_pixels.m11() + to_pixels.dx(), -1e5, 1e5)

        def y(values: Any) -> Any:
            return np.clip(values * to_pixels.m22() + to_pixels.dy(), -1e5, 1e5)

        colours = theme.current()
        if self.chart.boundary is not None and (edge := x(self.chart.boundary - 0.5)) < frame.right():
            painter.fillRect(QRectF(QPointF(edge, frame.top()), frame.bottomRight()), _faded(colours.muted, 0.06))
            painter.setPen(QPen(QColor(colours.muted), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(edge, frame.top()), QPointF(edge, frame.bottom()))
            if frame.right() - edge > 70:
                painter.drawText(QPointF(max(edge, frame.left()) + 6, frame.top() + 14), "Forecast")
        for _step, ticks in self._value_axis.tickValues(view.top(), view.bottom(), frame.height()):
            for tick in ticks:
                painter.setPen(_faded(colours.muted, 0.18 if tick else 0.6))
                painter.drawLine(QPointF(frame.left(), y(tick)), QPointF(frame.right(), y(tick)))

        parts = [(own, (own.x >= view.left() - 1) & (own.x <= view.right() + 1)) for own in self.series]
        crowded = sum(int(inside.sum()) for _, inside in parts) > _CROWDED
        bands = sum(own.style == BAND and len(own.x) > 0 for own in self.series)
        for own, inside in sorted(parts, key=lambda part: part[0].style not in (BAND, STACK)):
            inside = np.isfinite(own.y) & (inside if self.chart.timeline else True)
            if inside.any():
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, not (crowded and own.style == STACK))
                lower = y(own.lower[inside] if own.lower is not None else 0)
                _draw(painter, own, x(own.x[inside]), y(own.y[inside]), lower, crowded, 0.2 if bands < 3 else 0.11)
        painter.setPen(Qt.PenStyle.NoPen)
        for period, name, shade in () if any(own.style == STACK for own in self.series) else self.chart.marks:
            if any(own.label == name for own in self.series) or not any(own.label == name for own in self.chart.series):
                painter.setBrush(QColor(shade))
                painter.drawPolygon(_polygon(x(period) + np.array([-5, 5, 0]), frame.bottom() - np.array([0, 0, 8])))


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
    elif series.style == ACTUAL or len(x) == 1:
        size = 1.5 if crowded else 6 if len(x) < 2 or np.diff(x).min() > 12 else 3.5
        cap = Qt.PenCapStyle.SquareCap if crowded else Qt.PenCapStyle.RoundCap
        painter.setPen(QPen(_faded(series.colour, 0.75), size, Qt.PenStyle.SolidLine, cap))
        painter.drawPoints(_polygon(x, y))
    else:
        dashed = series.style == DASHED
        width = 1 if crowded else 1.3 if dashed else 2
        painter.setPen(QPen(QColor(series.colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine))
        painter.drawPolyline(_polygon(x, y))
