"""Say which flags answer a question, or get past a refusal."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import replace

from engine.core.errors import PopGUIError, Question, UnreadableTable
from engine.core.notes import Note, Offer
from engine.files.reading.choices import pairs_in
from popgui.cli.arguments import flag

_MOST_ANSWERS = 12


def with_flags(error: PopGUIError) -> str:
    if isinstance(error, Question):
        return f"{error} Settle it with {_alternatives(Offer(error.choice, error.answers))}."
    if isinstance(error, UnreadableTable):
        return f"{error} It may help to give {' or '.join(map(flag, error.choices))}."
    return str(error)


def with_offers(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each note that offers another reading says how to ask for it."""
    return tuple(
        replace(note, text=f"{note.text} The choices are {_alternatives(note.offer)}.") if note.offer else note
        for note in notes
    )


def _alternatives(offer: Offer) -> str:
    answers = list(offer.answers)[:_MOST_ANSWERS]
    if offer.choice == "year_start":
        return f"{flag(offer.choice)} 1 to 12"
    if offer.choice not in ("roles", "only"):
        return f"{flag(offer.choice)} {' or '.join(map(_quoted, answers))}"
    pairs = (pairs_in(offer.choice, answer) for answer in answers)
    return " or ".join(" ".join(f"{flag(offer.choice)} {_quoted('='.join(pair))}" for pair in own) for own in pairs)


def _quoted(text: str) -> str:
    """Double quotes work in every shell, unless the text holds what a Unix shell would expand in them."""
    if re.fullmatch(r"[\w=:.,/+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["`]|\$[\w({]', text) else f'"{text}"'
