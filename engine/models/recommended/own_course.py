"""The member that carries each product's own sales forward: "sales stay as they are", with a sense of age."""

import numpy as np

from engine.core.arrays import Array
from engine.models.recommended.history import History
from engine.models.recommended.smoothing import growth, recent_growth

# A product that is past the usual first peak and still rising is given this multiple of its age to turn.
_PEAK_AHEAD = 1.15
# From about this relative noise on, a few low periods are luck and not a decline.
_TOO_NOISY_TO_FALL = 0.3


def own_course(history: History) -> Array:
    """A steady rise goes on a little and turns; a steady fall goes on. A new product sells what others lately have."""
    market, now = history.market, history.now
    lately = market.observed * 0.5 ** ((now - np.arange(now)) / (3 * market.launch_gap))[:, None]
    usual = max((lately * np.nan_to_num(market.actual)).sum() / lately.sum(), 0)
    curves = np.full((history.periods, len(market.names)), usual)
    for index in np.flatnonzero((market.ends >= now) & market.has_sales).tolist():
        curves[now:, index] = _course(history, market.sales_by_age(index).clip(0), not market.already_selling[index])
    return curves * np.exp(-history.tuning.succession * _displacement(history))


def _displacement(history: History) -> Array:
    """The launches that follow each product from now on, each felt over a launch gap. A new product also ages."""
    market = history.market
    ages = (np.arange(history.periods)[:, None] - market.launches) / market.launch_gap
    felt = (ages.clip(0, 1) - ages[history.now - 1].clip(0, 1)).clip(0)
    successors = np.cumsum(felt[:, ::-1], axis=1)[:, ::-1] - felt
    return successors + ~market.has_sales * (ages.clip(0) - 1)


def _course(history: History, sales: Array, from_launch: bool) -> Array:
    age, seen, tuning = len(sales), np.isfinite(sales), history.tuning
    ages = np.arange(1.0, age + history.periods - history.now + 1)
    past, ahead = ages[:age], ages[age:] - age
    steps = np.diff(np.sqrt(sales[seen]))
    # 0 where sales have moved one way only, 1 where they have gone up and down in equal measure.
    wavering = max(1 - abs(steps.sum()) / np.abs(steps).sum(), 0) if steps.any() else 0.0

    # People count in longer periods what lasts longer, so a first peak comes after fewer of them.
    first_peak = tuning.first_peak * (history.market.timeline.per_year or 12) ** 0.25
    lived = ages / (first_peak**6 + (_PEAK_AHEAD * age) ** 6) ** (1 / 6)
    power = growth(sales, np.log(past), np.sqrt(past / age), 1) if from_launch else 0.0
    rise = max(power - wavering, 0) * np.where(
        lived < 1, np.log(lived) + (1 - lived**3) / 3, -1.5 * (1 - 1 / lived) ** 2
    )
    fall = min(recent_growth(sales, age / 10, 2 / age), 0) * age * np.log(ages / age) * (1 - wavering**3)
    fall /= 1 + (history.noise / _TOO_NOISY_TO_FALL) ** 6
    shape = np.exp(np.clip(rise + fall, -200, 30))

    recent = np.where(seen, (wavering / (1.7 + wavering) + 1e-9) ** (past[seen][-1] - past).clip(0), 0)
    overall = np.nansum(sales) / shape[:age][seen].sum()
    # A last period with no orders must not end a wavering product.
    latest = recent @ np.nan_to_num(sales) / (recent @ shape[:age]) + 0.05 * overall * wavering**4
    back = tuning.reversion * wavering**2 * ahead / (ahead + 1)
    return latest ** (1 - back) * overall**back * shape[age:]
