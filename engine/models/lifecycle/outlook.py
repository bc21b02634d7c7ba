"""One product's life cycle by age: from its own sales, or by analogy with earlier products."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.arrays import Array, autocorrelation, padded, ratio
from engine.core.errors import FitError
from engine.core.progress import Progress
from engine.models.lifecycle.combination import Belief, combine, sample_from, update
from engine.models.lifecycle.curves import shapes_named
from engine.models.lifecycle.indicators import FACE_VALUE_ERROR
from engine.models.lifecycle.outputs import CurveShare
from engine.models.lifecycle.projection import Knowledge, project

# The error that all the curves share, as a share of recent sales, after forecasting as far again as the
# product's age, and larger for a product younger than the mature age.
# Set so that the bands hold on real life cycles; see docs/accuracy.md.
_SHARED_ERROR = 0.54
_MATURE_AGE = 40
_ANALOGY_ERROR = 0.5


@dataclass(frozen=True, eq=False)
class Outlook:
    """Expected sales by age, the lasting and passing errors around them, and the paper's narrower deviation."""

    mean: Array
    lasting: Array
    noise: Array
    paper: Array
    autocorrelation: float = 0.0
    curves: tuple[CurveShare, ...] = ()
    dropped: tuple[str, ...] = ()
    size_undetermined: bool = False

    def scaled(self, factors: Array) -> "Outlook":
        curves = tuple(replace(curve, sales=curve.sales * factors) for curve in self.curves)
        arrays = {name: getattr(self, name) * factors for name in ("mean", "lasting", "noise", "paper")}
        return replace(self, curves=curves, **arrays)


