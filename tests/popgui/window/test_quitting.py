"""The program ends cleanly."""

import subprocess
import sys

from tests.markets import ROOT

SHOW_AND_QUIT = """
import shiboken6
from PySide6.QtCore import QTimer
from popgui.window import app
from popgui.window.main_window import MainWindow

shown, show = [], MainWindow.show
MainWindow.show = lambda window: (show(window), shown.append(window), QTimer.singleShot(0, window.close))
print(app.run(None), shiboken6.isValid(shown[0]))
"""


def test_the_window_is_not_left_for_pythons_exit_to_delete():
    """That crashes only after long use, so the test looks for the cause."""
    done = subprocess.run([sys.executable, "-c", SHOW_AND_QUIT], cwd=ROOT, capture_output=True, timeout=120)
    assert (done.returncode, done.stdout.split()) == (0, [b"0", b"False"])
