"""The words for what a forecast's figures are, in its scope: whose they are, and in which unit."""

from dataclasses import replace

from engine.core.adjustments import TOTAL
from engine.planning.result import Forecast, Scope
from engine.tables.items import item_label
from engine.tables.text.numbers import compact


def item(scope: Scope) -> str:
    """`Camera G4`, `Camera` or `All products`."""
    return item_label(replace(scope.item, region=None))


def subject(scope: Scope) -> str:
    """Like `Camera in EMEA`."""
    return item_label(scope.item)


def whose(scope: Scope) -> str:
    """What follows `sales`: ` of Camera in EMEA`, or nothing for the whole."""
    of = "" if scope.item.level == TOTAL else f" of {item(scope)}"
    return of if scope.region is None else f"{of} in {scope.region}"


def measure(forecast: Forecast) -> str:
    return "revenue" if forecast.scope.revenue else "sales"


def unit_name(forecast: Forecast) -> str:
    """As the user has named it, or else empty."""
    return (forecast.settings.currency if forecast.scope.revenue else forecast.settings.unit) or ""


def amount(forecast: Forecast, value: float) -> str:
    return f"{compact(value)} {unit_name(forecast)}".rstrip()


def with_unit(forecast: Forecast, label: str) -> str:
    return f"{label} ({unit_name(forecast)})" if unit_name(forecast) else label


def axis_label(forecast: Forecast, period: str = "") -> str:
    """Like `Revenue per month (EUR)`."""
    return with_unit(forecast, f"{measure(forecast).title()} per {period or forecast.market.timeline.noun}")


def scope_sentence(scope: Scope) -> str:
    """For a report that is kept, and may be read when another scope is chosen."""
    if scope == Scope():
        return ""
    return f"{subject(scope)}{', in revenue' * scope.revenue}. "
