import pytest

from tests.markets import write_xlsx
from tests.planner import products_sheet, sales_sheet, start


@pytest.fixture
def book(tmp_path):
    """Writes a workbook: a year's sales, a planned product, a price plan and an override, or the sheets given."""

    def book(name="plan.xlsx", months=12, **sheets):
        usual = {
            "Sales": sales_sheet(months, Hub=100, Lock=500),
            "Products": products_sheet(),
            "Prices": [["Month", "Hub", "Lock"], ["2024-01", 10, 50], ["2025-06", 9, None]],
            "Overrides": [["Item", "From", "Units"], ["Hub", "2025-05", 777]],
        }
        return write_xlsx(tmp_path / name, **{title: rows for title, rows in (usual | sheets).items() if rows})

    return book


@pytest.fixture
def project(book):
    return start(book())
