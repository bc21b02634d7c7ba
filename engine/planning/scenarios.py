"""What-if questions, answered by the fitted model without a refit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.errors import InputError
from engine.core.market import Market, Product
from engine.core.notes import Note, listed, warning
from engine.core.progress import SILENT, Progress
from engine.models.registry import MODELS
from engine.models.strength import competitor_ends, performances, usual_step, with_assumed_values
from engine.planning.families import family_label, family_named
from engine.planning.fitting import fit_families, jobs_for
from engine.planning.result import Forecast, Scope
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
    `family` is that of an added product; a competitor or growth concerns all families unless one is named.
    """

    kind: str
    product: str = ""
    period: str = ""
    percent: float | None = None
    family: str = ""

    def __str__(self) -> str:
        amount = "" if self.percent is None else f"{self.percent:+g}%"
        since = f" from {self.period}" if self.period else ""
        since += f" for {self.family}" if self.family else ""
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
    """The base and the scenario, forecast periods by `products`. Added products come last.

    `like` gives for each the index, in the forecast, of the product whose family, regions and price it has: its own,
    or for an added one its predecessor's. `price_factors` are the scenario's prices over the base's.
    """

    scenario: Scenario
    products: tuple[str, ...]
    base: Array
    predicted: Array
    notes: tuple[Note, ...]
    like: Array
    price_factors: Array


def can_answer(forecast: Forecast) -> bool:
    """A forecast read from a project holds data only, so its models are fitted once more before any scenario."""
    return all(own.fit.predictor for own in forecast.fits if own.fit)


def with_predictor(forecast: Forecast, progress: Progress = SILENT) -> Forecast:
    if can_answer(forecast):
        return forecast
    again = fit_families(jobs_for(forecast.market, forecast.settings, forecast.window), {}, progress)
    fits = tuple(
        replace(own, fit=replace(own.fit, predictor=new.fit.predictor)) if own.fit and new.fit else own
        for own, new in zip(forecast.fits, again, strict=True)
    )
    return replace(forecast, fits=fits)


def run_scenario(forecast: Forecast, scenario: Scenario) -> Outcome:
    """Each change is put to the model of its own family. The other families stay as they are."""
    forecast, now = with_predictor(forecast), forecast.cutoff
    index_of = {name: index for index, name in enumerate(forecast.market.names)}
    answers: dict[str, Array] = {}
    for family, changes in _by_family(forecast, scenario.changes).items():
        answers |= _answer(forecast.families[family], changes)
    added = [name for name in answers if name not in index_of]
    products = (*index_of, *added)
    base = np.pad(forecast.predicted[now:], [(0, 0), (0, len(added))])
    predicted = np.column_stack(
        [answers[name][now:] if name in answers else base[:, i] for i, name in enumerate(products)]
    )
    notes = []
    if scenario.changes and np.allclose(predicted, base, rtol=1e-9, atol=0):
        text = "This model does not respond to these changes. The recommended forecast may."
        notes.append(
            warning(
                "no_effect", "These changes have no effect." if MODELS[forecast.model].answers_every_change else text
            )
        )
    like = [*index_of.values(), *(_predecessor(forecast, scenario, name) for name in added)]
    price_factors = np.ones(len(products))
    for change in scenario.changes:
        if change.kind == "price":
            price_factors[list(map(name_key, products)).index(name_key(change.product))] *= _factor(change)
    return Outcome(scenario, products, base, predicted, tuple(notes), np.array(like), price_factors)


def outcome_through(outcome: Outcome, forecast: Forecast, scope: Scope) -> Outcome:
    """An outcome of the whole forecast, for the products of a scope and in its terms."""
    families = [forecast.market.products[index].family for index in outcome.like.tolist()]
    kept = [
        i
        for i, name in enumerate(outcome.products)
        if scope.family in (None, families[i]) and scope.product in (None, name)
    ]
    like, price_factors = outcome.like[kept], outcome.price_factors[kept]
    factors = replace(forecast, scope=replace(scope, family=None, product=None)).factors[forecast.cutoff :, like]
    if scope.revenue and forecast.prices is not None:  # An added product has its predecessor's price at launch.
        prices, is_added = forecast.prices, np.array(kept, dtype=int) >= len(forecast.market.names)
        at_launch = prices[forecast.market.launches[like].clip(0, forecast.periods - 1), like]
        factors = factors * np.where(is_added, np.nan_to_num(ratio(at_launch, prices[forecast.cutoff :, like])), 1)
    predicted = outcome.predicted[:, kept] * factors * (price_factors if scope.revenue else 1)
    products = tuple(outcome.products[index] for index in kept)
    return Outcome(
        outcome.scenario, products, outcome.base[:, kept] * factors, predicted, outcome.notes, like, price_factors
    )


