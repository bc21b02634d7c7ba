"""The few time-stepping kernels. The executable ships them compiled; elsewhere numba compiles them on first use."""

import contextlib
import functools
import importlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from engine.core.just_in_time import JustInTime, waiting_parts

Function = TypeVar("Function", bound=Callable[..., Any])

# The modules that `engine.models.precompiling` makes: for any processor, and for those with AVX2 and FMA.
PLAIN_MODULE, FAST_MODULE = "popgui_kernels", "popgui_kernels_avx2"
# Complex numbers give exact derivatives.
NUMBERS = ("float64", "complex128")


@dataclass(frozen=True)
class ArrayOf:
    """A kernel's argument: a contiguous array. With no `kind`, it holds the `NUMBERS` that the call is made with."""

    dimensions: int
    kind: str | None = None


class Kernel:
    """A function that fills its array arguments, and lets other threads run meanwhile."""

    def __init__(self, function: Callable[..., None], arguments: tuple[ArrayOf | type[int], ...]) -> None:
        self.function, self.arguments = function, arguments
        self._just_in_time = JustInTime(function)
        arrays = [(at, argument) for at, argument in enumerate(arguments) if isinstance(argument, ArrayOf)]
        self._array_places = [at for at, _ in arrays]
        self.kinds = NUMBERS if any(array.kind is None for _, array in arrays) else NUMBERS[:1]
        self._kind_of = {
            tuple((np.dtype(array.kind or kind), array.dimensions, True) for _, array in arrays): kind
            for kind in self.kinds
        }

    def name_for(self, kind: str) -> str:
        return f"{self.function.__name__.strip('_')}_{kind}"

    def __call__(self, *values: Any) -> None:
        # Shipped machine code checks nothing, so the arguments are checked here, and in a checkout too.
        found = tuple((values[at].dtype, values[at].ndim, values[at].flags.c_contiguous) for at in self._array_places)
        if found not in self._kind_of:
            raise TypeError(f"The kernel {self.function.__name__} does not take {found}.")
        if (module := _shipped()) is None:
            self._just_in_time(*values)
        elif getattr(module, self.name_for(self._kind_of[found]))(*values):
            raise ArithmeticError(f"the kernel {self.function.__name__} failed")


KERNELS: list[Kernel] = []


def kernel(*arguments: ArrayOf | type[int]) -> Callable[[Callable[..., None]], Kernel]:
    def declare(function: Callable[..., None]) -> Kernel:
        KERNELS.append(Kernel(function, arguments))
        return KERNELS[-1]

    return declare


def kernel_part(function: Function) -> Function:
    """A step of a kernel, compiled into it as if it were written there. It must stand in the kernel's own file."""
    waiting_parts.append(function)
    return function


@functools.cache
def _shipped() -> ModuleType | None:
    """A checkout never uses them, since its kernels may have been edited."""
    if not getattr(sys, "frozen", False):
        return None
    from numpy._core._multiarray_umath import __cpu_features__ as features  # type: ignore[import-not-found]

    can_run_fast = features.get("AVX2") and features.get("FMA3")
    for name in (FAST_MODULE, PLAIN_MODULE) if can_run_fast else (PLAIN_MODULE,):
        with contextlib.suppress(ImportError):
            return importlib.import_module(name)
    return None
