"""Take the manual's pictures from the real window: xvfb-run python -m tests.screenshots"""

import os
import tempfile
import time

from PySide6.QtWidgets import QApplication

from engine import Change, ImportChoices, Scenario
from engine.files.reading.importing import attempt
from engine.planning.result import Scope
from engine.tables.cells import Table
from engine.workflow.publishing import new_version
from popgui import assets, preferences
from popgui.assets import DOCS
from popgui.dialogs.importing import ImportDialog
from popgui.state.tasks import Runner
from popgui.views.page_ids import PageId
from popgui.window.main_window import MainWindow
from tests.markets import CASES
from tests.popgui.driving import press

MESSY = (CASES / "cancelled-orders.csv").read_bytes()


def main():
    application, window = QApplication([]), MainWindow()
    preferences.set_user_name("the planner")
    window.resize(1280, 720)
    window.show()

    def settle():
        for _ in range(10):
            application.processEvents()
            time.sleep(0.02)
            for runner in window.findChildren(Runner):
                runner.wait()

    def take(name, widget=window):
        settle()
        widget.grab().save(str(DOCS / "images" / f"{name}.png"))

    window.files.may_discard = lambda: True
    window.files.importer.open_sample(assets.COMPANY)
    settle()
    window.forecaster.start()
    take("company")
    window.show_view(PageId.ITEMS)
    take("items")
    window.show_view(PageId.ROADMAP)
    take("roadmap")
    window.show_view(PageId.ORDERS)
    take("supply")
    window.show_view(PageId.TRANSITIONS)
    take("transition")
    window.show_view(PageId.FORECAST)
    window.document.look_at(Scope("Thermostat", revenue=True))
    take("portfolio")
    window.document.look_at(Scope("Lock"))
    worksheet = window.show_view(PageId.WORKSHEET)
    worksheet.grid.enter(0, 15, "+15%")
    worksheet.grid.setCurrentIndex(worksheet.grid.cells.index(0, 15))
    worksheet.grid.set_reason(worksheet.grid.selected_overrides(), "A new dealer stocks up")
    take("worksheet")
    window.document.add_version(new_version(window.document.project, "Dec 2026"))
    tables, forecast = window.document.project.tables, window.document.forecast
    surprises = {"Doorbell 4": 0.3, "Lock 3": 1.45, "Chime": 0.6}
    sold = forecast.predicted[forecast.cutoff] * [surprises.get(name, 1) for name in forecast.market.names]
    row = (
        "Dec 2026",
        *(round(sold[forecast.market.index_of[name]].item(), 0) or None for name in tables.sales.header[1:]),
    )
    window.document.edit(
        "Refresh", tables=tables.with_table("sales", Table(tables.sales.header, (*tables.sales.rows, row)))
    )
    window.document.look_at(Scope())
    window.forecaster.start()
    settle()
    window.show_view(PageId.ATTENTION)
    take("review")
    window.files.importer.open_sample(assets.INTEL)
    settle()
    window.forecaster.start()
    take("forecast")
    slip = Scenario("Product 10 slips a quarter", (Change("launch", "Product 10", "163"),))
    window.document.edit("New Scenario", scenarios=(slip,))
    window.show_view(PageId.SCENARIOS)
    take("scenario")
    window.show_view(PageId.MODELS).run()
    take("compare")
    window.files.importer.open_sample(assets.INDICATORS)
    settle()
    window.set_theme("dark")
    window.forecaster.start_with("lifecycle")
    settle()
    window.show_view(PageId.EXPLANATION)
    take("life-cycle")
    window.set_theme("light")
    dialog = ImportDialog(window, "sales.csv", MESSY, attempt("sales.csv", MESSY, ImportChoices()))
    dialog.show()
    settle()
    press("Months")(dialog)
    take("import", dialog)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["POPGUI_HOME"] = home
        main()