def _by_family(forecast: Forecast, changes: Sequence[Change]) -> dict[str, list[Change]]:
    family_of = {name_key(product.name): product.family for product in forecast.market.products}
    grouped: dict[str, list[Change]] = {}
    for change in changes:
        if change.kind not in KINDS:
            raise InputError(f"There is no kind of change “{change.kind}”. The kinds are {', '.join(KINDS)}.")
        key = name_key(change.product)
        if change.kind == "add":
            if not key or key in family_of:
                raise InputError("Give the added product a name of its own.")
            family_of[key] = _family_to_add_to(forecast, change)
        if change.kind in ("competitor", "growth"):
            families = _families_concerned(forecast, change)
        elif key in family_of:
            families = [family_of[key]]
        else:
            raise InputError(f"There is no product “{change.product}”.")
        for family in families:
            if family in forecast.failures:
                raise InputError(f"The family {family_label(family)} has no forecast to change.")
            grouped.setdefault(family, []).append(change)
    return grouped


def _family_to_add_to(forecast: Forecast, change: Change) -> str:
    families = list(forecast.market.columns_of)
    if change.family:
        return family_named(forecast.market, change.family)
    if len(families) > 1 and "" not in families:
        raise InputError(f"Give the family of {change.product}. The families are {listed(families, 8)}.")
    return families[-1]


def _families_concerned(forecast: Forecast, change: Change) -> list[str]:
    if change.family:
        return [family_named(forecast.market, change.family)]
    competing = [name for name, own in forecast.families.items() if own.market.family(name).competitors]
    return competing if change.kind == "competitor" and competing else list(forecast.families)


def _predecessor(forecast: Forecast, scenario: Scenario, name: str) -> int:
    change = next(own for own in scenario.changes if own.kind == "add" and own.product.strip() == name)
    columns = forecast.market.columns_of[_family_to_add_to(forecast, change)]
    earlier = int(np.searchsorted(forecast.market.launches[columns], _start(forecast.known, change), side="right"))
    return int(columns[max(earlier - 1, 0)])


def _answer(forecast: Forecast, changes: Sequence[Change]) -> dict[str, Array]:
    """The sales of each product of one family after its changes."""
    predict, periods = forecast.fit.predictor, forecast.periods
    assert predict
    before = after = with_assumed_values(forecast.fitted.family(forecast.fits[0].family))
    growth = np.ones(periods)
    for change in changes:
        if change.kind == "growth":
            years = np.maximum(np.arange(periods) - _start(after, change) + 1, 0) / (after.timeline.per_year or 1)
            growth *= np.exp(np.minimum(np.log(_factor(change)) * years, 20))
        else:
            after = _changed(after, change, periods)
    products = (*before.names, *(name for name in after.names if name not in before.names))
    added = [(0, 0), (0, len(products) - len(before.names))]
    base, order = np.pad(forecast.predicted, added), [after.names.index(name) for name in products]
    # Adding the model's difference to the base keeps what a change does not touch exactly on it.
    shift = predict(after, periods)[:, order] - np.pad(predict(before, periods), added)
    predicted = np.maximum(base + shift, 0) * after.on_sale(periods)[:, order] * growth[:, None]
    return dict(zip(products, predicted.T, strict=True))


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
        return _with_product(market, change, periods)
    index = keys.index(name_key(change.product))
    product = market.products[index]
    if change.kind == "launch":
        if market.has_sold[index]:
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
        change.product.strip(),
        launch,
        performance=(previous.performance or 1) * gain,
        price=previous.price,
        family=previous.family,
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
