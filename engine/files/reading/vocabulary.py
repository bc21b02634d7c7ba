"""What the words in a sheet's headings and labels usually mean."""

import re

from engine.core.periods import HALF, MONTH, QUARTER, WEEK, unit_named
from engine.files.reading.grid import Raw
from engine.tables.period_text import month_number


def _whole(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\W*(?:{pattern})\W*", re.I)


TOTAL = _whole(
    r"(?:(?:grand|sub|running)[ -]?)?(?:totals?|totale|totaal|sum|summe|gesamt\w*|insgesamt|suma|итого|всего|合計|合计)"
    r"(?:[ :]+(?:sales|units|market|volume|all|general|général|\(.*\)|(?:fy|q|h)?[\d q/-]+))?"
    r"|.+ (?:sub)?total|all(?: products)?|overall|average|mean|ytd|fy|full year"
)
PRODUCT = _whole(
    r"(?:products?|produkt|produit|producto|sku|model|modell|item|article|artikel|generation|gen|part|format|продукт|товар)"
    r"(?:[ _-]?(?:name|id|code|no|number|family|line))?|name"
)
UNITS = _whole(
    r"(?:\w+[ _])?(?:units?|qty|quantity|sales|volume|shipments|orders|demand"
    r"|sold|menge|absatz|stück|pcs|000s)(?:[ _].*)?"
)
NOT_SALES = _whole(
    r"(?:.*[ _])?(?:price|asp|revenue|turnover|umsatz|preis|cost|margin|share"
    r"|growth|change|yoy|y/y|qoq|rank)(?:[ _(].*)?|.*%.*"
)
PLACE = _whole(r"(?:sales )?(?:region|country|channel|store|customer|territory|market|site|plant|segment|land)")
COUNTER = _whole(r"no|nr|n|#|№|id|index|row|unnamed: ?\d+|")
RUNNING_TOTAL = re.compile(r"cumul|kumul|acumul|\bcum\b|running total|to.date|\bltd\b|накоп", re.I)
REMARK = re.compile(r"[*†(]|.*:|.{50}|(?:source|notes?|quelle)\b", re.I)
_TIME = _whole(r"t|time|(?:.*[ _])?(?:date|datum|fecha|period|periode|période|дата|период)(?:[ _].*)?")
_PART = re.compile(
    r"(q|qtr|quarter|k|t|h|ww?|wk|week|kw|m)[ .]?(\d\d?)\W*|([1-4])(?:st|nd|rd|th)? ?(?:q|qtr|quarter|кв)\.?", re.I
)


def says(pattern: re.Pattern[str], cell: Raw) -> bool:
    return isinstance(cell, str) and len(cell) < 200 and bool(pattern.fullmatch(cell))


def names_time(cell: Raw) -> bool:
    """Whether a heading announces periods. `Quarterly sales` does not."""
    if not isinstance(cell, str) or len(cell) > 40 or says(UNITS, cell) or re.search(r"\d|ly\b", cell):
        return False
    return bool(unit_named(cell)) or says(_TIME, cell)


def part_of_year(cell: Raw, heading: Raw = None) -> tuple[str, int] | None:
    """`Q3` or `March` without a year; under a heading such as Quarter, a bare number too."""
    if isinstance(cell, str) and (month := month_number(cell.rstrip("*"))):
        return MONTH, month
    if isinstance(cell, str) and (match := _PART.fullmatch(cell)):
        letter = "q" if match[3] else "w" if match[1].lower() == "kw" else match[1][0].lower()
        unit, number = {"h": HALF, "w": WEEK, "m": MONTH}.get(letter, QUARTER), int(match[2] or match[3])
    elif isinstance(heading, str) and names_time(heading) and re.fullmatch(r"\d\d?(\.0)?", str(cell)):
        unit, number = unit_named(heading) or "", int(float(str(cell)))
    else:
        return None
    return (unit, number) if 1 <= number <= {HALF: 2, QUARTER: 4, MONTH: 12, WEEK: 53}.get(unit, 0) else None
