"""What can go wrong, in words meant for the user."""

from dataclasses import dataclass, field


class PopGUIError(Exception):
    """A failure whose message can be shown as it is."""


class InputError(PopGUIError):
    """A file, a cell or a setting cannot be used."""


class UnreadableTable(InputError):
    """A table cannot be read as it stands, but the import `choices` that are named may get past the cause."""

    def __init__(self, cause: str, *choices: str) -> None:
        super().__init__(cause)
        self.choices = choices


class FitError(PopGUIError):
    """A model cannot be fitted to these data."""


class SaveError(PopGUIError):
    """A file could not be written. Whatever was there before is unchanged."""


class Cancelled(Exception):
    """The user stopped the work."""


@dataclass
class Question(InputError):
    """The input can be read in several ways, and one import choice settles which.

    `choice` names the field of `ImportChoices`; `answers` maps its values to plain words, and `losses` say what
    some of them would leave out.
    """

    cause: str
    choice: str
    answers: dict[str, str]
    losses: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.cause


def first_of_several(problem: str, count: int) -> InputError:
    """Names one `problem`, of `count` in all."""
    return InputError(f"{problem} ({count - 1:,} more to mend after this.)" if count > 1 else problem)
