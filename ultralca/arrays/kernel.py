"""The one way in which loops are compiled.

Numba renews a cached kernel only when the kernel's own file changes, so a kernel calls no kernel
of another file. The exceptions are `prefetch` and formats/gfa/vectors.py: after editing one, touch
its users. Callers allocate the large arrays with numpy, which asks for huge pages.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Gives a constant or 32-bit argument the one integer type, so its callee is compiled once."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _QuickCache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba's own first imports all that a compilation might need, for a third of a second."""
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (ImportError, AttributeError):  # an older release's index names a class that moved
            self.flush()
            return None


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache beside the source or in the user's cache."""
    compiled = numba.njit(function, **_OPTIONS)
    with suppress(RuntimeError):  # numba found no folder that it may write to
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """A step of a kernel's inner loop. It allocates nothing, so it skips reference counting."""
    options = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(function, **options))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask for the cache line of `array.flat[index]` without waiting for it. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        builder.call(function, [address, flag(0), flag(3), flag(1)])

    return numba.types.void(array, numba.types.int64), generate
