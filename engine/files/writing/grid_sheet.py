"""The final forecast as items by periods, for colleagues to read and to type over."""

from collections.abc import Iterable, Iterator
from datetime import datetime, time
from typing import Any

import numpy as np

from engine.core.adjustments import GROUP, REVENUE, TOTAL, UNITS, Item
from engine.core.arrays import Array
from engine.core.periods import COUNTED_PARTS, DAY, MONTH, NUMBER, QUARTER, WEEK, YEAR, Period, Timeline
from engine.files.reading.workbook.returned_grid import (
    FIRST_PERIOD_COLUMN,
    FIRST_SENT_ROW,
    GRID_SHEET,
    ITEM_HEADING,
    REASON_HEADING,
    SENT_SHEET,
)
from engine.files.writing.blocks import Block
from engine.files.writing.excel_writer import ExcelWriter
from engine.planning.result import Forecast
from engine.reports.terms import measure, with_unit
from engine.tables.items import ItemNames, groups_shown

_DATE_FORMATS = {MONTH: "mmm yyyy", YEAR: "yyyy", DAY: "yyyy-mm-dd"}
_EARLIEST_YEAR = 1901  # Excel has no earlier dates.
_SUBTOTAL, _GROUP_TOTAL, _OVERRIDDEN = "#EAF0F6", "#D3E0EE", "#FFF3CF"
_COLUMNS_ON_A_PAGE = 12
_HINT = "Type over any figure, give a reason in the last column, and send the workbook back. Yellow: overridden."


