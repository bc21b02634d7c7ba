"""The start page."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from popgui import preferences
from popgui.actions.projects import FileActions
from popgui.assets import SAMPLES
from popgui.dialogs.help import icon
from popgui.widgets.controls import STRETCH, button, column, holder, label, row

_MOST_RECENT = 4


def _card(title: str, description: str, action: Callable[[], object]) -> QPushButton:
    card = button("", action, role="card")
    card.setAccessibleName(title)
    card.setAccessibleDescription(description)
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    card.setAutoDefault(True)
    lines = [label(title, "strong", wrap=False), label(description, "muted")]
    for line in lines:
        line.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    layout = column(*lines, STRETCH, margin=12)
    layout.setSpacing(3)
    card.setLayout(layout)
    card.setFixedHeight(3 * card.fontMetrics().height() + 34)
    return card


class StartPage(QWidget):
    def __init__(self, files: FileActions) -> None:
        super().__init__()
        self._files, self._recent = files, column()
        cards = [
            _card(
                "Import your sales…",
                "An Excel or CSV file, laid out as you keep it. Or drop it here.",
                files.importer.choose_file,
            ),
            _card("Open a project…", "Go on with saved data, settings, scenarios and results.", files.choose_project),
            _card("Start from a blank table", "Type your sales in, or paste them from Excel.", files.new),
            _card(
                "Save a blank template…",
                "A workbook to fill in, with a hint on each heading.",
                files.exporter.save_template,
            ),
        ]
        self.samples = [
            _card(sample.title, sample.description, partial(files.importer.open_sample, sample)) for sample in SAMPLES
        ]
        tagline = label(
            "Forecast all that you sell, from steady lines to generations not yet launched.", "muted", wrap=False
        )
        heading = row(icon(64), column(label("PopGUI", "title", wrap=False), tagline), STRETCH)
        self._recent_title = label("Recent", "heading")
        content = column(
            heading, label("Your data", "heading"), row(*cards), label("Try a sample", "heading"), row(*self.samples)
        )
        content.addWidget(self._recent_title)
        content.addLayout(self._recent)
        for position in (5, 3, 1):
            content.insertSpacing(position, 16)
        page = holder(content)
        page.setMaximumWidth(1000)
        centred = row(STRETCH, page, STRETCH)
        centred.setStretch(1, 100)
        self.setLayout(column(STRETCH, centred, STRETCH, margin=24))

    def showEvent(self, event: QShowEvent) -> None:
        if (old := self._recent.takeAt(0)) and (widget := old.widget()):
            widget.deleteLater()
        paths = preferences.recent_files()[:_MOST_RECENT]
        cards = [
            _card(path.name, f"In {path.parent.name or path.parent}", partial(self._files.open, path)) for path in paths
        ]
        self._recent.addWidget(holder(row(*cards, *(QWidget() for _ in range(_MOST_RECENT - len(cards))))))
        self._recent_title.setVisible(bool(paths))
        super().showEvent(event)
