"""Lists of orders as shops and ERPs export them: statuses, credit notes, units, ids, dates and languages."""

from datetime import date, timedelta

import numpy as np
import pytest

from engine import InputError, Question
from engine.core.lexicon import ENGLISH, in_english, month_numbers, word_file
from engine.files.reading.choices import ROLES, ImportChoices
from engine.files.reading.importing import read_market
from engine.files.reading.meaning.known_exports import known_exports
from engine.tables.text.periods import month_number
from tests.markets import codes, text_of_notes, total_by_product

# Ten lines in each of six months. Every third is Beta's.
LINES = [
    (date(2023, 1 + at // 10, 1 + 3 * (at % 10)), "Beta" if at % 3 == 2 else "Alpha", 1 + at % 7) for at in range(60)
]
SOLD = {name: sum(units for _, product, units in LINES if product == name) for name in ("Alpha", "Beta")}


def orders(headings, line, *more):
    """The text of a list, with `line(number, day, product, units)` for each of LINES, and then `more` lines."""
    return "|".join([headings, *(line(at, *parts) for at, parts in enumerate(LINES)), *more])


def orders_with_column(heading, usual, *more):
    """A list with a further column, which holds `usual` but in the `more` lines."""
    return orders(f"Date,Item,Qty,{heading}", lambda _, day, name, units: f"{day},{name},{units},{usual}", *more)


@pytest.mark.parametrize(
    ("heading", "usual", "other", "effect"),
    [
        ("Status", "Completed", "Canceled", 0),
        ("Order status", "wc-completed", "wc-failed", 0),
        ("State", "Sales Order", "Quotation Sent", 0),
        ("Status", "Shipped", "Backorder", 1),
        ("Status", "Shipped", "Pending payment", 1),
        ("Status", "Paid", "partially_refunded", 1),
        ("Status", "Paid", "Credit Note Issued", 1),
        ("Status", "Paid", "refunded", 0),
        ("Estado", "Entregado", "Anulado", 0),
        ("Durum", "Tamamlandı", "İptal", 0),
        ("订单状态", "已完成", "已取消", 0),
        ("Belegart", "Rechnung", "Gutschrift", -1),
        ("Type de document", "Facture", "Avoir", -1),
        ("Transaction Type", "Invoice", "Credit", -1),
        ("Entry Type", "Sale", "Purchase", 0),
        ("Transaction type", "Purchase", "Return", -1),
        ("Payment type", "Invoice", "Credit", 1),
        ("Type", "Bottle", "Draft", 1),
        ("Cancelled", "No", "Yes", 0),
        ("Cancelled at", "", "2023-03-09 10:00:00", 0),
        ("Cancel date", "", "2023-03-09", 1),
        ("Is Return", "0", "1", -1),
    ],
)
def test_what_a_line_means(read, heading, usual, other, effect):
    market = read(orders_with_column(heading, usual, f"2023-03-04,Alpha,9,{other}"), roll_up="month")
    assert total_by_product(market) == SOLD | {"Alpha": SOLD["Alpha"] + 9 * effect}
    assert ("1 row with 9 units" in text_of_notes(market)) == (effect < 1)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("credited", [9, -9])
def test_a_credit_note_subtracts_whichever_its_sign_and_the_ledgers(read, sign, credited):
    text = orders("Date,Item,Qty,Type", lambda _, day, name, units: f"{day},{name},{sign * units},Invoice")
    assert (
        total_by_product(read(f"{text}|2023-03-04,Alpha,{credited},Credit memo", roll_up="month"))["Alpha"]
        == SOLD["Alpha"] - 9
    )


def test_several_statuses_can_be_ticked(read):
    text = orders_with_column(
        "Status", "Done", *(f"2023-03-04,Alpha,{n},{status}" for n, status in ((1, "Open"), (10, "Draft")))
    )
    offer = next(note.offer for note in read(text, roll_up="month").notes if note.code == "statuses")
    assert (offer.ticked, offer.answers["Status=Draft"]) == (
        ("Status=Done", "Status=Open"),
        "Draft: 1 row with 10 units",
    )
    ticked = read(text, roll_up="month", only=(("Status", "Done"), ("Status", "Draft")))
    assert (total_by_product(ticked)["Alpha"], "“Open” (1 row with 1 unit)" in text_of_notes(ticked)) == (
        SOLD["Alpha"] + 10,
        True,
    )
    assert total_by_product(read(text, roll_up="month", only="Status=*"))["Alpha"] == SOLD["Alpha"] + 11


@pytest.mark.parametrize(
    ("headings", "usual", "box"),
    [
        ("UOM", "EA", "Box of 12"),
        ("Unit", "pcs", "Dozen"),
        ("Einheit", "Stück", "12er Karton"),
        ("UOM,Pack size", "Each,12", "Case,12"),
        ("Unit of Measure Code,Qty. per Unit of Measure", "PCS,1", "BOX,12"),
    ],
)
def test_boxes_are_turned_into_pieces(read, headings, usual, box):
    market = read(orders_with_column(headings, usual, f"2023-03-04,Alpha,2,{box}"), roll_up="month")
    assert total_by_product(market) == SOLD | {"Alpha": SOLD["Alpha"] + 24}


def test_a_price_follows_its_unit(read):
    market = read(orders_with_column("UOM,Price", "EA,5", "2023-03-04,Alpha,2,Box of 12,60"), roll_up="month")
    assert np.nanmax(market.prices) == np.nanmin(market.prices) == 5


def test_the_stock_on_hand_is_no_quantity_in_pieces(read):
    text = orders(
        "Date,Item,Qty,UOM,Stock Qty",
        lambda at, day, name, units: f"{day},{name},{units},{'Kg' if name == 'Beta' else 'Nos'},{500 - at}",
    )
    market = read(text, roll_up="month")
    assert (total_by_product(market), "several_units" in codes(market)) == (SOLD, True)


def test_a_box_of_unknown_size_is_asked_about(read):
    text = orders_with_column("UOM", "Nos", "2023-03-04,Alpha,2,Box", "2023-03-04,Beta,1,PCS")
    with pytest.raises(Question, match="cell D62: “Alpha” is counted in “Box”") as asked:
        read(text, roll_up="month")
    assert asked.value.losses == {"Box=ignore": "1 row with 2 units"}
    sold = SOLD | {"Beta": SOLD["Beta"] + 1}
    answers = {"apart": sold | {"Alpha (Box)": 2}, "ignore": sold, "6": sold | {"Alpha": SOLD["Alpha"] + 12}}
    assert {
        answer: total_by_product(read(text, roll_up="month", packs=f"Box={answer}")) for answer in answers
    } == answers
    with pytest.raises(InputError, match="above 0"):
        read(text, packs="Box=0")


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


EXPORTS = {
    "Shopify": orders(
        "Name,Email,Financial Status,Paid at,Total,Created at,Lineitem quantity,Lineitem name,Lineitem sku,Billing Name,Cancelled at",
        lambda at, day, name, units: f"#{at},person{at}@example.com,paid,{day},9.00,{day} 10:00:00 -0500,{units},{name},,Person {at},",
        "#90,,paid,,9.00,2023-06-28 10:00:00 -0500,5,Alpha,,Person,2023-06-29 08:00:00 -0500",
        "#90,,,,,2023-06-28 10:00:00 -0500,7,Beta,,,",
    ),
    "Amazon": orders(
        "Includes Amazon Marketplace transactions|date/time,settlement id,type,order id,sku,description,quantity,product sales,total",
        lambda at, day, name, units: f'"{day:%b %d, %Y} 7:11:52 AM PDT",77,Order,1-{at},{name},A thing,{units + 2 * (at == 0)},9.5,8.1',
        '"Mar 04, 2023 7:11:52 AM PDT",77,Refund,1-0,Alpha,A thing,2,-9.5,-8.1',
        '"Mar 05, 2023 7:11:52 AM PDT",77,Transfer,,,To account,,0,-800',
    ),
    "WooCommerce": orders(
        "Order Number,Order Status,Order Date,First Name (Billing),Item #,SKU,Item Name,Quantity (- Refund),Item Cost",
        lambda at, day, name, units: f"{at},Processing,{day} 10:05,Person,{1 + at % 2},,{name},{units},4.5",
        "90,Failed,2023-03-04 10:05,Person,1,,Alpha,3,4.5",
    ),
    "Odoo": orders(
        "Order Reference,Customer,Order Date,Status,Order Lines/Product,Order Lines/Quantity",
        lambda at, day, name, units: f",,,,{name},{units}" if at % 10 in (4, 5) else f"S{at},Person,{day},Sales Order,{name},{units}",
        "S90,Person,2023-06-28,Quotation,Alpha,5",
        ",,,,Beta,7",
    ),
    "ERPNext": orders(
        "Item Code,Item Name,Item Group,Invoice,Posting Date,Customer Group,Customer,Stock Qty,Stock UOM,Rate,Amount",
        lambda at, day, name, units: f"{name},Bolt,Parts,SINV-{at},{day:%d-%m-%Y},Retail,Person,{units},Nos,2.5,{2.5 * units}",
        "Total,,,,,,,234,,,585",
    ),
    "SAP": orders(
        "VBELN;POSNR;VBTYP;FKDAT;MATNR;ARKTX;FKIMG;VRKME;NETWR",
        lambda at, day, name, units: f"{900 + at};10;M;{day:%Y%m%d};{name};Teil;{units + 2 * (at == 0)};ST;12,50",
        "990;10;O;20230304;Alpha;Teil;2;ST;12,50",
        "991;10;U;20230304;Beta;Teil;8;ST;12,50",
    ),
    "Dynamics Business Central": orders(
        "Posting Date,Entry Type,Document Type,Document No.,Item No.,Description,Quantity,Invoiced Quantity,Remaining Quantity",
        lambda at, day, name, units: f"{day},Sale,Sales Shipment,{at},{name},,{-units - 2 * (at == 0)},{-units},0",
        "2023-03-04,Sale,Sales Return Receipt,90,Alpha,,2,2,2",
        "2023-03-04,Purchase,Purchase Receipt,91,Alpha,,500,500,90",
    ),
    "QuickBooks": "|".join(
        [
            "A company,,,,,,,,|Sales by Product/Service Detail,,,,,,,,||,Date,Transaction Type,Num,Customer,Qty,Sales Price,Amount,Balance",
            *(
                f"{name},,,,,,,,|"
                + "|".join(f",{day:%m/%d/%Y},Invoice,{day:%j},Person,{units},2.00,{2 * units},9" for day, product, units in LINES if product == name)
                + f"|Total for {name},,,,,{sold},,${2 * sold},"
                for name, sold in SOLD.items()
            ),
        ]
    ),
}  # fmt: skip


@pytest.mark.parametrize("system", EXPORTS)
def test_the_exports_of_common_systems(read, system):
    market = read(EXPORTS[system], roll_up="month")
    assert (total_by_product(market), market.periods) == (SOLD, 6)
    assert f"an export of {system}." in text_of_notes(market)
    assert "person" not in text_of_notes(market).lower()


def test_every_export_names_real_roles():
    assert {role for export in known_exports() for role in export.roles} <= set(ROLES)


def test_the_users_role_beats_the_exports(read):
    assert total_by_product(read(EXPORTS["ERPNext"], roll_up="month", roles="Item Name=product")) == {
        "Bolt": sum(SOLD.values())
    }


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Item,Material", lambda at, name: f"{10 + 10 * (at % 4)},{name}"),
        ("Order item id,SKU", lambda at, name: f"{at + 500},{name}"),
        ("Product name,Product code", lambda at, name: f"Bolt,{name}"),
        ("Description,Item no", lambda at, name: f"{name} {'as' if at % 9 else 'AS IS'},{name}"),
        ("SKU,Product", lambda at, name: f"{'' if at % 4 else at % 3},{name}"),
        ("Model,Thing", lambda at, name: f"{'' if at else 'ALL'},{name}"),
    ],
)
def test_the_better_of_two_columns_names_the_products(read, headings, cells):
    text = orders(
        f"Date,{headings},Qty",
        lambda at, day, name, units: f"{day},{cells(at, name)},{units}",
        f"2023-03-04,{cells(1, 'Alpha')},0",
    )
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_full_date_beats_a_half_empty_one_that_comes_first(read):
    def line(at, day, name, units):
        return f"{day + timedelta(40 + at * at % 11) if 5 < at < 50 and at % 2 else ''},{day},{name},{units}"

    market = read(orders("Invoice date,When,Item,Qty", line), roll_up="month")
    assert (total_by_product(market), market.periods) == (SOLD, 6)
    offer = next(note.offer for note in market.notes if note.code == "other_dates")
    assert "38 rows with" in next(iter(offer.losses.values()))


