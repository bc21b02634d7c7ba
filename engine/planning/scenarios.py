"""What-if questions, answered by the fitted model without a refit."""

from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.market import Market, Product
from engine.core.notes import Note, warning
from engine.core.progress import SILENT, Progress
from engine.models.strength import competitor_ends, performances, usual_step, with_assumed_values
from engine.planning.result import Forecast
from engine.planning.run import forecast as make_forecast
from engine.planning.settings import model_for
from engine.tables.cells import name_key
from engine.tables.period_series import locate

KINDS = {
    "add": "Add a product",
    "launch": "Move a launch",
    "performance": "Change performance",
    "price": "Change price",
    "competitor": "Competitor jumps",
    "growth": "Change market growth",
}


@dataclass(frozen=True)
class Change:
    """One of `KINDS`. `percent` is the change in percent.

    add: `product`, `period`, and optionally its gain on the product before it. launch: `product` and the
    new `period`. performance and price: `product` and `percent`. competitor: `percent` from `period` on.
    growth: `percent` a year (a period, where the calendar is unknown), from `period` on.
    """

    kind: str
    product: str = ""
    period: str = ""
    percent: float | None = None

    def __str__(self) -> str:
        amount = "" if self.percent is None else f"{self.percent:+g}%"
        since = f" from {self.period}" if self.period else ""
        return {
            "add": f"Add {self.product} in {self.period}" + (f", {amount} on the one before" if amount else ""),
            "launch": f"Launch {self.product} in {self.period}",
            "competitor": f"Competitor performance {amount}{since}",
            "growth": f"Market growth {amount}{since}",
        }.get(self.kind, f"{self.product}: {self.kind} {amount}")


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True, eq=False)
class Outcome:
    """The base and the scenario, forecast periods by `products`. Added products come last."""

    scenario: Scenario
    products: tuple[str, ...]
    base: Array
    predicted: Array
    notes: tuple[Note, ...]


def with_predictor(forecast: Forecast, progress: Progress = SILENT) -> Forecast:
    """A forecast read from a project holds data only, so its model is fitted once more before any scenario."""
    if forecast.fit.predictor:
        return forecast
    predictor = make_forecast(forecast.market, forecast.settings, progress).fit.predictor
    return replace(forecast, fit=replace(forecast.fit, predictor=predictor))


def run_scenario(forecast: Forecast, scenario: Scenario) -> Outcome:
    predict, now, periods = with_predictor(forecast).fit.predictor, forecast.cutoff, forecast.periods
    assert predict
    before = after = with_assumed_values(forecast.fitted)
    growth = np.ones(periods)
    for change in scenario.changes:
        if change.kind not in KINDS:
            raise InputError(f"There is no kind of change “{change.kind}”. The kinds are {', '.join(KINDS)}.")
        if change.kind == "growth":
            years = np.maximum(np.arange(periods) - _start(after, change) + 1, 0) / (after.timeline.per_year or 1)
            growth *= np.exp(np.minimum(np.log(_factor(change)) * years, 20))
        else:
            after = _changed(after, change, periods)

    products = (*before.names, *(name for name in after.names if name not in before.names))
    added = [(0, 0), (0, len(products) - len(before.names))]
    base, order = np.pad(forecast.predicted, added), [after.names.index(name) for name in products]
    # Adding the model's difference to the base keeps an empty scenario exactly on it.
    shift = predict(after, periods)[:, order] - np.pad(predict(before, periods), added)
    predicted = np.maximum(base + shift, 0) * after.on_sale(periods)[:, order] * growth[:, None]
    notes = []
    if scenario.changes and np.allclose(predicted[now:], base[now:], rtol=1e-9, atol=0):
        text = "This model does not respond to these changes. The recommended forecast may."
        if model_for(forecast.settings).answers_every_change:
            text = "These changes have no effect."
        notes.append(warning("no_effect", text))
    return Outcome(scenario, products, base[now:], predicted[now:], tuple(notes))


def _factor(change: Change) -> float:
    if change.percent is None or not -100 < change.percent <= 10_000:
        raise InputError(f"{KINDS[change.kind]}: give a change above -100% and up to 10,000%.")
    return 1 + change.percent / 100


def _start(market: Market, change: Change) -> int:
    if not change.period and change.kind in ("add", "launch"):
        raise InputError(f"{KINDS[change.kind]}: give the launch period.")
    period = locate(market.timeline, change.period) if change.period else market.periods
    if period < market.periods:
        first = market.timeline.named(market.periods)
        raise InputError(f"{KINDS[change.kind]}: {change.period} is in the past. The forecast begins in {first}.")
    return period


def _changed(market: Market, change: Change, periods: int) -> Market:
    keys = [name_key(name) for name in market.names]
    if change.kind == "competitor":
        return _with_jump(market, _start(market, change), _factor(change))
    if change.kind == "add":
        if not change.product.strip() or name_key(change.product) in keys:
            raise InputError("Give the added product a name of its own.")
        return _with_product(market, change, periods)
    if name_key(change.product) not in keys:
        raise InputError(f"There is no product “{change.product}”.")
    index = keys.index(name_key(change.product))
    product = market.products[index]
    if change.kind == "launch":
        if product.launch < market.periods:
            raise InputError(f"{product.name} has already launched.")
        shift = _start(market, change) - product.launch
        product = replace(
            product, launch=product.launch + shift, end=None if product.end is None else product.end + shift
        )
    else:
        product = replace(product, **{change.kind: getattr(product, change.kind) * _factor(change)})
    return replace(market, products=(*market.products[:index], product, *market.products[index + 1 :]))


def _with_product(market: Market, change: Change, periods: int) -> Market:
    launch = _start(market, change)
    if launch >= periods:
        raise InputError(
            f"The forecast ends in {market.timeline.named(periods - 1)}, before that. Lengthen the horizon."
        )
    previous = market.products[max(int(np.searchsorted(market.launches, launch, side="right")) - 1, 0)]
    gain = usual_step(performances(market)) if change.percent is None else _factor(change)
    product = Product(
        change.product.strip(), launch, performance=(previous.performance or 1) * gain, price=previous.price
    )
    sales = np.column_stack([market.sales, np.full(market.periods, np.nan)])
    return replace(market, products=(*market.products, product), sales=sales)


def _with_jump(market: Market, start: int, factor: float) -> Market:
    if not market.competitors:
        raise InputError("There is no competitor yet. Fill in the Competition table and your own Performance scores.")
    rivals = []
    for rival, end in zip(market.competitors, competitor_ends(market), strict=True):
        if rival.start < start:
            rivals.append(replace(rival, until=min(end, start - 1)))
        if end >= start:
            rivals.append(
                replace(rival, start=max(rival.start, start), until=end, performance=rival.performance * factor)
            )
    return replace(market, competitors=tuple(rivals))
