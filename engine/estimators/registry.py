"""The estimators, by name. A new one is a file in this folder and an entry here."""

from engine.estimators.descent import DESCENT
from engine.estimators.genetic import GENETIC
from engine.estimators.grid import GRID
from engine.estimators.least_squares import LEAST_SQUARES
from engine.estimators.ols import OLS

ESTIMATORS = {estimator.name: estimator for estimator in (LEAST_SQUARES, DESCENT, GENETIC, GRID, OLS)}
