"""Bass's own regression (1969): sales = a + b Y + c Y², with Y the sales before the period."""

from dataclasses import replace

import numpy as np

from engine.core.errors import FitError
from engine.core.notes import about_models
from engine.core.progress import Progress
from engine.estimation.base import Estimate, Estimator
from engine.estimation.curve import Curve, squared_errors
from engine.estimation.least_squares import LEAST_SQUARES
from engine.estimation.options import EstimationOptions
from engine.estimation.parameters import SearchSpace


def _estimate(curve: Curve, options: EstimationOptions, progress: Progress) -> Estimate:
    if [parameter.name for parameter in curve.parameters] != ["p", "q", "m"]:
        raise FitError("The OLS regression works only for the Bass model on a single product.")
    total = np.abs(curve.actual).sum()
    sales = curve.actual / total
    before = np.cumsum(sales) - sales
    c, b, a = np.linalg.lstsq(np.vander(before, 3), sales, rcond=None)[0]
    if a <= 0 or c >= 0:
        return replace(LEAST_SQUARES.estimate(curve, options, progress), notes=(about_models.invalid_regression(),))
    size = (-b - np.sqrt(b * b - 4 * a * c)) / (2 * c)
    vector = SearchSpace(curve.parameters).clipped(np.array([[a / size], [-c * size], [size * total]]))
    return Estimate(vector[:, 0], float(squared_errors(curve, vector)[0]))


OLS = Estimator("ols", "OLS regression", _estimate)
