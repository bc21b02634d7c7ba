"""Numbers as people write them. The rules are the same in every locale."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable

from engine.core.errors import InputError, Question

POINT, COMMA = "point", "comma"
# A smaller share is shown as none.
SMALLEST_SHARE = 0.0005
_LARGEST_SPELT_OUT = 1e6
# So many texts that allow only one decimal mark settle it, whatever follows.
_ENOUGH_VOTES = 200

_NOTHING = {"", "-", "--", "---", ".", "..", "...", "…", "n/a", "na", "n.a.", "nan", "null", "none", "nil", "tbd", "?"}
_DASHES = str.maketrans(dict.fromkeys("−–—‒‐", "-"))
# Statistics offices flag a figure as estimated, provisional and so on with a small letter or two.
_FOOTNOTE = re.compile(r"(?:[*†‡¹²³]+|\[\w\]|(?<=\d) (?:[bdepru]{1,2}|\([bdepru]\)))$")
_UNIT = r"(?:usd|eur|gbp|chf|jpy|cny|inr|rub|cad|aud|sek|nok|dkk|pln|us|kr\.?|zł|руб\.?)"
_UNITS = re.compile(rf"(?<![^\W\d]){_UNIT}(?![^\W\d])|(?<![^\W\d])(?:units?|pcs\.?)$")
_SCALES = {"k": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9, "%": 0.01}
_SHAPE = re.compile(r"([+-]?) ?([\d.,' ]*\d[.,]?)(e[+-]?\d+)? ?(k|mn?|million|bn|billion|%)? ?(-?)")
_PLAIN = re.compile(r"-?\d{1,18}")
_PLAIN_DECIMAL = re.compile(r"-?\d{1,18}\.\d{1,18}")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def _digits(group: str, decimal: str) -> re.Pattern[str]:
    """Groups of three, Indian groups of two, or no groups; then the decimals."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}](\d*))?")


_DIGITS = {POINT: _digits(",", "."), COMMA: _digits(".", ",")}


def _cleaned(text: str) -> str:
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", text.strip())).translate(_DASHES).lower()
    text = "".join(c for c in text.replace("’", "'") if unicodedata.category(c) not in ("Sc", "Cf"))
    text = " ".join(_UNITS.sub("", text).split()).lstrip("'")
    return f"-{text[1:-1].strip()}" if text.startswith("(") and text.endswith(")") else text


def is_nothing(text: str) -> bool:
    """Whether the text is a blank, a dash or another usual way to write "no value"."""
    return not any(c.isdigit() for c in text) and _cleaned(text) in _NOTHING


def read_number(text: str, decimal: str) -> float | None:
    """The value with the given decimal mark, or None where the text is no such number."""
    if _PLAIN.fullmatch(text) or (decimal == POINT and _PLAIN_DECIMAL.fullmatch(text)):
        return float(text)
    shape = _SHAPE.fullmatch(_cleaned(text))
    digits = shape and _DIGITS[decimal].fullmatch(shape[2].strip())
    if not shape or not digits or (shape[1] and shape[5]):
        return None
    whole = re.sub(r"\D", "", digits[1])
    value = float(f"{whole or 0}.{digits[2] or 0}{shape[3] or ''}") * _SCALES.get(shape[4], 1)
    return (-value if "-" in (shape[1], shape[5]) else value) if math.isfinite(value) else None


def looks_numeric(text: str) -> bool:
    return read_number(text, POINT) is not None or read_number(text, COMMA) is not None


def decimal_mark(
    texts: Iterable[str], presumed: str | None = None, place: Callable[[str], str] = lambda _: "The entry"
) -> str:
    """The decimal mark that a set of texts uses. `place` says where one of them stands.

    One `1,5` or `1,234.5` settles it for all. Where only values like `1,234` occur, `presumed` decides
    those whose mark it names, and anything else is a `Question`.
    """
    votes = {POINT: 0, COMMA: 0}
    doubtful: dict[str, str] = {}
    for text in texts:
        if "," not in text and "." not in text:
            continue
        as_point, as_comma = read_number(text, POINT), read_number(text, COMMA)
        if (as_point is None) != (as_comma is None):
            votes[POINT if as_comma is None else COMMA] += 1
            if max(votes.values()) > _ENOUGH_VOTES:
                break
        elif as_point != as_comma and _EITHER_WAY.search(text):
            doubtful.setdefault(COMMA if "," in text else POINT, text)
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    if not doubtful or set(doubtful) == {presumed}:
        return presumed or POINT
    text = next(text for mark, text in doubtful.items() if mark != presumed)
    point, comma = (plain(read_number(text, mark) or 0) for mark in (POINT, COMMA))
    answers = {POINT: f"{text} means {point}", COMMA: f"{text} means {comma}"}
    raise Question(f"{place(text)} holds “{text}”, which can mean {point} or {comma}.", "decimal", answers)


