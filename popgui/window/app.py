"""Start the window, or say plainly why it cannot be started."""

import gc
import os
import signal
import sys
from pathlib import Path
from typing import Any

from engine.core.errors import PopGUIError
from engine.version import __version__
from popgui.start_failure import tell

_INSTEAD = "The command line needs no display: try “popgui forecast FILE”, or “popgui --help”."


def run(path: Path | None) -> int:
    has_display = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform == "linux" and not has_display:
        raise PopGUIError(f"There is no display to open the window on. {_INSTEAD}")
    try:
        from PySide6.QtCore import QEvent, QTimer, qInstallMessageHandler
        from PySide6.QtGui import QIcon
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        is_installed = sys.platform == "win32" and getattr(sys, "frozen", False)
        remedy = "Run PopGUI's setup program again. Your projects stay." if is_installed else _INSTEAD
        raise PopGUIError(f"The window needs a library that is missing ({error}). {remedy}") from None

    qInstallMessageHandler(_exit_if_fatal)
    application = QApplication(sys.argv[:1])
    qInstallMessageHandler(None)
    application.setApplicationName("PopGUI")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("popgui")

    from engine.planning.warm_up import warm_up
    from popgui import assets
    from popgui.state import tasks
    from popgui.window import crash_report
    from popgui.window.file_opening import FileOpener
    from popgui.window.main_window import MainWindow

    application.setWindowIcon(QIcon(str(assets.ICON)))
    window = MainWindow()

    def interrupt() -> None:
        """Ctrl-C in the terminal ends the program. Unsaved work is offered again at the next start."""
        window.recovery.save_now()
        application.exit(128 + signal.SIGINT)

    crash_report.install(window, window.recovery.save_now)
    tasks.share_the_interpreter(application)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, interrupt))
    window.show()
    window.build_ahead()
    if sys.platform == "darwin":  # A filter sees every event, which costs time.
        FileOpener(application, window.files.open)
    if path:
        window.files.open(path)
    warming = tasks.Runner(window)
    # Freezing what has been loaded by then keeps later garbage collections short.
    QTimer.singleShot(100, lambda: warming.start(warm_up, lambda _: gc.freeze()))
    code = application.exec()
    tasks.stop_all()
    # PySide's own clean-up at Python's exit can crash on a window that has been in use for long.
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    return code


def _exit_if_fatal(kind: Any, _context: Any, _message: str) -> None:
    """Qt aborts the process where it cannot reach the display."""
    if kind.name == "QtFatalMsg":
        cause = "The window cannot be opened: the display does not answer, or one of Qt's system libraries is missing."
        print(f"popgui: {cause} {_INSTEAD}", file=sys.stderr, flush=True)
        tell(cause)
        os._exit(2)
