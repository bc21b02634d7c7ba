"""A legend below the plot, where it can cover nothing. Its entries hide and show their series."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPainter, QPen, QPixmap, QResizeEvent
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from popgui.widgets import theme
from popgui.widgets.controls import tip

_MOST_ROWS = 3


class Legend(QListWidget):
    toggled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.hidden: set[str] = set()
        self._colours: dict[str, str] = {}
        self.setAccessibleName("Legend")
        self.setToolTip(tip("Click to hide or show. Double-click to show one alone, and again to show all."))
        self.setFlow(QListWidget.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIconSize(QSize(12, 12))
        self.setSpacing(2)
        self.itemClicked.connect(lambda item: self.hide_only(self.hidden ^ {item.text()}))
        self.itemDoubleClicked.connect(self._isolate)

    def show_entries(self, colours: dict[str, str]) -> None:
        self._colours, self.hidden = colours, self.hidden & colours.keys()
        self.clear()
        self.addItems(list(colours))
        self.restyle()
        self.setVisible(len(colours) > 1)
        self._fit_height()

    def hide_only(self, labels: set[str]) -> None:
        self.hidden = labels
        self.restyle()
        self.toggled.emit()

    def restyle(self) -> None:
        colours = theme.current()
        for index, (name, shade) in enumerate(self._colours.items()):
            swatch = QPixmap(24, 24)
            swatch.fill(Qt.GlobalColor.transparent if name in self.hidden else QColor(shade))
            with QPainter(swatch) as painter:
                painter.setPen(QPen(QColor(shade), 4))
                painter.drawRect(swatch.rect())
            self.item(index).setIcon(QIcon(swatch))
            self.item(index).setForeground(QColor(colours.muted if name in self.hidden else colours.text))

    def _isolate(self, item: QListWidgetItem) -> None:
        others = self._colours.keys() - {item.text()}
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