def mark_from_neighbours(texts: list[str], presumed: str | None = None) -> str | None:
    """The mark that makes values like `1,234` thousands, where the values beside them or the file's format show that.

    Whoever wrote 4.21 as `4,210` would write 23 as `23,000`; and beside an 850, a `1,234` is hardly one and a bit.
    """
    doubtful = [match[0] for text in texts if (match := _EITHER_WAY.search(text))]
    commas = {"," in text for text in doubtful}
    if len(commas) != 1:
        return None
    as_thousands, as_decimals = (POINT, COMMA) if True in commas else (COMMA, POINT)
    unmarked = max((abs(read_number(text, POINT) or 0) for text in texts if not set(text) & {",", "."}), default=0)
    if unmarked >= 1000:  # Then thousands are written without a mark.
        return None
    padded = unmarked > 0 and any(text.endswith("0") for text in doubtful)
    dwarfed = len(doubtful) >= 3 and unmarked > max(99, *(read_number(text, as_decimals) or 0 for text in doubtful))
    return as_thousands if padded or dwarfed or presumed == as_thousands else None


def typed_mark(text: str, usual: str = POINT) -> str:
    """The decimal mark in one typed number.

    `1,234` is a `Question`, and so is `1.234` where the `usual` mark is a comma.
    """
    return decimal_mark([text.strip()], POINT if usual == POINT else None)


def typed_number(text: str, usual: str = POINT) -> float | None:
    return read_number(text, typed_mark(text, usual))


def for_editing(value: float | None) -> str:
    """A number that reads back the same in every locale: 1.234 is written `1.2340`."""
    text = "" if value is None else plain(value)
    return f"{text}0" if _EITHER_WAY.fullmatch(text.lstrip("-")) else text


def plain(value: float) -> str:
    """A number in full, with no grouping and no needless `.0`."""
    return f"{value:.15g}"


def compact(value: float) -> str:
    """`1.2 M`, for axes and sentences."""
    for size, suffix in ((1e12, " T"), (1e9, " B"), (1e6, " M"), (1e3, " k")):
        if abs(value) >= size * 0.9995:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.3g}"


def in_full(value: float, is_counted: bool = False) -> str:
    """`1,236`, for a sentence that a planner will check against a cell."""
    return f"{round(value):,}" if is_counted or abs(value) >= 100 else f"{value:.3g}"


def required_number(text: str, label: str, usual: str = POINT) -> float:
    try:
        value = typed_number(text, usual)
    except Question as question:
        spellings = sorted({for_editing(read_number(text, mark)) for mark in question.answers})
        raise InputError(f"{label}: {question} Write {' or '.join(spellings)}.") from None
    if value is None:
        raise InputError(f"{label} must be a number, not “{text}”.")
    return value


def is_a_change(cell: object) -> bool:
    """Whether it is written like `+200` or `10%`, and so must not pass for a total."""
    return isinstance(cell, str) and ("%" in cell or cell.lstrip().startswith("+"))


def spoken(value: float, is_counted: bool) -> str:
    """For a sentence: `7`, `12,345` or `1.23 M`."""
    return f"{round(value):,}" if is_counted and abs(value) < _LARGEST_SPELT_OUT else compact(value)


def percent(share: float, signed: bool = False) -> str:
    """`12%`, `1.2%` or `0%`."""
    if abs(share) < SMALLEST_SHARE:
        return "0%"
    return f"{share:{'+' if signed else ''},.{0 if round(abs(share), 3) >= 0.1 else 1}%}"


def chance(share: float) -> str:
    """`12%`. Simulated paths can show neither that something is certain, nor that it cannot happen."""
    return "under 1%" if share < 0.005 else "over 99%" if share >= 0.995 else f"{share:.0%}"


def a_chance(share: float) -> str:
    return f"a chance of {chance(share)}"
