"""Tells apart the machines and containers that share a folder or a database."""

import os
import socket
import sys
from pathlib import Path

import psutil


def kernel_id() -> str | None:
    """The same for all containers of one machine, until it restarts. None if unknown."""
    if sys.platform != "linux":
        return f"{socket.gethostname()} {psutil.boot_time():.0f}"
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    except OSError:
        return None


def pid_space() -> str | None:
    """The same for two processes only if a pid means the same to both. None if unknown."""
    kernel = kernel_id()
    if sys.platform != "linux" or kernel is None:
        return kernel
    try:
        if Path("/proc/self").readlink().name != str(os.getpid()):
            return None  # /proc lists the processes of another namespace
        return f"{kernel} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return None