@pytest.mark.parametrize("stray", ["2032-03-04", "1900-01-01"])
def test_a_date_far_from_the_rest_is_asked_about(read, stray):
    text = orders("Date,Item,Qty", lambda _, day, name, units: f"{day},{name},{units}", f"{stray},Alpha,9")
    with pytest.raises(Question, match=f"cell A62: “{stray}” lies far") as asked:
        read(text, roll_up="month")
    assert (list(asked.value.answers), asked.value.losses) == (["keep", "drop"], {"drop": "1 row with 9 units"})
    assert total_by_product(read(text, roll_up="month", strays="drop")) == SOLD
    assert read(text, roll_up="month", strays="keep").periods > 100


def test_a_spreadsheet_has_swapped_every_day_and_month_that_it_could(read):
    def line(_, day, name, units):
        return f"{date(day.year, day.day, day.month) if day.day <= 12 else day},{name},{units}"

    right = read(orders("Date,Item,Qty", lambda _, day, name, units: f"{day},{name},{units}"), roll_up="month")
    assert np.array_equal(read(orders("Date,Item,Qty", line), roll_up="month").sales, right.sales)


@pytest.mark.parametrize(
    ("headings", "sales"),
    [
        ("This month,Last month,2 months ago,3 months ago", [4, 3, 2, 1]),
        ("M-1,M-2,M-3,M-4", [4, 3, 2, 1]),
        ("Week-3,Week-2,Week-1,Week 0", [1, 2, 3, 4]),
        ("t,t-1,t-2,t-3", [4, 3, 2, 1]),
        ("Week-1,Week-2,Week-3,Week-4", [1, 2, 3, 4]),
    ],
)
def test_columns_that_count_back(read, headings, sales):
    assert read(f"SKU,{headings}|A,1,2,3,4|B,9,5,7,6").sales[:, 0].tolist() == sales


