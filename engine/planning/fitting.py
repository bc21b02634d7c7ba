"""Second stage: fit each family on its own, across the cores."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.core.arrays import Array
from engine.core.bands import Uncertainty
from engine.core.errors import FitError, InputError, PopGUIError
from engine.core.market import Market
from engine.core.notes import about_planning, counted, listed
from engine.core.parallel import parallel_map
from engine.core.progress import Progress
from engine.core.results import Fit, Predictor
from engine.models.registry import MODELS
from engine.planning.families import FamilyFit, family_label
from engine.planning.history.window import Window, select_history
from engine.planning.settings import Settings, model_for, name_of_model, settings_for, with_names_of


@dataclass(frozen=True, eq=False)
class Job:
    """All that one family's fit depends on.

    `borrowers` are its products that follow another family's, each with those.
    """

    family: str
    history: Market
    borrowers: dict[str, Market]
    settings: Settings
    periods: int

    @property
    def fingerprint(self) -> str:
        """Equal for jobs that would give the same fit."""
        settings = replace(with_names_of(self.settings, Settings()), level=Settings().level)
        described = [_described(market) for market in (self.history, *self.borrowers.values())]
        return repr((self.family, settings, self.periods, described))


def jobs_for(market: Market, settings: Settings, window: Window) -> list[Job]:
    for family in market.families:
        if family.model and name_of_model(family.model) not in MODELS:
            models = listed(list(MODELS), 20)
            raise InputError(f"Families, {family.name}: there is no model “{family.model}”. The models are {models}.")
    bare = replace(market, notes=())

    def job(family: str) -> Job:
        model = MODELS[name_of_model(market.own_model(family)) or settings.model]
        history = select_history(bare.family(family), window, model.reads_marketing)
        return Job(family, history, _borrowers(bare, family, window), settings, window.stop)

    return list(map(job, market.columns_of))


def fit_families(jobs: list[Job], done: Mapping[str, FamilyFit], progress: Progress) -> tuple[FamilyFit, ...]:
    """`done` holds earlier fits by their jobs' fingerprints. A family that fails stops no other, unless all fail."""
    known = [done.get(job.fingerprint) if done else None for job in jobs]
    waiting = [job for job, fit in zip(jobs, known, strict=True) if fit is None]
    if len(jobs) == 1:
        return (known[0] or _fit_family(jobs[0], progress),)
    doing = f"Fitting {counted(len(waiting), 'family', 'families')}"
    threads_help = MODELS[jobs[0].settings.model].gains_from_threads
    new = iter(parallel_map(_fit_or_fail, waiting, progress, doing, threads_help=threads_help))
    fits = tuple(fit or next(new) for fit in known)
    if not any(own.fit for own in fits):
        raise FitError(f"No family could be forecast. {family_label(fits[0].family)}: {fits[0].failure}")
    return fits


def _fit_or_fail(job: Job, progress: Progress) -> FamilyFit:
    try:
        return _fit_family(job, progress)
    except PopGUIError as error:
        failure = str(error)
    except (ArithmeticError, ValueError) as error:  # Such as a matrix that these sales make singular.
        failure = f"The model breaks down on these sales ({error}). Try another."
    return FamilyFit(job.family, job.history.own_model(job.family) or job.settings.model, None, failure)


def _fit_family(job: Job, progress: Progress) -> FamilyFit:
    settings = settings_for(job.settings, job.history.own_model(job.family))
    if len(job.borrowers) == len(job.history.names):
        nothing = np.zeros((job.periods, len(job.borrowers)))
        fit = Fit(nothing, Uncertainty(nothing, nothing), predictor=_no_sales)
    else:
        fit = _fit_model(job.history, settings, job.periods, progress)
    for name, market in job.borrowers.items():
        borrowed = _fit_model(market, Settings(seed=settings.seed), job.periods, progress.quiet())
        fit = _with_column(fit, job.history.names.index(name), name, borrowed, market)
    return FamilyFit(job.family, settings.model, fit)


def _no_sales(market: Market, periods: int) -> Array:
    return np.zeros((periods, len(market.names)))


def _fit_model(history: Market, settings: Settings, periods: int, progress: Progress) -> Fit:
    model = model_for(settings)
    if not (np.any(history.actual > 0) or model.parameters or model.works_without_sales(history)):
        advice = "Enter or import some first" + (", or name similar products." if history.products[0].family else ".")
        raise FitError(f"There are no sales in the fit window. {advice}")
    progress.advance(0, f"Fitting: {model.label}")
    return model.fit(history, settings, periods, progress)


def _borrowers(market: Market, family: str, window: Window) -> dict[str, Market]:
    """Products yet to sell whose similar products lie in other families."""
    found = {}
    for index in market.columns_of[family].tolist():
        product = market.products[index]
        similar = [market.names.index(name) for name in product.similar_to if name in market.names]
        if (
            any(market.products[other].family != family for other in similar)
            and not market.observed[: window.cutoff, index].any()
        ):
            together = replace(market.only(np.unique([index, *similar])), competitors=(), families=())
            found[product.name] = select_history(together, window)
    return found


def _with_column(fit: Fit, column: int, name: str, other: Fit, other_market: Market) -> Fit:
    other_column = other_market.names.index(name)
    launch = int(other_market.launches[other_column])

    def taken(own: Array, others: Array) -> Array:
        values = own.copy()
        values[:, column] = others[:, other_column]
        return values

    mine, theirs = fit.uncertainty, other.uncertainty
    uncertainty = replace(
        mine,
        lasting=taken(mine.lasting, theirs.lasting),
        noise=taken(mine.noise, theirs.noise),
        skew=taken(mine.skews, theirs.skews),
    )
    note = about_planning.follows_other_family(name)
    predictor = fit.predictor and partial(
        _following, fit.predictor, name, other.predicted[max(launch, 0) :, other_column]
    )
    predicted = taken(fit.predicted, other.predicted)
    return replace(fit, predicted=predicted, uncertainty=uncertainty, notes=(*fit.notes, note), predictor=predictor)


def _following(predictor: Predictor, name: str, by_age: Array, market: Market, periods: int) -> Array:
    """In a scenario, a borrowed life cycle moves with its product's launch."""
    predicted, index = predictor(market, periods), market.names.index(name)
    launch = int(np.clip(market.launches[index], 0, periods))
    predicted[:, index] = np.append(
        np.zeros(launch), np.pad(by_age, (0, periods), "edge" if by_age.size else "constant")[: periods - launch]
    )
    return predicted


def _described(market: Market) -> tuple[object, ...]:
    series = [
        market.sales,
        market.left_out,
        market.total_market,
        *(part for own in market.indicators for part in (own.periods, own.values, own.issued) if part is not None),
    ]
    digest = hashlib.sha256(b"|".join(values.tobytes() for values in series)).hexdigest()
    indicators = [(own.product, own.name, own.lead, own.known_ahead, own.phases) for own in market.indicators]
    described = market.competitors, market.competitor_base, market.older_base, [own.model for own in market.families]
    return market.timeline, market.products, market.incomplete, indicators, described, digest
