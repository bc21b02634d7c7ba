"""Stage: add the uplift of promotions. Those to come are as planned, and those that recur are expected to go on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.core.adjustments import PROMOTION, REAL, Event
from engine.core.arrays import Array, any_in_column, ratio
from engine.core.market import Market
from engine.core.notes import Note, about_planning
from engine.models.recommended.response import elasticity_of
from engine.models.registry import MODELS
from engine.planning.history.cleaning import listed_lift, past_lift, promoted
from engine.planning.note_facts import event_facts
from engine.planning.price_paths import periods_in_year
from engine.planning.result import Forecast

# Promotions recur if so many have begun in the last so many years, or if they cover this share of the last one.
_RECURRING, _YEARS, _HABIT = 3, 2, 0.25


def apply_promotions(forecast: Forecast) -> Forecast:
    market, now = forecast.market, forecast.cutoff
    coming = [event for event in market.events if event.last >= now and event.first < forecast.periods]
    notes: list[Note] = []
    has_promotions = market.promotions is not None or any(event.kind == PROMOTION for event in market.events)
    if has_promotions or any(product.elasticity for product in market.products):
        forecast, notes = _with_promotions(forecast, [event for event in coming if event.kind == PROMOTION])
    if idle := [event for event in coming if event.kind not in (PROMOTION, REAL) and event.first >= market.periods]:
        notes.append(about_planning.idle_events(*event_facts(idle, market.timeline)))
    return replace(forecast, remarks=(*forecast.remarks, *notes)) if notes else forecast


def _with_promotions(forecast: Forecast, coming: list[Event]) -> tuple[Forecast, list[Note]]:
    market, now = forecast.market, forecast.cutoff
    uplifts = np.array([np.nan if product.uplift is None else product.uplift for product in market.products])
    by_price = _price_gains(forecast)
    rates = _unplaced_rates(forecast)
    lift = listed_lift(market, forecast.periods)
    lift[:now] = past_lift(forecast.known)
    # A learned uplift holds the price cuts that came with it, so a planned cut in the same period is not added to it.
    lift[now:] = np.maximum(lift[now:] / by_price[now:], 1) + np.nan_to_num(uplifts) * rates
    lift = np.repeat(lift[:, :, None], max(len(market.regions), 1), axis=2)

    added, sizes, unknown = [], [], []
    for event in coming:
        columns, periods = market.columns_in(event.item), slice(max(event.first, now), event.last + 1)
        if event.value is None and np.isnan(uplifts[columns]).all():
            unknown.append(event)
            continue
        learned = np.maximum((1 + uplifts[columns]) / by_price[periods, columns], 1)
        factors = learned if event.value is None else np.full_like(learned, 1 + event.value / 100)
        lift[periods, columns, market.regions_in(event.item)] = factors[:, :, None]
        added.append(event)
        mean = float(np.average(factors, weights=forecast.predicted[periods, columns] + 1e-12)) if factors.size else 1
        sizes.append(mean - 1 if event.value is None else event.value / 100)

    lifted = forecast.with_sales(forecast.by_region * lift)
    # When such a promotion will fall is not known, which adds to the noise of every period.
    timing = np.zeros_like(forecast.predicted)
    timing[now:] = np.nan_to_num(uplifts) * np.sqrt(rates * (1 - rates)) * forecast.predicted[now:]
    lifted = replace(lifted, uncertainty=replace(lifted.uncertainty, noise=np.hypot(lifted.uncertainty.noise, timing)))
    notes = list(_on_the_table(market, now, forecast.periods, uplifts, rates.max(axis=0, initial=0)))
    if added:
        are_estimated = [event.value is None for event in added]
        notes.append(about_planning.promotions(*event_facts(added, market.timeline), sizes, are_estimated))
    if unknown:
        notes.append(about_planning.unknown_uplift(*event_facts(unknown, market.timeline)))
    return lifted, notes


def _unplaced_rates(forecast: Forecast) -> Array:
    """In each period to come, each product's chance of a promotion that has not been entered.

    The Promotions table is a whole plan. Events may be only some, so they count toward the usual number of their year.
    """
    market, now, year = forecast.market, forecast.cutoff, periods_in_year(forecast.market)
    shares = promoted(market, forecast.periods + year)
    usual = _recurring_rates(shares[:now], forecast.on_sale[:now], market.year) * forecast.predicted[now:].any(axis=0)
    if market.promotions is not None:
        usual *= ~(market.promotions[now : forecast.periods] > 0).any(axis=0)
    rates = np.zeros_like(shares)
    for start in range(now, forecast.periods, year):
        of_the_year = shares[start : start + year]
        placed, is_open = of_the_year.sum(axis=0), of_the_year == 0
        rates[start : start + year] = is_open * ratio(np.maximum(usual * year - placed, 0), is_open.sum(axis=0))
    return rates[now : forecast.periods].clip(0, 1)


def _recurring_rates(shares: Array, is_on_sale: Array, year: float) -> Array:
    """The promoted share of each product's recent periods, the last year's counting double. Zero unless they recur."""
    recent, weights = shares[-round(_YEARS * year) :], is_on_sale[-round(_YEARS * year) :] * 1.0
    weights[-round(year) :] *= 2
    rates = ratio((recent * weights).sum(axis=0), weights.sum(axis=0))
    is_above = recent > rates
    starts = np.count_nonzero(is_above & np.diff(is_above, axis=0, prepend=False), axis=0)
    is_habit = (shares[-round(year) :] > 0).mean(axis=0) >= _HABIT
    return np.asarray(rates * ((starts >= _RECURRING) | is_habit))


def _price_gains(forecast: Forecast) -> Array:
    """The factor by which planned price cuts have already raised each product's units."""
    gains, market = np.ones_like(forecast.predicted), forecast.market
    if market.prices is None or len(market.prices) <= forecast.cutoff:
        return gains
    responding = {fitted.family for fitted in forecast.fits if MODELS[fitted.model].answers_every_change}
    for index, product in enumerate(forecast.fitted.products):
        if product.price_moves and product.family in responding:
            elasticity = elasticity_of(product, forecast.settings)
            gains[forecast.cutoff :, index] = np.maximum(np.array(product.price_moves) ** -elasticity, 1)
    return gains


def _on_the_table(market: Market, now: int, stop: int, uplifts: Array, rates: Array) -> Iterator[Note]:
    def named(chosen: Array) -> list[str]:
        return [market.names[index] for index in np.flatnonzero(chosen).tolist()]

    if (recurs := np.nan_to_num(uplifts) * rates > 0.005).any():
        yield about_planning.recurring_promotions(named(recurs), (uplifts * rates)[recurs].tolist())
    if market.promotions is not None and (is_planned := any_in_column(market.promotions[now:stop] > 0)).any():
        if np.isnan(uplifts).all():
            yield about_planning.unknown_listed_uplift(named(is_planned))
        else:
            yield about_planning.listed_promotions(named(is_planned), uplifts[is_planned].tolist())