def write_grid(writer: ExcelWriter, forecast: Forecast, whole: Forecast) -> None:
    """`forecast` is the `whole` one, or one of its groups or families."""
    sheet, names, now = writer.sheet(GRID_SHEET), ItemNames.of(whole.market), forecast.cutoff
    periods, last_column = range(now, forecast.periods), FIRST_PERIOD_COLUMN + forecast.periods - now
    sheet.write_string(0, 0, ITEM_HEADING, writer.heading_style())
    sheet.write_string(0, 1, "Family", writer.heading_style())
    _write_dates(writer, sheet, forecast.market.timeline, periods)
    sheet.write_string(0, last_column, REASON_HEADING, writer.heading_style(indent=1))
    sheet.data_validation(
        0,
        0,
        0,
        0,
        {"validate": "any", "input_title": with_unit(forecast, measure(forecast).title())[:32], "input_message": _HINT},
    )
    largest = forecast.predicted[now:].sum(axis=1).max()
    rows = list(_rows(forecast))
    items = [item for item, _ in rows]
    final, baseline = (_totals(forecast, figures, items) for figures in (forecast.predicted, forecast.baseline))
    cells = [
        (names.name(item), item.family or "", *figures) for item, figures in zip(items, final.tolist(), strict=True)
    ]
    looks, places = _looks(writer, items, ~np.isclose(final, baseline), "#,##0" if largest >= 100 else "#,##0.00")
    writer.block(sheet, 1, Block.of(cells, last_column), looks, places)
    key = f"{with_unit(forecast, measure(forecast).title())}. {_HINT}"
    sheet.write_string(len(rows) + 2, 0, key, writer.style(italic=True))
    sheet.set_column(0, 0, min(max(len(names.name(item)) for item, _ in rows), 40) + 6)
    sheet.set_column(1, 1, 16, options={"hidden": not forecast.market.has_families})
    sheet.set_column(FIRST_PERIOD_COLUMN, last_column - 1, max(len(f"{largest:,.0f}") + 2, 11))
    sheet.set_column(last_column, last_column, 32, writer.style(num_format="@"))
    sheet.freeze_panes(1, FIRST_PERIOD_COLUMN)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.print_area(0, 0, len(rows) + 2, last_column - 1)
    sheet.fit_to_pages(-(-len(periods) // _COLUMNS_ON_A_PAGE), 0)
    sheet.set_footer("&L&F&RPage &P of &N")


def write_grid_as_sent(writer: ExcelWriter, forecast: Forecast, whole: Forecast) -> None:
    """The hidden copy that `returned_grid` compares a returned grid with."""
    sheet, names, timeline = writer.sheet(SENT_SHEET), ItemNames.of(whole.market), forecast.market.timeline
    periods = range(forecast.cutoff, forecast.periods)
    sheet.hide()
    _write_dates(writer, sheet, timeline, periods)
    sheet.write_string(1, 0, REVENUE if forecast.scope.revenue else UNITS)
    for column, period in enumerate(periods, FIRST_PERIOD_COLUMN):
        sheet.write_string(1, column, timeline.label(period))
    rows = list(_rows(forecast))
    final = _totals(forecast, forecast.predicted, [item for item, _ in rows]).tolist()
    cells = [
        (names.name(item), names.name(above) if above else "", *figures)
        for (item, above), figures in zip(rows, final, strict=True)
    ]
    block = Block.of(cells, FIRST_PERIOD_COLUMN + len(periods))
    writer.block(sheet, FIRST_SENT_ROW, block, [None], np.zeros(block.values.shape, dtype=int))


def _totals(forecast: Forecast, figures: Array, items: list[Item]) -> Array:
    """Items by the periods forecast."""
    by_product = np.ascontiguousarray(figures[forecast.cutoff :].T)
    totals = [by_product[forecast.market.columns_in(item)].sum(axis=0) for item in items]
    return np.reshape(totals, (len(items), by_product.shape[1]))


def _looks(writer: ExcelWriter, items: list[Item], is_overridden: Array, number_format: str) -> tuple[list[Any], Array]:
    """The formats, and each cell's place among them. Every kind of row has one for its name, its family, its figures,
    and those that are overridden.
    """
    looks = []
    for shade in (None, _SUBTOTAL, _GROUP_TOTAL):
        look: dict[str, Any] = {"bold": True, "bg_color": shade} if shade else {}
        figures = look | {"num_format": number_format}
        looks += [look | {"indent": int(not shade)}, look, figures, figures | {"bg_color": _OVERRIDDEN}]
    kinds = np.array([0 if item.product else 2 if item.level == GROUP else 1 for item in items], dtype=int)
    in_row = np.hstack([np.tile([0, 1], (len(items), 1)), 2 + is_overridden])
    return [writer.style(**look) for look in looks], 4 * kinds[:, None] + in_row


def _rows(forecast: Forecast) -> Iterator[tuple[Item, Item | None]]:
    """Each item that is still on sale, with the one that it adds up to. A sole product needs no total."""
    market, top = forecast.market, forecast.scope.item
    selling = np.asarray(forecast.on_sale[forecast.cutoff :].any(axis=0))
    total = top if selling.sum() != 1 else None
    if total:
        yield total, None

    def of_families(families: Iterable[str], above: Item | None) -> Iterator[tuple[Item, Item | None]]:
        for family in families:
            columns = market.columns_of[family]
            products = columns[selling[columns]].tolist()
            has_row = len(market.columns_of) > 1 and len(products) > 1
            if has_row:
                yield Item(family), above
            yield from ((market.item_of(index), Item(family) if has_row else above) for index in products)

    groups = groups_shown(market) if top.level == TOTAL else {}
    for group, families in groups.items():
        if selling[market.columns_in(Item(group=group))].any():
            yield Item(group=group), total
            yield from of_families(families, Item(group=group))
    grouped = {family for families in groups.values() for family in families}
    yield from of_families((family for family in market.columns_of if family not in grouped), total)


def _write_dates(writer: ExcelWriter, sheet: Any, timeline: Timeline, periods: range) -> None:
    """Each period's first day. Numbered and fiscal periods have none, and keep their labels."""
    for column, period in enumerate(map(timeline.period, periods), FIRST_PERIOD_COLUMN):
        is_fiscal = "fy" in period.style.lower() or period.unit in COUNTED_PARTS or "{z" in period.style.lower()
        if period.unit == NUMBER or is_fiscal or period.first_day.year < _EARLIEST_YEAR:
            sheet.write_string(0, column, period.label, writer.heading_style(align="right"))
        else:
            look = writer.heading_style(align="right", num_format=_DATE_FORMATS.get(period.unit) or _shown_as(period))
            sheet.write_datetime(0, column, datetime.combine(period.first_day, time()), look)


def _shown_as(period: Period) -> str:
    """Excel has no code for quarters or weeks. Weeks are too many for a format each, and show their Monday."""
    return (
        _DATE_FORMATS[DAY]
        if period.unit == WEEK
        else f'yyyy "{"Q" if period.unit == QUARTER else "H"}{period.year_and_part[1]}"'
    )
