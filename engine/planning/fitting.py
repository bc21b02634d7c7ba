"""Stage: fit the families. A pooled model takes them all at once, and any other each on its own."""

import hashlib
from collections import defaultdict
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
from engine.models.base import Pooled
from engine.models.registry import MODELS
from engine.planning.families import FamilyFit, family_label
from engine.planning.history.window import Window, select_history
from engine.planning.settings import Settings, model_for, model_of_family, name_of_model, settings_for, with_names_of


@dataclass(frozen=True, eq=False)
class Job:
    """All that the fit of some `families` by one model depends on. The `history` of a pooled model holds every family.

    For any other, `borrowers` are the family's products that follow another family's, each with those.
    """

    families: tuple[str, ...]
    history: Market
    borrowers: dict[str, Market]
    settings: Settings
    periods: int

    @property
    def fingerprint(self) -> str:
        """Equal for jobs that would give the same fit."""
        settings = replace(with_names_of(self.settings, Settings()), level=Settings().level)
        described = [_described(market) for market in (self.history, *self.borrowers.values())]
        return repr((self.families, settings, self.periods, described))


def jobs_for(market: Market, settings: Settings, window: Window) -> list[Job]:
    for described in market.families:
        if described.model and name_of_model(described.model) not in MODELS:
            known = f"The models are {listed(list(MODELS), 20)}."
            raise InputError(f"Families, {described.name}: there is no model “{described.model}”. {known}")
    bare, by_model, jobs = replace(market, notes=()), defaultdict(list), []
    for family in market.columns_of:
        by_model[model_of_family(market, family, settings)].append(family)
    for name, families in by_model.items():
        model, chosen = MODELS[name], settings_for(settings, name)
        if isinstance(model.fit, Pooled):
            jobs.append(Job(tuple(families), select_history(bare, window), {}, chosen, window.stop))
            continue
        for family in families:
            history = select_history(bare.family(family), window, model.reads_marketing)
            jobs.append(Job((family,), history, _borrowers(bare, family, window), chosen, window.stop))
    return jobs


def fit_families(
    market: Market, jobs: list[Job], done: Mapping[str, tuple[FamilyFit, ...]], progress: Progress
) -> tuple[FamilyFit, ...]:
    """`done` holds earlier fits by their jobs' fingerprints. A family that fails stops no other, unless all fail."""
    if len(market.columns_of) == 1:
        return _fit_job(jobs[0], progress)
    known = [done.get(job.fingerprint) if done else None for job in jobs]
    waiting = [job for job, fits in zip(jobs, known, strict=True) if fits is None]
    doing = f"Fitting {counted(sum(len(job.families) for job in waiting), 'family', 'families')}"
    new = iter(parallel_map(_fit_or_fail, waiting, progress, doing))
    by_family = {fitted.family: fitted for fits in known for fitted in fits or next(new)}
    fits = tuple(by_family[family] for family in market.columns_of)
    if not any(fitted.fit for fitted in fits):
        raise FitError(f"No family could be forecast. {family_label(fits[0].family)}: {fits[0].failure}")
    return fits


def _fit_or_fail(job: Job, progress: Progress) -> tuple[FamilyFit, ...]:
    try:
        return _fit_job(job, progress)
    except PopGUIError as error:
        failure = str(error)
    except (ArithmeticError, ValueError) as error:  # Such as a matrix that these sales make singular.
        failure = f"The model breaks down on these sales ({error}). Try another."
    return tuple(FamilyFit(family, job.settings.model, None, failure) for family in job.families)


def _fit_job(job: Job, progress: Progress) -> tuple[FamilyFit, ...]:
    settings = job.settings
    if isinstance(model_for(settings).fit, Pooled):
        fits = _fit_model(job.history, settings, job.periods, progress)
        return tuple(
            FamilyFit(family, settings.model, fits.get(family), "" if family in fits else _without_sales(family))
            for family in job.families
        )
    family = job.families[0]
    if len(job.borrowers) == len(job.history.names):
        nothing = np.zeros((job.periods, len(job.borrowers)))
        fit = Fit(nothing, Uncertainty(nothing, nothing), predictor=_no_sales)
    else:
        fit = _fit_model(job.history, settings, job.periods, progress)[family]
    for name, market in job.borrowers.items():
        borrowed = _fit_model(market, Settings(seed=settings.seed), job.periods, progress.quiet())[family]
        fit = _with_column(fit, job.history.names.index(name), name, borrowed, market.family(family))
    return (FamilyFit(family, settings.model, fit),)


def _no_sales(market: Market, periods: int) -> Array:
    return np.zeros((periods, len(market.names)))


def _fit_model(history: Market, settings: Settings, periods: int, progress: Progress) -> dict[str, Fit]:
    """By family."""
    model, family = model_for(settings), history.products[0].family
    if not (history.has_sold.any() or model.parameters or model.works_without_sales(history)):
        raise FitError(_without_sales(family))
    progress.advance(0, f"Fitting: {model.label}")
    if isinstance(model.fit, Pooled):
        return model.fit.fit(history, settings, periods, progress)
    return {family: model.fit(history, settings, periods, progress)}


def _without_sales(family: str) -> str:
    advice = ", or name similar products." if family else "."
    return f"There are no sales in the fit window. Enter or import some first{advice}"


def _borrowers(market: Market, family: str, window: Window) -> dict[str, Market]:
    """Products yet to sell whose similar products lie in other families."""
    found = {}
    for index in market.columns_of[family].tolist():
        product = market.products[index]
        similar = [market.index_of[name] for name in product.similar_to if name in market.index_of]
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

    def taken(original: Array, others: Array) -> Array:
        values = original.copy()
        values[:, column] = others[:, other_column]
        return values

    mine, theirs = fit.uncertainty, other.uncertainty
    uncertainty = replace(
        mine,
        lasting=taken(mine.lasting, theirs.lasting),
        noise=taken(mine.noise, theirs.noise),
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
    of_indicators = [
        values for indicator in market.indicators for values in (indicator.periods, indicator.values, indicator.issued)
    ]
    series = [
        market.sales,
        market.left_out,
        market.total_market,
        *(values for values in of_indicators if values is not None),
    ]
    digest = hashlib.sha256(b"|".join(values.tobytes() for values in series)).hexdigest()
    families = [(family.competitors, family.competitor_base, family.older_base) for family in market.families]
    indicators = [
        (indicator.product, indicator.name, indicator.lead, indicator.known_ahead, indicator.phases)
        for indicator in market.indicators
    ]
    described = market.competitors, market.competitor_base, market.older_base, families
    return market.timeline, market.products, market.incomplete, indicators, described, digest
