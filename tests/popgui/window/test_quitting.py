"""The program ends cleanly, whatever it has shown."""

import subprocess
import sys

from tests.markets import ROOT

SHOW_A_DIALOG_AND_QUIT = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from popgui.widgets.form_dialog import ask_name
from popgui.window import app
from popgui.window.main_window import MainWindow

def use(window):
    kept.append(window)
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().reject())
    ask_name(window, "Rename", "")
    window.close()

kept, show = [], MainWindow.show
MainWindow.show = lambda window: (show(window), QTimer.singleShot(0, lambda: use(window)))
code = app.run(None)
print(code, [type(widget).__name__ for widget in QApplication.topLevelWidgets() if widget.inherits("QDialog")])
"""


def test_no_dialog_is_left_for_pythons_exit_to_delete():
    """There it may be deleted twice, which crashes after a long day's work."""
    done = subprocess.run([sys.executable, "-c", SHOW_A_DIALOG_AND_QUIT], cwd=ROOT, capture_output=True, timeout=120)
    assert (done.returncode, done.stdout.strip()) == (0, b"0 []")
