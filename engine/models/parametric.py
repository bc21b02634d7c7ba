"""What all models with a parameter vector share: estimation, standard errors and bands."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.errors import FitError, InputError
from engine.core.market import Market
from engine.core.notes import Note, about_models, counted, listed
from engine.core.progress import Progress
from engine.core.results import Coefficient, Fit
from engine.estimation.base import Estimate, Search
from engine.estimation.covariance import Covariances, covariances
from engine.estimation.curve import ConditionallyLinear, derivatives, jacobian
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import Parameter, SearchSpace, with_limits
from engine.estimation.registry import ESTIMATORS
from engine.models.residuals import residual_uncertainty


class MarketCurve(ABC):
    """A `Curve` for a whole market. A subclass lists its parameters and simulates sales."""

    def __init__(self, market: Market, options: EstimationOptions, parameters: Sequence[Parameter]) -> None:
        self.market, self.options = market, options
        self.parameters = with_limits(parameters, options.limits)
        self.actual = market.sales[market.observed]

    @abstractmethod
    def sales(self, vectors: Array, market: Market, cells: Array) -> Array:
        """Sales in the marked cells (a mask of periods by products, read row by row), by vectors."""

    def fitted(self, vectors: Array) -> Array:
        return self.sales(vectors, self.market, self.market.observed)

    def starts(self, rng: np.random.Generator) -> Array:
        return SearchSpace(self.parameters).random(600, rng)

    def predict(self, vector: Array, market: Market, periods: int) -> Array:
        cells = market.on_sale(periods)
        predicted = np.zeros(cells.shape)
        with np.errstate(all="ignore"):
            predicted[cells] = np.maximum(self.sales(vector[:, None], market, cells)[:, 0], 0)
        return predicted


def estimate(curve: MarketCurve, progress: Progress) -> Estimate:
    names = [parameter.name for parameter in curve.parameters]
    if unknown := [limit.name for limit in curve.options.limits if limit.name not in names]:
        raise InputError(f"This model has no parameter {listed(unknown)}. It has {listed(names, 20)}.")
    space = SearchSpace(curve.parameters)
    if not space.free.size:
        return Estimate(space.vectors(np.empty((0, 1)))[:, 0], np.nan)
    if not np.any(curve.actual > 0):
        raise FitError("There are no sales to fit. Enter some, or fix every parameter to draw a curve.")
    if len(curve.actual) < len(space.free):
        have, need = counted(len(curve.actual), "sales figure"), len(space.free)
        raise FitError(f"{have} cannot determine {need} parameters. Fix some, or use the recommended forecast.")
    result = ESTIMATORS[curve.options.estimator].estimate(curve, curve.options, progress)
    if not np.isfinite(result.squared_error):
        raise FitError("The model breaks down at every parameter value tried. Check the bounds and fixed values.")
    return result


def fit_from_estimate(curve: MarketCurve, result: Estimate, periods: int, notes: Sequence[Note]) -> Fit:
    """Turn an estimate into a fit with standard errors and bands."""
    market, vector, space = curve.market, result.vector, SearchSpace(curve.parameters)
    predicted = curve.predict(vector, market, periods)
    if not np.isfinite(predicted).all():
        raise FitError("The model breaks down at these parameter values. Check the bounds and fixed values.")
    errors, parameter_error = None, np.zeros_like(predicted)
    if space.free.size:
        slopes = jacobian(curve, vector, space.free)
        if ESTIMATORS[curve.options.estimator].errors_from_design and isinstance(curve, ConditionallyLinear):
            design = curve.design(vector)  # The paper takes X for the Jacobian.
            linear = space.free < design.shape[1]
            slopes[:, linear] = design[:, space.free[linear]]
        residuals, times = curve.actual - predicted[: market.periods][market.observed], np.nonzero(market.observed)[0]
        errors = covariances(slopes, residuals, times)
        parameter_error = _parameter_error(curve, vector, errors.classical, predicted)
    coefficients = tuple(_coefficients(curve, result, errors))
    path = np.array(result.path) if result.path else None
    return Fit(
        predicted,
        residual_uncertainty(market, predicted, parameter_error, len(space.free)),
        notes=(*notes, *result.notes, *_notes(result, coefficients)),
        coefficients=coefficients,
        outputs=(Search(curve.options.estimator, result.history, path, result.made_by),),
        predictor=partial(curve.predict, vector),
    )


def _parameter_error(curve: MarketCurve, vector: Array, covariance: Array, predicted: Array) -> Array:
    """The delta method, since vectors drawn at random leave the curved valley in which the good fits lie."""
    space = SearchSpace(curve.parameters)
    cells = curve.market.on_sale(len(predicted))
    inside = (vector[space.free] > space.lower) & (vector[space.free] < space.upper)
    # A parameter on its bound cannot vary both ways, so the others' covariance is taken given its value.
    covariance = np.nan_to_num(covariance)
    size = np.sqrt(np.abs(np.diag(covariance))) + 1e-300
    related = covariance / size / size[:, None]
    given = related[inside][:, ~inside] @ np.linalg.pinv(related[~inside][:, ~inside]) @ related[~inside][:, inside]
    error = np.zeros_like(predicted)
    if inside.any():
        sales = partial(curve.sales, market=curve.market, cells=cells)
        with np.errstate(all="ignore"):
            slopes = derivatives(sales, vector, space.free[inside]) * size[inside]
            variance = ((slopes @ (related[inside][:, inside] - given)) * slopes).sum(axis=1)
        error[cells] = np.sqrt(np.nan_to_num(variance).clip(0))
    return np.minimum(error, 1.5 * np.maximum(predicted, np.abs(curve.actual).mean()))


def _coefficients(curve: MarketCurve, result: Estimate, errors: Covariances | None) -> Iterator[Coefficient]:
    position = 0
    for index, (parameter, value) in enumerate(zip(curve.parameters, result.vector.tolist(), strict=True)):
        coefficient = Coefficient(parameter.name, parameter.label, value, status="fixed")
        if parameter.fixed is None and errors is not None:
            kinds = (errors.classical, errors.white, errors.newey_west)
            lost = errors.undetermined[position]
            classical, white, newey_west = (
                float(np.sqrt(v)) if (v := kind[position, position]) >= 0 and not lost else None for kind in kinds
            )
            bound = np.isclose(value, [parameter.lower, parameter.upper], rtol=1e-3, atol=0).any()
            coefficient = replace(
                coefficient,
                std_error=classical,
                white=white,
                newey_west=newey_west,
                status="undetermined" if lost else "at bound" if bound else "",
                repeats=None if result.repeats is None else result.repeats[index],
            )
            position += 1
        yield coefficient


def _notes(result: Estimate, coefficients: Sequence[Coefficient]) -> Iterator[Note]:
    if not result.converged:
        yield about_models.not_converged()
    if bound := [c.label for c in coefficients if c.status == "at bound"]:
        yield about_models.at_bound(bound)
    if lost := [c.label for c in coefficients if c.status == "undetermined"]:
        yield about_models.inseparable(lost)
