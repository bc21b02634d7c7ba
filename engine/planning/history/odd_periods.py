"""Stage: spot the periods whose sales jump away from a steady course, with nothing to explain it.

They become events of the kind `ODD`, and so are left out like a stock-out that the planner has marked.
"""

from dataclasses import replace

import numpy as np

from engine.core.adjustments import ODD
from engine.core.market import Market
from engine.models.registry import MODELS
from engine.planning.history.jumps import JumpSearch
from engine.planning.history.part_periods import drops_of_groups
from engine.planning.history.unreported import unreported
from engine.planning.history.window import Window
from engine.planning.settings import Settings, name_of_model

# In longer periods than quarters, sales change too much by themselves.
_FEWEST_IN_A_YEAR = 4


def with_odd_periods(market: Market, settings: Settings, window: Window) -> Market:
    """From the sales inside the fit window alone. Jumps are sought in the families whose model asks for it."""
    if any(event.kind == ODD for event in market.events):
        market = replace(market, events=tuple(event for event in market.events if event.kind != ODD))
    if len(market.columns_of) > 1 and (missing := unreported(market.until(window.cutoff))):
        market = replace(market, events=(*market.events, *missing))
    models = {name: MODELS.get(name_of_model(market.own_model(name)) or settings.model) for name in market.columns_of}
    wanted = {name for name, model in models.items() if model and model.leaves_out_odd_periods}
    if not wanted or (market.timeline.per_year or _FEWEST_IN_A_YEAR) < _FEWEST_IN_A_YEAR:
        return market
    known = market.until(window.cutoff)
    odd = list(JumpSearch(known, window.first).events())
    families = [columns for columns in known.columns_of.values() if len(columns) > 1]
    everything = [np.arange(len(known.names))] * (len(known.columns_of) > 1)
    for groups in filter(None, (everything, families)):
        odd += drops_of_groups(known, groups, odd, window.first)
    odd = [event for event in odd if event.item.family in wanted]
    return replace(market, events=(*market.events, *odd)) if odd else market
