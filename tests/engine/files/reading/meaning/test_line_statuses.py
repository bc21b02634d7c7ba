"""Which lines of a list count as sales, which subtract, and which are left out."""

import pytest

from tests.engine.files.reading.order_lines import SOLD, orders, orders_with_column
from tests.markets import text_of_notes, total_by_product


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


def test_a_refund_subtracts_beside_payments(read):
    text = orders_with_column("Event Type", "Payment", "2023-06-29,Alpha,2,Refund")
    assert total_by_product(read(text, roll_up="month")) == SOLD | {"Alpha": SOLD["Alpha"] - 2}
