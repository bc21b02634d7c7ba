"""The estimators, by name. A new one is a file in this folder and an entry here."""

from engine.estimation.descent import DESCENT
from engine.estimation.genetic import GENETIC
from engine.estimation.grid import GRID
from engine.estimation.least_squares import LEAST_SQUARES
from engine.estimation.ols import OLS

ESTIMATORS = {estimator.name: estimator for estimator in (LEAST_SQUARES, DESCENT, GENETIC, GRID, OLS)}
