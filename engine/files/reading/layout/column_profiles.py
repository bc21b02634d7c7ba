"""What each field holds, judged from its values, with its heading as supporting evidence."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from engine.core.arrays import Array
from engine.core.notes import counted
from engine.core.notes.phrases import listed_from
from engine.files.reading import vocabulary
from engine.files.reading.formats.cell_values import is_placeholder, is_value, is_words
from engine.files.reading.formats.coded_columns import Encoded, Raw, combined, count_distinct, evenly_spaced
from engine.files.reading.layout.unpivoting import Field, Records
from engine.files.reading.vocabulary import Meaning
from engine.tables.text.numbers import COMMA, POINT, read_number
from engine.tables.text.period_columns import cell_text

_SAMPLE, _MOSTLY = 240, 0.9
_SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d")
_CURRENCY = re.compile(r"[$€£¥₹₽₩]|\b(?:usd|eur|gbp|chf|kr|zł|руб)", re.I)


@dataclass(frozen=True, eq=False)
class Profile:
    """`sample` is spread over the cells that hold anything, totals' labels aside.

    `numbers` are the figures among them.
    """

    field: Field
    cells: Encoded
    sample: list[Raw]
    numbers: Array

    @property
    def distinct(self) -> int:
        return len(self.cells.used)

    @cached_property
    def meaning(self) -> Meaning:
        return vocabulary.meaning(self.field.heading)

    @cached_property
    def holds_figures(self) -> bool:
        """Figures must vary more than any words among them, or those be strays.

        Letters for "unavailable" do not count.
        """
        if self.field.line == "":
            return True
        others = [cell for cell in self.sample if isinstance(cell, date) or is_words(cell)]
        placeholders = {cell for cell in others if is_placeholder(cell)}
        if len(placeholders) <= 2:
            others = [cell for cell in others if cell not in placeholders]
        return len(set(self.numbers.tolist())) > len(set(others)) or (
            len(self.numbers) > len(set(others)) == len(others)
        )

    @property
    def has_fractions(self) -> bool:
        return bool(np.any(self.numbers % 1))

    @property
    def has_lost_digits(self) -> bool:
        """Whether a spreadsheet has turned long codes into figures like 7.89E+12, so that different ones look alike."""
        return any(isinstance(cell, str) and _SHORTENED.fullmatch(cell) for cell in self.sample)

    def first_labels(self, most: int) -> list[str]:
        return [cell_text(self.cells.values[code]) for code in self.cells.used[:most].tolist()]

    def examples(self, most: int = 4) -> str:
        if vocabulary.is_personal(self.field.heading):
            return counted(self.distinct, "value")
        return listed_from(self.first_labels(most), self.distinct, most)


def profile_of(records: Records, field: Field) -> Profile:
    cells = records[field]
    sample = [cell for cell in cells.sample(_SAMPLE) if not (is_words(cell) and vocabulary.says_total(cell))]
    return Profile(field, cells, sample, np.array([rough_figure(cell) for cell in sample if is_value(cell)]))


def rough_figure(cell: Raw) -> float:
    """The decimal mark is not settled yet, so `1,234` and `1.234` both count as whole."""
    if isinstance(cell, float):
        return cell
    readings = [number for mark in (POINT, COMMA) if (number := read_number(str(cell), mark)) is not None]
    return max(readings, key=abs)


def printed_as(cells: Sequence[Raw]) -> str | None:
    """`MONEY` or `SHARE`, if most figures carry a currency or a percent sign."""
    texts = [cell for cell in cells if isinstance(cell, str) and is_value(cell)]
    figures = sum(map(is_value, cells))
    if 2 * sum("%" in text for text in texts) > figures:
        return vocabulary.SHARE
    return vocabulary.MONEY if 2 * sum(bool(_CURRENCY.search(text)) for text in texts) > figures else None


def determines(key: Encoded, dependent: Encoded) -> bool:
    """Whether rows that agree in the key always agree in the dependent column, as a product fixes its family."""
    rows = evenly_spaced(len(key), 20_000)
    first, second = key.codes[rows], dependent.codes[rows]
    return count_distinct(combined([first, second], len(rows))) == count_distinct(first)


def mostly_determines(key: Encoded, dependent: Encoded) -> bool:
    """The same, but for a few rows that are booked elsewhere or misspelt."""
    rows = evenly_spaced(len(key), 20_000)
    _, firsts, counts = np.unique(
        combined([key.codes[rows], dependent.codes[rows]], len(rows)), return_index=True, return_counts=True
    )
    commonest = np.zeros(key.codes.max(initial=0) + 1, dtype=int)
    np.maximum.at(commonest, key.codes[rows][firsts], counts)
    return bool(commonest.sum() >= _MOSTLY * len(rows))


def is_coded_label(profile: Profile) -> bool:
    """Whether figures are codes, by a heading like `Store` or `SKU`, and by being whole and recurring."""
    heading = profile.field.heading
    headed = vocabulary.names_product(heading) or vocabulary.names_place(heading) or vocabulary.names_party(heading)
    headed = headed or vocabulary.names_group(heading) or vocabulary.names_identifier(heading)
    recurs = profile.distinct <= len(profile.cells) / 2 or vocabulary.names_product_id(heading)
    return headed and not profile.meaning.units and not profile.has_fractions and recurs
