"""How a file is to be read. Whatever is left at None is worked out from the file."""

from dataclasses import dataclass

PERIOD, PART, PRODUCT, SALES, IGNORE = "period", "part", "product", "sales", "ignore"
ROLES = {
    PERIOD: "Period",
    PART: "Quarter, month or week",
    PRODUCT: "Product names",
    SALES: "Sales",
    IGNORE: "Ignore",
}
# The values that each choice can take, in plain words. The command line has a flag of each name.
ANSWERS = {
    "periods": {"down": "Down the rows", "across": "Across the columns"},
    "decimal": {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"},
    "dates": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "cumulative": {"no": "Sales in each period", "yes": "Running totals"},
    "duplicates": {"sum": "Add them up", "last": "Keep the last"},
    "roll_up": {"week": "Weeks", "month": "Months", "quarter": "Quarters", "year": "Years"},
    "separator": {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "pipe": "Vertical bar", "space": "Space"},
}


@dataclass(frozen=True, kw_only=True)
class ImportChoices:
    """`range` is like `B4:F20`, or `B4:F` or `B4:9` to leave one end open for later periods.

    `roles` pairs a heading, or a column's letter (a row's number where periods run across), with one of `ROLES`.
    """

    sheet: str | None = None
    range: str | None = None
    periods: str | None = None
    roles: tuple[tuple[str, str], ...] = ()
    decimal: str | None = None
    dates: str | None = None
    cumulative: str | None = None
    duplicates: str | None = None
    roll_up: str | None = None
    separator: str | None = None
    encoding: str | None = None
