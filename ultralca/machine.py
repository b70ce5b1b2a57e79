"""The machine that this runs on: what tells it from others, and its memory."""

import ctypes
import os
import socket
import sys
from pathlib import Path

import psutil

# From malloc.h.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX, _ARENA_MAX = -1, -3, -4, -8
_LARGE = 1 << 20  # bytes
_NEVER = 2**31 - 1


def kernel_id() -> str | None:
    """Returns the same for all containers of one machine, until it restarts. None if unknown."""
    if sys.platform != "linux":
        return f"{socket.gethostname()} {psutil.boot_time():.0f}"
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    except OSError:
        return None


def pid_space() -> str | None:
    """Returns the same for two processes only if a pid means the same to both. None if unknown."""
    kernel = kernel_id()
    if sys.platform != "linux" or kernel is None:
        return kernel
    try:
        if Path("/proc/self").readlink().name != str(os.getpid()):
            return None  # /proc lists the processes of another namespace
        return f"{kernel} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return None


def return_freed_memory() -> None:
    """glibc keeps what one stage freed, which can be as much as the next needs."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)


def reuse_freed_memory() -> None:
    """Let each array take the place of those that any thread has freed.

    By default a large one is new memory, which the system must first clear.
    """
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(_ARENA_MAX, 1)
        library.mallopt(_MMAP_MAX, 0)
        library.mallopt(_TRIM_THRESHOLD, _NEVER)


def return_large_arrays() -> None:
    """Give each back to the system when it is freed, which is slower and takes less memory."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "mallopt"):
        library.mallopt(_MMAP_THRESHOLD, _LARGE)
