"""Whole numbers that still add up."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine.core.rounding import whole_table

TABLES = arrays(float, st.tuples(st.integers(1, 14), st.integers(1, 6)), elements=st.floats(0, 40))


@settings(max_examples=60)
@given(TABLES)
def test_each_figure_goes_up_or_down_and_the_running_total_holds(values):
    whole = whole_table(values)
    assert np.array_equal(whole, np.round(whole))
    assert np.abs(whole - values).max() < 1 + 1e-6
    assert np.abs(np.cumsum(whole.sum(axis=1) - values.sum(axis=1))).max() <= 0.5 + 1e-6


def test_slow_movers_keep_their_year():
    assert whole_table(np.tile([0.25, 0.5, 7 / 12], (12, 1))).sum(axis=0).tolist() == [3, 6, 7]