def test_in_a_list_of_orders_with_its_own_months_no_row_is_zero(read):
    lines = (
        f"2023-{month:02},Person {month % 2},{name},3"
        for month in range(1, 7)
        for name in "AB"
        if (month, name) != (3, "B")
    )
    assert read("|".join(["Month,Customer,Item,Qty", *lines])).sales[2].tolist() == [3, 0]


def test_like_warnings_fold_into_one(read):
    market = read(
        orders("Date,Item,Qty", lambda at, day, _, units: f"{day},Part {at},{units * (at < 10)}"), roll_up="month"
    )
    (note,) = [note for note in market.notes if note.code == "no_sales"]
    assert (len(note.products), note.text.endswith("and 44 more.")) == (50, True)


def test_an_answer_that_drops_sales_says_how_many(read):
    with pytest.raises(Question) as asked:
        read("Year,Product,Units|2020,A,5|soon,A,7|2021,A,6|2022,A,3")
    assert asked.value.losses == {"3=ignore": "1 row with 7 units"}
    text = "Year,Product,Lot,Units|" + "|".join(f"{year},A,x,5|{year},A,y,{year % 5}" for year in range(2020, 2025))
    assert (
        next(note.offer.losses for note in read(text).notes if note.code == "summed")["Lot=x"] == "5 rows with 10 units"
    )


