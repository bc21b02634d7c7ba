"""Write a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from engine.core.errors import SaveError

_REASONS = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "your share of the disk is full",
    errno.EFBIG: "the disk does not take a file this large",
    errno.ENOENT: "the folder does not exist",
    errno.EISDIR: "a folder has that name",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "there is no permission to write it, or it is open in another program such as Excel",
}
# Seconds to wait before each further try.
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


def write_atomically(path: Path, data: bytes, backup: Path | None = None) -> None:
    """The old file is replaced only once the new one is on the disk in full.

    What it held then goes to `backup`, if one is named. A failure leaves both as they were.
    """
    target = Path(os.path.realpath(path))
    try:
        with contextlib.ExitStack() as steps:
            draft = steps.enter_context(_draft(target, data, like=target))
            if backup and target.is_file() and target.stat().st_size:
                steps.enter_context(_backed_up(target, backup))
            _replace(draft, target)
    except OSError as error:
        raise SaveError(f"{path} could not be written: {reason_for(error)}. Nothing was changed.") from error


@contextlib.contextmanager
def _draft(target: Path, data: bytes, like: Path) -> Iterator[Path]:
    """A whole file beside the target, ready to take its place, with the permissions of the file that it is `like`."""
    if target.is_dir():
        raise OSError(errno.EISDIR, "")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "")
    if target.exists() and not target.is_file():
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    draft = _spare_name(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if like.is_file():
            shutil.copymode(like, draft)
        yield draft
    finally:
        _discard(draft)


def _spare_name(beside: Path) -> Path:
    return beside.with_name(f".{beside.name[:100]}.{secrets.token_hex(4)}.tmp")


def _discard(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


@contextlib.contextmanager
def _backed_up(target: Path, backup: Path) -> Iterator[None]:
    """The earlier backup is only set aside, and comes back unless the block succeeds."""
    earlier = _spare_name(backup)
    with contextlib.ExitStack() as on_failure:
        try:
            with _draft(backup, target.read_bytes(), like=target) as draft:
                if os.path.lexists(backup):
                    _replace(backup, earlier)
                    on_failure.callback(_replace, earlier, backup)
                _replace(draft, backup)
                on_failure.callback(_discard, backup)
        except OSError as error:
            raise SaveError(
                f"{target.name} was not saved, since its backup {backup} could not be written: {reason_for(error)}. "
                "Nothing was changed."
            ) from error
        yield
        on_failure.pop_all()
    _discard(earlier)


def reason_for(error: OSError) -> str:
    code = errno.EACCES if isinstance(error, PermissionError) else error.errno
    return _REASONS.get(code or 0) or error.strerror or str(error)


def _replace(draft: Path, target: Path) -> None:
    """On Windows a sync client or a virus scanner holds a new file for a moment, and the replace is denied."""
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)
