import subprocess
import sys

from engine.files.project.storage import open_project
from popgui.views.page_ids import PageId
from tests.markets import ROOT

# The application, with its disk made to hang halfway through writing the project.
DOOMED = """
import os, sys, time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from popgui.assets import SAMPLES
from popgui.views.page_ids import PageId
from popgui.window.main_window import MainWindow

application, path = QApplication([]), Path(sys.argv[1])
window = MainWindow()
window.show()
window.files.importer.open_sample(SAMPLES[1])
window.files.reading.wait()
window.files.save_to(path)
window.views[PageId.DATA].editors["sales"].enter(0, 1, "4242")

def hang(descriptor, sync=os.fsync):
    if list(path.parent.glob(f".{path.name}.*")):
        os.ftruncate(descriptor, 100)
        print("saving", flush=True)
        time.sleep(120)
    sync(descriptor)

os.fsync = hang
window.files.save()
"""


def test_killed_during_a_save(window, idle, tmp_path):
    path = tmp_path / "plan.popgui"
    with subprocess.Popen([sys.executable, "-c", DOOMED, path], cwd=ROOT, stdout=subprocess.PIPE, text=True) as doomed:
        try:
            assert doomed.stdout.readline() == "saving\n"
            assert window.recovery.orphans() == [], "a living window's work is not offered"
        finally:
            doomed.kill()
    assert open_project(path).tables.sales.rows[0][1] == 7825

    window.offer_recovery()
    assert "“plan”" in window.recovery_notice.text.text()
    window.recovery_notice.buttons[0].click()
    idle()
    assert (window.document.market.actual[0, 0], window.document.path, window.document.modified) == (4242, path, True)
    assert window.recovery.orphans() == []
    assert window.files.save()
    assert open_project(path).tables.events.rows[0][5] == 4242
    assert not list(tmp_path.glob("state/recovery/*.popgui"))


def test_edits_are_autosaved(sample, qtbot, tmp_path):
    sample.views[PageId.DATA].editors["sales"].enter(0, 1, "4242")
    qtbot.waitUntil(lambda: any(tmp_path.glob("state/recovery/*.popgui")), timeout=60_000)
    assert open_project(next(tmp_path.glob("state/recovery/*.popgui"))).tables.events.rows[0][5] == 4242
