"""What-if questions, answered by the fitted model without a refit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.adjustments import Item
from engine.core.arrays import Array, ratio
from engine.core.bands import Uncertainty
from engine.core.errors import InputError
from engine.core.notes import Note, about_planning, listed
from engine.core.notes.joining import each_once
from engine.core.products import Product
from engine.core.progress import SILENT, Progress
from engine.models.recommended.outputs import Profiles
from engine.models.registry import MODELS
from engine.models.strength import product_strengths, with_assumed_values
from engine.planning.families import family_label, family_named
from engine.planning.fitting import fit_families, jobs_for
from engine.planning.result import Forecast, Scope
from engine.planning.scenarios.changes import KINDS, Change, Scenario, changed_market, factor_of, rescheduled, start_of
from engine.tables.cells import name_key

_SPECK = 1e-4


@dataclass(frozen=True, eq=False)
class Outcome:
    """The base and the scenario, forecast periods by `products`. Added products come last.

    `like` gives for each the index, in the forecast, of the product whose family, regions and price it has: its own,
    or for an added one its predecessor's. `price_factors` are the scenario's prices over the base's, and
    `uncertainty` is that of `predicted`.
    """

    scenario: Scenario
    products: tuple[str, ...]
    base: Array
    predicted: Array
    notes: tuple[Note, ...]
    like: Array
    price_factors: Array
    uncertainty: Uncertainty


def can_answer(forecast: Forecast) -> bool:
    """A forecast read from a project holds data only, so its models are fitted once more before any scenario."""
    return all(family_fit.fit.predictor for family_fit in forecast.fits if family_fit.fit)


def with_predictor(forecast: Forecast, progress: Progress = SILENT) -> Forecast:
    if can_answer(forecast):
        return forecast
    again = fit_families(forecast.market, jobs_for(forecast.market, forecast.settings, forecast.window), {}, progress)
    fits = tuple(
        replace(family_fit, fit=replace(family_fit.fit, predictor=new.fit.predictor))
        if family_fit.fit and new.fit
        else family_fit
        for family_fit, new in zip(forecast.fits, again, strict=True)
    )
    return replace(forecast, fits=fits)


def run_scenario(forecast: Forecast, scenario: Scenario) -> Outcome:
    """Each change is put to the model of its own family. Families that no succession links to it stay as they are."""
    forecast, now = with_predictor(forecast), forecast.cutoff
    index_of = forecast.market.index_of
    answers: dict[str, Array] = {}
    for families, changes in _by_circle(forecast, scenario.changes):
        answers |= _answer(forecast.of_families(families), changes)
    added = [name for name in answers if name not in index_of]
    products = (*index_of, *added)
    base = np.pad(forecast.predicted[now:], [(0, 0), (0, len(added))])
    predicted = np.column_stack(
        [answers[name][now:] if name in answers else base[:, i] for i, name in enumerate(products)]
    )
    like = np.array([*index_of.values(), *(_predecessor(forecast, scenario, name) for name in added)])
    price_factors = np.ones_like(predicted)
    for change in scenario.changes:
        if change.kind == "price":
            column = list(map(name_key, products)).index(name_key(change.product))
            price_factors[start_of(forecast.known, change) - now :, column] *= factor_of(change)
    notes = each_once(_doubts(forecast, scenario, base, predicted))
    return Outcome(
        scenario, products, base, predicted, notes, like, price_factors, _uncertainty(forecast, predicted, like)
    )


def products_in(outcome: Outcome, forecast: Forecast) -> list[Product]:
    """With the launches and Ends that they have in the scenario."""
    known = forecast.known
    products = {name_key(product.name): product for product in known.products}
    for change in outcome.scenario.changes:
        key = name_key(change.product)
        if change.kind == "add":
            like = known.products[outcome.like[outcome.products.index(change.product.strip())]]
            products[key] = Product(
                change.product.strip(), start_of(known, change), family=like.family, group=like.group
            )
        elif change.kind in ("launch", "end"):
            products[key] = rescheduled(products[key], change, known, has_sold=False)
    return [products[name_key(name)] for name in outcome.products]


def _uncertainty(forecast: Forecast, predicted: Array, like: Array) -> Uncertainty:
    """Sales err as they do under an override. An added product has no base, so it errs like a guess."""
    now, errors = forecast.cutoff, forecast.uncertainty.of(like)
    has_base = np.arange(len(like)) < len(forecast.market.names)
    ahead = Uncertainty(errors.lasting[now:] * has_base, errors.noise[now:] * has_base, errors.autocorrelation)
    return ahead.moved(forecast.predicted[now:, like] * has_base, predicted)


def _doubts(forecast: Forecast, scenario: Scenario, base: Array, predicted: Array) -> Iterator[Note]:
    answers_all = all(MODELS[family_fit.model].answers_every_change for family_fit in forecast.fits)
    if scenario.changes and np.allclose(predicted, base, rtol=1e-9, atol=0):
        yield about_planning.changes_without_effect() if answers_all else about_planning.model_does_not_respond()
        return
    for change in scenario.changes:
        names = [name for name in forecast.market.names if name_key(name) == name_key(change.product)]
        if names and change.kind in ("price", "performance"):
            family = forecast.families[forecast.market.family_of(names[0])]
            yield from _on_an_unsure_effect(family, change, names[0])
            if not MODELS[family.model].answers_every_change:
                yield from _on_a_broken_assumption(family, change, names[0])


def _on_an_unsure_effect(family: Forecast, change: Change, name: str) -> Iterator[Note]:
    """For a model that estimates the effect of this kind of change, under the same name."""
    for effect in family.fit.coefficients:
        if effect.name == change.kind and effect.status != "fixed" and (effect.status or not effect.significance):
            yield about_planning.unsure_effect(name, change.kind)


def _on_a_broken_assumption(family: Forecast, change: Change, name: str) -> Iterator[Note]:
    """The published models take each product to be stronger than the one before, and can go astray where it is not."""
    before = with_assumed_values(family.fitted.family(family.fits[0].family))
    strengths = (
        product_strengths(market, family.settings.strength)
        for market in (before, changed_market(before, change, family.periods))
    )
    old, new = (np.diff(products.strength) > 0 for products in strengths)
    if np.any(old & ~new):
        yield about_planning.no_stronger_than_before(name)
        return
    answer, now = _answer(family, [change]), family.cutoff
    usual = zip(family.market.names, family.predicted.T, strict=True)
    gains = [answer[product][now:].sum() - sales[now:].sum() for product, sales in usual]
    direction = (factor_of(change) - 1) * (-1 if change.kind == "price" else 1)
    speck = _SPECK * family.predicted[now:].sum()
    if min(np.sign(direction) * gain for gain in (gains[family.market.names.index(name)], sum(gains))) < -speck:
        yield about_planning.moves_the_wrong_way(name)


def outcome_through(outcome: Outcome, forecast: Forecast, scope: Scope) -> Outcome:
    """An outcome of the whole forecast, for the products of a scope and in its terms."""
    families = [forecast.market.products[index].family for index in outcome.like.tolist()]
    items = map(Item, families, outcome.products)
    kept = [place for place, item in enumerate(items) if forecast.market.holds(scope.item, item)]
    like, price_factors = outcome.like[kept], outcome.price_factors[:, kept]
    factors = replace(forecast, scope=replace(scope, family=None, product=None)).factors[forecast.cutoff :, like]
    if scope.revenue and forecast.prices is not None:  # An added product has its predecessor's price at launch.
        prices, is_added = forecast.prices, np.array(kept, dtype=int) >= len(forecast.market.names)
        at_launch = prices[forecast.market.launches[like].clip(0, forecast.periods - 1), like]
        factors = factors * np.where(is_added, np.nan_to_num(ratio(at_launch, prices[forecast.cutoff :, like])), 1)
    changed = factors * (price_factors if scope.revenue else 1)
    predicted, uncertainty = (
        outcome.predicted[:, kept] * changed,
        outcome.uncertainty.of(np.array(kept, dtype=int)).scaled(changed),
    )
    products = tuple(outcome.products[index] for index in kept)
    return Outcome(
        outcome.scenario,
        products,
        outcome.base[:, kept] * factors,
        predicted,
        outcome.notes,
        like,
        price_factors,
        uncertainty,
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


def _by_circle(forecast: Forecast, changes: Sequence[Change]) -> Iterator[tuple[list[str], list[Change]]]:
    """Families that are answered together, since a product of one replaces a product of another, and their changes."""
    market, circles = forecast.market, {family: {family} for family in forecast.market.columns_of}
    linked = set(forecast.outputs_by_family(Profiles))
    for product in market.products:
        for family in {
            market.products[market.index_of[name]].family for name in product.replaces or () if name in market.index_of
        }:
            if {family, product.family} <= linked:
                joined = circles[family] | circles[product.family]
                circles.update(dict.fromkeys(joined, joined))
    by_family = _by_family(forecast, changes)
    for circle in dict.fromkeys(frozenset(circles[family]) for family in by_family):
        concerned = [change for family in circle for change in by_family.get(family, ())]
        yield (
            [family for family in market.columns_of if family in circle],
            [change for change in changes if change in concerned],
        )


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
    competing = [name for name, family in forecast.families.items() if family.market.family(name).competitors]
    return competing if change.kind == "competitor" and competing else list(forecast.families)


def _predecessor(forecast: Forecast, scenario: Scenario, name: str) -> int:
    change = next(change for change in scenario.changes if change.kind == "add" and change.product.strip() == name)
    columns = forecast.market.columns_of[_family_to_add_to(forecast, change)]
    earlier = int(np.searchsorted(forecast.market.launches[columns], start_of(forecast.known, change), side="right"))
    return int(columns[max(earlier - 1, 0)])


def _answer(forecast: Forecast, changes: Sequence[Change]) -> dict[str, Array]:
    """The sales of each product of one family, or of a few with the same pooled fit, after their changes."""
    fit, periods = forecast.fits[0].fit, forecast.periods
    assert fit and fit.predictor
    predict = fit.predictor
    before = after = with_assumed_values(forecast.fitted.of_families(list(forecast.market.columns_of)))
    growth, dated = np.ones(periods), []
    for change in changes:
        if change.kind == "price" and start_of(after, change) > after.periods:
            dated.append(change)
        elif change.kind == "growth":
            years = np.maximum(np.arange(periods) - start_of(after, change) + 1, 0) / (after.timeline.per_year or 1)
            growth *= np.exp(np.minimum(np.log(factor_of(change)) * years, 20))
        else:
            after = changed_market(after, change, periods)
    products = (*before.names, *(name for name in after.names if name not in before.names))
    added = [(0, 0), (0, len(products) - len(before.names))]
    base, order = np.pad(forecast.predicted, added), [after.names.index(name) for name in products]
    # Adding the model's difference to the base keeps what a change does not touch exactly on it.
    answer = predict(after, periods)
    for change in sorted(dated, key=partial(start_of, after)):
        start, after = start_of(after, change), changed_market(after, change, periods)
        answer[start:] = predict(after, periods)[start:]
    shift = answer[:, order] - np.pad(predict(before, periods), added)
    # Where a promotion or an override has scaled the model's sales, it scales the difference too.
    shift *= np.pad(ratio(forecast.predicted, forecast.fit.predicted, 1), added, constant_values=1)
    predicted = np.maximum(base + shift, 0) * after.on_sale(periods)[:, order] * growth[:, None]
    return dict(zip(products, predicted.T, strict=True))
