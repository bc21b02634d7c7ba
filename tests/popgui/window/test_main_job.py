"""From a file to a forecast, an export and a refresh, as a planner would do it."""

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import (
    QLineEdit,
)

from engine import Change
from popgui import preferences
from popgui.views.page_ids import PageId
from tests.markets import INTEL
from tests.popgui.driving import pick, press

MESSY = (
    "Sales report\n\nProduct;Q1 2021;Q2 2021;Q3 2021;Q4 2021;Q1 2022{}\n"
    "Old;900;800;500;300;100{}\nNew;;150;400;700;900{}\n\nSource: ERP\n"
)


def test_import_fit_export_and_read_back(window, idle, qtbot, answer, tmp_path):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(INTEL))])
    window.dropEvent(
        QDropEvent(
            QPointF(), Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
    )
    idle()
    fields = window.panel.form.fields
    pick(fields["model"], "population")
    qtbot.keyClicks(fields["fit_until"], "120\r")
    qtbot.mouseClick(window.panel.forecast_button, Qt.MouseButton.LeftButton)
    idle()
    assert window.views[PageId.FORECAST].isVisible()
    assert "units in the next 52 weeks" in window.views[PageId.FORECAST].headline.text()

    def save_as(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "plan"))
        dialog.accept()

    answer(save_as)
    preferences.set_exports_diagnostics(True)
    window.export_button.click()
    idle()
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert next(row for row in book["Accuracy"].values if row[0] == "Fit")[1] == pytest.approx(17404, abs=1)
    assert list(book["Forecast"].values)[-1][:2] == ("216", "Product 11")


def test_from_a_messy_sheet_to_next_months_refresh(window, idle, qtbot, answer, tmp_path):
    (path := tmp_path / "messy.csv").write_text(MESSY.format("", "", ""))
    answer(press("Import"))
    window.files.open(path)
    idle()
    answer(lambda dialog: (qtbot.keyClicks(dialog.focusWidget(), "Next"), dialog.accept()))
    window.plan_product()
    idle()
    assert window.document.forecast.predicted[:, 2].sum() > 0
    answer(lambda dialog: dialog.accept())  # The suggested change is a slip of a quarter.
    window.show_view(PageId.SCENARIOS).empty_button.click()
    assert window.document.project.scenarios[0].changes == (Change("launch", "Next", "Q3 2023"),)
    assert window.files.save_to(tmp_path / "plan.popgui")
    window.close_project()

    path.write_text(MESSY.format(";Q2 2022", ";50", ";1000"))
    window.files.open(tmp_path / "plan.popgui")
    idle()
    scenarios = window.show_view(PageId.SCENARIOS)
    idle()
    assert "total sales" in scenarios.report.summary.text()
    assert not window.document.modified
    window.files.importer.refresh()
    idle()
    assert (window.document.market.periods, window.document.market.names) == (6, ("Old", "New", "Next"))
    assert (len(window.document.project.scenarios), window.document.forecast.cutoff) == (1, 6)
