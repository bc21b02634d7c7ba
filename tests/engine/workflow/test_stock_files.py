"""Stock and open orders from files of their own."""

import pytest

from engine import InputError, Question
from engine.files.project.storage import open_project, save_project
from engine.workflow.identity import with_name_changed
from engine.workflow.ordering import supply_plan_of
from engine.workflow.review import findings_of
from engine.workflow.settling import settled
from engine.workflow.sources import changed_source
from engine.workflow.stock_files import open_stock, with_stock_from
from tests import planner
from tests.markets import write_xlsx


def write_sales(folder, months):
    return write_xlsx(folder / "sales.xlsx", Sales=planner.sales_sheet(months, Hub=100, Lock=50, Saw=10))


@pytest.fixture
def project(tmp_path):
    return planner.start(write_sales(tmp_path, 12))


@pytest.fixture
def bring(tmp_path):
    def bring(project, text, name="stock.csv", **choices):
        (path := tmp_path / name).write_text(text, "utf-8")
        return with_stock_from(project, open_stock(project, path).with_choices(**choices))

    return bring


def on_hand(project):
    return {terms.item.product: terms.on_hand for terms in planner.market_of(project).supply.terms}


def on_order(project):
    return [(order.product, order.due, order.units) for order in planner.market_of(project).supply.open_orders]


@pytest.mark.parametrize(
    "text",
    [
        "Product,On hand\nHub,1200\nLock,7",
        "Stock report\n\nItem no.,Description,Safety stock,Current stock,Stock value\nA1,Hub,5,1200,9\nA2,lock,5,7,9",
        "Artikel;Lager;Bestand\nHub;Nord;1.000,0\nHub;Süd;200,0\nLock;Nord;7,0",
        "SKU,Quantity\nHub,1200\nLock,7\nTotal,1207",
        "Date,Item,Qty on hand\n2024-12-31,Hub,1200\n2024-12-31,Lock,7",
        "SKU,Warehouse,On hand\nHub,A,1000\nHub,B,200\nHub,Total,1200\nLock,A,7\n,Grand total,1207",
    ],
)
def test_stock_is_found_under_an_erps_headings(project, bring, text):
    assert on_hand(bring(project, text)) == {"Hub": 1200, "Lock": 7}


def test_quantities_with_a_due_date_are_open_orders(project, bring):
    project = bring(project, "PO,Order date,Item,Delivery date,Open qty\n7,2024-11-20,Hub,2025-02-17,30")
    assert on_order(project) == [("Hub", 13, 30)] and not on_hand(project)
    assert "“Delivery date” as Due" in planner.said(project)


@pytest.mark.parametrize(
    "text",
    [
        "Item,Qty Ordered,Qty Received,Qty Outstanding,Expected Receipt\nHub,50,20,30,2025-02-17\nSaw,9,9,0,2024-02-17",
        "Item,Quantity,Received,ETA\nHub,50,20,2025-02-17\nSaw,9,12,2024-02-17",
        "Item,Qty Ordered,Due Date,Status\nHub,30,2025-02-17,Partially received\nSaw,9,,Cancelled\nLock,4,2025-01-17,Closed",
        "Item,Remaining Qty,Due Date,Status\nHub,30,2025-02-17,To be delivered\nSaw,9,2025-02-17,Delivered",
    ],
)
def test_only_what_is_still_to_come_is_on_order(project, bring, text):
    assert on_order(bring(project, text)) == [("Hub", 13, 30)]


def test_stock_on_several_dates_is_asked_about(project, bring):
    text = "Date,SKU,On hand\n2024-11-30,Hub,500\n2024-12-31,Hub,400\n2024-12-31,Hub,1"
    with pytest.raises(Question, match="Hub has stock for several dates"):
        bring(project, text)
    assert [on_hand(bring(project, text, duplicates=answer))["Hub"] for answer in ("last", "sum")] == [401, 901]


def test_columns_can_be_named_and_are_remembered(project, bring):
    chosen = ("On hand", "Bin B"), ("Unit cost", "EK")
    project = bring(project, "SKU,Bin A,Bin B,EK\nHub,1,2,3", stock_columns=chosen)
    project = bring(project, "SKU,Bin A,Bin B,EK\nHub,4,5,6", "next.csv")
    assert on_hand(project) == {"Hub": 5} and planner.cell(project, "supply", "Hub", "Unit cost") == 6


def test_another_file_sets_the_whole_stock_of_a_product(project, bring):
    project = bring(project, "SKU,Warehouse,On hand\nHub,A,100\nHub,B,200")
    assert on_hand(bring(project, "Item,Stock\nHub,50", "count.csv")) == {"Hub": 50}


