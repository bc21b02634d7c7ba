"""What the words of a heading suggest. Only whole words count, and they are evidence: the values decide."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.core.lexicon import Words, english, in_english, possible_meanings
from engine.core.periods import HALF, MONTH, QUARTER, WEEK, unit_named
from engine.files.reading.formats.coded_columns import Raw
from engine.tables.text.periods import month_number

# What a column of figures may hold instead of units sold, as it is said in a sentence.
MONEY, PRICE, AVERAGE, SHARE, STOCK = "money", "a price", "an average", "a share or a rate", "stock"
RUNNING, PLAN, OTHER, TOTAL, COUNTER = "a running total", "a plan", "another measure", "a total", "a counter or a code"
EARLIER = "an earlier year's figures"
# How firmly a heading says so: it only contains the word, it ends in it, or it can mean nothing else.
HINT, LIKELY, SURE = 1, 2, 3
# How plainly it speaks of units: by a word like Sales, which may be money too, or by one like Quantity.
LIKE_SALES, LIKE_QUANTITY = 1, 2
# A name with so many unknown words is a title. A measure's word in its midst is a part of it.
_WORDS_OF_A_TITLE = 4


@functools.cache
def _listed(kind: str) -> frozenset[str]:
    return english("headings", kind)


# For each kind, in order of precedence: the words that no product is named with, and those that may be in a name.
_KINDS = {"share": SHARE, "running": RUNNING, "price": PRICE, "average": AVERAGE, "money": MONEY, "stock": STOCK}
_KINDS |= {"plan": PLAN, "earlier": EARLIER, "other": OTHER, "total": TOTAL}
_MEASURE_WORDS = {
    kind: (english("measures", key, "sure"), english("measures", key, "ordinary")) for key, kind in _KINDS.items()
}
_UNITS, _SALES, _FILLER = map(_listed, ("units", "sales", "filler"))
_KNOWN = _UNITS.union(_SALES, _FILLER, *(words for pair in _MEASURE_WORDS.values() for words in pair))
_IDENTIFIER, _NAMING, _TIME, _PRODUCT = map(_listed, ("identifier", "naming", "time", "product"))
_GROUP, _PLACE, _PARTY, _ORDER = map(_listed, ("group", "place", "party", "order"))
_ABOUT_TIME = _IDENTIFIER | _listed("about_time")

_PART_OF_ANOTHER = re.compile(r"\W*(?:of which|thereof|davon|darunter|в том числе)\b", re.I)
_BLOC = re.compile(r"\b(?:european union|eu[- ]?\d\d|euro ?(?:area|zone)|oecd)\b", re.I)
# What controllers and statistics offices call the figures as they were, and their other versions.
_AS_THEY_WERE = re.compile(r"^(?:ac|act|ist|nsa)$|\b(?:un|not (?:seasonally )?)adjusted", re.I)
_OTHER_VERSION = re.compile(r"^(?:bu|bud|fc|pl|plan|py|sa|sca)$|\badjusted", re.I)
_PART = re.compile(
    r"(fq|q|qtr|quarter|k|t|h|ww?|wk|week|kw|cw|m|month|p|period)[ .]?(\d\d?)\W*"
    r"|([1-4])(?:st|nd|rd|th)? ?(?:q|qtr|quarter|кв)\.?",
    re.I,
)
_TOTAL_OF_PERIODS = re.compile(r"\W*(?:ytd|fy|full year|average|mean|.+ (?:sub)?total|total[ :].+)\W*", re.I)
# The part of a year whose unit only the numbers tell: a month, or one of thirteen.
PERIOD_OF_YEAR = "period"
_MOST_PARTS = {HALF: 2, QUARTER: 4, MONTH: 12, PERIOD_OF_YEAR: 13, WEEK: 53}


def words_of(cell: Raw) -> Words:
    return in_english(cell) if isinstance(cell, str) else ()


def says(cell: Raw, kind: str) -> bool:
    """Whether it has any of the words that english.toml lists for headings of this kind."""
    return not _listed(kind).isdisjoint(words_of(cell))


@dataclass(frozen=True)
class Meaning:
    """What a heading says of its figures.

    `kind` is what they are if not units sold. `units` is `LIKE_QUANTITY`, `LIKE_SALES` or 0.
    `subject` is the words that remain, which may name a product.
    """

    kind: str | None
    strength: int
    units: int
    subject: tuple[str, ...]

    @property
    def is_plain_sales(self) -> bool:
        """Like `Units sold`, or `Sum of Qty`: the measure, and nothing of whose it is."""
        return bool(self.units) and not self.subject and self.kind is None


@functools.lru_cache(maxsize=20_000)
def meaning(heading: Raw) -> Meaning:
    words = words_of(heading)
    if words[:2] == ("sum", "of"):  # A pivot table's way of naming any column.
        words = words[2:]
    subject = tuple(word for word in words if word not in _KNOWN)
    if words[-1:] in [(word,) for word in _UNITS] and (_ORDER | _PRODUCT | {"line"}).issuperset(subject):
        subject = ()  # Like Order quantity.
    of_units = _UNITS.intersection(words) - ({"unit"} if subject and not _SALES.intersection(words) else set())
    units = LIKE_QUANTITY if of_units else LIKE_SALES if _SALES.intersection(words) else 0
    decisive_words = words if len(subject) < _WORDS_OF_A_TITLE else (words[0], *words[-2:])
    firmness = {
        kind: SURE if decisive.intersection(decisive_words) else _firmness(words, ordinary)
        for kind, (decisive, ordinary) in _MEASURE_WORDS.items()
        if (decisive | ordinary).intersection(words)
    }
    kind = max(firmness, key=lambda kind: firmness[kind], default=None)
    return Meaning(kind, firmness[kind] if kind else 0, units, subject)


def _firmness(words: tuple[str, ...], ordinary: frozenset[str]) -> int:
    """`Sales value` is sure. `Value`, `Dealer stock` and `Share of EVs` are likely. `Stock Pot` only hints."""
    telling = [word for word in words if word not in _FILLER]
    if len(telling) > 1 and _KNOWN.issuperset(words):
        return SURE
    opens_a_phrase = words[0] in ordinary and _KNOWN.issuperset(words[1:2])
    return LIKELY if telling[-1] in ordinary or opens_a_phrase else HINT


def _names(cell: Raw, nouns: frozenset[str], beside: frozenset[str] = _IDENTIFIER | _NAMING) -> bool:
    """Whether the heading's last word, apart from those that may stand `beside` it, is one of the nouns."""
    words = words_of(cell)
    if "of" in words:
        words = (*words[words.index("of") + 1 :], *words[: words.index("of")])
    words = tuple(word for word in words if word in nouns or word not in beside)
    return bool(words) and words[-1] in nouns


