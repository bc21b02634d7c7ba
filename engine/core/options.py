"""How a setting is declared. One declaration serves the panel, the flags and the workbook."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from engine.core.errors import InputError

CHOICE, SWITCH, WHOLE, REAL, PERIOD, NAMES, LIMITS = "choice", "switch", "whole", "real", "period", "names", "limits"
WORDS = "words"


@dataclass(frozen=True)
class Option:
    """How one setting is shown and checked.

    `blank` says what leaving it empty means. It counts only while the setting in `needs` has the value given there.
    """

    label: str
    kind: str
    help: str
    choices: Mapping[str, str] = field(default_factory=dict)
    span: tuple[float, float] = (0, 0)
    blank: str = ""
    needs: tuple[str, str] | None = None

    def allows(self, value: Any) -> bool:
        """Whether the value is one of the choices, where it has to be."""
        return self.kind != CHOICE or not self.choices or value in self.choices

    def checked(self, value: Any) -> Any:
        """The value, with a number as the `int` or `float` that it should be."""
        if value is None and self.blank:
            return None
        if not self.allows(value):
            raise InputError(f"{self.label} must be one of {', '.join(self.choices)}, not “{value}”.")
        if self.kind not in (WHOLE, REAL):
            return value
        low, high = self.span
        whole = self.kind == WHOLE
        if value is None or not low <= value <= high or (whole and value % 1):
            raise InputError(
                f"{self.label} must be a {'whole number' if whole else 'number'} from {low:,} to {high:,}."
            )
        return int(value) if whole else float(value)


def option(default: Any, *described: Any, **more: Any) -> Any:
    """A field of an `Options` class: its default, then the arguments of its `Option`."""
    return field(default=default, metadata={"option": Option(*described, **more)})


@dataclass(frozen=True, kw_only=True)
class Options:
    """A group of settings. Each model extends it with its own, and `Settings` inherits from them all."""

    seed: int = option(0, "Random seed", WHOLE, "The same seed gives the same result.", span=(0, 2**32 - 1))

    def __post_init__(self) -> None:
        for name, option in declared(type(self)).items():
            object.__setattr__(self, name, option.checked(getattr(self, name)))


def declared(group: type[Options]) -> dict[str, Option]:
    """The settings of an `Options` class, by keyword."""
    return {setting.name: setting.metadata["option"] for setting in fields(group)}
