"""Stage: what is read off the history before any model sees it."""

from engine.core.market import Market
from engine.planning.history.effects import with_elasticities, with_uplifts
from engine.planning.history.odd_periods import with_odd_periods, without_odd_periods
from engine.planning.history.window import Window
from engine.planning.settings import Settings


def prepared(market: Market, settings: Settings, window: Window) -> Market:
    """With the effects of promotions and prices, and with its odd periods. All come from the fit window alone."""
    market = with_elasticities(with_uplifts(without_odd_periods(market), window), settings, window)
    return with_odd_periods(market, settings, window)
