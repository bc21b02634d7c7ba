"""The real portfolios of the reference data, as markets."""

import pandas

from engine import market_from_frames
from tests.markets import REFERENCE

FOLDER = REFERENCE / "portfolios"
YEARS = 6
PERIODS_IN_A_YEAR = {"weekly": 52, "monthly": 12}


def portfolios(frequencies=tuple(PERIODS_IN_A_YEAR)):
    """Each one's name, and its last six years."""
    for source in pandas.read_csv(FOLDER / "index.csv").itertuples():
        if source.frequency in frequencies:
            names = dict.fromkeys(["Period", "Family", "Product"], str)
            lines = pandas.read_csv(FOLDER / f"{source.source}.csv", dtype=names, keep_default_na=False)
            units = lines.pivot_table(index="Period", columns="Product", values="Units", aggfunc="sum")
            units = units.fillna(0).clip(0).tail(YEARS * PERIODS_IN_A_YEAR[source.frequency])
            units = units.loc[:, (units > 0).any()]
            units = units.where((units > 0).cummax()).rename(columns="Item {}".format)
            families = lines.groupby("Product").Family.last().rename("Item {}".format)[units.columns]
            yield source.source, market_from_frames(units.reset_index(), products=families.reset_index())
