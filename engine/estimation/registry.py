"""The estimators, by name. A new one is a file in this folder and an entry here."""

from engine.estimation.descent import DESCENT
from engine.estimation.differential_evolution import DIFFERENTIAL_EVOLUTION
from engine.estimation.genetic_2004 import GENETIC_2004
from engine.estimation.grid import GRID
from engine.estimation.least_squares import LEAST_SQUARES
from engine.estimation.ols import OLS

ESTIMATORS = {
    estimator.name: estimator for estimator in (LEAST_SQUARES, DESCENT, DIFFERENTIAL_EVOLUTION, GENETIC_2004, GRID, OLS)
}
