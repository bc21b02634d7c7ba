"""What the words of a heading suggest. Only whole words count, and they are evidence: the values decide."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine.core.periods import HALF, MONTH, QUARTER, WEEK, unit_named
from engine.files.reading.formats.coded_columns import Raw
from engine.tables.text.periods import month_number

# What a column of figures may hold instead of units sold, as it is said in a sentence.
MONEY, PRICE, AVERAGE, SHARE, STOCK = "money", "a price", "an average", "a share or a rate", "stock"
RUNNING, PLAN, OTHER, TOTAL, COUNTER = "a running total", "a plan", "another measure", "a total", "a counter or a code"
EARLIER = "an earlier year's figures"
# How firmly a heading says so: it only contains the word, it ends in it, or it can mean nothing else.
HINT, LIKELY, SURE = 1, 2, 3


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# For each kind, in order of precedence: the words that no product is named with, and those that may be in a name.
_MEASURE_WORDS = {
    SHARE: (
        _set("% pct percent percentage prozent yoy qoq anteil marktanteil"),
        _set("share shares growth change rate ratio penetration mix"),
    ),
    RUNNING: (
        _set("cumulative cumulated cumul cum accumulated kumuliert cumulé acumulado ytd todate накопленный"),
        _set("running"),
    ),
    PRICE: (_set("asp msrp rrp preis stückpreis prix precio prezzo цена"), _set("price prices")),
    AVERAGE: (_set("avg durchschnitt moyenne promedio"), _set("average mean median")),
    MONEY: (
        _set("$ € £ ¥ ₹ usd eur gbp chf jpy cny inr cad aud dollars euros revenue revenues turnover profit cogs gmv")
        | _set("umsatz erlös erlöse betrag kosten ingresos importe montant fatturato omzet выручка"),
        _set("cost costs margin value amount amt income spend tax vat discount freight fee rev earnings"),
    ),
    STOCK: (
        _set("inventory onhand inuse installedbase bestand lagerbestand backlog остаток"),
        _set("stock stocks fleet parc"),
    ),
    PLAN: (
        _set("forecast forecasts forecasted fcst projection projected prognose"),
        _set("plan planned target budget"),
    ),
    EARLIER: (_set("ly py lastyear prioryear previousyear vorjahr vorjahresmonat vorjahreszeitraum"), _set("")),
    OTHER: (
        _set("cpi gdp co2"),
        _set("returns returned refunds cancelled rank rating score index temperature weight flag"),
    ),
    TOTAL: (
        _set("subtotal zwischensumme insgesamt итого всего 合計 合计 总计"),
        _set(
            "total totals totale totaal sum summe gesamt gesamtergebnis suma all overall world worldwide "
            "global combined result ergebnis"
        ),
    ),
}
_UNITS = _set("units unit qty quantity quantities pcs pieces menge stück stückzahl anzahl absatz cantidad unidades")
_UNITS |= _set("quantité quantità aantal количество 数量")
# These are as often said of money.
_SALES = _set("sales sale sold volume volumes shipments shipped orders ordered demand deliveries delivered count")
_SALES |= _set("registrations actual actuals historical verkauf verkäufe ventas ventes vendite продажи")
_FILLER = _set("of in per the by to and net gross grand sub number no each list selling market products regions models")
_FILLER |= _set("daily weekly monthly quarterly yearly annual k m 000 000s thousand thousands million millions items")
_KNOWN = _UNITS.union(_SALES, _FILLER, *(words for pair in _MEASURE_WORDS.values() for words in pair))
_IDENTIFIER = _set("id no nr num number # № code key index row line unnamed zip postcode phone")
_TIME = _set("time date day week month quarter year period timestamp datetime yr fy qtr wk ww kw yearmonth yyyymm mth")
_TIME |= _set("datum tag woche monat quartal jahr periode période semaine mois trimestre année fecha semana mes año")
_TIME |= _set("weeks months quarters years periods days dates half дата неделя месяц квартал год период")
_ABOUT_TIME = _IDENTIFIER | _set(
    "of the fiscal financial calendar cal retail iso start starting end ending beginning name"
)
_LAUNCH = _set("launch launched release released introduced introduction birth")
_PRODUCT = _set(
    "product products produkt produit producto prodotto sku model models modell modèle item article artikel"
)
_PRODUCT |= _set("generation gen part material format version продукт товар модель")
_NAMING = _set("name names description desc title bezeichnung")
_GROUP = _set("family category line group class type range series segment subcategory familie kategorie gruppe")
_FAMILY = _set("family familie produktfamilie famille familia")
_GROUP |= _FAMILY
_REVENUE = _set("revenue revenues turnover umsatz erlös erlöse ingresos fatturato omzet выручка")
_PLACE = _set("region regions country channel store shop branch territory market site plant warehouse location area")
_PLACE |= _set("state city zone district geo geography land filiale kanal pays país регион")
_PARTY = _set("customer client account order invoice transaction salesperson rep person contact address status comment")
_PARTY |= _set("comments note notes remark remarks payment currency kunde")
_PROMOTION = _set(
    "promo promos promotion promotions promoted onpromotion aktion promoción promocion promozione promoção"
)
_ORDER = _set(
    "order orders invoice receipt transaction po so auftrag bestellung rechnung beleg commande facture pedido"
)
_NO = _set("0 no n false none off nein non nee não - –")
_MEASURE_COLUMN = _set(
    "measure measures metric metrics parameter variable indicator kpi unit uom values kennzahl scenario"
)

_WORD = re.compile(r"[%$€£¥₹#№]|[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_PHRASE = re.compile(r"\b(?:to date|on hand|in use|installed base|(?:last|prior|previous) year)\b")
_PART_OF_ANOTHER = re.compile(r"\W*(?:of which|thereof|davon|darunter|в том числе)\b", re.I)
_BLOC = re.compile(r"\b(?:european union|eu[- ]?\d\d|euro ?(?:area|zone)|oecd)\b", re.I)
# What controllers and statistics offices call the figures as they were, and their other versions.
_AS_THEY_WERE = re.compile(r"^(?:ac|act|ist|nsa)$|\b(?:un|not (?:seasonally )?)adjusted", re.I)
_OTHER_VERSION = re.compile(r"^(?:bu|bud|fc|pl|plan|py|sa|sca)$|\badjusted", re.I)
# Databases write QUANTITYORDERED. Such a heading is split only if all its pieces are known words.
_GLUED = sorted(
    (w for w in _KNOWN | _TIME | _IDENTIFIER | _PRODUCT | _NAMING | _GROUP | _PARTY | {"ship"} if len(w) > 1), key=len
)
_PIECE = re.compile("|".join(map(re.escape, reversed(_GLUED))))
_PART = re.compile(
    r"(fq|q|qtr|quarter|k|t|h|ww?|wk|week|kw|cw|m|month|p|period)[ .]?(\d\d?)\W*"
    r"|([1-4])(?:st|nd|rd|th)? ?(?:q|qtr|quarter|кв)\.?",
    re.I,
)
_TOTAL_OF_PERIODS = re.compile(r"\W*(?:ytd|fy|full year|average|mean|.+ (?:sub)?total|total[ :].+)\W*", re.I)
# The part of a year whose unit only the numbers tell: a month, or one of thirteen.
PERIOD_OF_YEAR = "period"
_MOST_PARTS = {HALF: 2, QUARTER: 4, MONTH: 12, PERIOD_OF_YEAR: 13, WEEK: 53}


@functools.lru_cache(maxsize=20_000)
def words_of(cell: Raw) -> tuple[str, ...]:
    if not isinstance(cell, str) or len(cell) > 200:
        return ()
    spaced = " ".join(_WORD.findall(_HUMP.sub(" ", cell))).lower()
    words: list[str] = []
    for word in _PHRASE.sub(lambda match: match[0].replace(" ", ""), spaced).split():
        pieces = _PIECE.findall(word)
        words += pieces if "".join(pieces) == word and word not in _KNOWN else [word]
    return tuple(words)


@dataclass(frozen=True)
class Meaning:
    """What a heading says of its figures.

    `kind` is what they are if not units sold. `units` is 2 for a word like Quantity and 1 for one like Sales.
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
    of_units = _UNITS.intersection(words) - ({"unit"} if subject and not _SALES.intersection(words) else set())
    units = 2 if of_units else 1 if _SALES.intersection(words) else 0
    firmness = {
        kind: SURE if decisive.intersection(words) else _firmness(words, ordinary)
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
    words = [word for word in words_of(cell) if word in nouns or word not in beside]
    return bool(words) and words[-1] in nouns


def names_time(cell: Raw) -> bool:
    """Like `Fiscal year`, `ORDERDATE` or `Week ending`. Not `Day Cream`, `Weekender` or `Sales per month`."""
    words = words_of(cell)
    if words in (("t",), ("q",), ("w",)):
        return True
    return _names(cell, _TIME, _ABOUT_TIME) and "per" not in words and not any(map(str.isdigit, words))


def names_launch(cell: Raw) -> bool:
    return bool(_LAUNCH.intersection(words_of(cell)))


def names_product(cell: Raw) -> bool:
    beside = (_IDENTIFIER | _NAMING) - _GROUP
    return _names(cell, _PRODUCT, beside) or words_of(cell) == ("name",)


def names_group(cell: Raw) -> bool:
    return _names(cell, _GROUP)


def names_family(cell: Raw) -> bool:
    """Unlike a category or a type, this can only mean a line of products."""
    return _names(cell, _FAMILY) or words_of(cell) == ("product", "line")


def names_revenue(cell: Raw) -> bool:
    return meaning(cell).kind == MONEY and not meaning(cell).subject and bool(_REVENUE.intersection(words_of(cell)))


def names_place(cell: Raw) -> bool:
    return _names(cell, _PLACE)


def names_party(cell: Raw) -> bool:
    """Who bought or sold, or a detail of the order."""
    return _names(cell, _PARTY)


def names_promotion(cell: Raw) -> bool:
    """Like `Promo`, `On promotion` or `Promotion flag`."""
    return _names(cell, _PROMOTION, _IDENTIFIER | _NAMING | {"flag", "active", "type"})


def names_order(cell: Raw) -> bool:
    return _names(cell, _ORDER)


def says_no(text: str) -> bool:
    return text.strip().casefold() in _NO


def names_identifier(cell: Raw) -> bool:
    words = [word for word in words_of(cell) if not word.isdigit() or "unnamed" not in words_of(cell)]
    return bool(words) and words[-1] in _IDENTIFIER


def names_measures(cell: Raw) -> bool:
    """Whether a column says of each row what its figure measures."""
    words = words_of(cell)
    return _names(cell, _MEASURE_COLUMN) and (len(words) == 1 or "unit" not in words[1:])


def is_vague(cell: Raw) -> bool:
    """Whether a heading could stand over units as well as over money."""
    return words_of(cell) in (("value",), ("amount",), ("total",), ("obs", "value"))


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
        of_periods = {"period", "periode", "période"}.intersection(words_of(heading))
        unit, number = unit_named(heading) or (PERIOD_OF_YEAR if of_periods else ""), int(float(str(cell)))
    else:
        return None
    return (unit, number) if 1 <= number <= _MOST_PARTS.get(unit, 0) else None
