"""Headings in other languages than English."""

import numpy as np
import pytest

from engine.core.lexicon import ENGLISH, in_english, month_numbers, word_file
from engine.files.reading.importing import read_market
from engine.tables.text.periods import month_number
from tests.engine.files.reading.order_lines import SOLD, orders
from tests.markets import text_of_notes, total_by_product


@pytest.mark.parametrize(
    "headings",
    [
        "Fecha de venta,Nombre del producto,Categoría del producto,Cantidad vendida,Precio unitario,Importe,Vendedor",
        "Data da Venda,Nome do Produto,Categoria,Qtde,Valor Unitário,Valor Total,Cliente",
        "Date de commande,Libellé article,Famille,Qté,Prix unitaire HT,Montant HT,Nom du client",
        "Rechnungsdatum,Artikelbezeichnung,Warengruppe,Verkaufsmenge,Einzelpreis,Nettoumsatz,Kundenname",
        "DataOrdine,NomeProdotto,Categoria,Quantita,PrezzoUnitario,Importo,Cliente",
        "Factuurdatum,Artikelnaam,Productgroep,Aantal,Verkoopprijs,Omzet,Klantnaam",
        "SİPARİŞ TARİHİ,ÜRÜN ADI,KATEGORİ,SATIŞ MİKTARI,BİRİM FİYAT,TUTAR,MÜŞTERİ ADI",
        "下单日期,商品名称,商品类别,销售数量,单价,销售金额,客户名称",
        "売上日,商品名,商品分類,販売数量,単価,売上金額,得意先名",
    ],
)
def test_each_language_needs_no_question(read, headings):
    def line(at, day, name, units):
        return f"{day},{name},{name[0]} line,{units},4,{4 * units},Person {at % 5}"

    market = read(orders(headings, line, "2023-03-04,Gamma,A line,1,4,4,Person 1"), roll_up="month")
    assert total_by_product(market) == SOLD | {"Gamma": 1}
    assert (list(market.columns_of), np.nanmax(market.prices)) == (["A line", "B line"], 4)
    assert "Person" not in text_of_notes(market)


def test_every_translation_is_an_english_word_that_means_something():
    def words_in(part):
        if isinstance(part, str):
            return set(part.split())
        if isinstance(part, dict):
            return set(part).union(*map(words_in, part.values()))
        return set()

    for language, entry in word_file("languages").items():
        assert {word for meaning in entry["words"] for word in meaning.split()} - words_in(ENGLISH) == set(), language
        for number, names in enumerate(entry["months"], 1):
            assert {month_number(name) for name in names.split()} == {number}, language
    assert set(month_numbers().values()) == set(range(1, 13))


@pytest.mark.parametrize("name", ["Data", "Lager", "Art Deco", "Costa Blend", "Mesa", "Premium"])
def test_an_english_name_is_not_translated(name):
    assert in_english(name) == tuple(name.lower().split())


@pytest.mark.parametrize("first", [44927, 20230101])
def test_coded_dates_are_known_under_a_heading_that_is_also_english(tmp_path, first):
    lines = [f"{name},{1 + (day + size) % 5},{first + day},2500" for day in range(25) for size, name in enumerate("AB")]
    (path := tmp_path / "vendas.csv").write_text("\n".join(["Produto,Quantidade,Data,Preço", *lines]), "utf-8")
    market = read_market(path)
    assert (market.timeline.label(0), market.periods, market.sales.sum()) == ("2023-01-01", 25, 150)
