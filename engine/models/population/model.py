"""Fit the population-growth model of Li, Armbruster and Kempf (2013)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.arrays import Array, ratio
from engine.core.market import Market
from engine.core.notes import Note, about_models
from engine.core.progress import Progress
from engine.core.results import Coefficient, Fit
from engine.estimation.base import Estimate
from engine.models.base import Model
from engine.models.parametric import estimate, fit_from_estimate
from engine.models.population.curve import COMPETITOR, OLDER, WORD_OF_MOUTH, PopulationCurve, unit_for
from engine.models.population.growth import growth_notes
from engine.models.population.options import PopulationOptions
from engine.models.population.outputs import InstalledBase
from engine.models.population.simulation import SWITCH_RATES, UPGRADE_RATES
from engine.models.strength import has_competition, strength_notes
from engine.tables.text.numbers import compact

_PRICE_WEIGHTS = (0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0)
_SUBSTEPS = (1, 4, 16)


def _fit(market: Market, options: PopulationOptions, periods: int, progress: Progress) -> Fit:
    notes = strength_notes(market, options.strength) + growth_notes(market, options, periods)
    searched = options.strength == "weighted" and options.price_weight is None
    choices = [replace(options, price_weight=weight) for weight in _PRICE_WEIGHTS] if searched else [options]
    fits = [_with_enough_substeps(market, choice, progress) for choice in choices]
    curve, result = _in_reporting_unit(*min(fits, key=lambda fit: fit[1].squared_error))
    unit = about_models.population_unit(curve.unit)
    fit = fit_from_estimate(curve, result, periods, [*notes, *assumptions(curve, result.vector), unit])
    coefficients = fit.coefficients
    if options.strength == "weighted":
        weight, status = curve.options.price_weight or 0.0, "" if searched else "fixed"
        coefficients += (Coefficient("price_weight", "Weight on price (w)", weight, status=status),)
    return replace(
        fit,
        coefficients=coefficients,
        outputs=(*fit.outputs, installed_base(curve, result.vector, fit.predicted)),
        predictor=partial(curve.predict_ahead, result.vector),
        notes=(*fit.notes, *_blind_spots(market, fit.predicted)),
    )


def overdraws(curve: PopulationCurve, vector: Array) -> bool:
    """Whether any pool that matters loses over half its owners in one step."""
    bases = curve.bases(vector)
    matters = bases[:-1] > 0.01 * bases[:-1].sum(axis=1, keepdims=True)
    return bool(np.any(matters & (bases[1:] < bases[:-1] / 2)))


def _with_enough_substeps(
    market: Market, options: PopulationOptions, progress: Progress
) -> tuple[PopulationCurve, Estimate]:
    for substeps in (options.substeps,) if options.substeps else _SUBSTEPS:
        curve = PopulationCurve(market, options, substeps)
        result = estimate(curve, progress)
        if not overdraws(curve, result.vector):
            break
    return curve, result


def _in_reporting_unit(curve: PopulationCurve, result: Estimate) -> tuple[PopulationCurve, Estimate]:
    """Estimated populations can move the total into another power of ten. β that the user has set keep theirs."""
    unit = unit_for(curve.state(result.vector[:, None], curve.market)[1].sum())
    scaled = [index for index in WORD_OF_MOUTH if index < curve.betas]
    limited = {limit.name for limit in curve.options.limits}
    if unit == curve.unit or any(curve.parameters[index].name in limited for index in scaled):
        return curve, result
    factors = np.ones(len(result.vector))
    factors[scaled] = unit / curve.unit
    repeats = None if result.repeats is None else result.repeats * factors[:, None]
    rescaled = replace(
        result, vector=result.vector * factors, repeats=repeats, path=tuple(vector * factors for vector in result.path)
    )
    return PopulationCurve(curve.market, curve.options, curve.substeps, unit), rescaled


def installed_base(curve: PopulationCurve, vector: Array, predicted: Array) -> InstalledBase:
    """The installed base, and the predicted sales split in the model's proportions by source."""
    cells = curve.market.on_sale(len(predicted))
    simulation = curve.simulation(curve.market, cells)
    rates, start = curve.state(vector[:, None], curve.market)
    bases = simulation.bases(rates, start)
    flows = simulation.design(bases) * rates[:-1, 0]
    sales = simulation.sales(rates, start)[:, 0]
    sources = np.zeros((2, *predicted.shape))
    for source, columns, otherwise in zip(sources, (UPGRADE_RATES, SWITCH_RATES), (1, 0), strict=True):
        source[cells] = predicted[cells] * ratio(flows[:, columns].sum(axis=1), sales, otherwise)
    expansion = predicted - sources.sum(axis=0)
    expansion[np.abs(expansion) < 1e-9 * predicted] = 0
    bases = bases[:: curve.substeps]
    return InstalledBase(bases[:, 1:-1], bases[:, 0], bases[:, -1], sources[0], sources[1], expansion)


def assumptions(curve: PopulationCurve, vector: Array) -> Iterator[Note]:
    if not has_competition(curve.market):
        yield about_models.no_switching()
    if curve.pools:
        pools = slice(curve.betas, curve.betas + len(curve.pools))
        bases = [parameter.label.removeprefix("Starting base of ") for parameter in curve.parameters[pools]]
        products = [base for base, pool in zip(bases, curve.pools, strict=True) if pool not in (OLDER, COMPETITOR)]
        sizes = vector[pools].tolist()
        yield about_models.estimated_bases(bases, sizes, list(map(compact, sizes)), products)
    if curve.has_inflow:
        yield about_models.inflow(vector[-1], curve.market.timeline.noun)
    if curve.substeps > 1:
        yield about_models.substeps(curve.substeps)


def _blind_spots(market: Market, predicted: Array) -> Iterator[Note]:
    blind = (predicted[: market.periods].sum(axis=0) <= 0) & (np.nansum(market.actual, axis=0) > 0)
    if blind.any():
        yield about_models.blind_spot([market.names[index] for index in np.flatnonzero(blind)])


POPULATION = Model(
    "population",
    "Population growth",
    "Owners upgrade to newer products and switch brands, as stronger products arrive (Li, Armbruster and Kempf).",
    _fit,
    PopulationOptions,
    estimators=("least-squares", "descent", "genetic", "genetic-2004"),
    # The specifications of the 2013 paper's table 8.
    variants=(
        "strength=performance-per-price",
        "competitor=mean",
        "strength=performance-per-price,competitor=mean",
        "constrained=no",
        "strength=performance-per-price,constrained=no",
    ),
    parameters=lambda market, options: PopulationCurve(market, options).parameters,
    warm_up=PopulationOptions(),
)
