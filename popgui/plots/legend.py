"""A legend below the plot, where it can cover nothing. Its entries hide and show their series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from engine.reports.base import BAND, BARS, DIAMOND, DOTS, RING, STACK, Series
from popgui.plots.painting import draw
from popgui.widgets import theme
from popgui.widgets.controls import tip

_MOST_ROWS = 3
_SWATCH, _WIDEST_OF_MANY = (20, 16), 170  # Pixels.
_FEW = 6


class Legend(QListWidget):
    toggled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.hidden: set[str] = set()
        self._entries: dict[str, Series] = {}
        self.setAccessibleName("Legend")
        self.setToolTip(tip("Click to hide or show. Double-click to show one alone, and again to show all."))
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(QSize(*_SWATCH))
        self.setSpacing(2)
        self.itemClicked.connect(lambda item: self.hide_only(self.hidden ^ {self._label_of(item)}))
        self.itemDoubleClicked.connect(self._isolate)

    def show_entries(self, series: Sequence[Series]) -> None:
        """Of those with the same label, the first gives the entry its look."""
        entries: dict[str, Series] = {}
        for drawn in series:
            if len(drawn.x):
                entries.setdefault(drawn.label, drawn)
        self._entries, self.hidden = entries, self.hidden & entries.keys()
        widest = _WIDEST_OF_MANY if len(entries) > _FEW else 2 * _WIDEST_OF_MANY
        self.clear()
        self.addItems([self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, widest) for name in entries])
        self.restyle()
        self.setVisible(len(entries) > 1)
        self._fit_height()

    def hide_only(self, labels: set[str]) -> None:
        self.hidden = labels
        self.restyle()
        self.toggled.emit()

    def restyle(self) -> None:
        colours = theme.current()
        for index, (name, series) in enumerate(self._entries.items()):
            self.item(index).setIcon(QIcon(self._swatch(series, is_hidden=name in self.hidden)))
            self.item(index).setForeground(QColor(colours.muted if name in self.hidden else colours.text))

    def _swatch(self, series: Series, is_hidden: bool) -> QPixmap:
        """A piece of the series, as the chart draws it."""
        (width, height), scale = _SWATCH, self.devicePixelRatio()
        swatch = QPixmap(round(width * scale), round(height * scale))
        swatch.setDevicePixelRatio(scale)
        swatch.fill(Qt.GlobalColor.transparent)
        is_area = series.style in (BAND, STACK, BARS)
        x = np.array([width / 2] if series.style in (DOTS, RING, DIAMOND) else [2.0, width - 2])
        y = np.full(len(x), 2 if is_area else height / 2)
        with QPainter(swatch) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(0.25 if is_hidden else 1)
            draw(painter, replace(series, style=STACK) if series.style == BARS else series, x, y, height - y)
        return swatch

    def _label_of(self, item: QListWidgetItem) -> str:
        return list(self._entries)[self.row(item)]

    def _isolate(self, item: QListWidgetItem) -> None:
        others = self._entries.keys() - {self._label_of(item)}
        self.hide_only(set() if others <= self.hidden else others)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentItem():
            self.itemClicked.emit(self.currentItem())
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_height()

    def _fit_height(self) -> None:
        if self.count():
            self.doItemsLayout()
            tops = sorted({self.visualItemRect(self.item(index)).top() for index in range(self.count())})
            self.setFixedHeight(tops[:_MOST_ROWS][-1] - tops[0] + self.sizeHintForRow(0) + 2 * self.spacing())
            self.scrollToBottom()  # The newest products are the ones that matter.
