"""Autosave, and recovery after a crash.

Each window keeps a copy of its unsaved project in the user's state folder, beside a lock. A copy whose
lock no living process holds was left by a crash.
"""

import contextlib
import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from engine.files.atomic import write_atomically
from engine.files.project.storage import ENDING, save_project
from popgui.assets import state_folder
from popgui.state.document import Document
from popgui.state.tasks import Runner

_DELAY_MS = 1500


@dataclass(frozen=True)
class Orphan:
    """`original` is where the project had been saved, if anywhere, and `fingerprint` that of the file then."""

    copy: Path
    name: str
    original: Path | None
    fingerprint: str | None = None

    def discard(self) -> None:
        _remove(self.copy)


def _lock(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # A lock is stale only if its process is gone, however old it is.
    return lock


def _remove(copy: Path) -> None:
    with contextlib.suppress(OSError):
        copy.unlink(missing_ok=True)
        copy.with_suffix(".json").unlink(missing_ok=True)


def _described(copy: Path) -> Orphan:
    try:
        name, original, *fingerprint = json.loads(copy.with_suffix(".json").read_bytes())
        return Orphan(copy, str(name), Path(original) if original else None, *fingerprint[:1])
    except (OSError, ValueError, TypeError):
        return Orphan(copy, "Untitled", None)


class Recovery(QObject):
    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._folder = document, state_folder() / "recovery"
        with contextlib.suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        self._copy = self._folder / f"{secrets.token_hex(6)}{ENDING}"
        self._lock = _lock(self._copy)
        self._lock.tryLock(0)
        self.runner = Runner(self)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._autosave)
        document.changed.connect(self._schedule)

    def orphans(self) -> list[Orphan]:
        """Newest first. A copy that cannot be looked at must not keep PopGUI from starting."""
        found = []
        with contextlib.suppress(OSError):
            for copy in self._folder.glob(f"*{ENDING}"):
                lock = _lock(copy)
                if copy != self._copy and lock.tryLock(0):
                    lock.unlock()
                    with contextlib.suppress(OSError):
                        found.append((copy.stat().st_mtime, _described(copy)))
        return [orphan for _, orphan in sorted(found, key=lambda entry: -entry[0])]

    def save_now(self) -> bool:
        """Bring the copy up to date before going on, and say whether there is one."""
        self.runner.wait()
        self._autosave()
        self.runner.wait()
        return os.path.exists(self._copy)  # noqa: PTH110

    def close(self) -> None:
        self._timer.stop()
        self.runner.wait()
        _remove(self._copy)
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _autosave(self) -> None:
        document, project = self._document, self._document.project
        self._timer.stop()
        if self.runner.busy:
            self._timer.start()
        elif document.modified:
            about = json.dumps([document.name, document.path and str(document.path), document.fingerprint]).encode()

            def write(_: object) -> None:
                write_atomically(self._copy.with_suffix(".json"), about)
                save_project(project, self._copy)

            self.runner.start(write)
        else:
            _remove(self._copy)
