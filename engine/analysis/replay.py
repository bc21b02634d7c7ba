"""Forecast one product from each past period with only what was known then."""

import contextlib
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.core.arrays import Array, padded, ratio
from engine.core.errors import FitError, InputError, PopGUIError
from engine.core.market import Market
from engine.core.parallel import parallel_map
from engine.core.progress import SILENT, Progress
from engine.models.lifecycle.model import LIFECYCLE, fit_product, has_own_curve, on_calendar
from engine.models.rules import FLAT, REPEAT, repeat_previous, stay_as_they_are
from engine.planning.history.window import Window, fit_window
from engine.planning.run import forecast_in
from engine.planning.settings import Settings, model_for

WITH_INDICATORS, COMBINED = "Curves with indicators", "Curves combined"
_MOST_ORIGINS = 200


@dataclass(frozen=True, eq=False)
class Replay:
    """Each method's forecast less the sales, origins by lead times; NaN where either is missing."""

    origins: Array
    errors: dict[str, Array]

    def by_lead(self, method: str) -> Array:
        """The mean absolute error at each lead time."""
        errors = self.errors[method]
        return ratio(np.nansum(np.abs(errors), axis=0), np.isfinite(errors).sum(axis=0), np.nan)

    def cost(self, method: str, holding: float, shortage: float) -> tuple[float, float]:
        """Produce to each forecast from zero stock, carrying surplus and shortage: the mean cost of each."""
        errors = self.errors[method]
        stock = np.where(np.isfinite(errors), np.nancumsum(errors, axis=1), 0)[np.isfinite(errors).any(axis=1)]
        return holding * stock.clip(0).sum() / len(stock), shortage * (-stock).clip(0).sum() / len(stock)


def _from_origin(market: Market, settings: Settings, index: int, leads: int, origin: int, progress: Progress) -> dict:
    known, periods, launch = market.until(origin), origin + leads, int(market.launches[index])
    try:
        fit = fit_product(known, settings, periods, {}, index, progress)
    except FitError:
        return {}
    by_age = (
        {WITH_INDICATORS: fit.posterior.mean} if any(i.product == market.names[index] for i in known.indicators) else {}
    )
    by_age[COMBINED] = fit.prior.mean
    if has_own_curve(known, index):
        by_age |= {curve.label: curve.sales for curve in fit.prior.curves}
    forecasts = {label: on_calendar(sales, launch, periods) for label, sales in by_age.items()}
    if np.any(known.actual > 0):
        forecasts[FLAT.label] = stay_as_they_are(known, periods)[:, index]
        if index:
            forecasts[REPEAT.label] = repeat_previous(known, periods)[:, index]
    if (model := model_for(settings)) is not LIFECYCLE:
        with contextlib.suppress(PopGUIError):
            window = Window(min(fit_window(market, settings)[0], origin), origin, periods)
            chosen = forecast_in(known.without_totals_from(origin), settings, window, progress.quiet())
            forecasts[model.label] = chosen.predicted[:, index]
    actual = padded(market.actual[:, index], periods)
    return {label: (sales - actual)[origin:] for label, sales in forecasts.items()}


def replay(market: Market, settings: Settings, product: str, leads: int = 12, progress: Progress = SILENT) -> Replay:
    """The life-cycle curves, the simple rules and the model of the `settings`.

    Only the origins from which every method could forecast count, so that all are scored alike.
    """
    index = market.names.index(product)
    sold = np.flatnonzero(market.observed[:, index])
    origins = sold[:: len(sold) // _MOST_ORIGINS + 1].tolist()
    results = parallel_map(partial(_from_origin, market, settings, index, leads), origins, progress, "Replaying")
    methods = max(results, key=len, default={})
    kept = [position for position, result in enumerate(results) if result and result.keys() == methods.keys()]
    if not kept:
        raise InputError(f"{product} has too few periods of sales to replay.")
    return Replay(np.array(origins)[kept], {method: np.array([results[i][method] for i in kept]) for method in methods})
