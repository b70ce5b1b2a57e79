"""Gives freed memory back to the system."""

import ctypes
import sys


def return_freed_memory() -> None:
    """glibc keeps what one stage freed, which can be as much as the next needs."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
