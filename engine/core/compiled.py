"""Compile the few time-stepping kernels with numba, on first use and once per installation."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_compiling = threading.Lock()
_parts: list[Callable[..., Any]] = []


def kernel_part(function: Function) -> Function:
    """A step of a kernel, compiled into it as if it were written there. It must stand in the kernel's own file."""
    _parts.append(function)
    return function


def kernel(function: Callable[..., None]) -> Callable[..., None]:
    """Like `numba.njit`, releasing the GIL, but numba itself is imported only by the first call."""

    @functools.cache
    def dispatcher() -> Any:
        import numba

        # Left alone, numba writes beside the source, which an installed program may not do.
        numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or str(user_cache_path("PopGUI", False) / "kernels")
        options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
        while _parts:
            numba.extending.register_jitable(forceinline=True, _nrt=False, **options)(_parts.pop())
        try:
            return numba.njit(function, cache=True, **options)
        except RuntimeError:  # No folder can be written: compile at every start instead.
            return numba.njit(function, **options)

    @functools.wraps(function)
    def call(*arguments: Any) -> None:
        with _compiling:
            compiled = dispatcher()
        compiled(*arguments)

    return call