class OwnCurves:
    """The chosen curves fitted to a product's own sales, which run from its launch."""

    def __init__(self, sales: Array, ages: int, knowledge: Knowledge, names: Sequence[str], progress: Progress) -> None:
        self._sales, self._knowledge, self._progress = sales, knowledge, progress
        self._fits, dropped = [], []
        for shape in shapes_named(names):
            try:
                self._fits.append((shape, project(shape, sales, ages, knowledge, progress)))
            except FitError as error:
                dropped.append(str(error))
        self._dropped = tuple(dropped)
        if not self._fits:
            raise FitError(f"No curve could be fitted: {'; '.join(dropped)}.")

    def outlook(self, signals: Sequence[Belief], horizon: int) -> Outlook:
        """The combination after the given indicators. Weights are averaged over the `horizon`, or else the past."""
        sales, age = self._sales, len(self._sales)
        beliefs = []
        for shape, prior in self._fits:
            samples = [sample_from(shape, prior, sales, signal, self._knowledge, self._progress) for signal in signals]
            beliefs.append(update(Belief(prior.mean, prior.variance), samples))
        combined, weights = combine(beliefs)
        shown = weights[:, age : age + horizon] if horizon else weights[:, :age]
        curves = tuple(
            CurveShare(prior.label, float(weight), belief.mean, prior.fit_error)
            for (_, prior), belief, weight in zip(self._fits, beliefs, shown.mean(axis=1), strict=True)
        )
        lasting, noise, correlation = self._errors(signals)
        undetermined = 2 * sum(prior.size_undetermined for _, prior in self._fits) > len(self._fits)
        paper = np.sqrt(combined.variance)
        return Outlook(combined.mean, lasting, noise, paper, correlation, curves, self._dropped, undetermined)

    def _errors(self, signals: Sequence[Belief]) -> tuple[Array, Array, float]:
        """The curves share their data, so their errors are averaged, not divided, and a common error is added."""
        priors = [prior for _, prior in self._fits]
        combined, weights = combine([Belief(prior.mean, prior.variance) for prior in priors])
        mean, age = combined.mean, len(self._sales)
        residuals = self._sales - mean[:age]
        seen = np.isfinite(residuals)
        recent = float(np.abs(self._sales[seen][-max(seen.sum() // 3, 1) :]).mean())
        if self._knowledge.volume or self._knowledge.finished is not None:  # Then a fall in sales can be believed.
            recent /= 2
        ahead = np.maximum(np.arange(len(mean)) - age + 1, 0)
        for signal in signals:  # An indicator puts off the shared error by about half its reach.
            ahead = np.maximum(ahead - np.isfinite(signal.mean).sum() / 2 / len(signals), 0)
        size = (mean + np.maximum(mean, recent)) / 2
        shared = _SHARED_ERROR * size * min(seen.sum(), _MATURE_AGE) ** -0.5 * _MATURE_AGE**0.5
        of_curves = (weights * [prior.parameter_variance + (prior.mean - mean) ** 2 for prior in priors]).sum(axis=0)
        lasting = np.sqrt(np.minimum(of_curves, size**2) + shared**2 * 2 * ahead / (ahead + age))
        typical = np.sqrt(np.mean([prior.residual_variance for prior in priors]))
        noise = typical * np.sqrt(size / size[:age][seen].mean())
        variance = lasting**2 + noise**2 + (1e-9 * typical) ** 2
        kept = np.sqrt(update(Belief(mean, variance), signals).variance / variance)
        return lasting * kept, noise * kept, autocorrelation(residuals)


def by_analogy(
    models: dict[str, Outlook],
    sales: Array,
    ages: int,
    life: int | None,
    volume: float | None,
    signals: Sequence[Belief],
) -> Outlook:
    """The mean shape of the `models`, stretched to the planned life and scaled to what is known of the volume."""
    shapes = {name: _stretched(model.mean, ages, life) for name, model in models.items()}
    shape = np.mean(list(shapes.values()), axis=0)
    totals = np.log([model.mean.sum() for model in models.values()])
    error = float(np.sqrt((len(totals) * totals.var() + 2 * _ANALOGY_ERROR**2) / (len(totals) + 1)))
    # Each clue to the lifetime volume, on a log scale, with its variance.
    clues = [(np.log(volume), _ANALOGY_ERROR**2 / 4)] if volume else [(totals.mean(), error**2)]
    early = Belief(padded(sales, ages), (2 * FACE_VALUE_ERROR * padded(sales, ages)) ** 2)
    for evidence in () if volume else (early, *signals):
        known = np.isfinite(evidence.mean)
        total, share = evidence.mean[known].sum(), shape[known].sum()
        if total > 0 and share > 0:
            doubt = (np.sqrt(evidence.variance[known]).sum() / total) ** 2 + (_ANALOGY_ERROR * (1 - share)) ** 2
            clues.append((np.log(total / share), doubt + 1e-6))
    values, precisions = np.array(clues).T ** [[1], [-1]]
    size = float(np.exp(values @ precisions / precisions.sum()))
    mean = size * shape
    lasting = np.sqrt(mean**2 / precisions.sum() + size**2 * np.var(list(shapes.values()), axis=0) + (mean / 5) ** 2)
    noise = mean * np.mean([ratio(model.noise @ model.mean, model.mean @ model.mean) for model in models.values()])
    variance = lasting**2 + noise**2 + (1e-9 * size) ** 2
    after = update(Belief(mean, variance), () if volume else signals)
    kept = np.sqrt(after.variance / variance)
    curves = tuple(CurveShare(name, 1 / len(shapes), size * shape) for name, shape in shapes.items())
    return Outlook(after.mean, lasting * kept, noise * kept, np.sqrt(after.variance), 0.3, curves)


def usual_life_cycle(life: int, volume: float) -> Outlook:
    """A plain rise and fall, for a product with a planned life and volume but nothing to follow."""
    position = (np.arange(life) + 0.5) / life
    mean = position * (1 - position) ** 2
    mean *= volume / mean.sum()
    return Outlook(mean, mean / 2, mean / 4, mean / 2)


def _stretched(sales: Array, ages: int, life: int | None) -> Array:
    """Shares of the lifetime volume by age."""
    done = np.concatenate([[0], np.cumsum(sales)]) / sales.sum()
    own_life = int(np.searchsorted(done, 0.99))
    if life:
        done = np.minimum(done / done[own_life], 1)
    return np.diff(np.interp(np.arange(ages + 1) * (own_life / life if life else 1), np.arange(len(done)), done))
