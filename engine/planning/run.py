"""From a market and settings to a forecast: a run of named stages, each in a file of its own."""

from collections.abc import Callable

from engine.core.market import Market
from engine.core.progress import SILENT, Progress
from engine.planning.backtest import backtested
from engine.planning.families import FamilyFit, as_one_fit
from engine.planning.fitting import fit_families, jobs_for
from engine.planning.history.preparing import prepared
from engine.planning.history.window import Window, choose_window
from engine.planning.overrides.spreading import with_overrides
from engine.planning.result import Forecast
from engine.planning.settings import Settings, model_for
from engine.planning.stages.plausibility import review
from engine.planning.stages.pricing import apply_prices
from engine.planning.stages.promotions import apply_promotions
from engine.planning.stages.regions import split_by_region

# A forecast of more products is tested on their history only when its verdict is looked at.
_MOST_TESTED_AT_ONCE = 20
# What happens between the fits and the result, in order.
STAGES_AFTER_FIT: tuple[Callable[[Forecast], Forecast], ...] = (split_by_region, apply_promotions, apply_prices, review)


def forecast(
    market: Market, settings: Settings | None = None, progress: Progress = SILENT, *, previous: Forecast | None = None
) -> Forecast:
    """Fit each family on the fit window, forecast to the horizon, apply the overrides, and test the models.

    Families keep their fits if nothing that those depend on has changed since a `previous` forecast.
    """
    settings = settings or Settings()
    result = forecast_in(market, settings, choose_window(market, settings), progress.part(0, 0.7), previous)
    result = with_overrides(result, market.overrides) if market.overrides else result
    return backtested(result, progress.part(0.7, 1)) if len(market.names) <= _MOST_TESTED_AT_ONCE else result


def forecast_in(
    market: Market, settings: Settings, window: Window, progress: Progress, previous: Forecast | None = None
) -> Forecast:
    """The baseline, in a window that is given. Comparisons come this way, to score what a user would get."""
    model_for(settings)
    market = prepared(market, settings, window)
    fits = fit_families(market, jobs_for(market, settings, window), _fits_of(previous), progress)
    whole = as_one_fit(market, fits, window.stop)
    result = Forecast(market, settings, window.first, window.cutoff, fits, whole.predicted, whole.uncertainty)
    for stage in STAGES_AFTER_FIT:
        result = stage(result)
    return result


def lengthened(forecast: Forecast, horizon: int, progress: Progress = SILENT) -> Forecast:
    """The same forecast, made again for more periods."""
    window = forecast.window._replace(stop=forecast.cutoff + horizon)
    result = forecast_in(forecast.market, forecast.settings, window, progress)
    return with_overrides(result, forecast.market.overrides) if forecast.market.overrides else result


def _fits_of(previous: Forecast | None) -> dict[str, tuple[FamilyFit, ...]]:
    """A sole family is always fitted anew, since asking for a forecast again can mean nothing else."""
    if previous is None or len(previous.fits) == 1:
        return {}
    # A forecast that was read from a project may have been made by an earlier release, and has no predictors.
    kept = {fitted.family: fitted for fitted in previous.fits if fitted.fit and fitted.fit.predictor}
    return {
        job.fingerprint: tuple(kept[family] for family in job.families)
        for job in jobs_for(previous.market, previous.settings, previous.window)
        if all(family in kept for family in job.families)
    }
