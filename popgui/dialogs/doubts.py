"""What the reading of a file asks and warns of, each with the answers that it offers."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QIntValidator
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QLayout, QRadioButton, QScrollArea, QWidget

from engine.core.notes import Offer
from popgui.widgets.controls import STRETCH, Choice, captioned, column, entry, label, row, tip

_MOST_BUTTONS = 6
_LONGEST_ANSWER, _TICKS_IN_A_ROW = 70, 3
# The pause is in milliseconds.
_MOST_PIECES, _TYPING_PAUSE = 999_999, 700


@dataclass(frozen=True)
class Doubt:
    """`answer` is the one in force, if the user has given any. A question shows all its answers at once."""

    text: str
    offer: Offer | None = None
    answer: str | None = None
    is_question: bool = False


class DoubtList(QScrollArea):
    """`ticked` gives a doubt that takes several answers, and all that are now ticked."""

    answered = Signal(object, str)
    ticked = Signal(object, object)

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
        if doubt.offer and doubt.offer.ticked is not None:
            line.setLayout(layout := column(text, self._ticks(doubt)))
            layout.setSpacing(3)
            return line
        line.setLayout(row(text, *([self._list(doubt, "Change…")] if doubt.offer else []), grow=text))
        return line

    def _question(self, doubt: Doubt) -> QWidget:
        assert doubt.offer
        text, line, buttons = label(doubt.text, "" if doubt.answer else "strong"), QWidget(), QGridLayout()
        if len(doubt.offer.answers) > _MOST_BUTTONS:
            line.setLayout(row(text, self._list(doubt, "Choose…"), grow=text))
            return line
        per_row = 2 if max(map(len, doubt.offer.worded.values())) > 24 else _MOST_BUTTONS
        for position, (answer, words) in enumerate(doubt.offer.worded.items()):
            button = QRadioButton(_on_a_button(words))
            button.setToolTip(tip(words))
            button.setChecked(answer == doubt.answer)
            button.clicked.connect(lambda _, answer=answer: self.answered.emit(doubt, answer))
            buttons.addWidget(button, *divmod(position, per_row))
        if doubt.offer.choice == "packs":
            buttons.addLayout(self._size_entry(doubt), len(doubt.offer.answers), 0)
        buttons.setHorizontalSpacing(24)
        buttons.setVerticalSpacing(2)
        buttons.setColumnStretch(per_row, 1)
        line.setLayout(layout := column(text, buttons))
        layout.setSpacing(3)
        return line

    def _size_entry(self, doubt: Doubt) -> QLayout:
        assert doubt.offer
        unit, given = list(doubt.offer.answers)[-1].partition("=")[0], (doubt.answer or "").partition("=")[2]
        size = entry(f"Pieces in one {unit}", given if given[:1].isdigit() else "", width=70)
        size.setValidator(QIntValidator(1, _MOST_PIECES, size))
        typing = QTimer(size, singleShot=True, interval=_TYPING_PAUSE)
        size.textEdited.connect(lambda: typing.start())
        typing.timeout.connect(
            lambda: (
                self.answered.emit(doubt, f"{unit}={size.text()}")
                if size.text().isdecimal() and int(size.text())
                else None
            )
        )
        return row(*captioned(size), STRETCH)

    def _ticks(self, doubt: Doubt) -> QLayout:
        """The last tick cannot be taken away."""
        assert doubt.offer and doubt.offer.ticked is not None
        grid, ticked = QGridLayout(), doubt.offer.ticked
        for position, (answer, words) in enumerate(doubt.offer.answers.items()):
            box = QCheckBox(_on_a_button(words))
            box.setChecked(answer in ticked)
            box.setEnabled(ticked != (answer,))
            after = [other for other in doubt.offer.answers if (other in ticked) != (other == answer)]
            box.clicked.connect(lambda _, after=after: self.ticked.emit(doubt, after))
            grid.addWidget(box, *divmod(position, _TICKS_IN_A_ROW))
        grid.setHorizontalSpacing(24)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(_TICKS_IN_A_ROW, 1)
        return grid

    def _list(self, doubt: Doubt, prompt: str) -> Choice:
        assert doubt.offer
        choice = Choice("Other readings", {**({} if doubt.answer else {None: prompt}), **doubt.offer.worded})
        choice.value = doubt.answer
        choice.setFixedWidth(190)
        choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 24)
        choice.activated.connect(lambda: self.answered.emit(doubt, choice.value) if choice.value else None)
        return choice


def _on_a_button(words: str) -> str:
    """The middle gives way, since the end may say what an answer leaves out."""
    half = _LONGEST_ANSWER // 2
    return (words if len(words) <= _LONGEST_ANSWER else f"{words[: half - 5]}…{words[-half - 4 :]}").replace("&", "&&")
