"""An unexpected error is logged and shown, and the work goes on."""

import contextlib
import sys
import traceback
from collections.abc import Callable
from types import TracebackType

from PySide6.QtWidgets import QMessageBox, QWidget

from popgui.assets import add_to_log, log_path
from popgui.widgets.controls import message_box


def install(window: QWidget, keep_work: Callable[[], object]) -> None:
    shown: list[QMessageBox] = []

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        add_to_log(details)
        with contextlib.suppress(Exception):
            keep_work()
        if not any(box.isVisible() for box in shown):
            text = f"Something unexpected went wrong. Your work is still here.\n\nThe details are in {log_path()}"
            shown[:] = [message_box(window, text, QMessageBox.Icon.Critical)]
            shown[0].setDetailedText(details)
            shown[0].open()

    sys.excepthook = report
