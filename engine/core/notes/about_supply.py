"""What there is to say of stock, its files, and the orders that follow from it."""

from collections.abc import Sequence

from engine.core.notes import counted, listed, wording
from engine.core.notes.phrases import quoted

INVITATION = (
    "Enter your stock, and PopGUI says what to order, when each product runs out, and what will be left at its end."
)

# Of the tables and the files.


@wording("several_supply_rows")
def several_rows(products: Sequence[str]) -> str:
    return f"{listed(products)}: the stock of several rows of Supply is added up. Of other entries, the first holds."


@wording("high_failure_rate", is_warning=True)
def high_failure_rate(item: str, rate: float) -> str:
    return f"{item}: {rate:.0%} of the units in use are taken to fail each year. Write {rate:g}% if that is meant."


@wording("duration_converted")
def converted(heading: str, noun: str) -> str:
    return f"“{heading}” is rounded up to whole {noun}s."


@wording("stock_columns")
def columns_read(sheet: str, table: str, columns: Sequence[tuple[str, str]]) -> str:
    """`columns` pair a heading with what it is read as."""
    plain = [meant for heading, meant in columns if heading.casefold() == meant.casefold()]
    read = [*plain, *(f"“{heading}” as {meant}" for heading, meant in columns if meant not in plain)]
    return f"{sheet} is read as {table}, with {listed(read, len(read))}."


@wording("stock_columns_not_read")
def columns_not_read(sheet: str, headings: Sequence[str]) -> str:
    return f"{sheet}: nothing under {listed(quoted(headings), len(headings))} is read."


@wording("on_order_not_read", is_warning=True)
def on_order_not_read(sheet: str, heading: str) -> str:
    return f"{sheet}: “{heading}” has no due dates, and is not read. Import the open orders, so that they count."


@wording("stock_in_packs", is_warning=True)
def counted_in_packs(products: Sequence[str], heading: str) -> str:
    return f"{listed(products)}: “{heading}” names a pack, but the figure is taken in the units of the sales."


@wording("orders_not_to_come")
def orders_left_out(sheet: str, count: int, statuses: Sequence[str]) -> str:
    return f"{sheet}: {counted(count, 'line')} left out, as {listed(quoted(statuses))}."


@wording("stock_file_replaced")
def takes_the_place_of(file: str) -> str:
    return f"It takes the place of {file}, which has the same headings."


@wording("unknown_stock", is_warning=True)
def unknown_left_out(sheet: str, names: Sequence[str]) -> str:
    return f"{sheet}: {listed(names)} left out, since this project has no such product."


@wording("stock_dropped")
def no_longer_listed(products: Sequence[str]) -> str:
    return f"{listed(products)}: no longer in the stock file, so none is on hand."


@wording("stock_not_renewed", is_warning=True)
def not_renewed() -> str:
    return "The stock is the same as before these sales. Bring it up to date before you order."


@wording("stock_not_read", is_warning=True)
def file_not_read(file: str, reason: str) -> str:
    return f"The stock in {file} was not read again. {reason}"


# Of the plan.


@wording("no_stock_given", is_warning=True)
def without_stock(products: Sequence[str]) -> str:
    return f"{listed(products)}: no stock is given, so no orders are planned."


@wording("no_stock_on_hand", is_warning=True)
def taken_as_empty(products: Sequence[str]) -> str:
    return f"{listed(products)}: On hand is blank, and counts as 0."


@wording("no_lead_time", is_warning=True)
def without_lead_time(products: Sequence[str]) -> str:
    return f"{listed(products)}: no lead time is given, so an order counts as there at once."


@wording("long_lead_time", is_warning=True)
def long_lead_time(products: Sequence[str], noun: str) -> str:
    return (
        f"{listed(products)}: the lead time counts {noun}s, and is over half a year. "
        "If your file has days, head its column “Lead time (days)”."
    )


@wording("no_unit_cost", is_warning=True)
def without_cost(products: Sequence[str]) -> str:
    return f"{listed(products)}: no unit cost is given, so there are quantities but no money."


@wording("last_buy_by_service", is_warning=True)
def last_buy_by_service_level(products: Sequence[str]) -> str:
    return f"{listed(products)}: without both a price and a unit cost, the last-time buy goes by the service level."


@wording("sold_at_a_loss", is_warning=True)
def sold_at_a_loss(products: Sequence[str]) -> str:
    return f"{listed(products)}: the price is not above the unit cost, so a last-time buy does not pay."


@wording("overdue_orders", is_warning=True)
def overdue(products: Sequence[str], period: str) -> str:
    return (
        f"{listed(products)}: open orders that are overdue count as arriving in {period}. Remove any that have arrived."
    )


@wording("no_end_in_sight", is_warning=True)
def without_end(products: Sequence[str], years: int) -> str:
    return f"{listed(products)}: with no End, a last-time buy covers {counted(years, 'year')} after the last order."


@wording("spares_incomplete", is_warning=True)
def spares_need_both(products: Sequence[str]) -> str:
    return f"{listed(products)}: spares need both Support until and a Failure rate."


@wording("usual_retirement")
def usual_retirement(products: Sequence[str], rate: float) -> str:
    return f"{listed(products)}: with no Retirement rate, {rate:.0%} of the units in use are taken to retire a year."


@wording("no_capacity", is_warning=True)
def without_capacity(resources: Sequence[str]) -> str:
    return f"{listed(resources)}: no capacity is given in the Resources table."


@wording("no_forecast_for_stock", is_warning=True)
def without_forecast(products: Sequence[str]) -> str:
    return f"{listed(products)}: there is no forecast, so no orders are planned."
