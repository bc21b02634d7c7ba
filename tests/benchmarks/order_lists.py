"""Importing long lists of simulated orders, beside pandas' own read and group-by."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas
import pytest

from engine import ImportChoices, InputError, read_market
from engine.core.limits import MAX_LINES
from tests.benchmarks.timing import peak_memory, seconds, show

BY_MONTH = ImportChoices(roll_up="month")


def write_orders(path, lines, clock):
    """Five years of orders for 200 products, with an order number, a customer and an amount that hardly ever repeat."""
    rng = np.random.default_rng(0)
    moments = np.datetime64("2020-01-01T00:00:00") + np.sort(rng.integers(1827 * 86_400, size=lines))
    units, price = rng.integers(1, 40, lines), rng.uniform(5, 900, lines).round(2)
    pandas.DataFrame(
        {
            "Order ID": np.strings.add("SO-", np.arange(lines).astype(str)),
            "Order date": np.strings.replace(np.datetime_as_string(moments, "s" if clock else "D"), "T", " "),
            "Customer": np.strings.add("C", rng.integers(20_000, size=lines).astype(str)),
            "Region": rng.choice(["NA", "EMEA", "APAC", "LATAM"], lines),
            "Product": np.strings.add("Item ", rng.integers(200, size=lines).astype(str)),
            "Quantity": units,
            "Amount": (units * price).round(2),
        }
    ).to_csv(path, index=False)


def with_pandas(path):
    orders = pandas.read_csv(path, parse_dates=["Order date"])
    return orders.groupby([orders["Order date"].dt.to_period("M"), "Product"])["Quantity"].sum().unstack()


def order_lists():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orders.csv")
        for clock in (False, True):
            write_orders(path, 300_000, clock)
            market = read_market(path, BY_MONTH)
            assert np.array_equal(market.sales, with_pandas(path)[list(market.names)].fillna(0))
            ours, theirs = seconds(lambda: read_market(path, BY_MONTH)), seconds(lambda: with_pandas(path))
            show(f"Import of 300,000 order lines{' with clock times' if clock else ''}", ours, theirs, "pandas")

        write_orders(path, 3_000_000, clock=True)
        taken, mebibytes = peak_memory(["inspect", path, "--roll-up", "month"])
        show(
            f"Import of 3 million lines, in {mebibytes:,.0f} MiB",
            taken,
            seconds(lambda: with_pandas(path), 1),
            "pandas",
        )

        with path.open("ab") as file:
            file.write(b"SO-0,2024-12-31 23:59:59,C1,NA,Item 1,1,5.0\n" * (MAX_LINES - 2_999_999))
        began = time.perf_counter()
        with pytest.raises(InputError, match="beyond the limit"):
            read_market(path, BY_MONTH)
        show("Refusing a list beyond the limit", time.perf_counter() - began)
