"""The manual, offline, and the About box."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import QImage, QPixmap, QTextDocument
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from engine.version import __version__
from popgui.assets import DOCS, ICON
from popgui.widgets.controls import STRETCH, button, column, label, row

GUIDE = (
    *("guide/start", "guide/sales", "guide/review", "guide/forecast"),
    *("guide/adjust", "guide/launches", "guide/orders"),
)
REFERENCE = (
    *("data", "importing", "month", "portfolio", "plan", "supply", "recommended", "models", "methods"),
    *("accuracy", "studies", "speed", "command-line", "api", "project-file", "architecture", "credits"),
)
_PICTURE_WIDTH = 680


def _url(topic: str) -> QUrl:
    """A topic is a page, and may name a heading after `#`."""
    page, _, anchor = topic.partition("#")
    url = QUrl.fromLocalFile(str(DOCS / f"{page}.md"))
    if anchor:
        url.setFragment(anchor)
    return url


def _title(page: str) -> str:
    return (DOCS / f"{page}.md").read_text("utf-8").partition("\n")[0].lstrip("# ")


def anchor_of(heading: str) -> str:
    """As a link names it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class _Page(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__(openExternalLinks=True)
        self.setAccessibleName("Page")
        self.document().setDocumentMargin(18)
        self.sourceChanged.connect(self._go_to_heading)
        self.setSource(_url(name))

    def _go_to_heading(self, source: QUrl) -> None:
        """Qt gives the headings of Markdown no anchors."""
        if not source.fragment():
            return
        document = self.document()
        frame = document.rootFrame().frameFormat()
        frame.setBottomMargin(self.viewport().height())  # Room below the text lets a late heading come to the top.
        document.rootFrame().setFrameFormat(frame)
        block = document.begin()
        while block.isValid():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == source.fragment():
                self.verticalScrollBar().setValue(round(document.documentLayout().blockBoundingRect(block).top()))
            block = block.next()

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
        self.contents, self.page = QListWidget(), _Page(GUIDE[0])
        self.contents.setAccessibleName("Contents")
        self.contents.setSpacing(2)
        self._rows = [None, *GUIDE, None, *REFERENCE]
        for part, pages in (("Guide", GUIDE), ("Reference", REFERENCE)):
            heading = QListWidgetItem(part.upper(), self.contents)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            self.contents.addItems(list(map(_title, pages)))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 32)
        self.contents.currentRowChanged.connect(lambda index: self.turn_to(self._rows[index] or GUIDE[0]))
        self.page.sourceChanged.connect(self._follow_page)
        self.back = button("Back", self.page.backward)
        self.back.setEnabled(False)
        self.page.backwardAvailable.connect(self.back.setEnabled)
        self.setLayout(row(column(self.contents, self.back), self.page, margin=8, grow=self.page))
        self.resize(1040, 640)
        self._follow_page(self.page.source())

    def turn_to(self, topic: str) -> None:
        self.page.setSource(_url(topic))

    def _follow_page(self, source: QUrl) -> None:
        """No page of the guide has the file name of one in the reference."""
        names = [page and Path(page).name for page in self._rows]
        with QSignalBlocker(self.contents):
            self.contents.setCurrentRow(names.index(Path(source.fileName()).stem))


def show_help(window: QWidget, topic: str) -> None:
    dialog = window.findChild(HelpDialog, options=Qt.FindChildOption.FindDirectChildrenOnly) or HelpDialog(window)
    dialog.show()
    dialog.turn_to(topic)
    dialog.raise_()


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
