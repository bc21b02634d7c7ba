"""Steady sales, and the disturbances and events that the tests lay on them."""

import numpy as np

from engine import Settings

YEAR = Settings(horizon=12)


def steady(months=36, seed=0):
    return 1000 * np.random.default_rng(seed).lognormal(0, 0.03, months)


def times(sales, factor, *periods):
    sales = sales.copy()
    sales[list(periods)] *= factor
    return sales


def event(start, kind, **more):
    return {"Product": "A", "From": start, "Kind": kind, **more}
