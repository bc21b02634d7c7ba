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
from engine.planning.rounded import rounded
from engine.reports.outlook import Outlook
from engine.reports.terms import measure, with_unit
from engine.tables.cells import column_letters
from engine.tables.items import ItemNames, groups_shown, in_reading_order

_DATE_FORMATS = {MONTH: "mmm yyyy", YEAR: "yyyy", DAY: "yyyy-mm-dd"}
_EARLIEST_YEAR = 1901  # Excel has no earlier dates.
_SUBTOTAL, _GROUP_TOTAL, _OVERRIDDEN = "#EAF0F6", "#D3E0EE", "#FFF3CF"
_COLUMNS_ON_A_PAGE = 14
# After the periods: the two totals, the reason, and the row that each is a part of.
_COLUMNS_AFTER = 4
_ON_THE_ENDED = "The past sales of a total include products that have ended, which have no row here."
_HINT = "Type over any figure, give a reason in the last column, and send the workbook back. Yellow: overridden."


def write_grid(writer: ExcelWriter, forecast: Forecast, whole: Forecast) -> None:
    """`forecast` is the `whole` one, or one of its groups or families.

    After the periods come the year ahead, the year behind and a column for reasons. Totals are formulas.
    """
    sheet, names, outlook = writer.sheet(GRID_SHEET), ItemNames.of(whole.market), Outlook.of(forecast)
    periods, rows, shown = range(forecast.cutoff, forecast.periods), list(_rows(forecast)), rounded(forecast)
    items, total_column = [item for item, _ in rows], FIRST_PERIOD_COLUMN + len(periods)
    reason_column, whole_column = total_column + 2, total_column + 3
    sheet.write_string(0, 0, ITEM_HEADING, writer.heading_style())
    sheet.write_string(0, 1, "Family", writer.heading_style())
    _write_dates(writer, sheet, forecast.market.timeline, periods)
    for column, heading in enumerate(outlook.headings[1::-1], total_column):
        sheet.write_string(0, column, heading.label, writer.heading_style(align="right", left=1))
    sheet.write_string(0, reason_column, REASON_HEADING, writer.heading_style(indent=1))
    sheet.write_string(0, whole_column, "Part of", writer.heading_style())
    title = with_unit(forecast, measure(forecast).title())
    sheet.data_validation(0, 0, 0, 0, {"validate": "any", "input_title": title[:32], "input_message": _HINT})

    final, baseline = (_totals(forecast, figures[periods.start :], items) for figures in (shown.final, shown.baseline))
    sold = (
        _totals(forecast, shown.final[outlook.before], items).sum(axis=1)
        if outlook.before
        else np.full(len(items), np.nan)
    )
    place_of = {item: place for place, item in enumerate(items)}
    wholes = np.array([place_of[above] if above else np.nan for _, above in rows], dtype=float)
    block = Block.of([(names.name(item), item.family or "") for item in items], FIRST_PERIOD_COLUMN)
    figures = np.column_stack(
        [final, final[:, : outlook.length].sum(axis=1), sold, np.full(len(items), np.nan), wholes]
    )
    block = Block(
        np.hstack([block.values, figures]),
        np.hstack([block.is_text, np.zeros(figures.shape, dtype=bool)]),
        block.texts,
        _formulas(wholes, len(periods), outlook.length),
    )
    largest = np.nanmax(figures[:, :-2], initial=0)
    number_format = "#,##0" if forecast.is_counted or final.max(initial=0) >= 100 else "#,##0.00"
    writer.block(sheet, 1, block, *_looks(writer, items, ~np.isclose(final, baseline), number_format))
    sheet.write_string(len(rows) + 2, 0, f"{title}. {_HINT}", writer.style(italic=True))
    if outlook.before and len(forecast.shown) > sum(item.product is not None for item in items):
        sheet.write_string(len(rows) + 3, 0, _ON_THE_ENDED, writer.style(italic=True))

    sheet.set_column(0, 0, min(max(map(len, block.texts), default=0), 40) + 6)
    families = forecast.market.columns_of
    family_width = min(max(map(len, families)) + 4, 36)
    sheet.set_column(1, 1, max(family_width, 10), options={"hidden": len(families) in (1, len(forecast.market.names))})
    sheet.set_column(FIRST_PERIOD_COLUMN, total_column - 1, max(len(f"{largest:,.0f}") + 1, 11))
    sheet.set_column(total_column, total_column + 1, max(len(f"{largest:,.0f}") + 2, 16))
    sheet.set_column(reason_column, reason_column, 32, writer.style(num_format="@"))
    sheet.set_column(whole_column, whole_column, options={"hidden": True})
    sheet.freeze_panes(1, FIRST_PERIOD_COLUMN)
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)
    sheet.print_area(0, 0, len(rows), reason_column - 1)
    sheet.fit_to_pages(-(-len(periods) // _COLUMNS_ON_A_PAGE), 0)
    sheet.set_footer(f"&L&F&C{title.replace('&', '&&')}&RPage &P of &N")


def _formulas(wholes: Array, periods: int, in_the_total: int) -> Array:
    """For every cell of the grid's body. `wholes` has the place of the row that each adds up to.

    Parts that stand together are a plain SUM. Others are found by the hidden last column, which holds `wholes`.
    """
    width = FIRST_PERIOD_COLUMN + periods + _COLUMNS_AFTER
    letters = [column_letters(column) for column in range(width)]
    formulas = np.full((len(wholes), width), b"", dtype=object)
    first, last = letters[FIRST_PERIOD_COLUMN], letters[FIRST_PERIOD_COLUMN + in_the_total - 1]
    formulas[:, FIRST_PERIOD_COLUMN + periods] = [f"SUM({first}{row}:{last}{row})" for row in range(2, len(wholes) + 2)]
    for whole in np.unique(wholes[np.isfinite(wholes)]).astype(int).tolist():
        rows = np.flatnonzero(wholes == whole) + 2
        top, bottom, key = rows[0], rows[-1], letters[-1]
        opening = "SUM(" if bottom - top < len(rows) else f"SUMIF(${key}{top}:${key}{bottom},{whole},"
        columns = range(FIRST_PERIOD_COLUMN, FIRST_PERIOD_COLUMN + periods)
        formulas[whole, columns] = [f"{opening}{letters[column]}{top}:{letters[column]}{bottom})" for column in columns]
    return formulas.astype("S")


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
    final = _totals(forecast, rounded(forecast).final[forecast.cutoff :], [item for item, _ in rows]).tolist()
    cells = [
        (names.name(item), names.name(above) if above else "", *figures)
        for (item, above), figures in zip(rows, final, strict=True)
    ]
    block = Block.of(cells, FIRST_PERIOD_COLUMN + len(periods))
    writer.block(sheet, FIRST_SENT_ROW, block, [None], np.zeros(block.values.shape, dtype=int))


def _totals(forecast: Forecast, figures: Array, items: list[Item]) -> Array:
    """Items by the periods of the `figures`."""
    by_product = np.ascontiguousarray(np.nan_to_num(figures * forecast.covered).T)
    totals = [by_product[forecast.market.columns_in(item)].sum(axis=0) for item in items]
    return np.reshape(totals, (len(items), by_product.shape[1]))


def _looks(writer: ExcelWriter, items: list[Item], is_overridden: Array, number_format: str) -> tuple[list[Any], Array]:
    """The formats, and each cell's place among them. Every kind of row has one for its name, its family, its figures,
    those that are overridden, and its totals.
    """
    looks = []
    for shade in (None, _SUBTOTAL, _GROUP_TOTAL):
        look: dict[str, Any] = {"bold": True, "bg_color": shade} if shade else {}
        figures = look | {"num_format": number_format}
        looks += [
            look | {"indent": int(not shade)},
            look,
            figures,
            figures | {"bg_color": _OVERRIDDEN},
            figures | {"bold": True, "left": 1},
        ]
    kinds = np.array([0 if item.product else 2 if item.level == GROUP else 1 for item in items], dtype=int)
    in_row = np.hstack([np.tile([0, 1], (len(items), 1)), 2 + is_overridden, np.full((len(items), _COLUMNS_AFTER), 4)])
    return [writer.style(**look) for look in looks], 5 * kinds[:, None] + in_row


def _rows(forecast: Forecast) -> Iterator[tuple[Item, Item | None]]:
    """Each item that is still on sale, with the one that it adds up to. A sole product needs no total.

    One that is alone in its family comes before any subtotal, of which it would look a part.
    """
    market, top = forecast.market, forecast.scope.item
    selling = np.asarray(forecast.on_sale[forecast.cutoff :].any(axis=0))
    total = top if selling.sum() != 1 else None
    if total:
        yield total, None

    def has_row(family: str) -> bool:
        return len(market.columns_of) > 1 and selling[market.columns_of[family]].sum() > 1

    def of_families(families: Iterable[str], above: Item | None) -> Iterator[tuple[Item, Item | None]]:
        for family in sorted(families, key=has_row):
            columns, whole = market.columns_of[family], Item(family) if has_row(family) else above
            if has_row(family):
                yield Item(family), above
            products = in_reading_order(market, columns[selling[columns]].tolist())
            yield from ((market.item_of(index), whole) for index in products)

    groups = groups_shown(market) if top.level == TOTAL else {}
    grouped = {family for families in groups.values() for family in families}
    others = [family for family in market.columns_of if family not in grouped]
    yield from of_families((family for family in others if not has_row(family)), total)
    for group, families in groups.items():
        if selling[market.columns_in(Item(group=group))].any():
            yield Item(group=group), total
            yield from of_families(families, Item(group=group))
    yield from of_families(filter(has_row, others), total)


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