@pytest.mark.parametrize("first", [44927, 20230101])
def test_coded_dates_are_known_under_a_heading_that_is_also_english(tmp_path, first):
    lines = [f"{name},{1 + (day + size) % 5},{first + day},2500" for day in range(25) for size, name in enumerate("AB")]
    (path := tmp_path / "vendas.csv").write_text("\n".join(["Produto,Quantidade,Data,Preço", *lines]), "utf-8")
    market = read_market(path)
    assert (market.timeline.label(0), market.periods, market.sales.sum()) == ("2023-01-01", 25, 150)


@pytest.mark.parametrize(
    "title", ['"{} | stickers, crafts"', "{} | stickers", '"{} in a box\nwith a second line\nand a third one"']
)
def test_other_separators_inside_names_do_not_split_a_comma_file(title, tmp_path):
    lines = [f"{day},{title.format(name)},{units},Main Street 4" for day, name, units in LINES]
    (path := tmp_path / "orders.csv").write_text("\n".join(["Sale Date,Item Name,Quantity,Ship To", *lines]))
    assert sorted(total_by_product(read_market(path, ImportChoices(roll_up="month"))).values()) == sorted(SOLD.values())


def test_a_line_number_is_no_product_even_beside_keys(read):
    text = orders(
        "n_ligne,date,clé_produit,quantité", lambda at, day, name, units: f"{1 + at % 2},{day},{len(name)},{units}"
    )
    assert total_by_product(read(text, roll_up="month")) == {"5": SOLD["Alpha"], "4": SOLD["Beta"]}