def names_time(cell: Raw) -> bool:
    """Like `Fiscal year`, `ORDERDATE` or `Week ending`. Not `Day Cream`, `Weekender` or `Sales per month`."""
    words = words_of(cell)
    if words in (("t",), ("q",), ("w",)):
        return True
    return _names(cell, _TIME, _ABOUT_TIME) and "per" not in words and not any(map(str.isdigit, words))


def names_launch(cell: Raw) -> bool:
    return says(cell, "launch")


def names_product(cell: Raw) -> bool:
    beside = (_IDENTIFIER | _NAMING) - _GROUP
    return _names(cell, _PRODUCT, beside)


def names_group(cell: Raw) -> bool:
    """One of products, and not of customers."""
    return _names(cell, _GROUP) and not says(cell, "customer")


def names_family(cell: Raw) -> bool:
    """Unlike a category or a type, this can only mean a line of products."""
    return _names(cell, _listed("family")) or words_of(cell) == ("product", "line")


def names_revenue(cell: Raw) -> bool:
    return meaning(cell).kind == MONEY and not meaning(cell).subject and says(cell, "revenue")


def names_place(cell: Raw) -> bool:
    return _names(cell, _PLACE)


def names_party(cell: Raw) -> bool:
    """Who bought or sold, or a detail of the order."""
    return _names(cell, _PARTY)


def names_promotion(cell: Raw) -> bool:
    """Like `Promo`, `On promotion` or `Promotion flag`."""
    return _names(cell, _listed("promotion"), _IDENTIFIER | _NAMING | {"flag", "active", "type"})


def names_order(cell: Raw) -> bool:
    return _names(cell, _ORDER)


def says_no(text: str) -> bool:
    return (" ".join(words_of(text)) or text.strip()) in _listed("no")


def says_yes(text: str) -> bool:
    return " ".join(words_of(text)) in _listed("yes")


def names_description(cell: Raw) -> bool:
    """Like `Description` or `Name`, which does not say of what."""
    return bool(words_of(cell)) and _listed("description").issuperset(words_of(cell))


def names_product_id(cell: Raw) -> bool:
    return names_product(cell) and (names_identifier(cell) or words_of(cell)[-1] == "sku")


def names_customer(cell: Raw) -> bool:
    return _names(cell, _listed("customer"))


def names_status(cell: Raw) -> bool:
    return _names(cell, _listed("status"))


def names_kind(cell: Raw) -> bool:
    """Like `Document type`. Not the type of a product, a customer or a payment."""
    others = (_PRODUCT | _PARTY | _PLACE) - _ORDER
    return _names(cell, _listed("kind")) and others.isdisjoint(words_of(cell))


