"""Run the engine off the window's thread. A task is a plain function that is given a `Progress`."""

import gc
import sys
import time
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from engine.core.errors import Cancelled, PopGUIError
from engine.core.progress import Progress

Task = Callable[[Progress], Any]
_FEWEST_COLLECTED, _MOST_COLLECTED = 700, 100_000  # Objects.
_TIME_TO_PAINT = 0.12  # Seconds.
_threads: set["_Thread"] = set()


class _Thread(QThread):
    """It only records its state. The window polls, so that a fast fit cannot flood the event loop."""

    def __init__(self, task: Task) -> None:
        super().__init__()
        self.setStackSize(16 * 2**20)  # The compiler needs more than macOS gives a thread.
        self.task, self.cancelled = task, False
        self.state: tuple[float, str] = (0.0, "")
        self.errors: list[float] = []
        self.result: Any = None
        self.failure: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self.task(Progress(self._advance, self._improve, lambda: self.cancelled))
        except Exception as failure:
            self.failure = failure

    def _advance(self, done: float, doing: str) -> None:
        self.state = done, doing or self.state[1]

    def _improve(self, error: float) -> None:
        if error < float("inf"):
            self.errors.append(min(error, self.errors[-1]) if self.errors else error)


class Runner(QObject):
    """One task at a time. A new task, or Cancel, disconnects the old one at once, and it stops by itself."""

    busy_changed = Signal(bool)
    advanced = Signal(float, str)
    improved = Signal(tuple)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: _Thread | None = None
        self._done: Callable[[Any], object] = bool
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)
        self._polls = 0

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def start(self, task: Task, done: Callable[[Any], object] = bool, doing: str = "") -> None:
        self.cancel()
        _threads.difference_update([thread for thread in _threads if thread.isFinished()])
        self._thread, self._done = _Thread(task), done
        self._thread.state = 0.0, doing
        _threads.add(self._thread)
        self._thread.start()
        self._polls = 0
        self._timer.start()
        self.busy_changed.emit(True)
        self.advanced.emit(0.0, doing)

    def cancel(self) -> None:
        if self._thread:
            self._thread.cancelled, self._thread = True, None
            self._timer.stop()
            self.busy_changed.emit(False)

    def wait(self) -> None:
        """Block until the task has ended, and deliver its result."""
        if self._thread:
            self._thread.wait()
            self._poll()

    def _poll(self) -> None:
        thread = self._thread
        if thread is None:
            return
        if not thread.isFinished():
            self._polls += 1
            self.advanced.emit(*thread.state)
            if thread.errors and self._polls % 5 == 0 and self._polls > 5:  # A fit that is over at once needs no plot.
                self.improved.emit(tuple(thread.errors))
            return
        self.cancel()
        if thread.failure is None:
            self._done(thread.result)
        elif isinstance(thread.failure, PopGUIError):
            self.failed.emit(str(thread.failure))
        elif not isinstance(thread.failure, Cancelled):
            raise thread.failure


def stop_all() -> None:
    """Quitting while a QThread runs would abort the process."""
    for thread in _threads:
        thread.cancelled = True
    for thread in _threads:
        thread.wait()
    _threads.clear()


def share_the_interpreter(application: QObject) -> None:
    """Keep the window responsive beside working threads, and collect garbage only on its own thread.

    A collection that began on a working thread could destroy a widget there, which Qt does not survive. A full one
    would take too long among the objects of a large project, so those are frozen: they go when nothing refers to them.
    """
    sys.setswitchinterval(0.0002)
    gc.disable()
    since_full = 0

    def collect() -> None:
        nonlocal since_full
        young, middle, old = gc.get_count()
        since_full += young if young > _FEWEST_COLLECTED else 0
        if since_full > _MOST_COLLECTED:
            gc.freeze()
            since_full = 0
        elif young > _FEWEST_COLLECTED and old > 10 and all(thread.isFinished() for thread in _threads):
            gc.collect()
            since_full = 0
        elif young > _FEWEST_COLLECTED:
            gc.collect(1 if middle > 3 else 0)

    timer = QTimer(application, interval=100)
    timer.timeout.connect(collect)
    timer.start()


def after_painting(task: Task) -> Task:
    """A busy thread slows the window's own, so this one first lets the window show the edit that has called for it."""

    def delayed(progress: Progress) -> Any:
        time.sleep(_TIME_TO_PAINT)
        progress.check()
        return task(progress)

    return delayed
