"""The manual, offline, and the About box."""

from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QPixmap, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from engine.version import __version__
from popgui.assets import DOCS, ICON
from popgui.widgets.controls import STRETCH, button, column, label, row

PAGES = {
    "getting-started": "Getting started",
    "data": "Preparing data",
    "importing": "Importing",
    "portfolio": "Products and families",
    "models": "Choosing a model",
    "recommended": "The recommended forecast",
    "plan": "The plan and scenarios",
    "supply": "Stock and orders",
    "methods": "The methods",
    "accuracy": "Accuracy",
    "command-line": "The command line",
    "credits": "Licences and credits",
}
_PICTURE_WIDTH = 680


class _Page(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__(openExternalLinks=True)
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(18)
        self.turn_to(name)

    def turn_to(self, name: str) -> None:
        self.setSource(QUrl.fromLocalFile(str(DOCS / f"{name}.md")))

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        image, ratio = QImage(str(DOCS / "images" / QUrl(name).fileName())), self.devicePixelRatio()
        image = image.scaledToWidth(round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("PopGUI Help")
        self.contents, self.page = QListWidget(), _Page(next(iter(PAGES)))
        self.contents.setAccessibleName("Contents")
        self.contents.setSpacing(3)
        self.contents.addItems(list(PAGES.values()))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 24)
        self.contents.setCurrentRow(0)
        self.contents.currentRowChanged.connect(lambda index: self.page.turn_to(list(PAGES)[index]))
        self.setLayout(row(self.contents, self.page, margin=8, grow=self.page))
        self.resize(1000, 640)


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About PopGUI")
        heading, page = row(icon(48), label(f"PopGUI {__version__}", "title", wrap=False), STRETCH), _Page("credits")
        self.setLayout(column(heading, page, row(STRETCH, button("Close", self.accept)), margin=14, grow=page))
        self.resize(680, 580)


def icon(size: int) -> QWidget:
    widget = label()
    widget.setPixmap(QPixmap(str(ICON)).scaledToWidth(2 * size, Qt.TransformationMode.SmoothTransformation))
    widget.setScaledContents(True)
    widget.setFixedSize(size, size)
    return widget
