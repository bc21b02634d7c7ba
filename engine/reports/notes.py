"""Which notes go with what is in view. Like notes fold into one, and the planner can dismiss them for good."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from engine.analysis.attention import odd_keys
from engine.core.adjustments import TOTAL
from engine.core.notes import Note, narrowed
from engine.planning.history.odd_period_text import odd_events, odd_period_notes
from engine.planning.result import Forecast
from engine.reports.forecast import verdict

# The explanation of a product says these in its own words.
_EXPLAINED = ("successions",)
_OF_REVENUE = "unpriced", "prices_inherited", "prices_held", "prices_continued", "prices_averaged"
_ODD = "odd_periods"


@dataclass(frozen=True)
class Remark:
    """Notes of one kind. `keys` are what to remember once the planner has dismissed them."""

    texts: tuple[str, ...]
    is_warning: bool
    keys: frozenset[str]


def keys_of(note: Note) -> set[str]:
    """One for each item that it names, so that it comes back for another. They are shaped like those of findings."""
    if note.products:
        return {f"note {note.code}||{product}|" for product in note.products}
    return {f"note {note.code}|{family}||" for family in note.families} or {f"note {note.code}|||{note.text}"}


def folded_remarks(notes: Iterable[Note], dismissed: Collection[str]) -> list[Remark]:
    """The warnings first."""
    alike: dict[tuple[bool, str], list[Note]] = {}
    done = set(dismissed)
    for note in notes:
        if not keys_of(note) <= done:
            left = {product for product in note.products if f"note {note.code}||{product}|" not in done}
            alike.setdefault((not note.warning, note.code), []).append(narrowed(note, left))
    return [
        Remark(
            tuple(dict.fromkeys(note.text for note in notes)), notes[0].warning, frozenset().union(*map(keys_of, notes))
        )
        for _, notes in sorted(alike.items(), key=lambda entry: entry[0][0])
    ]


def notes_beside(forecast: Forecast, reviewed: Collection[str] = ()) -> list[Note]:
    """Those of the product or the family in view. Of several families, only what holds for them all.

    What is said of the data stays under Data, unless it names a product in view.
    """
    market, scope, said = forecast.market, forecast.scope, set(verdict(forecast))
    in_view, of_the_data = {market.names[index] for index in forecast.shown.tolist()}, set(market.notes)
    is_one_family = len(forecast.fits) == 1

    def belongs(note: Note) -> bool:
        if note.text in said or note.code == _ODD or (len(in_view) == 1 and note.code in _EXPLAINED):
            return False
        if note.code in _OF_REVENUE and not scope.revenue:
            return False
        if note.products:
            is_narrow = scope.item.level != TOTAL or len(in_view) == 1
            return is_one_family and (is_narrow or note not in of_the_data) and not in_view.isdisjoint(note.products)
        if note.families:
            return set(market.columns_of) <= set(note.families) or not set(forecast.failures).isdisjoint(note.families)
        return scope.item.level == TOTAL and note not in of_the_data

    notes = [narrowed(note, in_view) for note in forecast.notes if belongs(note)]
    if is_one_family:
        known, done = (forecast.part_of or market).until(forecast.cutoff), set(reviewed)
        shown = market.only(forecast.shown)
        odd = (event for event in odd_events(known) if shown.columns_in(event.item).size)
        notes += odd_period_notes(known, shown, (event for event in odd if done.isdisjoint(odd_keys(known, event))))
    return notes
