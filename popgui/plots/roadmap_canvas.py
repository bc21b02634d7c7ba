"""A bar for each product from its launch to its end, with arrows for who replaces whom. Dragging edits it."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from engine.core.market import NEVER
from engine.reports.roadmap import Bar, Roadmap
from popgui.plots.axes import Axis
from popgui.widgets import theme

# In pixels.
_NAMES, _HEADER, _ROW, _BAR, _GRIP, _MARGIN, _ARROW_INSET = 230, 28, 30, 16, 8, 16, 5
_LAUNCH, _END, _BODY = "launch", "end", "body"


class RoadmapCanvas(QAbstractScrollArea):
    """`moved` carries a product with its new launch and end, and `linked` an old product and the one dropped on."""

    selected = Signal()
    moved = Signal(str, int, object)
    linked = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.roadmap: Roadmap | None = None
        self.row = 0
        self._rows: dict[str, int] = {}
        self._ticks = Axis("bottom")
        self._drag: tuple[str, QPointF, QPointF] | None = None
        self.setAccessibleName("Roadmap")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.viewport().setMouseTracking(True)
        self.verticalScrollBar().setSingleStep(_ROW)

    @property
    def bars(self) -> tuple[Bar, ...]:
        return self.roadmap.bars if self.roadmap else ()

    def show_roadmap(self, roadmap: Roadmap, product: str | None) -> None:
        """With that `product` selected, or else the newest."""
        names, self.roadmap = [bar.product for bar in roadmap.bars], roadmap
        self._rows = {name: row for row, name in enumerate(names)}
        self._fit_scrolling()
        self.select(
            self._rows.get(product or "", max(range(len(names)), key=lambda row: roadmap.bars[row].launch, default=0))
        )

    def select(self, row: int) -> None:
        self.row, scroll = max(min(row, len(self.bars) - 1), 0), self.verticalScrollBar()
        lowest = (self.row + 1) * _ROW + _HEADER - self.viewport().height()
        scroll.setValue(min(max(scroll.value(), lowest), self.row * _ROW))
        self.viewport().update()
        self.selected.emit()

    def _fit_scrolling(self) -> None:
        self.verticalScrollBar().setRange(0, max(len(self.bars) * _ROW + _HEADER - self.viewport().height(), 0))
        self.verticalScrollBar().setPageStep(self.viewport().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_scrolling()

    @property
    def _period_width(self) -> float:
        assert self.roadmap
        return max(self.viewport().width() - _NAMES - _MARGIN, 1) / len(self.roadmap.periods)

    def x_of(self, period: float) -> float:
        """Where the period begins."""
        assert self.roadmap
        periods = self.roadmap.periods
        return _NAMES + (min(max(period, periods.start), periods.stop) - periods.start) * self._period_width

    def y_of(self, row: int) -> float:
        """The middle of the row."""
        return _HEADER + (row + 0.5) * _ROW - self.verticalScrollBar().value()

    def _row_at(self, point: QPointF) -> int:
        return int((point.y() - _HEADER + self.verticalScrollBar().value()) // _ROW) if point.y() > _HEADER else -1

    def _outline(self, row: int, launch: int, end: int | None) -> QRectF:
        left, right = self.x_of(launch), self.x_of(NEVER if end is None else end + 1)
        return QRectF(left, self.y_of(row) - _BAR / 2, max(right - left, 3), _BAR)

    def _part_at(self, point: QPointF) -> str:
        if not 0 <= (row := self._row_at(point)) < len(self.bars):
            return ""
        outline = self._outline(row, self.bars[row].launch, self.bars[row].end)
        to_launch, to_end = abs(point.x() - outline.left()), abs(point.x() - outline.right())
        if min(to_launch, to_end) <= _GRIP:
            return _LAUNCH if to_launch < to_end else _END
        return _BODY if outline.left() < point.x() < outline.right() else ""

    def _dragged_life(self) -> tuple[int, int | None]:
        """The selected product's launch and end, as far as it has been dragged. A planned one moves as a whole."""
        assert self.roadmap
        bar, last = self.bars[self.row], self.roadmap.periods[-1]
        if self._drag is None:
            return bar.launch, bar.end
        part, start, now = self._drag
        shift = round((now.x() - start.x()) / self._period_width)
        if part == _LAUNCH and shift:
            launch = max(bar.launch, self.roadmap.periods.start) + shift
            return min(launch, last if bar.end is None else bar.end), bar.end
        if part == _END and shift:
            end = (last if bar.end is None else bar.end) + shift
            return bar.launch, None if end >= last else max(end, bar.launch)
        if part == _BODY and bar.launch >= self.roadmap.now and self._row_at(now) == self.row:
            shift = max(shift, self.roadmap.now - bar.launch)
            return bar.launch + shift, None if bar.end is None else bar.end + shift
        return bar.launch, bar.end

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, part = event.position(), self._part_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and 0 <= self._row_at(point) < len(self.bars):
            self.select(self._row_at(point))
            self._drag = (part, point, point) if part else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag = *self._drag[:2], event.position()
            self.viewport().update()
            return
        shapes = {"": Qt.CursorShape.ArrowCursor, _BODY: Qt.CursorShape.OpenHandCursor}
        self.viewport().setCursor(shapes.get(self._part_at(event.position()), Qt.CursorShape.SizeHorCursor))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None:
            return
        self._drag = *self._drag[:2], event.position()
        bar, life, part, target = (
            self.bars[self.row],
            self._dragged_life(),
            self._drag[0],
            self._row_at(event.position()),
        )
        self._drag = None
        self.viewport().update()
        if life != (bar.launch, bar.end):
            self.moved.emit(bar.product, *life)
        elif part == _BODY and target != self.row and 0 <= target < len(self.bars):
            self.linked.emit(bar.product, self.bars[target].product)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.select(self.row + (1 if event.key() == Qt.Key.Key_Down else -1))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (self.roadmap and self.bars):
            return
        first = self.verticalScrollBar().value() // _ROW
        rows = range(first, min(first + self.viewport().height() // _ROW + 2, len(self.bars)))
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(
                QRectF(0, self.y_of(self.row) - _ROW / 2, self.width(), _ROW), QColor(theme.current().locked)
            )
            self._draw_time(painter, self.roadmap)
            painter.setClipRect(0, _HEADER, self.width(), self.height())
            for row in rows:
                self._draw_bar(painter, row, self.roadmap)
            for row, bar in enumerate(self.bars):
                for old in filter(self._rows.__contains__, bar.replaces):
                    self._draw_arrow(painter, self._rows[old], row)
            self._draw_drag(painter, self.roadmap)

    def _draw_time(self, painter: QPainter, roadmap: Roadmap) -> None:
        colours, periods, height = theme.current(), roadmap.periods, self.viewport().height()
        painter.fillRect(QRectF(0, 0, self.width(), _HEADER), QColor(colours.base))
        self._ticks.timeline, now = roadmap.timeline, self.x_of(roadmap.now)
        for _step, ticks in self._ticks.tickValues(periods.start, periods[-1], self.viewport().width() - _NAMES):
            for period in ticks:
                text, x = roadmap.timeline.label(int(period)), self.x_of(period)
                width = self.fontMetrics().horizontalAdvance(text) + 6
                painter.setPen(QColor(colours.line))
                painter.drawLine(QPointF(x, _HEADER / 3), QPointF(x, height))
                if not -width - 4 < x - now < 40 and x + width < self.viewport().width():
                    painter.setPen(QColor(colours.muted))
                    painter.drawText(QPointF(x + 4, _HEADER - 9), text)
        painter.setPen(QPen(QColor(colours.text), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(now, _HEADER / 3), QPointF(now, height))
        painter.drawText(QPointF(now + 4, _HEADER - 9), "Now")

    def _draw_bar(self, painter: QPainter, row: int, roadmap: Roadmap) -> None:
        """What is still to come is paler. A bar with no end runs out in a point."""
        bar, colours = self.bars[row], theme.current()
        launch, end = self._dragged_life() if row == self.row else (bar.launch, bar.end)
        outline, shade = self._outline(row, launch, end), QColor(bar.colour)
        if row and bar.family != self.bars[row - 1].family:
            painter.setPen(QColor(colours.edge))
            painter.drawLine(QPointF(0, self.y_of(row) - _ROW / 2), QPointF(self.width(), self.y_of(row) - _ROW / 2))
        painter.setPen(QColor(colours.muted if end is not None and end < roadmap.now else colours.text))
        name = self.fontMetrics().elidedText(bar.product, Qt.TextElideMode.ElideMiddle, _NAMES - _MARGIN)
        painter.drawText(QRectF(8, outline.top() - 4, _NAMES, _BAR + 8), Qt.AlignmentFlag.AlignVCenter, name)
        tip = [QPointF(outline.right() + _GRIP, outline.center().y())] if end is None else []
        painter.setPen(QPen(shade, 1))
        painter.setBrush(QColor(shade.red(), shade.green(), shade.blue(), 90))
        painter.drawPolygon(
            QPolygonF([outline.topLeft(), outline.topRight(), *tip, outline.bottomRight(), outline.bottomLeft()])
        )
        if launch < roadmap.now:
            painter.fillRect(
                QRectF(outline.topLeft(), QPointF(min(self.x_of(roadmap.now), outline.right()), outline.bottom())),
                shade,
            )

    def _draw_arrow(self, painter: QPainter, old: int, new: int) -> None:
        """It is dotted where the succession was found, and not given."""
        bar, ink = self.bars[new], QColor(theme.current().text)
        launch = self._dragged_life()[0] if new == self.row else bar.launch
        x, down = self.x_of(launch) + _ARROW_INSET, 1 if new > old else -1
        before = self._outline(old, self.bars[old].launch, self.bars[old].end)
        start, tip = QPointF(min(x, before.right()), self.y_of(old)), QPointF(x, self.y_of(new) - down * (_BAR / 2 - 3))
        painter.setPen(QPen(ink, 1.3, Qt.PenStyle.SolidLine if bar.is_replaces_given else Qt.PenStyle.DotLine))
        painter.drawPolyline(QPolygonF([start, QPointF(x, start.y()), tip]))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink)
        painter.drawEllipse(start, 2.5, 2.5)
        painter.drawPolygon(QPolygonF([tip, tip + QPointF(-4, -7 * down), tip + QPointF(4, -7 * down)]))

    def _draw_drag(self, painter: QPainter, roadmap: Roadmap) -> None:
        if self._drag is None:
            return
        (part, start, now), (launch, end) = self._drag, self._dragged_life()
        painter.setPen(QPen(QColor(theme.current().text), 1.3))
        if part == _BODY and self._row_at(now) != self.row:
            painter.drawLine(start, now)
            return
        text = (
            roadmap.timeline.named(launch) if part != _END else "No end" if end is None else roadmap.timeline.named(end)
        )
        width = self.fontMetrics().horizontalAdvance(text) + 12
        box = QRectF(
            min(now.x() + 12, self.viewport().width() - width), self.y_of(self.row) - _ROW / 2 + 3, width, _ROW - 6
        )
        painter.fillRect(box, QColor(theme.current().notice))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
