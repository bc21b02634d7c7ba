"""Compile a kernel with numba on first use, and cache it once per installation."""

import contextlib
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

_compiling = threading.Lock()
# The steps of kernels that numba has not been told of yet.
waiting_parts: list[Callable[..., Any]] = []


class JustInTime:
    """The cache only saves time. Where it is damaged or cannot be written, the kernel is compiled without it."""

    def __init__(self, function: Callable[..., None]) -> None:
        self._function = function
        self._compiled: Any = None
        self._cache: _Cache | None = None
        self._sealed = 0

    def __call__(self, *arguments: Any) -> None:
        with _compiling:
            self._compiled = compiled = self._compiled or self._cached()
            cache = self._cache
        try:
            compiled(*arguments)
        except Exception:  # Kernels raise nothing themselves, and numba raises many things for a bad cache.
            if cache is None:
                raise
            with _compiling:
                cache.clear()
                self._compiled, self._cache = njit(self._function, cache=False), None
            self._compiled(*arguments)
            return
        if cache and len(compiled.overloads) > self._sealed:
            self._sealed = len(compiled.overloads)
            cache.seal()

    def _cached(self) -> Any:
        try:
            compiled = njit(self._function, cache=True)
            cache = _Cache(Path(compiled.stats.cache_path), self._function)
            if cache.is_intact() or cache.clear():
                self._cache = cache
                return compiled
        except (RuntimeError, OSError):  # No folder can be written.
            pass
        return njit(self._function, cache=False)


def njit(function: Callable[..., None], cache: bool) -> Any:
    import numba

    # Left alone, numba writes beside the source, which an installed program may not do.
    numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or str(user_cache_path("PopGUI", False) / "kernels")
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
    while waiting_parts:
        numba.extending.register_jitable(forceinline=True, _nrt=False, **options)(waiting_parts.pop())
    return numba.njit(function, cache=cache, **options)


class _Cache:
    """One kernel's cached files, each with a checksum beside it. numba would run damaged machine code, and crash."""

    def __init__(self, folder: Path, function: Callable[..., None]) -> None:
        self._folder, self._pattern = (
            folder,
            f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}-*.nb[ic]",
        )

    def _checksums(self) -> Iterator[tuple[Path, bytes]]:
        for path in self._folder.glob(self._pattern):
            yield path.with_name(f"{path.name}.sha256"), hashlib.sha256(path.read_bytes()).digest()

    def is_intact(self) -> bool:
        try:
            return all(beside.read_bytes() == checksum for beside, checksum in self._checksums())
        except OSError:
            return False

    def seal(self) -> None:
        with contextlib.suppress(OSError):
            for beside, checksum in self._checksums():
                if not beside.exists() or beside.read_bytes() != checksum:
                    beside.write_bytes(checksum)

    def clear(self) -> bool:
        """Whether all of it could be removed."""
        try:
            for path in self._folder.glob(self._pattern):
                path.unlink(missing_ok=True)
        except OSError:
            return False
        return True
