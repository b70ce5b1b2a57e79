"""The one way in which loops are compiled.

Callers allocate the large arrays with numpy, which asks for huge pages.

Numba has no public way to change its cache, to skip reference counting or to put off optimising, so
pyproject.toml bounds its version.
"""

import hashlib
import inspect
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from numba.extending import _Intrinsic, intrinsic

from ultralca.arrays.ahead import note_compiling

Function = TypeVar("Function", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Gives a constant or 32-bit argument the one integer type, so its callee is compiled once."""

narrow = cast(Callable[[Any], int], np.int32)
"""Keeps a sum in 32 bits. Numba would widen it, and a vector would hold half as many."""

# A kernel allocates nothing, so it skips reference counting, which is slow to run and to compile.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


class _SharedCacheFile(IndexDataCacheFile):  # type: ignore[misc]
    """Names each file of code for what it holds.

    Numba numbers them, so two processes that save at once can both take the same number, and leave
    the index pointing at code for another processor or signature. Here a race only loses an entry.
    """

    def save(self, key: Any, data: Any) -> None:
        content = repr((self._version, self._source_stamp, str(key[0]), key[1:]))
        digest = hashlib.sha256(content.encode()).hexdigest()[:16]
        name = f"{self._index_name.removesuffix('.nbi')}.{digest}.nbc"
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """A cache that cannot be read or written costs a compilation, and fails no command."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.kernel = f"{function.__module__}:{function.__qualname__}"
        stamp = self._impl.locator.get_source_stamp(), _stamps_of_callees(function)
        self._cache_file = _SharedCacheFile(self._cache_path, self._impl.filename_base, stamp)

    def has(self, signature: Any, context: Any) -> bool:
        return self._index_key(signature, context.codegen()) in self._cache_file._load_index()

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (found := self._load(signature, context)) is None:
            note_compiling(self.kernel)
        return found

    def _load(self, signature: Any, context: Any) -> Any:
        """Numba's own first imports all that a compilation might need, for a third of a second."""
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except OSError:  # as on Windows, while another process replaces the index
            return None
        except (ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            # An older release's index names a class that moved, or a crash cut a file short.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            self._save_overload(signature, compiled)


def _stamps_of_callees(function: Callable[..., Any]) -> list[tuple[float, int]]:
    """Returns the time and size of each other file whose compiled code this kernel may call.

    Numba would renew a cached kernel only when its own file changes.
    """
    files = [function.__code__.co_filename]
    callers = [function]
    while callers:
        for value in callers.pop().__globals__.values():
            if isinstance(value, Dispatcher | _Intrinsic):
                callee = inspect.unwrap(value)
                if callee.__code__.co_filename not in files:
                    files.append(callee.__code__.co_filename)
                    callers.append(callee)
    return [(stat.st_mtime, stat.st_size) for stat in map(os.stat, files[1:])]


class _LinkedOnly(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Its caller's library does that."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CalleeCompiler(Compiler):  # type: ignore[misc]
    """Makes no machine code. Numba would optimise each callee alone, and again in every caller."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        context = self.state.targetctx
        self.state.library = _LinkedOnly(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        key = object().__sizeof__  # numba finds compiled code by a built-in function of its own
        context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache beside the source or in the user's cache."""
    compiled = numba.njit(function, **_OPTIONS)
    with suppress(RuntimeError):  # numba found no folder that it may write to
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def called(function: Function, **options: bool) -> Function:
    """A function that only kernels call, and that is compiled as a part of each."""
    options |= {"no_cpython_wrapper": True}
    compiled = numba.njit(function, pipeline_class=_CalleeCompiler, **_OPTIONS, **options)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """A step of a kernel's inner loop."""
    return called(function, forceinline=True)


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


@intrinsic  # type: ignore[untyped-decorator]
def read_only(typing_context: Any, array: Any) -> Any:
    """Gives a buffer the type of a text's bytes, so that its callee is compiled once."""
    return array.copy(readonly=True)(array), lambda context, builder, signature, given: given[0]
