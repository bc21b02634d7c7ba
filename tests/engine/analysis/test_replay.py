"""A replay forecasts from each earlier period with only what was known then."""

from dataclasses import replace

import numpy as np
import pytest

from engine import forecast, read_market
from engine.analysis.replay import COMBINED, WITH_INDICATORS, Replay, replay
from tests.engine.models.lifecycle.examples import LIFE, noisy_life, reissued
from tests.markets import INDICATORS


def test_replay_uses_only_what_was_known():
    market = read_market(INDICATORS)
    result = replay(market, LIFE, "Simulated Cedar", leads=3)
    origin = result.origins[4]
    then = forecast(market, replace(LIFE, fit_until=market.timeline.label(origin - 1), horizon=3))
    assert result.errors[WITH_INDICATORS][4] == pytest.approx((then.predicted - then.actual)[origin:, 2], rel=1e-3)
    assert result.by_lead(WITH_INDICATORS).mean() < result.by_lead(COMBINED).mean()


def test_the_cost_of_errors():
    # Stock runs 5, 2, -4: seven unit-periods held and four short.
    assert Replay(np.array([0]), {"m": np.array([[5.0, -3, -6]])}).cost("m", holding=1, shortage=10) == (7, 40)


def test_replay_knows_only_the_issues_of_the_time():
    market = reissued(noisy_life(), 16, 15)
    field = market.indicators[0]
    tampered = replace(market, indicators=(replace(field, values=field.values * np.where(field.issued >= 12, 9, 1)),))
    ours, theirs = (replay(version, LIFE, "A", 3) for version in (market, tampered))
    is_same = np.isclose(ours.errors[WITH_INDICATORS], theirs.errors[WITH_INDICATORS], equal_nan=True).all(axis=1)
    assert is_same.tolist() == (ours.origins <= 12).tolist()
