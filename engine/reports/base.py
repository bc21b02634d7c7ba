"""Tables and charts as plain data. The window, the workbook and the terminal each draw them their own way."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.core.arrays import Array
from engine.core.measures import Accuracy
from engine.core.periods import Timeline
from engine.reports.columns import Value
from engine.tables.text.numbers import percent

TEXT, AMOUNT, PERCENT, CHANGE, NUMBER = "text", "amount", "percent", "change", "number"
# An amount of counted things.
COUNT = "count"
LINE, DASHED, DOTTED, FAINT, BAND, STACK, BARS = "line", "dashed", "dotted", "faint", "band", "stack", "bars"
# Sales are `JOINED`: a thin line, with dots where there is room. The others are single points.
JOINED, DOTS, RING, DIAMOND = "joined", "actual", "ring", "diamond"

# Okabe and Ito's colour-blind-safe set, less black and with its yellow darkened, then five that stand apart from those.
PALETTE = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"),
    *("#B5A800", "#7A68C9", "#8C6D4F", "#AA4499", "#7FA81F", "#CC6677"),
)
GREY, LIGHT_GREY = "#80868F", "#B4B9C0"
# That of text, which no product has. A dark window shows it as light.
INK = "#30353C"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


@dataclass(frozen=True)
class Heading:
    label: str
    kind: str = TEXT
    help: str = ""


@dataclass(frozen=True)
class Listing:
    title: str
    headings: tuple[Heading, ...]
    rows: Sequence[tuple[Value, ...]]
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Series:
    """Series with the same label are shown and hidden together. A band runs from `lower` up to `y`."""

    label: str
    x: Array
    y: Array
    colour: str
    style: str = LINE
    lower: Array | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """x counts the periods of a `timeline`, or the `categories`, if any.

    `boundary` is the first forecast period, and `marks` are launches, and `remarks` are for hovering over a period.
    The chart `opens_at` a period, and its `focus` is the first and last period in question.
    """

    title: str
    series: tuple[Series, ...]
    y_label: str
    x_label: str = ""
    timeline: Timeline | None = None
    boundary: int | None = None
    marks: tuple[tuple[int, str, str], ...] = ()
    caption: str = ""
    categories: tuple[str, ...] = ()
    remarks: tuple[tuple[int, str], ...] = ()
    opens_at: int | None = None
    focus: tuple[int, int] | None = None
    is_counted: bool = False

    def since(self, first: int) -> "Chart":
        def cut(series: Series) -> Series:
            kept = series.x >= first
            lower = None if series.lower is None else series.lower[kept]
            return replace(series, x=series.x[kept], y=series.y[kept], lower=lower)

        return replace(self, series=tuple(map(cut, self.series)))


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    listings: tuple[Listing, ...] = ()
    charts: tuple[Chart, ...] = ()
    summary: str = ""


def listing(title: str, headings: Sequence[Any], rows: Iterable[Sequence[Any]], remark: str = "") -> Listing:
    """Headings are `Heading`s, or bare strings for text. Numbers become floats, and those that are not finite None."""

    def values(row: Sequence[Any]) -> tuple[Value, ...]:
        cells = [
            cell if cell is None or isinstance(cell, str) else float(cell) if math.isfinite(cell) else None
            for cell in row
        ]
        return (*cells, *blanks[len(cells) :])

    columns = tuple(Heading(heading) if isinstance(heading, str) else heading for heading in headings)
    blanks = (None,) * len(columns)
    return Listing(title, columns, tuple(map(values, rows)), remark)


def formatted(value: Value, kind: str) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if kind in (PERCENT, CHANGE):
        return percent(value, signed=kind == CHANGE)
    if kind == COUNT:
        return f"{round(value):,}"
    value += 0  # No minus sign on a zero.
    return (
        f"{value:,.0f}"
        if abs(value) >= (100 if kind == AMOUNT else 1000)
        else f"{value:.{3 if kind == AMOUNT else 4}g}"
    )


MEASURES = {
    "rmse": Heading(
        "RMSE", AMOUNT, "Root mean squared error: the typical miss, in units, with large ones counting more."
    ),
    "mae": Heading("MAE", AMOUNT, "Mean absolute error: the average miss, in units."),
    "mape": Heading("MAPE", PERCENT, "The average miss as a share of sales. Small sales make it large."),
    "mdape": Heading("MdAPE", PERCENT, "The median miss as a share of sales."),
    "cumulative_mape": Heading("Cumul. MAPE", PERCENT, "The average miss in sales to date, as a share."),
    "peak_mape": Heading("Peak size", PERCENT, "The average miss in a product's highest sales, as a share."),
    "peak_time_mae": Heading("Peak time", AMOUNT, "The average miss in the time of the peak, in periods."),
    "r2": Heading("R²", AMOUNT, "The share of the variation that is explained. 1 is perfect; it can be negative."),
}


def measures(score: Accuracy | None) -> list[float | None]:
    return [getattr(score, name) if score else None for name in MEASURES]


def as_text(report: Report) -> str:
    """The report's tables, aligned for a terminal."""
    parts = [report.summary] if report.summary else []
    for table in report.listings:
        kinds = [heading.kind for heading in table.headings]
        cells = [
            [heading.label for heading in table.headings],
            *(list(map(formatted, row, kinds)) for row in table.rows),
        ]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = (
            "  ".join(
                c.ljust(w) if k == TEXT else c.rjust(w) for c, w, k in zip(row, widths, kinds, strict=True)
            ).rstrip()
            for row in cells
        )
        parts.append("\n".join(filter(None, [table.title, *lines, table.remark])))
    return "\n\n".join(parts)
