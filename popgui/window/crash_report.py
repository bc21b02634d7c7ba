"""An unexpected error is logged and shown, and the work goes on."""

import contextlib
import sys
import traceback
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtWidgets import QMessageBox, QWidget

from engine.version import __version__
from popgui.assets import state_folder
from popgui.widgets.controls import message_box


def log_path() -> Path:
    return state_folder() / "popgui.log"


def install(window: QWidget, keep_work: Callable[[], object]) -> None:
    shown: list[QMessageBox] = []

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        with contextlib.suppress(OSError):
            log_path().parent.mkdir(parents=True, exist_ok=True)
            with log_path().open("a", encoding="utf-8") as log:
                log.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} PopGUI {__version__}\n{details}\n")
        with contextlib.suppress(Exception):
            keep_work()
        if not any(box.isVisible() for box in shown):
            text = f"Something unexpected went wrong. Your work is still here.\n\nThe details are in {log_path()}"
            shown[:] = [message_box(window, text, QMessageBox.Icon.Critical)]
            shown[0].setDetailedText(details)
            shown[0].open()

    sys.excepthook = report
