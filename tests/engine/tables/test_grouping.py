"""Families that are suggested from the names of products."""

import engine
from engine import ImportChoices
from engine.files.reading.importing import import_file
from engine.tables.grouping import by_name, regrouped, with_family
from engine.tables.renaming import without_products
from engine.tables.validation import build_market
from tests.markets import COMPANY, INTEL, codes, family_by_product


def test_unrelated_products_get_a_warning_and_a_suggestion():
    plain = import_file(COMPANY, ImportChoices(roles="Family=ignore"))
    warning = next(note for note in plain.market.notes if note.code == "unrelated")
    assert "Camera, Router and Speaker" in warning.text
    assert family_by_product(build_market(regrouped(plain.tables, "suggested"))) == family_by_product(
        engine.read_market(COMPANY)
    )
    assert len(build_market(regrouped(plain.tables, "separate")).columns_of) == len(plain.market.names)
    assert "unrelated" not in codes(engine.read_market(INTEL))


def test_a_newcomer_joins_the_family_of_its_namesakes():
    tables = with_family(import_file(COMPANY, ImportChoices()).tables, [f"Router G{n}" for n in range(1, 6)], "Net")
    tables = without_products(tables, ["Router G5"]).with_product_cell("Router G9", "Launch", "2030-01")
    assert "without_family" in codes(build_market(tables))
    assert build_market(regrouped(tables, "suggested")).family_of("Router G9") == "Net"


def test_names_suggest_families():
    names = ["Acme Hub 1", "Acme Hub Max", "Acme PS4", "Acme PS5", "Acme Kettle"]
    assert list(by_name(names).values()) == ["Acme Hub", "Acme Hub", "Acme PS", "Acme PS", "Acme Kettle"]
