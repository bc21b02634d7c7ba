"""Small building blocks. All of them show text as plain text, since it may be the user's own."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLocale, QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from engine.core.errors import Question
from engine.tables.text.numbers import COMMA, POINT, required_number
from popgui import preferences

STRETCH = None
Part = QWidget | QLayout | None


def tip(text: str) -> str:
    """A tooltip that wraps, and in which nothing is taken for markup."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    widget = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    widget.setProperty("role", role)
    return widget


def unbroken(text: str) -> str:
    """No line may break inside a figure such as `19.3 k`."""
    return re.sub(r"(?<=\d) (?=[kM]\b)", "\N{NO-BREAK SPACE}", text)


def show_text(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))


def button(text: str, action: Callable[[], object], explanation: str = "", role: str = "") -> QPushButton:
    widget = QPushButton(text, autoDefault=False)
    widget.setToolTip(tip(explanation))
    widget.setProperty("role", role)
    widget.clicked.connect(lambda: action())
    return widget


def entry(name: str, text: str = "", placeholder: str = "", width: int = 0) -> QLineEdit:
    """Numbers are typed into plain fields: a spin box reads `1,5` as 15."""
    widget = QLineEdit(text, placeholderText=placeholder)
    widget.setAccessibleName(name)
    if width:
        widget.setFixedWidth(width)
    return widget


def decimal_mark_here() -> str:
    """That of the user's locale, which is also that of their Excel."""
    return COMMA if QLocale().decimalPoint() == "," else POINT


def number_in(text: str, label: str) -> float:
    """A number that the user typed. Where a point may mark thousands, `1.500` is refused as ambiguous."""
    return required_number(text, label, decimal_mark_here())


def _filled(layout: QBoxLayout, parts: Sequence[Part], margin: int, grow: Part) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(8)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grow))
        else:
            layout.addWidget(part, int(part is grow))


def row(*parts: Part, margin: int = 0, grow: Part = None) -> QHBoxLayout:
    _filled(layout := QHBoxLayout(), parts, margin, grow)
    return layout


def column(*parts: Part, margin: int = 0, grow: Part = None) -> QVBoxLayout:
    _filled(layout := QVBoxLayout(), parts, margin, grow)
    return layout


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def one_over_the_other(upper: QWidget, lower: QWidget, heights: tuple[int, int]) -> QSplitter:
    """The `heights` count in proportion. Neither can be dragged shut."""
    splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
    splitter.addWidget(upper)
    splitter.addWidget(lower)
    splitter.setSizes(list(heights))
    return splitter


def captioned(widget: QWidget) -> list[QWidget]:
    """A control, after a label with its accessible name."""
    caption = label(widget.accessibleName(), wrap=False)
    caption.setBuddy(widget)
    caption.setToolTip(widget.toolTip())
    return [caption, widget]


class Choice(QComboBox):
    """A list of labels, each standing for a value. Only the user's own picks emit `activated`."""

    def __init__(self, name: str, choices: Mapping[Any, str] | None = None, explanation: str = "") -> None:
        super().__init__()
        self._choices: dict[Any, str] = {}
        self.setAccessibleName(name)
        self.setToolTip(tip(explanation))
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(280)
        self.offer(choices or {})

    def offer(self, choices: Mapping[Any, str]) -> None:
        """The current value stays if it is still on offer."""
        if list(choices.items()) != list(self._choices.items()):
            kept, self._choices = self.value, dict(choices)
            with QSignalBlocker(self):
                self.clear()
                self.addItems(list(choices.values()))
            self.value = kept

    @property
    def value(self) -> Any:
        return list(self._choices)[self.currentIndex()] if self._choices else None

    @value.setter
    def value(self, value: Any) -> None:
        self.setCurrentIndex(list(self._choices).index(value) if value in self._choices else 0)


class Notice(QFrame):
    """A line of text with buttons, hidden while it has nothing to say."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self.text = label()
        self.buttons: list[QPushButton] = []
        self._row = row(self.text, margin=6, grow=self.text)
        self.setLayout(self._row)
        self.hide()

    def say(self, text: str, actions: Mapping[str, Callable[[], object]] | None = None) -> None:
        for old in self.buttons:
            old.hide()
            old.deleteLater()
        self.buttons = [button(name.replace("&", "&&"), action) for name, action in (actions or {}).items() if text]
        for new in self.buttons:
            self._row.addWidget(new)
        self.text.setText(text)
        self.setVisible(bool(text))


def message_box(parent: QWidget, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> QMessageBox:
    box = QMessageBox(icon, "PopGUI", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def tell(parent: QWidget, text: str) -> None:
    message_box(parent, text).open()


def ask(parent: QWidget, question: Question) -> str | None:
    """The chosen answer, or None if the user backs out."""
    box = message_box(parent, question.cause, QMessageBox.Icon.Question)
    answers = {box.addButton(text, QMessageBox.ButtonRole.AcceptRole): key for key, text in question.answers.items()}
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    return next((key for pressed, key in answers.items() if pressed is box.clickedButton()), None)


def _remembered(name: str) -> Path | None:
    """What a file dialog has answered. The next one opens in the same folder."""
    if not name:
        return None
    preferences.remember_folder(Path(name))
    return Path(name)


def choose_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _remembered(QFileDialog.getOpenFileName(parent, title, str(preferences.last_folder()), kinds)[0])


def choose_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    paths = list(map(Path, QFileDialog.getOpenFileNames(parent, title, str(preferences.last_folder()), kinds)[0]))
    for path in paths[:1]:
        preferences.remember_folder(path)
    return paths


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, str(preferences.last_folder())))


def choose_target(parent: QWidget, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` name the types of file by their endings. A typed ending counts before that of the type chosen."""
    endings = {f"{kind} (*{ending})": ending for ending, kind in kinds.items()}
    usual = next(iter(kinds))
    dialog = QFileDialog(parent, title, str(preferences.last_folder()), ";;".join(endings))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(usual)
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(endings.get(chosen, usual)))
    dialog.selectFile("".join(letter if letter.isalnum() or letter in " -_." else " " for letter in name) + usual)
    path = _remembered(dialog.selectedFiles()[0] if dialog.exec() else "")
    if path is None:
        return None
    if Path(path.stem).suffix.lower() in kinds:  # Windows adds its own to an ending that no program has claimed.
        path = path.with_suffix("")
    elif path.suffix.lower() in kinds:
        return path
    else:
        path = path.with_name(path.name + endings.get(dialog.selectedNameFilter(), usual))
    # The dialog has asked only about the name that it gave.
    question = Question(f"{path.name} already exists.", "replace", {"yes": "Replace It"})
    return path if not path.exists() or ask(parent, question) else None
