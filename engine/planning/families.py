"""The fits of a portfolio's families: their names, and all of them seen as one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.bands import Uncertainty
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import Note, about_planning, listed
from engine.core.notes.joining import each_once, families_in, of_families, products_in
from engine.core.results import Fit
from engine.tables.cells import name_key
from engine.tables.naming import NO_FAMILY

# Of notes of one kind that differ from family to family, so many are given in full; of more, only the first.
_MOST_NOTES_OF_A_KIND = 3


@dataclass(frozen=True, eq=False)
class FamilyFit:
    """The fit of one family's products by its `model`, or else the `failure` that says why there is none."""

    family: str
    model: str
    fit: Fit | None
    failure: str = ""


def family_label(name: str) -> str:
    return name or NO_FAMILY


def family_named(market: Market, name: str) -> str:
    """A family, by its name as the user spells it."""
    for family in market.columns_of:
        if name_key(family_label(family)) == name_key(name):
            return family
    raise InputError(
        f"There is no family “{name}”. The families are {listed(list(map(family_label, market.columns_of)), 20)}."
    )


def as_one_fit(market: Market, fits: Sequence[FamilyFit], periods: int) -> Fit:
    """The families' fits side by side. One that failed predicts nothing."""
    if len(fits) == 1 and fits[0].fit:
        return fits[0].fit
    predicted, lasting, noise = np.zeros((3, periods, len(market.names)))
    fitted = {family_fit.family: family_fit.fit for family_fit in fits if family_fit.fit}
    for family, fit in fitted.items():
        columns = market.columns_of[family]
        predicted[:, columns] = fit.predicted
        lasting[:, columns], noise[:, columns] = fit.uncertainty.lasting, fit.uncertainty.noise
    coefficients = tuple(
        replace(
            coefficient,
            name=f"{family_label(family)}: {coefficient.name}",
            label=f"{family_label(family)}: {coefficient.label}",
        )
        for family, fit in fitted.items()
        for coefficient in fit.coefficients
    )
    autocorrelation = float(np.mean([fit.uncertainty.autocorrelation for fit in fitted.values()]))
    return Fit(predicted, Uncertainty(lasting, noise, autocorrelation), notes_of_families(fits), coefficients)


def notes_of_families(fits: Sequence[FamilyFit]) -> tuple[Note, ...]:
    """Each note has its families among its facts. Where there are several families, its text names them too."""
    notes = [
        of_families(note, [fitted.family])
        for fitted in fits
        for note in (fitted.fit.notes if fitted.fit else [about_planning.family_failed(fitted.failure)])
    ]
    return tuple(notes if len(fits) == 1 and fits[0].fit else _joined(notes, len(fits)))


def _joined(notes: Sequence[Note], family_count: int) -> Iterator[Note]:
    """Each note once, with the families that it holds for."""
    by_code: dict[str, list[Note]] = {}
    for note in notes:
        by_code.setdefault(note.code, []).append(note)
    for of_a_kind in map(each_once, by_code.values()):
        in_full = len(of_a_kind) if len(of_a_kind) <= _MOST_NOTES_OF_A_KIND else 1
        for note in of_a_kind[:in_full]:
            labels = list(map(family_label, note.families))
            yield about_planning.said_of_families(note, labels, are_all=len(labels) == family_count)
        if rest := of_a_kind[in_full:]:
            families, first = families_in(rest), family_label(of_a_kind[0].families[0])
            yield about_planning.likewise(
                rest[0], list(map(family_label, families)), first, products_in(rest), families
            )
