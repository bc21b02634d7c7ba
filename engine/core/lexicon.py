"""Turn a heading or a label in any known language into English words. All the words are in the folder `words`."""

import functools
import itertools
import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).with_name("words")
_WORD = re.compile(r"[%$€£¥₹#№]|[^\W_]+")
_HUMP = re.compile(r"(?<=[a-zà-ÿ]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\bId)(?=[A-Z])")
_WITHOUT_SPACES = re.compile(r"[\u3040-\u30ff\u4e00-\u9fff]")
_LONGEST_TEXT, _LONGEST_PHRASE, _LONGEST_WORD = 200, 5, 40
# The end of a compound must be so long to count where the rest is unknown.
_SHORTEST_ENDING = 5
_JOINTS = ("s", "n", "en")
# Where all words are known, the noun is the one whose kind comes last here, whatever their order.
_NOUNS = ("party", "product", "place", "group", "units", "time", "status", "naming", "identifier")
Words = tuple[str, ...]


def word_file(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8"))


ENGLISH = word_file("english")


def english(*keys: str) -> frozenset[str]:
    """The words that english.toml lists under these nested keys."""
    return frozenset(str(functools.reduce(lambda part, key: part[key], keys, ENGLISH)).split())


def folded(text: str) -> str:
    """In lower case, and without the accents of Latin letters."""
    apart = unicodedata.normalize("NFD", text.casefold().replace("ı", "i"))
    return unicodedata.normalize("NFC", re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", apart))


def _spellings(text: str) -> set[str]:
    """German umlauts may be written out."""
    return {folded(text), folded(text.translate(str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})))}


@dataclass(frozen=True, eq=False)
class _Language:
    """`meanings` are by the words of a phrase. Databases write several of the `pieces` as one word."""

    meanings: Mapping[Words, Words]
    pieces: Collection[str]
    ambiguous: Collection[str] = ()
    noun_first: bool = False
    compounds: bool = False

    def translate(self, words: Sequence[str]) -> tuple[list[Words], int]:
        """Each phrase in English, or as it stands; and how many letters were surely of this language."""
        words, phrases, letters = [piece for word in words for piece in self._split(word)], [], 0
        while words:
            lengths = range(min(_LONGEST_PHRASE, len(words)), 0, -1)
            openings = (tuple(words[:length]) for length in lengths)
            phrase = next((opening for opening in openings if opening in self.meanings), (words[0],))
            phrases.append(self.meanings.get(phrase, phrase))
            if (self.meanings.get(phrase) and phrase[0] not in self.ambiguous) or len(phrase) > 1:
                letters += sum(map(len, phrase))
            words = words[len(phrase) :]
        return phrases, letters

    def _split(self, word: str) -> Sequence[str]:
        if (word,) in self.meanings or len(word) > _LONGEST_WORD:
            return (word,)
        if _WITHOUT_SPACES.search(word):
            return list(self._longest_first(word))
        if pieces := self._fewest_pieces(word):
            return pieces
        starts = range(3, len(word) - _SHORTEST_ENDING + 1) if self.compounds else ()
        return next(((word[:start], word[start:]) for start in starts if word[start:] in self.pieces), (word,))

    def _fewest_pieces(self, word: str) -> Words | None:
        splits: dict[int, Words] = {0: ()}
        for start, stop in itertools.combinations(range(len(word) + 1), 2):
            piece = word[start:stop]
            is_joint = self.compounds and piece in _JOINTS and 0 < start < stop < len(word)
            if start in splits and (piece in self.pieces or is_joint):
                longer = splits[start] if is_joint else (*splits[start], piece)
                splits[stop] = min(splits.get(stop, longer), longer, key=len)
        return splits.get(len(word))

    def _longest_first(self, word: str) -> Iterator[str]:
        unknown = ""
        while word:
            if known := next((word[:stop] for stop in range(len(word), 0, -1) if (word[:stop],) in self.meanings), ""):
                yield from filter(None, (unknown, known))
                unknown, word = "", word[len(known) :]
            else:
                unknown, word = unknown + word[0], word[1:]
        yield from filter(None, [unknown])


def _meanings(entries: Mapping[str, str]) -> dict[Words, Words]:
    return {
        tuple(spelling.split()): tuple(meaning.split())
        for meaning, phrases in entries.items()
        for phrase in phrases.split(",")
        for spelling in _spellings(phrase)
    }


@functools.cache
def _english() -> _Language:
    of_measures = [words for kind in ENGLISH["measures"].values() for words in kind.values()]
    lists = [*ENGLISH["headings"].values(), *of_measures]
    pieces = {word for words in lists for word in words.split() if len(word) > 1}
    whole = pieces.union(*(english("lines", kind) for kind in ENGLISH["lines"]), english("units", "pack"))
    return _Language({(word,): (word,) for word in whole} | _meanings(ENGLISH["same"]), pieces)


@functools.cache
def _others() -> list[_Language]:
    languages = []
    for entry in word_file("languages").values():
        meanings = _meanings(entry["words"])
        pieces = {
            phrase[0] for phrase in meanings if len(phrase) == 1 and (len(phrase[0]) > 2 or phrase[0] in ("id", "nr"))
        }
        ambiguous = {word.strip() for word in entry.get("ambiguous", "").split(",")}
        languages.append(
            _Language(meanings, pieces, ambiguous, entry.get("noun_first", False), entry.get("compounds", False))
        )
    return languages


@functools.cache
def _noun_ranks() -> dict[str, int]:
    return {word: rank for rank, kind in enumerate(_NOUNS, 1) for word in english("headings", kind)}


@functools.lru_cache(maxsize=50_000)
def in_english(text: str) -> Words:
    """In the English order, with the noun last. Words that no language has stay as they are."""
    if len(text) > _LONGEST_TEXT:
        return ()
    words = _WORD.findall(folded(_HUMP.sub(" ", text)))
    phrases, letters = _english().translate(words)
    if letters < sum(len(word) for word in words if not word.isdigit()):
        language, (translated, foreign_letters) = max(
            ((other, other.translate(words)) for other in _others()),
            key=lambda reading: (reading[1][1], reading[1][0].count(())),
        )
        if foreign_letters and (foreign_letters >= letters or len(words) > 1):
            phrases = translated[::-1] if language.noun_first else translated
            if all((word,) in _english().meanings for phrase in phrases for word in phrase):
                phrases.sort(key=lambda phrase: _noun_ranks().get(phrase[-1], 0) if phrase else 0)
    return tuple(word for phrase in phrases for word in phrase)


@functools.cache
def month_numbers() -> dict[str, int]:
    """By their `folded` names in all languages."""
    calendars = [ENGLISH["months"], *(entry["months"] for entry in word_file("languages").values())]
    return {
        spelling: number
        for months in calendars
        for number, names in enumerate(months, 1)
        for name in names.split()
        for spelling in _spellings(name)
    }


def possible_meanings(text: str) -> set[Words]:
    """Of a single word, in every language that has it. `Data` is English, and a date in Italian."""
    return {meaning for language in _others() if (meaning := language.meanings.get((folded(text).strip(),)))}
