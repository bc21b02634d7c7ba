"""Lists of orders as common shops and ERPs export them."""

import pytest

from engine.files.reading.choices import ROLES
from engine.files.reading.meaning.known_exports import known_exports
from tests.engine.files.reading.order_lines import LINES, SOLD, orders
from tests.markets import text_of_notes, total_by_product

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
