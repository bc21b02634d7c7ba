"""Compile the few time-stepping kernels with numba, on first use and once per installation."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any

from platformdirs import user_cache_path

_compiling = threading.Lock()


def kernel(function: Callable[..., None]) -> Callable[..., None]:
    """Like `numba.njit`, releasing the GIL, but numba itself is imported only by the first call."""

    @functools.cache
    def dispatcher() -> Any:
        import numba

        # Left alone, numba writes beside the source, which an installed program may not do.
        numba.config.CACHE_DIR = os.environ.get("NUMBA_CACHE_DIR") or str(user_cache_path("PopGUI", False) / "kernels")
        options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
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
