"""The recommended forecast: unlike members, weighted by a backtest on the user's own history."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.arrays import Array, padded, ratio
from engine.market import Market
from engine.models.base import Model
from engine.models.population.model import assumptions
from engine.parallel import spread
from engine.planning.bands import Spread
from engine.planning.residuals import streak_of
from engine.progress import Progress
from engine.recommended import uncertainty
from engine.recommended.backtest import cutoffs, run_trial
from engine.recommended.blend import blend, member_forecasts, weights_from
from engine.recommended.explanation import explain
from engine.recommended.history import History
from engine.recommended.owners import Owners
from engine.recommended.planner_knowledge import informed
from engine.recommended.tuning import Tuning
from engine.results import Fit
from engine.settings import Settings
from engine.strength import strength_notes, with_assumed_values


def _product_weights(weights: Array, market: Market) -> Array:
    """Members by one period by products."""
    return weights[:, None, (~market.has_sales).astype(int)]


@dataclass(frozen=True, eq=False)
class _Predictor:
    """The members answer for a changed roadmap, and the population model for changed strengths.

    `corrections` keeps, by product and age, what the planner's own knowledge changed.
    """

    fitted: Market
    tuning: Tuning
    owners: Owners
    weights: Array
    corrections: dict[str, Array]

    def __call__(self, market: Market, periods: int) -> Array:
        now, known = market.periods, with_assumed_values(self.fitted)
        changed = with_assumed_values(market)
        before = {product.name: product for product in known.products}
        old = tuple(
            replace(p, performance=before[p.name].performance) if p.name in before else p for p in changed.products
        )
        # A price counts as in performance per price.
        new = tuple(
            replace(p, performance=(p.performance or 1) * (before.get(p.name, p).price or 1) / (p.price or 1))
            for p in changed.products
        )
        unchanged = replace(changed, products=old, competitors=known.competitors)
        predicted = np.zeros((periods, len(market.names)))
        forecasts = member_forecasts(History(unchanged, periods, self.tuning), self.owners)
        predicted[now:] = blend(forecasts, _product_weights(self.weights, market))[0]
        for index, product in enumerate(market.products):
            if product.name in self.corrections:
                first = max(product.launch, now)
                factors = padded(self.corrections[product.name], max(periods - first, 0))
                predicted[first:, index] *= np.nan_to_num(factors, nan=1)
        return self.owners.responding(predicted, unchanged, replace(changed, products=new))


def fit_tuned(tuning: Tuning, market: Market, settings: Settings, periods: int, progress: Progress) -> Fit:
    now = market.periods
    done = spread(partial(run_trial, market, tuning), cutoffs(market), progress.part(0, 0.8), "Testing on your history")
    trials = [trial for trial in done if trial]
    # Each trial is blended with the weights that were known at its own cut-off, so that its score is honest.
    blended = [blend(t.forecasts, weights_from(trials, tuning, t.cutoff)[:, t.unlaunched.astype(int)]) for t in trials]

    progress.advance(0.8, "Combining the forecasts")
    history, weights = History(market, periods, tuning), weights_from(trials, tuning, now)
    owners = Owners(history, progress)
    forecasts, product_weights = member_forecasts(history, owners), _product_weights(weights, market)
    middle, disagreement = blend(forecasts, product_weights)
    blended_only = np.vstack([history.smoothed(), middle])

    past = np.zeros_like(market.sales)
    drift, floor = np.vstack([past, uncertainty.drift(history)]), uncertainty.floor(history)
    lasting, noise = uncertainty.deviations(blended_only, np.vstack([past, disagreement]), drift, floor, history.noise)
    on_sale = market.on_sale(periods)
    width = uncertainty.adjustment(trials, blended)
    band = Spread(lasting * width * on_sale, noise * on_sale, max(streak_of(market.actual - blended_only[:now]), 0.3))
    predicted, band, knowledge = informed(market, blended_only, band, progress.quiet())

    used = np.isfinite(forecasts) * product_weights
    shares = (used / used.sum(axis=0) * (middle if middle.any() else 1)).sum(axis=(1, 2))
    recommendation, verdict = explain(market, shares / shares.sum(), trials, [b[0] for b in blended], history.season)
    factors = ratio(predicted, blended_only, 1)
    corrections = {p.name: factors[max(p.launch, now) :, index] for index, p in enumerate(market.products)}
    assumed = [note for note in assumptions(owners.curve, owners.vector) if note.code != "substeps"]
    return Fit(
        predicted,
        band,
        notes=(*verdict, *knowledge, *strength_notes(market, Settings()), *assumed),
        population=owners.population(predicted),
        recommendation=recommendation,
        predictor=_Predictor(market, tuning, owners, weights, corrections),
    )


AUTO = Model(
    "auto",
    "Recommended",
    "Combines five methods, weighted by how well each forecast your own history. It needs no settings.",
    partial(fit_tuned, Tuning()),
)