def test_the_cost_is_that_of_the_stock_in_all_warehouses(project, bring):
    project = bring(project, "SKU,On hand,Unit cost\nHub,0,0\nHub,100,9\nHub,50,12\nLock,0,4\nLock,0,0\nSaw,0,0")
    assert [planner.cell(project, "supply", name, "Unit cost") for name in ("Hub", "Lock", "Saw")] == [10, 4, None]


def test_what_may_be_misread_is_warned_of(project, bring):
    project = bring(project, "SKU,On hand,On order,UoM,Lead time\nHub,5,900,CS,45\nLock,7,0,EA,1")
    assert "“On order” has no due dates" in planner.said(project) and "Hub: “UoM” names a pack" in planner.said(project)
    notes = supply_plan_of(planner.forecasted(project)).notes
    assert any(note.text.startswith("Hub: the lead time counts months") for note in notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Product,Quantity\n2024-12-01,Hub,5", "There is no stock in stock"),
        ("Product,On hand\nHub,5\nLock,-2", "cell B3: On hand"),
        ("Product,On hand\nHub,lots", "cell B2"),
        ("Product,Due,Units\nHub,2025-02,5\nHbu,2025-02,5", "cell A3: There is no product “Hbu”"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cell(project, bring, text, message):
    with pytest.raises(InputError, match=message):
        bring(project, text)


def test_unknown_products_are_asked_about_once(project, bring):
    with pytest.raises(Question) as question:
        bring(project, "Product,On hand\nHub,5\nGlue,2")
    project = bring(project, "Product,On hand\nHub,5\nGlue,2", **{question.value.choice: "ignore"})
    project = bring(project, "Product,On hand\nHub,6\nTape,2", "next.csv")
    assert on_hand(project) == {"Hub": 6} and "Tape left out" in planner.said(project)


def test_a_refresh_reads_the_stock_again_and_keeps_what_was_typed(project, bring, tmp_path):
    project = planner.type_in(bring(project, "Product,On hand\nHub,500\nLock,70"), "supply", "Hub", "Lead time", 2.0)
    project = with_name_changed(project, "product", "Hub", "Hub One")
    save_project(project, tmp_path / "a.popgui")
    (tmp_path / "stock.csv").write_text("Product,On hand\nHub,400\nSaw,3")
    project = open_project(tmp_path / "a.popgui")
    assert changed_source(project).name == "stock.csv"
    project = planner.refresh(project, write_sales(tmp_path, 13))
    assert on_hand(project) == {"Hub One": 400, "Lock": 0, "Saw": 3}
    assert planner.cell(project, "supply", "Hub One", "Lead time") == 2
    assert "Lock: no longer in the stock file" in planner.said(project) and "same as before" not in planner.said(
        project
    )


def test_new_sales_with_the_old_stock_are_warned_of(project, bring, tmp_path):
    project = bring(project, "Product,On hand\nHub,500")
    (tmp_path / "stock.csv").unlink()
    said = planner.said(planner.refresh(project, write_sales(tmp_path, 13)))
    assert "stock.csv was not read again" in said and "Bring it up to date before you order" in said


def test_next_months_orders_replace_the_last_ones(project, bring):
    project = bring(project, "Product,Due,Units\nHub,2025-01,5\nHub,2025-02,6\nHub,2025-02,6", "december.csv")
    assert on_order(project) == [("Hub", 12, 5), ("Hub", 13, 6), ("Hub", 13, 6)]
    project = bring(project, "Product,Due,Units\nLock,2025-03,9", "january.csv")
    assert on_order(project) == [("Lock", 14, 9)] and "the place of december.csv" in planner.said(project)


def test_where_both_have_changed_the_planner_holds_until_it_is_settled(project, bring):
    project = planner.type_in(bring(project, "Product,On hand\nHub,500"), "supply", "Hub", "On hand", 450.0)
    project = bring(project, "Product,On hand\nHub,300")
    assert on_hand(project) == {"Hub": 450} and len(planner.conflicts(project)) == 1
    assert on_hand(settled(project, project.merge_log.conflicts)) == {"Hub": 300}


def test_shortages_and_excess_need_attention_by_their_money(project, bring):
    project = bring(project, "Product,On hand,Lead time,Unit cost\nHub,0,2,1\nLock,0,1,50\nSaw,9000,1,0.1")
    findings = findings_of(planner.forecasted(project))
    assert [(finding.item.product, finding.kind) for finding in findings] == [
        ("Lock", "Likely shortage"),
        ("Saw", "Likely excess"),
        ("Hub", "Likely shortage"),
    ]
