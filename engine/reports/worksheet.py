"""The worksheet's cells in words, and the chart of one of its rows."""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import PERCENT, Item
from engine.planning.overrides.worksheet import BASELINE, FINAL, OVERRIDE, PUBLISHED, Line, Span, Worksheet
from engine.planning.plan.parts import Plan
from engine.planning.result import Scope
from engine.planning.scoping import through
from engine.reports.base import ACTUAL, AMOUNT, BAND, DASHED, GREY, Chart, Series, colour, formatted
from engine.reports.events import event_marks
from engine.reports.forecast import PUBLISHED_COLOUR, series_where
from engine.reports.parts import Part
from engine.reports.terms import measure, with_unit
from engine.tables.items import item_label, override_label

_PAST_BESIDE_THE_HORIZON = 1.25
_MOST_DESCRIBED = 3


def line_label(sheet: Worksheet, line: Line) -> str:
    """An item's name stands on its final forecast. A part that shows only its final forecast needs no more."""
    own, is_top = line.item, line.item == sheet.scope.item
    name = item_label(own) if is_top else own.region if sheet.scope.product else item_label(replace(own, region=None))
    if not (is_top or sheet.every_line):
        return name or ""
    return f"{name}: final" if line.figure == FINAL else f"    {line.figure}"


def column_label(sheet: Worksheet, span: Span) -> str:
    return span.label + (" (sold)" if span.stop <= sheet.now else " (part)" if span.partial else "")


def cell_value(sheet: Worksheet, line: Line, column: int) -> float | str | None:
    """An override shows as it was given. A change that comes from another cell's is in brackets."""
    total = float(sheet.totals(line.item, FINAL if line.figure == OVERRIDE else line.figure)[column])
    if line.figure != OVERRIDE:
        return total if np.isfinite(total) else None
    span = sheet.spans[column]
    own = sheet.overrides_at(line.item, span)
    change = change_at(sheet, line.item, column)
    if len(own) == 1 and own[0].measure == PERCENT and np.isclose(change, (total - change) * own[0].amount / 100):
        return f"{own[0].amount:+g}%"
    if any(typed.measure != PERCENT for typed in sheet.typed_at(line.item, span)):
        return total
    return f"({'+' * (change > 0)}{formatted(change, AMOUNT)})" if change else None


def change_at(sheet: Worksheet, item: Item, column: int) -> float:
    final, baseline = (sheet.totals(item, figure)[column] for figure in (FINAL, BASELINE))
    return float(final - baseline) if abs(final - baseline) > 1e-9 * baseline else 0.0


def cell_description(sheet: Worksheet, item: Item, column: int) -> str:
    span, final = sheet.spans[column], formatted(float(np.nan_to_num(sheet.totals(item, FINAL)[column])), AMOUNT)
    where = f"{item_label(item)}, {span.label}"
    if span.stop <= sheet.now:
        return f"{where}: sold {final}."
    baseline = formatted(float(sheet.totals(item, BASELINE)[column]), AMOUNT)
    sold = formatted(float(np.nansum(sheet.series(item, FINAL)[span.first : sheet.now])), AMOUNT)
    so_far = f" Both include {sold} already sold." * (span.first < sheet.now)
    if own := sheet.overrides_at(item, span):
        widest_first = own[::-1] if span.stop - span.first > 1 else own
        timeline = sheet.forecast.market.timeline
        cause = "; ".join(override_label(override, timeline) for override in widest_first[:_MOST_DESCRIBED])
        cause += f"; and {len(own) - _MOST_DESCRIBED:,} more" * (len(own) > _MOST_DESCRIBED)
        return f"{where}: baseline {baseline}, final {final}. Override: {cause}.{so_far}"
    elsewhere = " Overrides of other items move it." * bool(change_at(sheet, item, column))
    return f"{where}: baseline {baseline}, final {final}.{elsewhere}{so_far}"


def row_chart(sheet: Worksheet, item: Item, plan: Plan | None = None) -> Chart:
    """Past periods show what was published for them, and no fit. The scope's `plan` gives its total a band."""
    seen, now = through(sheet.forecast, Scope.of(item, sheet.scope.revenue)), sheet.now
    final, baseline, published = (sheet.series(item, figure) for figure in (FINAL, BASELINE, PUBLISHED))
    times = np.arange(seen.periods)
    shown = times >= min(sheet.spans[0].first, now - round(_PAST_BESIDE_THE_HORIZON * (seen.periods - now)))
    past, ahead = shown & (times < now) & np.isfinite(final), times >= now
    series = [series_where("Sold", final, past, GREY, style) for style in ("line", ACTUAL)]
    series.append(series_where("Published", published, shown & np.isfinite(published), PUBLISHED_COLOUR, DASHED))
    if not np.allclose(baseline[now:], final[now:]):
        series.append(series_where("Baseline", baseline, ahead, colour(2), DASHED))
    band = plan.total_band if plan and item == sheet.scope.item else None
    if item.product is not None:
        band = seen.lower[now:, seen.shown[0]], seen.upper[now:, seen.shown[0]]
    if band:
        series.append(Series("Final forecast", times[now:], band[1], colour(0), BAND, band[0]))
    series.append(series_where("Final forecast", final, ahead, colour(0)))
    marks, remarks = event_marks(seen, [Part("", seen.shown, "")], int(shown.argmax()))
    y_label = with_unit(seen, measure(seen).title())
    return Chart(item_label(item), (*series, *marks), y_label, "", seen.market.timeline, now, remarks=remarks)
