"""What the diffusion models share: values per product that are free or linked to strength."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import Note, about_models
from engine.core.options import declared
from engine.core.progress import Progress
from engine.core.results import Fit
from engine.estimation.parameters import Parameter, SearchSpace
from engine.models.base import Model
from engine.models.diffusion.options import DiffusionOptions
from engine.models.parametric import MarketCurve, estimate, fit_from_estimate
from engine.models.strength import product_strengths, strength_notes

# Before the peak the best market size is often infinite. It is held to this multiple of the sales so far.
MOST_GROWTH = 10
RATES = (
    Parameter("p", "Innovation rate (p)", 1e-6, 3.0, search=(1e-5, 1.0)),
    Parameter("q", "Imitation rate (q)", 1e-6, 5.0, search=(1e-4, 3.0), may_be_zero=True),
)


def bass_share(p: Array, q: Array, ages: Array) -> Array:
    """Bass's F(a) = (1 - e^-(p+q)a) / (1 + (q/p) e^-(p+q)a), ages by vectors."""
    fading = np.exp(ages[:, None] * -(p + q))
    return (1 - fading) / (1 + q / p * fading)


class PerProduct:
    """A quantity that each product has, such as m.

    Classic: one parameter for each product with sales, and the latest of them for later products.
    Linked: a line in strength, given by its values for the weakest and the strongest product with sales.
    """

    def __init__(self, market: Market, options: DiffusionOptions) -> None:
        self._market, self._options = market, options
        with_sales = np.flatnonzero(market.has_sales)
        self.seen = with_sales if with_sales.size else np.arange(len(market.names))
        strength = product_strengths(market, options.strength).strength[self.seen]
        self._weakest, self._range = strength.min(), np.ptp(strength)
        self.linked = options.form == "linked" and self._range > 0
        self.shared = len(self.seen) == 1 or (options.form == "linked" and not self.linked)
        self.count = 1 if self.shared else 2 if self.linked else len(self.seen)
        self._own_weights = self._weights(market)

    def parameters(self, symbol: str, label: str, lower: float, upper: float) -> list[Parameter]:
        if self.shared:
            return [Parameter(symbol, f"{label} ({symbol})", lower, upper)]
        names = ["weakest", "strongest"] if self.linked else [self._market.names[index] for index in self.seen]
        return [Parameter(f"{symbol}_{name}", f"{label}, {name} ({symbol})", lower, upper) for name in names]

    def values(self, rows: Array, market: Market) -> Array:
        """Products by vectors, from this quantity's rows of the parameter vectors."""
        return (self._own_weights if market is self._market else self._weights(market)) @ rows

    def _weights(self, market: Market) -> Array:
        if self.shared:
            return np.ones((len(market.names), 1))
        if self.linked:
            position = (product_strengths(market, self._options.strength).strength - self._weakest) / self._range
            return np.column_stack([1 - position, position])
        columns = {self._market.names[index]: column for column, index in enumerate(self.seen)}
        return np.eye(self.count)[[columns.get(name, self.count - 1) for name in market.names]]


class DiffusionCurve(MarketCurve):
    """The vector ends with the market sizes, to which sales are proportional."""

    per_product: PerProduct

    def starts(self, rng: np.random.Generator) -> Array:
        """Random shapes, each scaled to the sales, so that none is discarded for its size alone."""
        vectors = SearchSpace(self.parameters).random(600, rng)
        sizes = slice(len(vectors) - self.per_product.count, None)
        with np.errstate(all="ignore"):
            if not self.per_product.linked:
                vectors[sizes, ::2] = self.typical_sizes()[:, None]
            fitted = self.fitted(vectors)
            vectors[sizes] *= np.nan_to_num(self.actual @ fitted / (fitted**2).sum(axis=0), nan=1, posinf=1)
        return vectors

    def assumptions(self) -> Iterator[Note]:
        yield from ()

    def typical_sizes(self) -> Array:
        return np.nansum(self.market.actual, axis=0)[self.per_product.seen][: self.per_product.count] + 1e-9


def volume_so_far(market: Market) -> Array:
    """Each product's sales since launch, with the periods that were not recorded taken at its average."""
    counts = market.observed.sum(axis=0)
    ages = np.minimum(market.ends + 1, market.periods) - market.launches
    volumes = np.nansum(np.abs(market.actual), axis=0) * np.maximum(ages, counts) / np.maximum(counts, 1)
    return volumes if volumes.any() else np.ones(len(counts))


def _fit(kind: type, market: Market, options: DiffusionOptions, periods: int, progress: Progress) -> Fit:
    if not declared(DiffusionOptions)["strength"].allows(options.strength):
        raise InputError("This model measures strength by performance, or by performance per price.")
    curve = kind(market, options)
    notes = strength_notes(market, options.strength) if options.form == "linked" else []
    result = estimate(curve, progress)
    return fit_from_estimate(curve, result, periods, [*notes, *curve.assumptions(), *_notes(curve, result.vector)])


def _notes(curve: DiffusionCurve, vector: Array) -> Iterator[Note]:
    market, per_product = curve.market, curve.per_product
    if not per_product.linked and (unseen := [n for i, n in enumerate(market.names) if i not in per_product.seen]):
        latest = market.names[per_product.seen[-1]]
        yield about_models.borrowed_size(unseen, latest)
    sizes = list(zip(curve.parameters, vector, strict=True))[-per_product.count :]
    if all(parameter.fixed is not None for parameter, _ in sizes):
        return
    capped = any(parameter.fixed is None and value >= 0.99 * parameter.upper for parameter, value in sizes)
    peaks = curve.predict(vector, market, market.periods + 1).argmax(axis=0)[per_product.seen]
    if capped or np.all(peaks >= market.periods - 1):
        yield about_models.market_size_undetermined(capped)


def diffusion_model(
    name: str, label: str, description: str, kind: type, *more_estimators: str
) -> Model[DiffusionOptions]:
    """`kind` is its subclass of `DiffusionCurve`."""
    return Model(
        name,
        label,
        description,
        partial(_fit, kind),
        DiffusionOptions,
        estimators=("least-squares", "genetic", *more_estimators, "genetic-2004"),
        parameters=lambda market, options: kind(market, options).parameters,
        variants=("form=classic",),
    )
