"""Autosave, and recovery after a crash.

Each window keeps a copy of its unsaved project in the user's state folder, beside a lock. A copy whose
lock no living process holds was left by a crash. The label that says whose copy it is lies inside it, so that the two
are written together or not at all.
"""

import contextlib
import io
import json
import secrets
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from PySide6.QtCore import QLockFile, QObject, QTimer

from engine.files.atomic import write_atomically
from engine.files.project.contents import Project
from engine.files.project.storage import ENDING, packed
from popgui.assets import state_folder
from popgui.state.document import Document
from popgui.state.tasks import Runner

_DELAY_MS = 1500
_LABEL = "recovery.json"


@dataclass(frozen=True)
class Orphan:
    """`original` is where the project had been saved, if anywhere, and `fingerprint` that of the file then."""

    copy: Path
    name: str
    original: Path | None
    fingerprint: str | None = None

    def discard(self) -> None:
        _remove_unless_held(self.copy)


def _lock(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # A lock is stale only if its process is gone, however old it is.
    return lock


def _remove(copy: Path) -> None:
    with contextlib.suppress(OSError):
        copy.unlink(missing_ok=True)
        copy.with_suffix(".json").unlink(missing_ok=True)


def _remove_unless_held(copy: Path) -> None:
    """Two windows may be offered the same orphan, and the other may have adopted it. A full disk takes no lock."""
    lock = _lock(copy)
    if lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError:
        _remove(copy)
    lock.unlock()


def _write(copy: Path, project: Project, label: str) -> None:
    buffer = io.BytesIO(packed(project))
    with ZipFile(buffer, "a") as archive:
        archive.writestr(_LABEL, label)
    write_atomically(copy, buffer.getvalue())


def _label_of(copy: Path) -> bytes:
    try:
        with ZipFile(copy) as archive:
            return archive.read(_LABEL)
    except (BadZipFile, KeyError):  # Earlier releases kept it in a file beside the copy.
        return copy.with_suffix(".json").read_bytes()


def _described(copy: Path) -> Orphan:
    try:
        name, original, *fingerprint = json.loads(_label_of(copy))
        return Orphan(copy, str(name), Path(original) if original else None, *fingerprint[:1])
    except Exception:  # Whatever a broken zip or label raises.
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
        self._adopted: dict[Path, QLockFile] = {}
        self._was_written = False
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
                if copy != self._copy and copy not in self._adopted and lock.tryLock(0):
                    lock.unlock()
                    with contextlib.suppress(OSError):
                        found.append((copy.stat().st_mtime, _described(copy)))
        return [orphan for _, orphan in sorted(found, key=lambda entry: -entry[0])]

    def adopt(self, orphan: Orphan) -> None:
        """Its project is now the open one. Its file stays until that is written elsewhere, or is given up."""
        self.runner.wait()  # An autosave of the project before must not count for this one.
        self._adopted[orphan.copy] = lock = _lock(orphan.copy)
        lock.tryLock(0)
        self.save_now()

    def save_now(self) -> bool:
        """Bring the copy up to date before going on, and say whether the present state has been written to it."""
        self.runner.wait()
        self._was_written = False
        self._autosave()
        self.runner.wait()
        return self._was_written

    def close(self) -> None:
        self._timer.stop()
        self.runner.wait()
        self._remove_copies()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _autosave(self) -> None:
        document, project = self._document, self._document.to_be_saved
        self._timer.stop()
        if self.runner.busy:
            self._timer.start()
        elif document.modified:
            label = json.dumps([document.name, document.path and str(document.path), document.fingerprint])
            self.runner.start(lambda _: _write(self._copy, project, label), self._note_written)
        else:
            self._remove_copies()

    def _note_written(self, _: object) -> None:
        self._was_written = True
        self._remove_adopted()

    def _remove_copies(self) -> None:
        _remove(self._copy)
        self._remove_adopted()

    def _remove_adopted(self) -> None:
        while self._adopted:
            copy, lock = self._adopted.popitem()
            lock.unlock()
            _remove_unless_held(copy)
