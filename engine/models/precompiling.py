"""Compile every kernel ahead of time, for the executable: python -m engine.models.precompiling FOLDER

It needs a C compiler. The modules that it writes need neither numba nor LLVM.

This rests on `numba.pycc`, which numba has marked as pending deprecation, with no successor yet. The build uses the
numba of constraints.txt, so check for pycc before raising that pin. Without it, leave this step out and take numba and
llvmlite off the unused modules in build.spec: the kernels then compile on first use, as in a checkout.
"""

import platform
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import from_dtype, types
from numba.pycc import CC

import engine.models.registry  # noqa: F401  Its models and estimators declare the kernels.
from engine.core.compiled import FAST_MODULE, KERNELS, PLAIN_MODULE, ArrayOf, Kernel
from engine.core.just_in_time import njit

# numba's exported functions hold the GIL, so they let go of it themselves, and must then not raise.
_EXPORTED = """
def exported({names}):
    state, failed = release_gil(), False
    try:
        compiled({names})
    except Exception:
        failed = True
    take_gil(state)
    return failed
"""


def _exported(kernel: Kernel) -> Callable[..., bool]:
    """Made from text, since numba exports no function with `*arguments`."""
    scope: dict[str, Any] = {
        "__name__": __name__,
        "compiled": njit(kernel.function, cache=False),
        "release_gil": types.ExternalFunction("PyEval_SaveThread", types.voidptr()),
        "take_gil": types.ExternalFunction("PyEval_RestoreThread", types.void(types.voidptr)),
    }
    exec(_EXPORTED.format(names=", ".join(f"argument_{at}" for at in range(len(kernel.arguments)))), scope)
    exported: Callable[..., bool] = scope["exported"]
    return exported


def _signature(kernel: Kernel, kind: str) -> Any:
    return types.boolean(
        *(
            types.Array(from_dtype(np.dtype(argument.kind or kind)), argument.dimensions, "C")
            if isinstance(argument, ArrayOf)
            else types.int64
            for argument in kernel.arguments
        )
    )


def precompile(folder: str) -> None:
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    processors = {PLAIN_MODULE: ""} | ({FAST_MODULE: "x86-64-v3"} if is_x86 else {})
    functions = {kernel: _exported(kernel) for kernel in KERNELS}
    for name, processor in processors.items():
        module = CC(name, source_module=sys.modules[__name__])
        module.output_dir, module.target_cpu = folder, processor
        for kernel, function in functions.items():
            for kind in kernel.kinds:
                module.export(kernel.name_for(kind), _signature(kernel, kind))(function)
        module.compile()


if __name__ == "__main__":
    precompile(sys.argv[1])
