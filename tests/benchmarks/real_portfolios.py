"""The real portfolios of the reference data, as markets."""

import pandas

from engine import market_from_frames
from tests.markets import REFERENCE

FOLDER = REFERENCE / "portfolios"
YEARS, CUTS = 6, 3
PERIODS_IN_A_YEAR = {"weekly": 52, "monthly": 12, "quarterly": 4}
HORIZONS = {"weekly": 26, "monthly": 12, "quarterly": 4}


def _sources(frequencies):
    """Each one's entry in the index, its sales as periods by products, and their families."""
    for source in pandas.read_csv(FOLDER / "index.csv").itertuples():
        if source.frequency in frequencies:
            names = dict.fromkeys(["Period", "Family", "Product"], str)
            lines = pandas.read_csv(FOLDER / f"{source.source}.csv", dtype=names, keep_default_na=False)
            lines["Product"] = "Item " + lines.Product
            units = lines.pivot_table(index="Period", columns="Product", values="Units", aggfunc="sum")
            yield source, units.fillna(0).clip(0), lines.groupby("Product").Family.last()


def _market(units, families):
    units = units.where((units > 0).cummax())
    return market_from_frames(units.reset_index(), products=families[units.columns].reset_index())


def portfolios(frequencies=tuple(PERIODS_IN_A_YEAR)):
    """Each one's name, and its last six years."""
    for source, units, families in _sources(frequencies):
        units = units.tail(YEARS * PERIODS_IN_A_YEAR[source.frequency])
        yield source.source, _market(units.loc[:, (units > 0).any()], families)


def cuts():
    """At the points of the accuracy benchmark: the name, the products that sold in the last year, and what followed."""
    for source, units, families in _sources(PERIODS_IN_A_YEAR):
        year, horizon = PERIODS_IN_A_YEAR[source.frequency], min(HORIZONS[source.frequency], len(units) // 4)
        cutoffs = [len(units) - horizon - turn * (horizon // 2 + 1) for turn in range(CUTS)]
        for cutoff in [cutoffs[0], *(earlier for earlier in cutoffs[1:] if earlier >= 1.5 * year)]:
            past = units.iloc[:cutoff].tail(YEARS * year)
            market = _market(past.loc[:, past.tail(year).any()], families)
            yield source.source, market, units.iloc[cutoff:].head(horizon)[list(market.names)].to_numpy()
