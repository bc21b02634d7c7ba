"""The lists at the head of the import dialog: which column says when, which product, how many, and the rest."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine.files.reading.choices import PERIOD, SALES
from engine.files.reading.overview import FOLLOWING, LEADING, RoleList
from popgui.widgets.controls import Choice, column, label, row, tip

_AS_READ, _NONE = 0, None
_WIDEST = 16_777_215


class RoleLists(QWidget):
    """`picked` gives a list, and the key of the column that the user wants, or None for none."""

    picked = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self._lists: dict[str, RoleList] = {}
        self.choices = {role: Choice(title) for role, title in (LEADING | FOLLOWING).items()}
        for role, choice in self.choices.items():
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choice.setMaximumWidth(_WIDEST)
            choice.activated.connect(lambda _, role=role: self._pick(role))
        lines = [row(), row()]
        for line, titles, look in zip(lines, (LEADING, FOLLOWING), ("strong", "muted"), strict=True):
            for role, title in titles.items():
                line.addWidget(label(title, look, wrap=False))
                line.addWidget(self.choices[role], 1)
                line.addSpacing(0 if role == list(titles)[-1] else 8)
        self.setLayout(column(*lines))

    def show_lists(self, lists: Sequence[RoleList]) -> None:
        """What no single column stands for, like a year beside a month, is an entry of its own."""
        for role_list in lists:
            role, chosen = role_list.role, role_list.chosen
            self._lists[role], choice, is_single = role_list, self.choices[role], len(chosen) == 1
            first: dict[object, str] = {} if is_single else {_AS_READ: role_list.text}
            may_be_none = chosen and role not in (PERIOD, SALES)
            choice.offer({**first, **({_NONE: "None"} if may_be_none else {}), **role_list.options})
            choice.value = chosen[0] if is_single else _AS_READ
            choice.setToolTip(tip(role_list.text))
            choice.setEnabled(bool(role_list.options))
            choice.view().setMinimumWidth(choice.view().sizeHintForColumn(0) + 24)

    def _pick(self, role: str) -> None:
        key = self.choices[role].value
        if key != _AS_READ and (key,) != self._lists[role].chosen:
            self.picked.emit(self._lists[role], key)
