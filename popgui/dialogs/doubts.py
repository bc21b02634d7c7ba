"""What the reading of a file asks and warns of, each with the answers that it offers."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QRadioButton, QScrollArea, QWidget

from engine.core.notes import Offer
from popgui.widgets.controls import Choice, column, label, row, tip

_MOST_BUTTONS = 6
_LONGEST_ANSWER = 62


@dataclass(frozen=True)
class Doubt:
    """`answer` is the one in force, if the user has given any. A question shows all its answers at once."""

    text: str
    offer: Offer | None = None
    answer: str | None = None
    is_question: bool = False


class DoubtList(QScrollArea):
    answered = Signal(object, str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.doubts: Sequence[Doubt] = ()

    def show_doubts(self, doubts: Sequence[Doubt]) -> None:
        self.doubts, frame = doubts, QFrame()
        frame.setProperty("role", "notice")
        lines = [self._question(doubt) if doubt.is_question else self._warning(doubt) for doubt in doubts]
        frame.setLayout(layout := column(*lines, margin=8))
        layout.setSpacing(5)
        if old := self.takeWidget():
            old.deleteLater()  # Not at once: one of its buttons may still be handling its click.
        self.setWidget(frame)
        self.setVisible(bool(doubts))

    def fit_within(self, width: int, height: int) -> None:
        if frame := self.widget():
            needed = frame.heightForWidth(width - self.verticalScrollBar().sizeHint().width())
            self.setFixedHeight(max(min(needed, height), 0))

    def _warning(self, doubt: Doubt) -> QWidget:
        text, line = label(doubt.text), QWidget()
        line.setLayout(row(text, *([self._list(doubt, "Change…")] if doubt.offer else []), grow=text))
        return line

    def _question(self, doubt: Doubt) -> QWidget:
        assert doubt.offer
        text, line, buttons = label(doubt.text, "" if doubt.answer else "strong"), QWidget(), QGridLayout()
        if len(doubt.offer.answers) > _MOST_BUTTONS:
            line.setLayout(row(text, self._list(doubt, "Choose…"), grow=text))
            return line
        per_row = 2 if max(map(len, doubt.offer.answers.values())) > 24 else _MOST_BUTTONS
        for position, (answer, words) in enumerate(doubt.offer.answers.items()):
            shortened = words if len(words) <= _LONGEST_ANSWER else f"{words[: _LONGEST_ANSWER - 1]}…"
            button = QRadioButton(shortened.replace("&", "&&"))
            button.setToolTip(tip(words))
            button.setChecked(answer == doubt.answer)
            button.clicked.connect(lambda _, answer=answer: self.answered.emit(doubt, answer))
            buttons.addWidget(button, *divmod(position, per_row))
        buttons.setHorizontalSpacing(24)
        buttons.setVerticalSpacing(2)
        buttons.setColumnStretch(per_row, 1)
        line.setLayout(layout := column(text, buttons))
        layout.setSpacing(3)
        return line

    def _list(self, doubt: Doubt, prompt: str) -> Choice:
        assert doubt.offer
        choice = Choice("Other readings", {**({} if doubt.answer else {None: prompt}), **doubt.offer.answers})
        choice.value = doubt.answer
        choice.setFixedWidth(190)
        choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 24)
        choice.activated.connect(lambda: self.answered.emit(doubt, choice.value) if choice.value else None)
        return choice
