"""The Bayesian update of each curve, and the combination of the curves (Wu and others, 2010)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Array, padded
from engine.core.errors import FitError
from engine.core.progress import Progress
from engine.models.lifecycle.curves import Shape
from engine.models.lifecycle.projection import Knowledge, Projection, project


@dataclass(frozen=True, eq=False)
class Belief:
    """A mean and a variance for each period."""

    mean: Array
    variance: Array


def update(prior: Belief, samples: Sequence[Belief]) -> Belief:
    """Precisions add. With n samples of one variance this is the paper's formula. NaN is no evidence."""
    precision, weighted = 1 / prior.variance, prior.mean / prior.variance
    for sample in samples:
        weight = np.where(np.isfinite(sample.mean), 1 / sample.variance, 0)
        precision, weighted = precision + weight, weighted + weight * np.nan_to_num(sample.mean)
    return Belief(weighted / precision, 1 / precision)


def combine(beliefs: Sequence[Belief]) -> tuple[Belief, Array]:
    """The paper's combination, and its weights (curves by periods), which are proportional to 1 / variance."""
    precisions = np.array([1 / belief.variance for belief in beliefs])
    weights = precisions / precisions.sum(axis=0)
    return Belief((weights * [belief.mean for belief in beliefs]).sum(axis=0), 1 / precisions.sum(axis=0)), weights


def sample_from(
    shape: Shape, prior: Projection, sales: Array, signal: Belief, knowledge: Knowledge, progress: Progress
) -> Belief:
    """Extend the sales with one indicator, refit and project. Where the indicator speaks, it is the projection."""
    speaks = np.isfinite(signal.mean)
    extended = np.where(speaks, signal.mean, padded(sales, len(speaks)))
    try:
        refit = project(shape, extended, len(speaks), knowledge, progress)
    except FitError:
        refit = prior
    mean = np.where(speaks, signal.mean, refit.mean)
    mean[: len(sales)] = np.nan
    # The refit looks less far ahead than the prior does, and errs less in proportion.
    ages = np.arange(len(speaks))
    nearer = np.maximum(ages - np.flatnonzero(speaks)[-1], 1) / np.maximum(ages - len(sales) + 1, 1)
    return Belief(mean, np.where(speaks, signal.variance, refit.variance * nearer))
