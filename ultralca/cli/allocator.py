"""Tunes glibc's allocator, which a command may do and a library must not."""

import ctypes
import sys

# From malloc.h.
_TRIM_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -4, -8
_NEVER = 2**31 - 1


def reuse_freed_memory() -> None:
    """Let each array take the place of those that any thread has freed.

    By default a large one is new memory, which the system must first clear.
    """
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(_ARENA_MAX, 1)
        library.mallopt(_MMAP_MAX, 0)
        library.mallopt(_TRIM_THRESHOLD, _NEVER)
