"""The one way in which loops are compiled.

Numba renews a cached kernel only when the kernel's own file changes, so a kernel calls no kernel
of another file. The exception is formats/gfa/vectors.py: after editing it, touch its users. Callers
allocate the large arrays with numpy, which asks for huge pages.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Gives a constant or 32-bit argument the one integer type, so its callee is compiled once."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache beside the source or in the user's cache."""
    try:
        return cast(Function, numba.njit(function, cache=True, **_OPTIONS))
    except RuntimeError:  # numba found no folder that it may write to
        return cast(Function, numba.njit(function, **_OPTIONS))


def inline(function: Function) -> Function:
    """A step of a kernel's inner loop. It allocates nothing, so it skips reference counting."""
    options = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(function, **options))