def test_an_id_that_never_recurs_is_no_product(read):
    text = orders("Date,Product ID,Product,Qty", lambda at, day, name, units: f"{day},P{at},{name},{units}")
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_retitled_product_stays_one_where_ids_have_blanks(read):
    def line(at, day, name, units):
        return (
            f"{day},{'A-1' if name == 'Alpha' else ''},{'Old Alpha' if name == 'Alpha' and at < 20 else name},{units}"
        )

    market = read(orders("Date,SKU,Item,Qty", line), roll_up="month")
    assert (total_by_product(market), "“Old Alpha”" in text_of_notes(market)) == (SOLD, True)


def test_one_quantity_among_unknown_figures_needs_no_question(read):
    text = orders(
        "Date,Item,DOCNUM,Bill Quantity,CGST", lambda at, day, name, units: f"{day},{name},{at // 2},{units},{at * 7}"
    )
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_refund_subtracts_beside_payments(read):
    text = orders_with_column("Event Type", "Payment", "2023-06-29,Alpha,2,Refund")
    assert total_by_product(read(text, roll_up="month")) == SOLD | {"Alpha": SOLD["Alpha"] - 2}


@pytest.mark.parametrize(("heading", "cell"), [("Price", "{}.5"), ("Order no", "10{}")])
def test_lines_without_quantities_can_be_counted(read, heading, cell):
    text = orders(
        f"Date,Item,{heading}",
        lambda at, day, name, _: f"{day},{name},{cell.format(at % 3)}",
        *["2023-06-28,Alpha,"] * 20,
    )
    with pytest.raises(Question) as asked:
        read(text, roll_up="month")
    assert total_by_product(read(text, roll_up="month", roles=next(iter(asked.value.answers)))) == {
        "Alpha": 60,
        "Beta": 20,
    }


def test_a_few_orders_over_many_days_are_asked_about(read):
    with pytest.raises(Question, match="scattered days"):
        read("Date,Item,Qty|" + "|".join(f"{day},Item {at},{units}" for at, (day, _, units) in enumerate(LINES[::7])))


@pytest.mark.parametrize(("heading", "roles"), [("Jahr", ""), ("Rest", "Rest=ignore"), ("Rest", "E=ignore")])
def test_a_column_after_the_months_is_no_period(read, heading, roles):
    text = f"Artikel;Jan;Feb;Mrz;{heading}|a;10;20;5;35|e;1;7;3;11"
    assert total_by_product(read(text, **({"roles": roles} if roles else {}))) == {"a": 35, "e": 11}


@pytest.mark.parametrize("dates", [["2023-06-17"] * 6, [f"2023-0{month}" for month in range(1, 7)]])
def test_names_under_an_unknown_heading_are_asked_about_before_they_are_added_up(read, dates):
    names = ["Soup", "Stew", "Pie", "Tart", "Flan", "Bun"]
    text = "Date,Course,Quantity|" + "|".join(
        f"{day},{name},{len(name)}" for day, name in zip(dates, names, strict=True)
    )
    with pytest.raises(Question) as asked:
        read(text)
    assert total_by_product(read(text, roles=next(iter(asked.value.answers)))) == {name: len(name) for name in names}


