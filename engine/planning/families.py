"""The fits of a portfolio's families: their names, and all of them seen as one."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.core.bands import Uncertainty
from engine.core.errors import InputError
from engine.core.market import Market
from engine.core.notes import Note, listed, warning
from engine.core.results import Fit
from engine.tables.cells import name_key
from engine.tables.items import NO_FAMILY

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
    predicted, lasting, noise, skew = np.zeros((4, periods, len(market.names)))
    fitted = {own.family: own.fit for own in fits if own.fit}
    for family, fit in fitted.items():
        columns = market.columns_of[family]
        predicted[:, columns], skew[:, columns] = fit.predicted, fit.uncertainty.skews
        lasting[:, columns], noise[:, columns] = fit.uncertainty.lasting, fit.uncertainty.noise
    coefficients = tuple(
        replace(own, name=f"{family_label(family)}: {own.name}", label=f"{family_label(family)}: {own.label}")
        for family, fit in fitted.items()
        for own in fit.coefficients
    )
    autocorrelation = float(np.mean([fit.uncertainty.autocorrelation for fit in fitted.values()]))
    return Fit(predicted, Uncertainty(lasting, noise, autocorrelation, skew), tuple(_notes_of_all(fits)), coefficients)


def _notes_of_all(fits: Sequence[FamilyFit]) -> Iterator[Note]:
    """Each note once, with the families that it holds for."""
    families: dict[str, dict[Note, list[str]]] = {}
    for own in fits:
        failed = warning("family_failed", f"No forecast could be made, so it is left out of every total. {own.failure}")
        for note in own.fit.notes if own.fit else [failed]:
            families.setdefault(note.code, {}).setdefault(note, []).append(family_label(own.family))
    for code, notes in families.items():
        in_full = len(notes) if len(notes) <= _MOST_NOTES_OF_A_KIND else 1
        for note, names in itertools.islice(notes.items(), in_full):
            whose = "Every family" if len(names) == len(fits) else listed(names)
            yield replace(note, text=f"{whose}: {note.text}")
        if rest := list(itertools.islice(notes.items(), in_full, None)):
            names = list(dict.fromkeys(name for _, own in rest for name in own))
            first = next(iter(notes.values()))[0]
            text = f"{listed(names)}: as for {first}, with other figures. Choose a family to read its own."
            yield Note(code, text, rest[0][0].warning)
