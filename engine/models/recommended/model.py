"""The recommended forecast: unlike members, weighted by a backtest on the user's own history."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Array, autocorrelation, padded, ratio
from engine.core.bands import Uncertainty
from engine.core.market import Market
from engine.core.options import Options
from engine.core.parallel import parallel_map
from engine.core.progress import Progress
from engine.core.results import Fit
from engine.models.base import Model
from engine.models.population.model import assumptions
from engine.models.recommended import band_width
from engine.models.recommended.backtest import cutoffs, run_trial
from engine.models.recommended.blend import blend, member_forecasts, weights_from
from engine.models.recommended.explanation import explain
from engine.models.recommended.history import History
from engine.models.recommended.planner_knowledge import with_planner_knowledge
from engine.models.recommended.population_member import PopulationMember
from engine.models.recommended.tuning import Tuning
from engine.models.strength import strength_notes, with_assumed_values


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
    population: PopulationMember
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
        forecasts = member_forecasts(History(unchanged, periods, self.tuning), self.population)
        predicted[now:] = blend(forecasts, _product_weights(self.weights, market))[0]
        for index, product in enumerate(market.products):
            if product.name in self.corrections:
                first = max(product.launch, now)
                factors = padded(self.corrections[product.name], max(periods - first, 0))
                predicted[first:, index] *= np.nan_to_num(factors, nan=1)
        return self.population.responding(predicted, unchanged, replace(changed, products=new))


def fit_tuned(tuning: Tuning, market: Market, options: Options, periods: int, progress: Progress) -> Fit:
    now = market.periods
    done = parallel_map(
        partial(run_trial, market, tuning), cutoffs(market), progress.part(0, 0.8), "Testing on your history"
    )
    trials = [trial for trial in done if trial]
    # Each trial is blended with the weights that were known at its own cut-off, so that its score is honest.
    blended = [blend(t.forecasts, weights_from(trials, tuning, t.cutoff)[:, t.unlaunched.astype(int)]) for t in trials]

    progress.advance(0.8, "Combining the forecasts")
    history, weights = History(market, periods, tuning), weights_from(trials, tuning, now)
    population = PopulationMember(history, progress)
    forecasts, product_weights = member_forecasts(history, population), _product_weights(weights, market)
    middle, disagreement = blend(forecasts, product_weights)
    blended_only = np.vstack([history.smoothed(), middle])

    past = np.zeros_like(market.sales)
    drift, floor = np.vstack([past, band_width.drift(history)]), band_width.floor(history)
    lasting, noise = band_width.deviations(blended_only, np.vstack([past, disagreement]), drift, floor, history.noise)
    on_sale = market.on_sale(periods)
    width = band_width.adjustment(trials, blended)
    band = Uncertainty(
        lasting * width * on_sale, noise * on_sale, max(autocorrelation(market.actual - blended_only[:now]), 0.3)
    )
    predicted, band, knowledge = with_planner_knowledge(market, blended_only, band, progress.quiet())

    used = np.isfinite(forecasts) * product_weights
    shares = (used / used.sum(axis=0) * (middle if middle.any() else 1)).sum(axis=(1, 2))
    recommendation, verdict = explain(market, shares / shares.sum(), trials, [b[0] for b in blended], history.season)
    factors = ratio(predicted, blended_only, 1)
    corrections = {p.name: factors[max(p.launch, now) :, index] for index, p in enumerate(market.products)}
    assumed = [note for note in assumptions(population.curve, population.vector) if note.code != "substeps"]
    return Fit(
        predicted,
        band,
        notes=(*verdict, *knowledge, *strength_notes(market, "performance"), *assumed),
        outputs=(recommendation, population.installed_base(predicted)),
        predictor=_Predictor(market, tuning, population, weights, corrections),
    )


RECOMMENDED = Model(
    "auto",
    "Recommended",
    "Combines five methods, weighted by how well each forecast your own history. It needs no settings.",
    partial(fit_tuned, Tuning()),
    Options,
    answers_every_change=True,
    warm_up=Options(),
)