def names_unit(cell: Raw) -> bool:
    return _names(cell, frozenset(["uom"])) or words_of(cell) == ("unit",)


def is_personal(cell: Raw) -> bool:
    """Whether people's names or addresses may stand under it. `Customer segment` and `Shipping country` are safe."""
    is_coarse = _names(cell, _GROUP | {"country", "region", "channel", "status"}) and "line" not in words_of(cell)
    is_of_a_thing = names_product(cell) or (names_place(cell) and not says(" ".join(words_of(cell)[:-1]), "personal"))
    return says(cell, "personal") and not (is_coarse or is_of_a_thing or names_time(cell) or meaning(cell).units)


def names_identifier(cell: Raw) -> bool:
    words = [word for word in words_of(cell) if not word.isdigit() or "unnamed" not in words_of(cell)]
    return bool(words) and words[-1] in _IDENTIFIER


def names_measures(cell: Raw) -> bool:
    """Whether a column says of each row what its figure measures."""
    words = words_of(cell)
    return _names(cell, _listed("measure_column")) and (len(words) == 1 or "unit" not in words[1:])


def is_vague(cell: Raw) -> bool:
    """Whether a heading could stand over units as well as over money."""
    return words_of(cell) in (("value",), ("number",), ("amount",), ("total",), ("obs", "value"))


def says_total(cell: Raw) -> bool:
    """Like `Total`, `Grand total`, `2021 Total` or `YTD`, where a period or a label should stand."""
    said = meaning(cell)
    return (said.kind == TOTAL and not said.subject) or (
        isinstance(cell, str) and bool(_TOTAL_OF_PERIODS.fullmatch(cell))
    )


def may_name_a_product(total: Raw) -> bool:
    """Whether words that speak of a total could also be a name."""
    words = set(words_of(total))
    return bool(words & {"world", "global", "all", "overall", "combined"}) and not words & {
        "total",
        "products",
        "regions",
        "models",
    }


def says_part_of_another(cell: Raw) -> bool:
    return isinstance(cell, str) and bool(_PART_OF_ANOTHER.match(cell))


def names_a_bloc(cell: Raw) -> bool:
    """A group of countries, which a table may list beside its members."""
    return isinstance(cell, str) and bool(_BLOC.search(cell))


def version_as_it_was(labels: Sequence[Raw]) -> Raw:
    """Of labels like AC, BU and FC, or unadjusted and adjusted, the one for the real figures; None for other labels."""
    real = [label for label in labels if _AS_THEY_WERE.search(str(label))]
    others = all(_OTHER_VERSION.search(str(label)) for label in labels if label not in real)
    return real[0] if len(real) == 1 and others else None


def says_fiscal(cell: Raw) -> bool:
    return isinstance(cell, str) and bool(re.search(r"(?<![a-z])(?:fy|gj)(?![a-z])|fiscal|financial", cell, re.I))


def month_named(cell: Raw) -> int | None:
    return month_number(cell) if isinstance(cell, str) else None


def part_of_year(cell: Raw, heading: Raw = None) -> tuple[str, int] | None:
    """`Q3` or `March` without a year, as a unit and a number. Under a heading such as Quarter, a bare number too."""
    if month := month_named(cell):
        return MONTH, month
    if isinstance(cell, str) and (match := _PART.fullmatch(cell)):
        prefix = (match[1] or "q").lower()
        units = {"h": HALF, "w": WEEK, "m": MONTH, "p": PERIOD_OF_YEAR}
        unit, number = WEEK if prefix in ("kw", "cw") else units.get(prefix[0], QUARTER), int(match[2] or match[3])
    elif isinstance(heading, str) and re.fullmatch(r"\d\d?(\.0)?", str(cell)) and names_time(heading):
        of_periods = "period" in words_of(heading)
        unit, number = unit_named(heading) or (PERIOD_OF_YEAR if of_periods else ""), int(float(str(cell)))
    else:
        return None
    return (unit, number) if 1 <= number <= _MOST_PARTS.get(unit, 0) else None


def names_price(cell: Raw) -> bool:
    """Like `Unit price` or `Item price`. Not `Cost price`, `Total price` or `Kestrel price`."""
    said = meaning(cell)
    is_another = {"cost", "total", "discount"}.intersection(words_of(cell))
    return said.kind == PRICE and (_PRODUCT | _ORDER | {"line", "retail"}).issuperset(said.subject) and not is_another


def names_product_name(cell: Raw) -> bool:
    return names_description(cell) or (names_product(cell) and not names_product_id(cell))


def may_name_a_date(cell: Raw) -> bool:
    return isinstance(cell, str) and ("date",) in possible_meanings(cell)
