"""The notes beside a forecast or its data: folded, and each with a way to dismiss it."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QFrame, QToolButton, QWidget

from engine.core.notes import Note, counted
from engine.reports.notes import Remark, folded_remarks, keys_of
from engine.workflow.review import with_done
from popgui.state.document import Document
from popgui.widgets.controls import STRETCH, column, label, row, tip, unbroken

_MOST_UNFOLDED = 20


def _link(text: str, action: Callable[[], object], explanation: str = "") -> QToolButton:
    link = QToolButton(autoRaise=True)
    link.setText(text)
    link.setProperty("role", "link")
    link.setToolTip(tip(explanation))
    link.setAccessibleName(explanation or text)
    link.clicked.connect(lambda: action())
    return link


class _Line(QFrame):
    """The first of some like notes, and the others on request."""

    def __init__(self, remark: Remark, dismiss: Callable[[Remark], object]) -> None:
        super().__init__()
        self.remark, self.text = remark, label(unbroken(remark.texts[0]), "" if remark.is_warning else "muted")
        self.setProperty("role", "warning" if remark.is_warning else "remark")
        self.more = _link(f"{len(remark.texts) - 1:,} more like it", self.unfold)
        self.dismiss = _link("×", partial(dismiss, remark), "Dismiss for good")
        layout = row(words := column(self.text, row(self.more, STRETCH)), column(self.dismiss, STRETCH), grow=words)
        layout.setContentsMargins(8, 0, 0, 0)
        layout.setSpacing(2)
        words.setSpacing(0)
        self.setLayout(layout)
        self.more.setVisible(len(remark.texts) > 1)

    def unfold(self) -> None:
        texts = self.remark.texts
        rest = [f"And {len(texts) - _MOST_UNFOLDED:,} more."] if len(texts) > _MOST_UNFOLDED else []
        self.text.setText(unbroken("\n\n".join([*texts[:_MOST_UNFOLDED], *rest])))
        self.more.hide()


class RemarkList(QWidget):
    """Warnings stand open. Assumptions are one line until they are asked for."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._notes = document, list[Note]()
        self.remarks: list[Remark] = []
        self.lines: list[_Line] = []
        self._warnings, self._assumptions, self._is_unfolded = column(), column(), False
        self.assumed, self.restore = _link("", self._toggle), _link("", self._restore, "Show the dismissed notes again")
        self.setLayout(column(self._warnings, row(self.assumed, STRETCH, self.restore), self._assumptions))

    def show_notes(self, notes: Sequence[Note]) -> None:
        self._notes, done = list(notes), set(self._document.project.reviewed)
        remarks = folded_remarks(notes, done)
        dismissed = sum(not done.isdisjoint(keys_of(note)) for note in notes)
        self.restore.setText(f"{dismissed:,} dismissed")
        self.restore.setVisible(dismissed > 0)
        if remarks != self.remarks or not self.assumed.text():
            self.remarks = remarks
            self._lay_out()

    def _lay_out(self) -> None:
        for line in self.lines:
            line.hide()
            line.deleteLater()
        self.lines = [_Line(remark, self._dismiss) for remark in self.remarks if remark.is_warning or self._is_unfolded]
        for line in self.lines:
            (self._warnings if line.remark.is_warning else self._assumptions).addWidget(line)
        count = sum(not remark.is_warning for remark in self.remarks)
        self.assumed.setText(f"{'▾' if self._is_unfolded else '▸'} {counted(count, 'assumption')}")
        self.assumed.setVisible(count > 0)

    def _toggle(self) -> None:
        self._is_unfolded = not self._is_unfolded
        self._lay_out()

    def _dismiss(self, remark: Remark) -> None:
        self._document.edit_to("Dismiss", with_done(self._document.project, remark.keys))

    def _restore(self) -> None:
        keys = set().union(*map(keys_of, self._notes))
        self._document.edit(
            "Show Notes Again", reviewed=tuple(key for key in self._document.project.reviewed if key not in keys)
        )
