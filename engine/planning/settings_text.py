"""Settings as text, for flags, the panel and the Settings sheet of an export."""

import re
from typing import Any

from engine.core.errors import InputError
from engine.core.options import CHOICE, LIMITS, NAMES, PERIOD, SWITCH, WORDS
from engine.estimation.options import Limit
from engine.planning.settings import OPTIONS
from engine.tables.text.numbers import POINT, plain, required_number

_SWITCHES = {"yes": True, "true": True, "on": True, "1": True, "no": False, "false": False, "off": False, "0": False}


def setting_text(name: str, value: Any) -> str:
    kind = OPTIONS[name].kind
    if kind == SWITCH:
        return "yes" if value else "no"
    if kind == NAMES:
        return ", ".join(value)
    if kind == LIMITS:
        return "; ".join(_limit_text(limit) for limit in value)
    return "" if value is None else _exact(value) if isinstance(value, float) else str(value)


def read_setting(name: str, text: str, usual_mark: str = POINT) -> Any:
    """The value for `Settings`, which checks its range."""
    if name not in OPTIONS:
        raise InputError(f"There is no setting “{name}”.")
    option, text = OPTIONS[name], text.strip()
    if option.kind == NAMES:
        return tuple(part.lower() for part in re.split(r"[,;\s]+", text) if part)
    if option.kind == LIMITS:
        return tuple(_read_limit(part) for part in text.split(";") if part.strip())
    if not text:
        return None
    if option.kind in (CHOICE, PERIOD, WORDS):
        return text.lower() if option.kind == CHOICE else text
    if option.kind == SWITCH:
        if text.lower() not in _SWITCHES:
            raise InputError(f"{option.label} must be yes or no, not “{text}”.")
        return _SWITCHES[text.lower()]
    return required_number(text.rstrip("% ") if name == "level" else text, option.label, usual_mark)


def _exact(value: float | None) -> str:
    return "" if value is None else plain(value) if float(plain(value)) == value else repr(value)


def _limit_text(limit: Limit) -> str:
    return (
        f"{limit.name}={f'{_exact(limit.lower)}:{_exact(limit.upper)}' if limit.fixed is None else _exact(limit.fixed)}"
    )


def _read_limit(text: str) -> Limit:
    """`p=0.03` fixes; `m=100:500`, `m=100:` and `m=:500` bound."""
    name, _, values = (part.strip() for part in text.rpartition("="))
    numbers = [required_number(part, name) if part.strip() else None for part in values.split(":")] if name else []
    if len(numbers) == 1 and numbers[0] is not None:
        return Limit(name, fixed=numbers[0])
    if len(numbers) == 2:
        return Limit(name, lower=numbers[0], upper=numbers[1])
    raise InputError(f"“{text.strip()}” should be NAME=VALUE or NAME=LOWER:UPPER.")
