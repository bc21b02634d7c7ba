"""Things that the user should know about a reading or a fit.

Every note is worded in one of this package's `about_` modules. The code that finds something passes only the facts.
"""

import functools
import inspect
import itertools
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, ParamSpec

import numpy as np

Facts = ParamSpec("Facts")


@dataclass(frozen=True)
class Offer:
    """Other ways to read a file: an import choice, and its values in plain words.

    `losses` say what some of the answers would leave out. Where some are `ticked`, several can be given at once.
    """

    choice: str
    answers: Mapping[str, str]
    losses: Mapping[str, str] = field(default_factory=dict)
    ticked: tuple[str, ...] | None = None

    @property
    def worded(self) -> dict[str, str]:
        def with_loss(words: str, loss: str) -> str:
            return f"{words} ({loss})" if "leave" in words.lower() else f"{words} (leaves out {loss})"

        return {
            answer: with_loss(words, self.losses[answer]) if answer in self.losses else words
            for answer, words in self.answers.items()
        }


@dataclass(frozen=True)
class Note:
    """`code` is a stable name for programs and tests; `warning` is false for a mere assumption.

    The `text` is made from the `facts`. Those called `product`, `products`, `family` or `families` name its items.
    """

    code: str
    text: str
    warning: bool = False
    offer: Offer | None = field(default=None, compare=False)
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def products(self) -> tuple[str, ...]:
        return self._named("product", "products")

    @property
    def families(self) -> tuple[str, ...]:
        return self._named("family", "families")

    def _named(self, one: str, several: str) -> tuple[str, ...]:
        return (self.facts[one],) if self.facts.get(one) is not None else tuple(self.facts.get(several, ()))

    def offering(self, offer: Offer | None) -> "Note":
        return replace(self, offer=offer)


class _Wording(NamedTuple):
    make: Callable[..., Note]
    facts: tuple[str, ...]
    per_product: tuple[str, ...]


_WORDINGS: dict[str, list[_Wording]] = {}


def narrowed(note: Note, products: Container[str]) -> Note:
    """The note as it reads of just those of its products, if it can be told apart so."""
    kept = [place for place, product in enumerate(note.products) if product in products]
    # Wordings may share a code. The note's is the one that takes the most of its facts.
    fitting = [worded for worded in _WORDINGS.get(note.code, ()) if note.facts.keys() >= set(worded.facts)]
    worded = max(fitting, key=lambda worded: len(worded.facts), default=None)
    if worded is None or not 0 < len(kept) < len(note.products):
        return note
    facts = {name: note.facts[name] for name in worded.facts}
    lists = {name for name, fact in facts.items() if isinstance(fact, tuple)}
    if lists != {"products", *worded.per_product} or len({len(facts[name]) for name in lists}) != 1:
        return note
    return worded.make(**facts | {name: [facts[name][place] for place in kept] for name in lists})


def wording(
    code: str, is_warning: bool = False, per_product: tuple[str, ...] = ()
) -> Callable[[Callable[Facts, str]], Callable[Facts, Note]]:
    """Turns a function that words some facts into one that makes the note. It keeps the arguments as its facts.

    The facts `per_product` have an entry for each of the `products`.
    """

    def decorate(word: Callable[Facts, str]) -> Callable[Facts, Note]:
        names = list(inspect.signature(word).parameters)

        @functools.wraps(word)
        def make(*arguments: Facts.args, **keywords: Facts.kwargs) -> Note:
            given = dict(zip(names, arguments, strict=False)) | keywords
            facts = {name: _plain(value) for name, value in given.items()}
            return Note(code, word(*arguments, **keywords), is_warning, facts=facts)

        _WORDINGS.setdefault(code, []).append(_Wording(make, tuple(names), per_product))
        return make

    return decorate


def _plain(fact: Any) -> Any:
    """A fact is text, a number, a switch or blank, or a tuple of facts, so that a project file can hold it."""
    if isinstance(fact, np.generic):
        return fact.item()
    if fact is None or isinstance(fact, str | int | float):
        return fact
    if isinstance(fact, Iterable) and not isinstance(fact, Mapping):
        return tuple(map(_plain, fact))
    raise TypeError(f"{type(fact).__name__} is no plain fact")


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, cut short when there are many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def numbered(name: str) -> Iterator[str]:
    """`Name`, `Name (2)`, `Name (3)` and so on, without end."""
    yield name
    yield from (f"{name} ({number})" for number in itertools.count(2))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
