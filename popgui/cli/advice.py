"""Say which flags answer a question, or get past a refusal."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import replace

from engine.core.errors import PopGUIError, Question, UnreadableTable
from engine.core.notes import Note, Offer
from engine.files.reading.choices import PAIRED, pairs_in
from popgui.cli.arguments import flag

_MOST_ANSWERS = 12


def with_flags(error: PopGUIError) -> str:
    if isinstance(error, Question):
        offer = Offer(error.choice, error.answers, error.losses)
        size = f" If you know the size, give it as in {flag('packs')} Box=12." if error.choice == "packs" else ""
        return f"{error} Settle it with {_alternatives(offer)}.{_losses(offer)}{size}"
    if isinstance(error, UnreadableTable):
        return f"{error} It may help to give {' or '.join(map(flag, error.choices))}."
    return str(error)


def with_offers(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each note that offers another reading says how to ask for it."""
    return tuple(replace(note, text=f"{note.text} {_choices(note.offer)}") if note.offer else note for note in notes)


def _choices(offer: Offer) -> str:
    if offer.ticked is not None:
        return f"To choose the lines that count, repeat {_flags(offer.choice, next(iter(offer.ticked)))} for each."
    return f"The choices are {_alternatives(offer)}.{_losses(offer)}"


def _losses(offer: Offer) -> str:
    return "".join(f" {_flags(offer.choice, answer)} leaves out {loss}." for answer, loss in offer.losses.items())


def _flags(choice: str, answer: str) -> str:
    return _alternatives(Offer(choice, {answer: ""}))


def _alternatives(offer: Offer) -> str:
    answers = list(offer.answers)[:_MOST_ANSWERS]
    if offer.choice == "year_start":
        return f"{flag(offer.choice)} 1 to 12"
    if offer.choice not in PAIRED:
        return f"{flag(offer.choice)} {' or '.join(map(_quoted, answers))}"
    flags_by_answer = (
        [f"{flag(offer.choice)} {_quoted('='.join(pair))}" for pair in pairs_in(offer.choice, answer)]
        for answer in answers
    )
    return " or ".join(" ".join(flags) for flags in flags_by_answer)


def _quoted(text: str) -> str:
    """Double quotes work in every shell, unless the text holds what a Unix shell would expand in them."""
    if re.fullmatch(r"[\w=:.,/+-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["`]|\$[\w({]', text) else f'"{text}"'