def test_a_plain_date_beats_one_of_something_unknown(read):
    text = orders(
        "data_xyz,data,produto,quantidade", lambda _, day, name, units: f"{day + timedelta(400)},{day},{name},{units}"
    )
    assert read(text, roll_up="month").timeline.label(0) == "2023-01"


def test_a_list_without_any_figures_can_be_counted(read):
    text = orders("Order Date,Products", lambda _, day, name, units: f"{day},{name}")
    assert total_by_product(read(text, roll_up="month", roles="(lines)=sales")) == {"Alpha": 40, "Beta": 20}


def test_titles_may_share_their_column_with_the_kind_of_document(read):
    rows = ["Type,Date,Num,Name,Qty,Sales Price,Amount,Balance", "Parts,,,,,,,"]
    for product, total in SOLD.items():
        lines = [
            f"Invoice,{day},{at},Buyer {at % 9},{units},2,{2 * units},{at}"
            for at, (day, name, units) in enumerate(LINES)
            if name == product
        ]
        rows += [
            f"{product},,,,,,,",
            *lines,
            "Credit Memo,2023-06-28,99,Buyer 1,-1,2,-2,0",
            f"Total {product},,,,{total - 1},,,",
        ]
    assert total_by_product(read("|".join(rows), roll_up="month")) == {name: total - 1 for name, total in SOLD.items()}


def test_the_lines_of_whole_erpnext_documents_take_their_date(read):
    def line(at, day, name, units):
        return f"{',' if at % 2 else f'INV-{at},{day}'},x{at},{name},{units}"

    assert (
        total_by_product(read(orders("ID,Date,ID (Items),Item (Items),Quantity (Items)", line), roll_up="month"))
        == SOLD
    )


def test_a_kind_of_customer_is_no_product(read):
    text = orders(
        "Date,Customer type,Product line,Qty", lambda at, day, name, units: f"{day},{'NM'[at % 2]},{name},{units}"
    )
    assert total_by_product(read(text, roll_up="month")) == SOLD


def test_a_receipt_number_is_not_taken_for_units(read):
    with pytest.raises(Question, match="No column seems to hold the units"):
        read(orders("Código,Fecha,Cliente", lambda at, day, *_: f"{40 + at},{day},Ana"), roll_up="month")


def test_a_rounded_total_is_no_product(read):
    rows = [
        f"{year},{name},{units + year}"
        for year in range(2001, 2007)
        for name, units in (("A", 0), ("B", 900), ("Total Production", 2910))
    ]
    assert list(total_by_product(read("|".join(["Year,Product,Units", *rows])))) == ["A", "B"]


def test_monthly_blocks_with_the_same_headings_are_one_table(read):
    blocks = [
        "|".join(["Date,Alpha,Beta", *(f"2023-0{month}-{day:02},{day},2" for day in range(1, 29))]) for month in (1, 2)
    ]
    assert total_by_product(read("|,,|,,|".join(blocks), roll_up="month")) == {"Alpha": 812, "Beta": 112}


def test_of_periods_that_stand_twice_the_first_can_be_kept(read):
    market = read("Country,2020,2020,2021,2021,2022,2022|A,1,50,2,60,3,70|B,4,80,5,90,6,99", duplicates="first")
    offered = next(note.offer.answers for note in market.notes if note.offer and note.offer.choice == "duplicates")
    assert (total_by_product(market), "apart" in offered) == ({"A": 6, "B": 15}, False)


def test_codes_that_a_spreadsheet_has_shortened_merge_no_products(read):
    def line(at, day, name, units):
        return f"{at // 2};{day if at % 2 == 0 else ''};7,89039E+12;{name};{units}"

    assert (
        total_by_product(read(orders("Número do Pedido;Data;SKU;Nome do Produto;Quantidade", line), roll_up="month"))
        == SOLD
    )


def test_two_dates_are_never_moved_into_another_period(read):
    market = read("Date,Item,Qty|2024-04-01,A,1|2024-04-01,B,2|2024-04-29,A,3|2024-04-29,B,4")
    assert market.timeline.period(market.periods - 1).first_day.month == 4
