"""Tell of a failure before there is a window. Who has double-clicked the executable has no terminal to read it in."""

import contextlib
import ctypes
import shutil
import subprocess
import sys
import traceback

from popgui.assets import add_to_log, log_path

_TITLE = "PopGUI"
_ERROR_ICON = 0x10


def tell_unexpected(error: Exception) -> None:
    details = "".join(traceback.format_exception(error))
    add_to_log(details)
    if sys.stderr:
        print(details, file=sys.stderr)
    tell(f"PopGUI could not start: {error}\n\nThe details are in {log_path()}")


def tell(text: str) -> None:
    """In a box of the system's own, since Qt may be what has failed."""
    if sys.platform == "win32":
        if sys.stderr is None:
            ctypes.windll.user32.MessageBoxW(None, text, _TITLE, _ERROR_ICON)
    elif getattr(sys, "frozen", False) and not (sys.stderr and sys.stderr.isatty()):
        alert = ["osascript", "-e", "on run {words_}", "-e", "display alert words_", "-e", "end run", text]
        boxes = alert, ["zenity", "--error", "--no-markup", "--text", text], ["kdialog", "--error", text]
        if command := next((box for box in boxes if shutil.which(box[0])), None):
            with contextlib.suppress(OSError):
                subprocess.run(command, capture_output=True)
