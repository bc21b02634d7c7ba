"""The life-cycle model with leading indicators (Wu and others, 2010), product by product."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Array, interpolated, moving_average, padded
from engine.core.bands import Uncertainty
from engine.core.errors import FitError, InputError
from engine.core.market import NEVER, Market
from engine.core.notes import Note, about_models
from engine.core.parallel import parallel_map
from engine.core.products import PHASES
from engine.core.progress import SILENT, Progress
from engine.core.results import Fit
from engine.models.base import Model
from engine.models.lifecycle.combination import Belief
from engine.models.lifecycle.curves import ALIKE, LABELS
from engine.models.lifecycle.indicators import Signal, signals
from engine.models.lifecycle.options import LifeCycleOptions
from engine.models.lifecycle.outlook import Outlook, OwnCurves, by_analogy, usual_life_cycle
from engine.models.lifecycle.outputs import LifeCycle, LifeCycles
from engine.models.lifecycle.phases import has_several_peaks, phase
from engine.models.lifecycle.projection import FEWEST_PERIODS, Knowledge

_ANALOGUES = 3


@dataclass(frozen=True, eq=False)
class ProductFit:
    """A product's outlook by age, before and after its indicators."""

    prior: Outlook
    posterior: Outlook
    phase: str
    signals: list[Signal]
    notes: tuple[Note, ...]


def has_own_curve(market: Market, index: int) -> bool:
    return bool(market.observed[:, index].sum() >= FEWEST_PERIODS and np.nansum(market.actual[:, index]) > 0)


def suggested_analogues(market: Market, index: int) -> list[str]:
    """The latest earlier products whose life is well enough known: at least half as old as the oldest."""
    ages = market.observed.sum(axis=0)
    known = [other for other in range(len(ages)) if other != index and has_own_curve(market, other)]
    mature = [other for other in known if 2 * ages[other] >= ages[known].max() or market.ends[other] < market.periods]
    earlier = [other for other in mature if other < index] or mature
    return [market.names[other] for other in earlier[-_ANALOGUES:]]


def _analogues(market: Market, index: int) -> list[str]:
    chosen = [name for name in market.products[index].similar_to if has_own_curve(market, market.names.index(name))]
    return chosen or suggested_analogues(market, index)


