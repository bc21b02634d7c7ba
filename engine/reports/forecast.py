"""The forecast itself: in sentences and rows."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import listed
from engine.estimation.base import Search
from engine.estimation.registry import ESTIMATORS
from engine.models.recommended.outputs import Profiles, Recommendation
from engine.models.registry import MODELS
from engine.planning.backtest import beats_the_rules
from engine.planning.published import Kept, as_published
from engine.planning.result import Forecast
from engine.planning.rounded import rounded
from engine.planning.versions import Version
from engine.reports.base import Heading, Listing
from engine.reports.columns import Columns, Labels
from engine.reports.explanation import explanation
from engine.reports.patterns import patterns_summary
from engine.reports.terms import amount_kind, as_a_rate, item, measure, unit_name

# A curve that reports no coefficients has about this many for each product. A fit needs so many figures beyond them.
_USUAL_PARAMETERS, _FEWEST_SPARE = 3, 3


class Row(NamedTuple):
    time: int
    product: str
    actual: float | None
    predicted: float
    lower: float
    upper: float
    family: str | None
    baseline: float
    revenue: float | None


def estimator_used(forecast: Forecast) -> str | None:
    search = forecast.fit.output(Search)
    return search.estimator if search else None


def method(forecast: Forecast) -> str:
    label, search = MODELS[forecast.model].label, forecast.fit.output(Search)
    if search is None:
        return label
    return f"{label}, by {(search.made_by or ESTIMATORS[search.estimator].label).lower().replace('ols', 'OLS')}"


def _on_the_fit(forecast: Forecast) -> str:
    """A curve passes through as many figures as it has parameters, so a close fit to few proves nothing."""
    score, coefficients = forecast.fit_accuracy, forecast.fit.coefficients
    if not (score and score.r2):
        return ""
    parameters = sum(coefficient.status != "fixed" for coefficient in coefficients)
    if not coefficients:
        parameters = _USUAL_PARAMETERS * int(forecast.known.has_sold.sum())
    figures = np.count_nonzero(forecast.known.observed[forecast.first_fitted :])
    if parameters and figures < parameters + _FEWEST_SPARE:
        return " There are too few figures to tell how well it fits."
    return f" It explains {math.floor(100 * max(score.r2, 0) + 1e-9)}% of the variation in past {measure(forecast)}."


def recipe(forecast: Forecast) -> list[str]:
    """The patterns of the products; for a single one, what lies behind its figures."""
    names, told = forecast.market.names, forecast.fits[0].fit and forecast.fits[0].fit.output(Profiles)
    if told and (product := forecast.scope.product or (names[0] if len(names) == 1 else None)):
        return explanation(forecast, product, told)
    # A forecast of an earlier release has its recipe in words.
    recommendation = forecast.fits[0].fit and forecast.fits[0].fit.output(Recommendation)
    return patterns_summary(forecast) or list(
        recommendation.recipe if recommendation and len(forecast.fits) == 1 else ()
    )


def verdict(forecast: Forecast) -> list[str]:
    """How far the forecast can be trusted."""
    held_out, scope = forecast.holdout_accuracy, forecast.scope
    if not forecast.on_sale[forecast.cutoff :].any():
        sentences = [f"{item(scope)}: nothing is on sale in the periods forecast."]
    elif len(forecast.fits) > 1:
        sentences = [_on_the_families(forecast)]
    elif recommendation := forecast.fit.output(Recommendation):
        is_narrower = scope.product is not None or scope.region is not None or scope.revenue
        family = forecast.fits[0].family
        sentences = [recommendation.verdict]
        if is_narrower:
            sentences.append(f"That is for {f'all of {family}' if family else 'all products'}, in units.")
    else:
        sentences = [f"{method(forecast)}.{_on_the_fit(forecast)}"]
    if scope.product is None and (unpriced := [forecast.market.names[at] for at in np.flatnonzero(forecast.unpriced)]):
        sentences.append(f"Left out for want of a price: {listed(unpriced)}.")
    if held_out:
        inside = f"{forecast.holdout_coverage:.0%} fell inside the band"
        miss = as_a_rate(held_out.rmse, forecast.market.timeline, forecast.is_counted, unit_name(forecast))
        sentences.append(f"On the held-out sales the typical miss is {miss}, and {inside}.")
    return sentences


def _on_the_families(forecast: Forecast) -> str:
    market = forecast.market
    if failed := [name or listed(market.family("").names) for name in forecast.failures]:
        return f"Left out, since no forecast could be made: {listed(failed)}."
    members_by_family = [output.members for output in forecast.outputs_by_family(Recommendation).values()]
    tested = [members for members in members_by_family if members and members[0].backtest_error is not None]
    made = f"There are {len(forecast.fits):,} families."
    if len(tested) < len(forecast.fits):
        return f"{made} Choose one to see how far to trust its forecast."
    better = sum(map(beats_the_rules, tested))
    return f"{made} On your own history, the forecast beat every simple rule for {better} of them."


def rows(forecast: Forecast) -> Iterator[Row]:
    shown, products = _has_row(forecast), forecast.market.products
    columns = (forecast.actual, forecast.predicted, forecast.lower, forecast.upper, forecast.baseline)
    for (time, index), actual, predicted, lower, upper, baseline, revenue in zip(
        np.argwhere(shown).tolist(),
        *(values[shown].tolist() for values in (*columns, _revenue(forecast))),
        strict=True,
    ):
        name, family = products[index].name, products[index].family or None
        yield Row(time, name, _known(actual), predicted, lower, upper, family, baseline, _known(revenue))


def _has_row(forecast: Forecast) -> Array:
    """Wherever a product is on sale or has sold."""
    return np.asarray(forecast.on_sale | np.isfinite(forecast.actual))


def _revenue(forecast: Forecast) -> Array:
    prices = 1 if forecast.scope.revenue else np.nan if forecast.prices is None else forecast.prices
    return np.asarray(forecast.predicted * prices)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def further_columns(forecast: Forecast) -> list[str]:
    """The fields of a `Row` that a table has only for a portfolio, or with overrides."""
    is_shown = {
        "family": forecast.market.has_families,
        "revenue": forecast.market.prices is not None and not forecast.scope.revenue,
        "baseline": bool(forecast.overridden),
    }
    return [name for name in is_shown if is_shown[name]]


def forecast_listing(forecast: Forecast, versions: Sequence[Version] = (), as_shown: bool = False) -> Listing:
    """The `rows`, with further columns for what was published and for the group, where there are any.

    The figures are the forecast's own, for programs, unless they are wanted `as_shown` in the worksheet.
    """
    market, level, shown = forecast.market, f"{forecast.settings.level:g}%", _has_row(forecast)
    times, products = np.nonzero(shown)
    final, baseline, lower, upper, kind = (
        forecast.predicted,
        forecast.baseline,
        forecast.lower,
        forecast.upper,
        amount_kind(forecast),
    )
    published = as_published(forecast, versions)
    if as_shown and forecast.is_counted:
        is_ahead, whole = np.arange(forecast.periods)[:, None] >= forecast.cutoff, rounded(forecast)
        final, baseline = np.where(is_ahead, whole.final, final), np.where(is_ahead, whole.baseline, baseline)
        lower, upper, published = np.minimum(lower, final), np.maximum(upper, final), Kept(forecast, versions).figures
    actual, predicted = ("Actual revenue", "Predicted revenue") if forecast.scope.revenue else ("Actual", "Predicted")
    columns: list[tuple[Heading, Labels | Array]] = [
        (Heading(market.timeline.heading), Labels(list(map(market.timeline.label, range(forecast.periods))), times)),
        (Heading("Product"), Labels(market.names, products)),
        (Heading("Part"), Labels(("Fit", "Forecast"), (times >= forecast.cutoff).astype(int))),
        (Heading(actual, kind), forecast.actual[shown]),
        (Heading(predicted, kind), final[shown]),
        (Heading(f"Lower {level}", kind), lower[shown]),
        (Heading(f"Upper {level}", kind), upper[shown]),
    ]
    further = further_columns(forecast)
    if "family" in further:
        columns.append((Heading("Family"), Labels([product.family or None for product in market.products], products)))
    if "revenue" in further:
        columns.append((Heading("Revenue", kind, "The predicted units at their price."), _revenue(forecast)[shown]))
    if "baseline" in further:
        columns.append((Heading("Baseline", kind, "The forecast before overrides."), baseline[shown]))
    if versions:
        heading = Heading("Published", kind, "The last figure that was published for this period.")
        columns.append((heading, published[shown]))
    if market.groups:
        columns.append((Heading("Group"), Labels([product.group or None for product in market.products], products)))
    return Listing("Forecast", tuple(heading for heading, _ in columns), Columns(*(cells for _, cells in columns)))
