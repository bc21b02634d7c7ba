"""Text files: encodings, separators and quotation marks, at every size."""

import numpy as np
import pytest

from engine import ImportChoices, InputError, read_market
from tests.engine.files.reading.order_lines import LINES, SOLD
from tests.engine.files.reading.quarterly_sales import EXPECTED, PLAIN
from tests.markets import ROOT, codes, sales_by_product, total_by_product


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Béta", e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")]
    + [("Продажи телевизоров", "cp1251"), ("新しいテレビの販売", "cp932")],
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(read, name, encoding, newline):
    market = read(PLAIN.replace("Beta", name), encoding, newline)
    assert sales_by_product(market) == {"Alpha": EXPECTED["Alpha"], name: EXPECTED["Beta"]}
    assert ("encoding" in codes(market)) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(("separator", "thousands"), [(";", "."), ("\t", ","), (";", " "), ("\t", "'")])
def test_the_csv_sample_saved_another_way(read, intel, separator, thousands):
    header, *lines = (ROOT / "data" / "intel-extreme-sales.csv").read_text().splitlines()
    body = [separator.join(f"{int(cell):,}".replace(",", thousands) for cell in line.split(",")) for line in lines]
    market = read("|".join([header.upper().replace(",", separator), *body]))
    assert np.array_equal(market.sales, intel.sales[:, :9])


def lines(count):
    return [f"{2000 + at % 20};P{at // 20 % 9};1;" for at in range(count)]


@pytest.mark.parametrize("count", [200, 7000])
@pytest.mark.parametrize(
    "odd_line", ["2001;P1;1;;;;", '2001;P1;1;"a note\n12;14"', '2001;P1;1;"Big" box', '2001;P1;1;a 5" disk']
)
def test_a_text_file_is_split_alike_at_every_size(read, count, odd_line):
    market = read("|".join(["Year;Product;Units;Note", *lines(count), odd_line, *lines(20)]))
    assert np.nansum(market.sales) == count + 21


@pytest.mark.parametrize("count", [200, 7000])
def test_a_stray_quotation_mark_never_hides_rows(read, count):
    head = ["Year;Product;Units;Note", *lines(count), '2001;P1;1;"12 inch', *lines(5)]
    with pytest.raises(InputError, match=f"(row |D){count + 2}: a quotation mark is never closed"):
        read("|".join([*head, '2001;P1;1;"fine"']))
    assert "rows_in_cells" in codes(read("|".join([*head, '2001;P1;1;pipe 3"'])))


@pytest.mark.parametrize(
    "title", ['"{} | stickers, crafts"', "{} | stickers", '"{} in a box\nwith a second line\nand a third one"']
)
def test_other_separators_inside_names_do_not_split_a_comma_file(title, tmp_path):
    lines = [f"{day},{title.format(name)},{units},Main Street 4" for day, name, units in LINES]
    (path := tmp_path / "orders.csv").write_text("\n".join(["Sale Date,Item Name,Quantity,Ship To", *lines]))
    assert sorted(total_by_product(read_market(path, ImportChoices(roll_up="month"))).values()) == sorted(SOLD.values())