def _finished_lives(market: Market) -> Array | None:
    """The mean share of its volume that each of the latest finished products sold at each age."""
    whole = (market.ends < market.periods) & ~market.already_selling
    indexes = [index for index in np.flatnonzero(whole).tolist() if has_own_curve(market, index)][-_ANALOGUES:]
    lives = [
        moving_average(interpolated(life := market.sales_by_age(index)), len(life) // 12).clip(0) for index in indexes
    ]
    longest = max(map(len, lives), default=0)
    return np.mean([np.nan_to_num(padded(life / life.sum(), longest)) for life in lives], axis=0) if lives else None


def fit_product(
    market: Market,
    options: LifeCycleOptions,
    periods: int,
    fitted: dict[str, ProductFit],
    index: int,
    progress: Progress,
) -> ProductFit:
    """`fitted` holds products already done, which may serve as analogues."""
    product, sales = market.products[index], market.sales_by_age(index)
    life = int(market.ends[index] - product.launch + 1) if market.ends[index] < NEVER else None
    sold, volume, notes = float(np.nansum(sales)), product.lifetime_volume, []
    if volume and volume <= sold and market.ends[index] >= market.periods:
        notes.append(about_models.volume_passed(product.name))
        volume = None
    # Far enough to see the whole life, so that the lifetime volume does not depend on the horizon.
    ages = max(periods - product.launch, life or max(8 * len(sales), 4 * market.periods), len(sales) + 1)
    if has_own_curve(market, index):
        knowledge = Knowledge(volume, _finished_lives(market), ended=market.ends[index] < market.periods)
        curves = OwnCurves(sales, ages, knowledge, options.curves, progress)
        horizon = max(min(periods, market.ends[index] + 1) - market.periods, 0)
        outlook = partial(curves.outlook, horizon=horizon)
    elif market.ends[index] < market.periods:
        as_sold = np.nan_to_num(padded(sales, ages)).clip(0)
        over = Outlook(as_sold, 0 * as_sold, 0 * as_sold, 0 * as_sold)
        return ProductFit(over, over, PHASES[-1], [], ())
    else:
        names = _analogues(market, index)
        indexes = {name: market.names.index(name) for name in names if name not in fitted}
        known = fitted | {name: fit_product(market, options, periods, {}, i, progress) for name, i in indexes.items()}
        models = {name: known[name].posterior for name in names} or _with_nothing_to_follow(market, index, life)
        outlook = partial(by_analogy, models, sales, ages, life, volume)
        notes.append(about_models.by_analogy(product.name, list(models), has_volume=bool(volume)))

    prior = _to_plan(outlook(()), sales, life, volume)
    stage = phase(market.periods - product.launch, life, sold, sold + prior.mean[len(sales) :].sum())
    readings = signals(market, index, stage, product.launch + ages) if life is None or len(sales) < life else []
    beliefs = [Belief(*(_from_launch(values, product.launch) for values in (s.sales, s.variance))) for s in readings]
    beliefs = [belief for belief in beliefs if np.isfinite(belief.mean).any()]
    posterior = _to_plan(outlook(beliefs), sales, life, volume) if beliefs else prior
    return ProductFit(prior, posterior, stage, readings, tuple(notes))


def _with_nothing_to_follow(market: Market, index: int, life: int | None) -> dict[str, Outlook]:
    product = market.products[index]
    if not (life and product.lifetime_volume):
        raise FitError(
            f"{product.name} has under {FEWEST_PERIODS} periods of sales and no earlier product to follow. "
            "Give it an End and a Lifetime volume in Products."
        )
    return {"a usual rise and fall": usual_life_cycle(life, product.lifetime_volume)}


def _to_plan(outlook: Outlook, sales: Array, life: int | None, volume: float | None) -> Outlook:
    """Nothing sells after the end, and what is left of the planner's volume sells before it."""
    factors = (np.arange(len(outlook.mean)) < (life or NEVER)).astype(float)
    ahead = float((outlook.mean * factors)[len(sales) :].sum())
    if volume and ahead > 0:
        sold = np.where(np.isfinite(sales), sales, outlook.mean[: len(sales)]).sum()
        factors[len(sales) :] *= max(volume - sold, 0) / ahead
    return outlook.scaled(factors)


def _from_launch(by_period: Array, launch: int) -> Array:
    return np.concatenate([np.full(max(-launch, 0), np.nan), by_period[max(launch, 0) :]])


def on_calendar(by_age: Array, launch: int, periods: int) -> Array:
    return np.nan_to_num(padded(np.concatenate([np.zeros(max(launch, 0)), by_age[max(-launch, 0) :]]), periods))


def _uncertainty(outlook: Outlook, options: LifeCycleOptions, launch: int, periods: int) -> Uncertainty:
    parts = (0 * outlook.paper, outlook.paper) if options.variance == "paper" else (outlook.lasting, outlook.noise)
    lasting, noise = (on_calendar(part, launch, periods) for part in parts)
    return Uncertainty(lasting, noise, outlook.autocorrelation)


def _explained(market: Market, options: LifeCycleOptions, periods: int, index: int, fit: ProductFit) -> LifeCycle:
    launch, outlook = int(market.launches[index]), fit.posterior
    return LifeCycle(
        market.names[index],
        fit.phase,
        tuple(replace(curve, sales=on_calendar(curve.sales, launch, periods)) for curve in outlook.curves),
        tuple(reading for signal in fit.signals for reading in signal.readings),
        on_calendar(fit.prior.mean, launch, periods),
        _uncertainty(fit.prior, options, launch, periods),
        launch + int(outlook.mean.argmax()),
        float(outlook.mean[max(market.periods - launch, 0) :].sum()),
    )


def _notes(market: Market, options: LifeCycleOptions, fits: list[ProductFit]) -> Iterator[Note]:
    if len(alike := [LABELS[name] for name in options.curves if name in ALIKE]) > 1:
        yield about_models.curves_alike(alike)
    selling = [index for index, end in enumerate(market.ends) if end >= market.periods]
    for name, fit in zip(market.names, fits, strict=True):
        yield from fit.notes
        if fit.prior.dropped:
            yield about_models.curves_dropped(name, fit.prior.dropped)
    with_curve = [index for index in selling if has_own_curve(market, index)]
    if names := [market.names[index] for index in with_curve if has_several_peaks(market.sales_by_age(index))]:
        yield about_models.several_peaks(names)
    if names := [market.names[index] for index in with_curve if fits[index].prior.size_undetermined]:
        yield about_models.lifetime_volume_undetermined(names)


def _predict(options: LifeCycleOptions, fitted: dict[str, ProductFit], market: Market, periods: int) -> Array:
    """Products keep their curves under another roadmap; those without any sales follow their analogues anew."""
    columns = []
    for index, name in enumerate(market.names):
        keeps = name in fitted and has_own_curve(market, index)
        fit = fitted[name] if keeps else fit_product(market, options, periods, fitted, index, SILENT)
        columns.append(on_calendar(fit.posterior.mean, market.launches[index], periods))
    return np.column_stack(columns) * market.on_sale(periods)


def _fit(market: Market, options: LifeCycleOptions, periods: int, progress: Progress) -> Fit:
    if not options.curves or set(options.curves) - set(LABELS):
        raise InputError(f"Choose one or more of these curves: {', '.join(LABELS)}.")
    with_curve = [index for index in range(len(market.names)) if has_own_curve(market, index)]
    done = parallel_map(partial(fit_product, market, options, periods, {}), with_curve, progress, "Fitting life cycles")
    fitted = {market.names[index]: fit for index, fit in zip(with_curve, done, strict=True)}
    fits = [
        fitted.get(name) or fit_product(market, options, periods, fitted, index, progress.quiet())
        for index, name in enumerate(market.names)
    ]
    placed = list(zip(fits, market.launches, strict=True))
    uncertainties = [_uncertainty(fit.posterior, options, launch, periods) for fit, launch in placed]
    explained = tuple(_explained(market, options, periods, index, fit) for index, fit in enumerate(fits))
    return Fit(
        np.column_stack([on_calendar(fit.posterior.mean, launch, periods) for fit, launch in placed]),
        Uncertainty(
            np.column_stack([uncertainty.lasting for uncertainty in uncertainties]),
            np.column_stack([uncertainty.noise for uncertainty in uncertainties]),
            float(np.mean([uncertainty.autocorrelation for uncertainty in uncertainties])),
        ),
        notes=tuple(_notes(market, options, fits)),
        outputs=(LifeCycles(explained),),
        predictor=partial(_predict, options, fitted),
    )


LIFECYCLE = Model(
    "lifecycle",
    "Life cycle with indicators",
    "Several life-cycle curves for each product, sharpened by leading indicators (Wu, Kempf and others).",
    _fit,
    LifeCycleOptions,
    works_without_sales=lambda market: any(product.lifetime_volume for product in market.products),
    warm_up=LifeCycleOptions(curves=("skiadas", "lognormal")),
)
