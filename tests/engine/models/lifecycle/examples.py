"""A noisy life cycle, and forecasts of it from the field."""

import numpy as np

from engine import Settings
from engine.core.products import Indicator
from tests.markets import bass, monthly, with_rows

LIFE = Settings(model="lifecycle")


def noisy_life(seed=0, periods=40):
    return bass(0.01, 0.15, 1e4, periods) * np.random.default_rng(seed).lognormal(0, 0.3, periods)


def field_forecast(sales, seed=0, name="Field"):
    values = 1.6 * sales * np.random.default_rng(seed).normal(1, 0.1, len(sales))
    return Indicator("A", name, np.arange(len(sales)), values, known_ahead=6)


def reissued(sales, known, last_issue):
    """Each month's field forecast of the next three, which overstates by 20% more for each month ahead."""
    label = monthly(A=sales).timeline.label
    rows = [
        {"Product": "A", "Indicator": "Field", "Period": label(issue + ahead), "Issued": label(issue)}
        | {"Value": sales[issue + ahead] * (1 + 0.2 * ahead)}
        for issue in range(last_issue + 1)
        for ahead in (1, 2, 3)
    ]
    return with_rows(monthly(A=sales[:known]), indicators=rows)
