"""Score the rule for odd periods on real portfolios: python -m tests.benchmarks.odd_periods

Faults are planted in products that sell in every period. Any finding in the sales as they are counts as a false alarm,
though some are surely right.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from engine import Settings
from engine.core.adjustments import ODD
from engine.planning.history.odd_periods import with_odd_periods
from engine.planning.history.window import Window
from tests.benchmarks.real_portfolios import portfolios

# Each has a factor on the sales, a length, and whether it lies at the end of the history.
FAULTS = {"A stock-out": (0, 2, False), "A fourfold order": (4, 1, False), "A last period at 30%": (0.3, 1, True)}
OF_THE_COMPANY = {"A last period at 40%, of all": (0.4, 1, True), "Five periods at 30%, of all": (0.3, 5, False)}
SHARE_OF_PRODUCTS, DRAWS = 0.1, 5


def with_odd(market):
    return with_odd_periods(market, Settings(), Window(0, market.periods, market.periods + 1))


def start_of(market, length, is_last, rng):
    return market.periods - length if is_last else int(rng.integers(market.periods // 3, market.periods - length - 2))


def share_found(market, columns, fault, rng, together):
    factor, length, is_last = fault
    sales, cells = market.sales.copy(), np.zeros(market.sales.shape, dtype=bool)
    first = start_of(market, length, is_last, rng)
    for column in columns:
        first = first if together else start_of(market, length, is_last, rng)
        cells[first : first + length, column] = True
    sales[cells] *= factor
    return with_odd(replace(market, sales=sales)).marked([ODD])[cells].mean()


def scores():
    rng, found, alarms, years = np.random.default_rng(0), defaultdict(list), 0, 0
    for _, market in portfolios():
        alarms += len(with_odd(market).events)
        years += market.observed.sum() / market.timeline.per_year
        regular = np.flatnonzero((market.sales > 0).all(axis=0))
        for _ in range(DRAWS):
            for name, fault in FAULTS.items() if regular.size else ():
                chosen = rng.choice(regular, max(round(SHARE_OF_PRODUCTS * len(regular)), 1), replace=False)
                found[name].append(share_found(market, chosen, fault, rng, together=False))
            for name, fault in OF_THE_COMPANY.items():
                found[name].append(share_found(market, range(len(market.names)), fault, rng, together=True))
    return 100 * alarms / years, {name: np.mean(shares) for name, shares in found.items()}


if __name__ == "__main__":
    false_alarms, shares_found = scores()
    print(f"False alarms in 100 product-years: {false_alarms:.1f}")
    for planted, share in shares_found.items():
        print(f"{planted}: {share:.0%} found")
