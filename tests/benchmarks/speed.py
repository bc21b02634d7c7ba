"""Each speed figure beside its baseline from the same run: python dev.py benchmark [NAME ...]

`protocol`, the 2004 paper's full genetic protocol, is slow and runs only when named.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys

from engine.planning.warm_up import warm_up
from tests.benchmarks.model_speed import cores, fit, genetic, kernel, protocol, recommended
from tests.benchmarks.order_lists import order_lists
from tests.benchmarks.orders import many_orders, order_levels
from tests.benchmarks.portfolio import portfolio, versions
from tests.benchmarks.portfolio_speed import many_products, monthly_portfolios
from tests.benchmarks.starting import first_start, large_window, window

USUAL = (
    *(kernel, fit, genetic, recommended, cores),
    *(first_start, window, large_window),
    *(order_lists, portfolio, monthly_portfolios, many_products, many_orders, order_levels, versions),
)

if __name__ == "__main__":
    by_name = {benchmark.__name__: benchmark for benchmark in (*USUAL, protocol)}
    if unknown := [name for name in sys.argv[1:] if name not in by_name]:
        sys.exit(f"There is no benchmark {unknown[0]}. There are: {', '.join(by_name)}.")
    warm_up()
    print("| What | PopGUI | Baseline |\n|---|---|---|")
    for benchmark in [by_name[name] for name in sys.argv[1:]] or USUAL:
        benchmark()
