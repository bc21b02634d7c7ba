"""Notes carry their facts, and name their products and families."""

import json
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Settings
from engine.analysis.studies.simulated_company import simulated_company
from engine.core.adjustments import PROMOTION, Event, Item
from engine.core.bands import Uncertainty
from engine.core.notes import Note, Offer, about_models, listed, wording
from engine.core.notes.joining import each_once
from engine.core.notes.phrases import CELLS_KEPT, listed_from
from engine.core.results import Fit
from engine.planning.families import FamilyFit, notes_of_families
from tests.markets import COMPANY, INDICATORS, INTEL


@wording("late", is_warning=True)
def late(products, days):
    return f"{listed(products)}: {days} days late."


def with_code(result, code):
    return [note for note in result.notes if note.code == code]


def fitted(family, *notes):
    nothing = np.zeros((1, 1))
    return FamilyFit(family, "auto", Fit(nothing, Uncertainty(nothing, nothing), notes))


@pytest.fixture(scope="module")
def two_families():
    return simulated_company({"Hub": 3, "Lock": 3}, ("East", "West"), months=40, seed=3)


def test_a_wording_keeps_its_arguments_as_plain_facts():
    note = late(["A", "B"], days=np.int64(3))
    assert note == Note("late", "A and B: 3 days late.", warning=True)
    assert json.dumps(note.facts) == '{"products": ["A", "B"], "days": 3}'
    assert (note.products, note.families) == (("A", "B"), ())


def test_a_fact_that_no_file_could_hold_is_refused():
    with pytest.raises(TypeError, match="no plain fact"):
        late(["A"], object())


def test_an_offer_leaves_the_facts_as_they_are():
    note, offer = late(["A"], 3), Offer("dates", {"dmy": "Day first"})
    assert (note.offering(offer).offer, note.offering(offer).facts) == (offer, note.facts)


def test_the_facts_hold_the_products_that_the_text_cuts_short():
    note = about_models.several_peaks(list("ABCDEFG"))
    assert "and 2 more" in note.text
    assert note.products == tuple("ABCDEFG")


@pytest.mark.parametrize("count", [1, 2, 5, 6, CELLS_KEPT + 1, 2000])
def test_the_first_names_and_a_count_read_like_the_whole_list(count):
    names = [f"B{row}" for row in range(count)]
    assert listed_from(names[:CELLS_KEPT], count) == listed(names)


def test_notes_that_read_alike_become_one_that_names_the_products_of_all():
    (note,) = each_once(wording("same")(lambda product: "The same.")(name) for name in "ABA")
    assert note.products == ("A", "B")


def test_a_models_note_names_its_family_and_its_products(two_families):
    unscored = two_families.family("Lock").names[1]
    products = tuple(
        replace(product, performance=None if product.name == unscored else 10.0 + product.launch**2)
        for product in two_families.products
    )
    result = engine.forecast(replace(two_families, products=products), Settings(model="population", horizon=6))
    (among_all,), (alone,) = with_code(result, "some_steps"), with_code(result.families["Lock"], "some_steps")
    assert among_all.text == f"Lock: {alone.text}"
    assert (among_all.families, among_all.products) == (alone.families, alone.products) == (("Lock",), (unscored,))
    assert not with_code(result.families["Hub"], "some_steps")


def test_a_note_that_families_share_names_them_all_and_their_products():
    fits = [fitted(family, about_models.prices_from_neighbours([f"{family} 1"])) for family in ("Hub", "Lock")]
    (note,) = notes_of_families(fits)
    assert note.text.startswith("Every family: Missing prices")
    assert (note.families, note.products) == (("Hub", "Lock"), ("Hub 1", "Lock 1"))


def test_the_note_that_stands_for_many_names_their_families_and_products():
    first, rest = notes_of_families([fitted(family, late([f"{family}1"], 3)) for family in "ABCD"])
    assert first.facts == {"products": ("A1",), "days": 3, "families": ("A",)}
    assert rest == Note("late", "B, C and D: as for A, with other figures. Choose a family to read its own.", True)
    assert (rest.families, rest.products) == (("B", "C", "D"), ("B1", "C1", "D1"))


def test_a_failed_family_is_named_as_the_market_names_it():
    (note,) = notes_of_families([fitted("Hub"), FamilyFit("", "auto", None, "There are no sales.")])
    assert note.text.startswith("No family: No forecast could be made")
    assert note.families == ("",)


def test_a_note_on_events_names_their_products_and_whole_families(two_families):
    lock, now = two_families.family("Lock").names[-1], two_families.periods
    events = tuple(Event(item, now, now, PROMOTION, 10.0, "") for item in (Item("Hub"), Item("Lock", lock), Item()))
    (note,) = with_code(engine.forecast(replace(two_families, events=events), Settings(horizon=6)), "promotions")
    assert (note.products, note.families, note.facts["uplifts"]) == ((lock,), ("Hub",), (0.1, 0.1, 0.1))


@pytest.mark.parametrize(
    ("sample", "model"), [(COMPANY, "auto"), (INDICATORS, "auto"), (INDICATORS, "lifecycle"), (INTEL, "population")]
)
def test_every_fact_of_a_samples_notes_survives_json(sample, model):
    market = engine.read_market(sample)
    notes = (*market.notes, *engine.forecast(market, Settings(model=model)).notes)
    assert any(note.facts for note in notes)
    for note in notes:
        json.dumps(note.facts, allow_nan=False)
        assert set(note.products) <= set(market.names)
        assert set(note.families) <= set(market.columns_of)
