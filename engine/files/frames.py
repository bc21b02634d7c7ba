"""pandas data frames in and out, for notebooks."""

from typing import Any

from engine.core.market import Market
from engine.files.reading.choices import ImportChoices
from engine.files.reading.formats.grid import Book, Grid
from engine.files.reading.importing import read_book
from engine.files.reading.workbook.sales_sheets import find_sales
from engine.planning.result import Forecast
from engine.reports.forecast import Row, further_columns, rows


def market_from_frames(sales: Any, **others: Any) -> Market:
    """Frames laid out like the workbook's sheets, with the periods in a column: `products=`, `competition=`, …"""
    grids = {
        name: Grid.of(name, [list(frame.columns), *frame.astype(object).where(frame.notna(), None).to_numpy().tolist()])
        for name, frame in {"sales": sales, **others}.items()
    }
    book, choices = Book(tuple(grids), grids.__getitem__), ImportChoices()
    return read_book(book, find_sales(book, choices), choices).checked_market()


def to_frame(forecast: Forecast) -> Any:
    """One row for each period and product on sale, as in the command line's JSON."""
    import pandas

    label = forecast.market.timeline.label
    records = [(time + 1, label(time), *rest) for time, *rest in rows(forecast)]
    frame = pandas.DataFrame(records, columns=["step", "period", *Row._fields[1:]])
    return frame[["step", "period", "product", "actual", "predicted", "lower", "upper", *further_columns(forecast)]]
