"""The worksheet's cells in words, and the chart of one of its rows."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import PERCENT, Item
from engine.planning.overrides.worksheet import BASELINE, FINAL, GAP, OVERRIDE, Line, Span, Worksheet
from engine.planning.plan.parts import Plan
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.base import Chart, formatted
from engine.reports.sales_charts import line_chart
from engine.reports.terms import amount_kind, measure, with_unit
from engine.tables.items import item_label, override_label, override_record

_MOST_DESCRIBED = 3
# In units: how far the whole numbers of one product can be from its own figures.
_ROUNDING = 2


def line_label(sheet: Worksheet, line: Line) -> str:
    """An item's name stands on its final forecast. A part that shows only its final forecast needs no more."""
    item, is_top = line.item, line.item == sheet.scope.item
    name: str | None
    if is_top:
        name = item_label(item)
    elif sheet.scope.product:
        name = item.region
    else:
        name = item_label(replace(item, region=None))
    if not (is_top or sheet.every_line):
        return name or ""
    if line.figure == GAP and not sheet.is_wholly_budgeted(item):
        return "    Gap, budgeted products only"
    return f"{name}: final" if line.figure == FINAL else f"    {line.figure}"


def column_label(sheet: Worksheet, span: Span) -> str:
    if span.is_total:
        return span.label
    return span.label + (" (sold)" if span.stop <= sheet.now else " (part)" if span.partial else "")


def cell_text_of(sheet: Worksheet, line: Line, column: int) -> str:
    value = cell_value(sheet, line, column)
    text = formatted(value, amount_kind(sheet.forecast))
    return f"+{text}" if line.figure == GAP and isinstance(value, float) and value > 0 and text != "0" else text


def cell_value(sheet: Worksheet, line: Line, column: int) -> float | str | None:
    """An override shows as it was given. A change that comes from another cell's is in brackets."""
    total = float(sheet.totals(line.item, FINAL if line.figure == OVERRIDE else line.figure)[column])
    if line.figure != OVERRIDE:
        return total if np.isfinite(total) else None
    span = sheet.spans[column]
    if span.stop <= sheet.now:
        return None
    overrides = sheet.overrides_at(line.item, span)
    change = change_at(sheet, line.item, column)

    def is_its_own(share: float) -> bool:
        slack = len(sheet.forecast.market.columns_in(line.item)) ** 0.5 * _ROUNDING * sheet.forecast.is_counted
        return bool(np.isclose(change, (total - change) * share, atol=slack * (1 + abs(share))))

    if len(overrides) == 1 and overrides[0].measure == PERCENT and is_its_own(overrides[0].amount / 100):
        return f"{overrides[0].amount:+g}%"
    if any(typed.measure != PERCENT for typed in sheet.typed_at(line.item, span)):
        return total
    sign = "+" if change > 0 else ""
    return f"({sign}{formatted(change, amount_kind(sheet.forecast))})" if change else None


def change_at(sheet: Worksheet, item: Item, column: int) -> float:
    final, baseline = (sheet.totals(item, figure)[column] for figure in (FINAL, BASELINE))
    return float(final - baseline) if abs(final - baseline) > 1e-9 * baseline else 0.0


def cell_description(sheet: Worksheet, item: Item, column: int) -> str:
    kind = amount_kind(sheet.forecast)
    span, final = sheet.spans[column], formatted(float(np.nan_to_num(sheet.totals(item, FINAL)[column])), kind)
    where = f"{item_label(item)}, {span.label}"
    if span.stop <= sheet.now:
        is_mixed = sheet.versions and span.stop - span.first > 1
        published = " A published figure includes what had sold by then." if is_mixed else ""
        return f"{where}: sold {final}.{published}"
    baseline = formatted(float(sheet.totals(item, BASELINE)[column]), kind)
    sold = formatted(float(np.nansum(sheet.series(item, FINAL)[span.first : sheet.now])), kind)
    so_far = f" Both include {sold} already sold." if span.first < sheet.now else ""
    if overrides := sheet.overrides_at(item, span):
        widest_first = overrides[::-1] if span.stop - span.first > 1 else overrides
        timeline = sheet.forecast.market.timeline
        cause = "; ".join(
            f"{override_label(override, timeline, sheet.scope.revenue)} {override_record(override)}".rstrip()
            for override in widest_first[:_MOST_DESCRIBED]
        )
        if len(overrides) > _MOST_DESCRIBED:
            cause += f"; and {len(overrides) - _MOST_DESCRIBED:,} more"
        return f"{where}: baseline {baseline}, final {final}. Override: {cause}.{so_far}"
    elsewhere = " Overrides of other items move it." if change_at(sheet, item, column) else ""
    return f"{where}: baseline {baseline}, final {final}.{elsewhere}{so_far}"


def row_chart(sheet: Worksheet, item: Item, plan: Plan | None = None) -> Chart:
    """The scope's `plan` gives its total a band."""
    seen = through(sheet.forecast, Scope.of(item, sheet.scope.revenue))
    chart = line_chart(seen, plan if item == sheet.scope.item else None, sheet.versions, sheet.budget)
    return replace(chart, y_label=with_unit(seen, measure(seen).title()), caption="", marks=())
