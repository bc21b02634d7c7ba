"""Take the manual's pictures from the real window: xvfb-run python -m tests.screenshots"""

import os
import tempfile
import time

from PySide6.QtWidgets import QApplication

from engine import Change, ImportChoices, Scenario
from engine.files.reading.importing import attempt
from engine.planning.result import Scope
from popgui import assets
from popgui.assets import DOCS
from popgui.dialogs.importing import ImportDialog
from popgui.state.tasks import Runner
from popgui.window.main_window import MainWindow
from tests.markets import CASES
from tests.popgui.driving import press

MESSY = (CASES / "category-before-model.csv").read_bytes()


def main():
    application, window = QApplication([]), MainWindow()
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
    window.document.look_at(Scope("Thermostat", revenue=True))
    take("portfolio")
    window.files.importer.open_sample(assets.INTEL)
    settle()
    window.forecaster.start()
    take("forecast")
    slip = Scenario("Product 10 slips a quarter", (Change("launch", "Product 10", "163"),))
    window.document.edit("New Scenario", scenarios=(slip,))
    window.show_view("Scenarios")
    take("scenario")
    window.show_view("Models").run()
    take("compare")
    window.files.importer.open_sample(assets.INDICATORS)
    settle()
    window.set_theme("dark")
    window.forecaster.start_with("lifecycle")
    settle()
    window.show_view("Explanation")
    take("life-cycle")
    window.set_theme("light")
    dialog = ImportDialog(window, "sales.csv", MESSY, attempt("sales.csv", MESSY, ImportChoices()))
    dialog.show()
    settle()
    press("maker")(dialog)
    take("import", dialog)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["POPGUI_HOME"] = home
        main()
