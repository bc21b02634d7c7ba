"""What is too large or damaged is refused, and early."""

import zipfile

import openpyxl
import pytest

from engine import InputError, read_market
from tests.engine.files.reading.quarterly_sales import PLAIN, ROWS
from tests.markets import INTEL, write_xlsx
from tests.spreadsheets import write_ods


def test_a_stray_far_off_cell_is_refused_before_loading(tmp_path):
    book = openpyxl.load_workbook(write_xlsx(tmp_path / "a.xlsx", Sales=ROWS))
    book.active["XFD1048576"] = 1
    book.save(tmp_path / "a.xlsx")
    far = '<table:table-row table:number-rows-repeated="900000"/><table:table-row><table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    write_ods(tmp_path / "a.ods", far, Data=ROWS)
    (tmp_path / "a.csv").write_text(PLAIN.replace("|", "\n") + "\n" * 500_000 + "x")
    for name, cell in (("a.xlsx", "XFD1048576"), ("a.ods", "A900006"), ("a.csv", "A500005")):
        with pytest.raises(InputError, match=f"cell {cell} lies far"):
            read_market(tmp_path / name)


def test_too_many_periods_are_refused(read):
    for count in (5001, 7000):
        with pytest.raises(InputError, match="beyond the limit of 5,000"):
            read("Week,A|" + "|".join(f"{week},{week % 97}" for week in range(1, count + 1)))


def test_damaged_and_oversized_files_are_refused(tmp_path):
    (tmp_path / "cut.xlsx").write_bytes(INTEL.read_bytes()[:3000])
    with pytest.raises(InputError, match="damaged"):
        read_market(tmp_path / "cut.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb,
        bomb.open("a", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(2**20))
    with pytest.raises(InputError, match="beyond the limit of 200 MiB"):
        read_market(tmp_path / "bomb.xlsx")


def test_far_too_many_columns_are_refused_before_they_are_read(read, monkeypatch):
    monkeypatch.delattr("engine.files.reading.formats.text_columns._ColumnBuilder")
    with pytest.raises(InputError, match="row 1 has 60,001 cells, beyond the limit"):
        read("|".join(f"{year}" + ",1" * 60_000 for year in (2020, 2021, 2022)))
