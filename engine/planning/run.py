"""From a market and settings to a forecast: a run of named stages, each in a file of its own."""

from collections.abc import Callable

from engine.core.market import Market
from engine.core.progress import SILENT, Progress
from engine.planning.fitting import fit_model
from engine.planning.result import Forecast
from engine.planning.review import review
from engine.planning.settings import Settings
from engine.planning.window import Window, choose_window, select_history

# What happens between the fit and the result, in order.
STAGES_AFTER_FIT: tuple[Callable[[Forecast], Forecast], ...] = (review,)


def forecast(market: Market, settings: Settings | None = None, progress: Progress = SILENT) -> Forecast:
    """Fit the chosen model on the fit window, and forecast to the horizon."""
    settings = settings or Settings()
    return forecast_in(market, settings, choose_window(market, settings), progress)


def forecast_in(market: Market, settings: Settings, window: Window, progress: Progress) -> Forecast:
    """Like `forecast`, in a window that is given. Backtests come this way, so they score what a user would get."""
    history = select_history(market, window)
    fit = fit_model(history, settings, window.stop, progress)
    result = Forecast(market, settings, window.first, window.cutoff, fit, fit.predicted, fit.uncertainty, fit.notes)
    for stage in STAGES_AFTER_FIT:
        result = stage(result)
    return result
