"""The life-cycle model on real PC life cycles, and the un-biasing on a real customer forecast.

python -m tests.benchmarks.life_cycles
"""

from dataclasses import replace

import numpy as np

from engine import Settings, forecast
from engine.core.arrays import root_mean_square
from engine.core.products import Indicator
from engine.models.lifecycle.indicators import signals
from engine.models.lifecycle.outputs import LifeCycles
from tests.markets import dell_lives, one_product, reference_market


def on_dell(lives, share):
    """Means over the products of RMSE as a share of mean sales, after a cut at a share of each life."""
    rows = []
    for seed, sales in enumerate(lives):
        cut = max(3, round(share * len(sales)))
        settings = Settings(model="lifecycle", fit_until=str(cut), horizon=len(sales) - cut)
        simulated = 1.6 * sales * np.random.default_rng(seed).normal(1, 0.1, len(sales))
        indicator = Indicator("A", "Simulated", np.arange(len(sales)), simulated, known_ahead=6)
        plain, informed = (forecast(one_product(sales, indicators), settings) for indicators in ((), [indicator]))
        curves = plain.fit.output(LifeCycles).products[0].curves
        misses = [
            (predicted - sales)[cut:] / sales.mean() for predicted in (plain.predicted[:, 0], informed.predicted[:, 0])
        ]
        singles = [root_mean_square((curve.sales - sales)[cut:]) / sales.mean() for curve in curves]
        rows.append(
            {
                "combined": root_mean_square(misses[0]),
                "average curve": np.mean(singles),
                "best-fitting curve": singles[np.argmin([curve.fit_error for curve in curves])],
                "last four weeks": root_mean_square(sales[:cut][-4:].mean() - sales[cut:]) / sales.mean(),
                "coverage": plain.holdout_coverage,
                "coverage with indicator": informed.holdout_coverage,
                "12 weeks without": root_mean_square(misses[0][:12]),
                "12 weeks with indicator": root_mean_square(misses[1][:12]),
            }
        )
    return {name: float(np.mean([row[name] for row in rows])) for name in rows[0]}


def customer_forecast():
    """Cut each generation at half of its recorded life, and take the next twelve forecast values as known."""
    orders, published = reference_market("intel-orders/sales"), reference_market("intel-orders/customer-forecast")
    for index, name in enumerate(orders.names):
        values, sold = published.sales[:, published.names.index(name)], np.flatnonzero(orders.observed[:, index])
        dated, cut = np.flatnonzero(np.isfinite(values)), int(sold[len(sold) // 2])
        market = replace(orders, indicators=(Indicator(name, "Customer", dated, values[dated], 0, 12),))
        reading = signals(market.until(cut), index, "ramp-up", cut + 12)[0].reading
        settings = Settings(model="lifecycle", fit_until=str(cut), horizon=12)
        candidates = [values, reading.intercept + reading.slope * values]
        candidates += [forecast(known, settings).predicted[:, index] for known in (orders, market)]
        actual = orders.actual[cut : cut + 12, index]
        errors = [np.sqrt(np.nanmean((predicted[cut : cut + 12] - actual) ** 2)) for predicted in candidates]
        print(
            f"| {name} | {reading.correlation:.2f} | {reading.bias:+.0%} |",
            *(f"{e:,.0f} |" for e in errors),
            reading.status,
        )


if __name__ == "__main__":
    for cut_at in (0.25, 0.4, 0.6):
        print(cut_at, {name: round(value, 3) for name, value in on_dell(dell_lives(), cut_at).items()})
    print("| generation | correlation | bias | as published | un-biased | curves alone | curves with it |")
    customer_forecast()
