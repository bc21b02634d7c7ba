"""Write a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
import time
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


def write_atomically(path: Path, data: bytes) -> None:
    """The old file is replaced only once the new one is on the disk in full."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "")
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        elif target.exists() and not target.is_dir():
            raise OSError(errno.EINVAL, "it is not an ordinary file")
        _replace(draft, target)
    except OSError as error:
        raise SaveError(f"{path} could not be written: {reason_for(error)}. Nothing was changed.") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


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
