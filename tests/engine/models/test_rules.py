"""The planner's simple rules, by hand."""

import numpy as np
import pytest

from engine.models.rules import repeat_previous, same_period_last_year, stay_as_they_are
from tests.markets import generations


def test_the_rules_of_staying_flat_and_of_repeating_the_previous_generation():
    market = generations(45, noise=0)
    assert stay_as_they_are(market, 50)[45:, 2] == pytest.approx(market.sales[-4:, 2].mean())
    assert stay_as_they_are(market, 50)[45:, 3] == pytest.approx(np.nanmean(market.sales))
    assert repeat_previous(market, 60)[45:, 2] == pytest.approx(generations(60, noise=0).sales[45:, 2])


def test_the_rule_of_last_year():
    market = generations(45, noise=0)
    assert same_period_last_year(market, 69)[45:, 2] == pytest.approx(np.tile(market.sales[33:, 2], 2))
