"""Numbers as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Question
from engine.tables.text.numbers import COMMA, POINT, compact, decimal_mark, read_number, typed_number

NUMBERS = {
    "1,5": 1.5, "1.5": 1.5, "1.234,5": 1234.5, "1,234.5": 1234.5, "1 234,5": 1234.5, "1'234'567": 1234567,
    "1,234,567": 1234567, "1.234.567": 1234567, "12,34,567": 1234567, "0,123": 0.123, "1.234": 1.234, "$ 12": 12,
    "12 €": 12, "(40)": -40, "40-": -40, "−3": -3, "-$5.50": -5.5, "1e3": 1000, "1,5E3": 1500, "30%": 0.3,
    "2.5k": 2500, "12*": 12, "12²": 12, "１２": 12, "1\u00a0200": 1200, ".5": 0.5, "USD 7": 7,
    "abc": None, "1,2,3": None, "1 2": None, "12-3": None, "inf": None, "1e999": None, "3/4": None, "--5": None,
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), NUMBERS.items())
def test_typed_numbers(text, value):
    assert typed_number(text) == value


def test_an_ambiguous_number_is_asked_about_unless_its_neighbours_tell():
    with pytest.raises(Question, match=r"1234 or 1\.234"):
        typed_number("1,234")
    assert decimal_mark(["1,234", "2,5"]) == COMMA
    assert decimal_mark(["1,234", "1,000,000"]) == POINT


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
    st.sampled_from(["{}", "€{}", "{} $"]),
)
def test_any_spelling_of_a_number_reads_back(cents, marks, frame):
    text = frame.format(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)))
    assert read_number(text, decimal_mark([text])) == cents / 100


def test_compact_numbers():
    assert [compact(value) for value in (0, 950, 1234, 999_800, 1.2e6, -5e9)] == [
        "0",
        "950",
        "1.23 k",
        "1 M",
        "1.2 M",
        "-5 B",
    ]
