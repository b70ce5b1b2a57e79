"""Compiles kernels before they are called, in other processes, as numba compiles on one core.

`signatures.tsv` has each kernel's job and types; `python -m tests.arrays.test_ahead` writes it.
This module loads no numba, but for its helper processes.
"""

import atexit
import gc
import json
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays.threads import thread_count
from ultralca.errors import UltraLCAError
from ultralca.progress import Advance, log, stage

TABLE = Path(__file__).with_name("signatures.tsv")


class Entry(NamedTuple):
    job: str  # the first of the usual jobs that needs it
    kernel: str
    types: str  # of its arguments, as JSON


@cache
def entries() -> list[Entry]:
    """Returns the kernels by job, and then in the order in which that calls them."""
    return [Entry(*line.split("\t")) for line in TABLE.read_text(encoding="utf-8").splitlines()]


class _Helpers:
    """They take each job's kernels from the last, while this process calls them from the first."""

    def __init__(self) -> None:
        self.are_allowed = True
        self.threads: list[threading.Thread] = []
        self.waiting: deque[Entry] = deque()
        self.failed: list[str] = []

    def start(self, count: int, first_job: str, advance: Advance = lambda done: None) -> None:
        jobs = list(dict.fromkeys(entry.job for entry in entries()))
        for job in jobs[jobs.index(first_job) :]:
            self.waiting += (entry for entry in reversed(entries()) if entry.job == job)
        self.are_allowed = False
        self.threads = [
            threading.Thread(target=self._feed, args=[advance], daemon=True) for _ in range(count)
        ]
        for thread in self.threads:
            thread.start()

    def _feed(self, advance: Advance) -> None:
        """If a helper fails, its kernels compile when they are called."""
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        with (
            suppress(OSError, IndexError),
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as helper,
        ):
            atexit.register(helper.kill)
            assert helper.stdin and helper.stdout
            while entry := self.waiting.popleft():
                self.failed.append(entry.kernel)
                helper.stdin.write(f"{entry.kernel}\t{entry.types}\n".encode())
                helper.stdin.flush()
                if helper.stdout.readline().strip() == b"cached":
                    self.failed.remove(entry.kernel)
                advance(1)


_helpers = _Helpers()
_starting = threading.Lock()


def note_compiling(kernel: str) -> None:
    """This process is about to compile a kernel, and so most likely lacks the later ones too."""
    with _starting:
        entry = next((entry for entry in entries() if entry.kernel == kernel), None)
        if entry and _helpers.are_allowed:
            log.info("Compiling for this machine, once. `ultralca compile` does all of it ahead.")
            _helpers.start(thread_count() - 1, entry.job)
        if entry:
            with suppress(ValueError, IndexError):  # a helper has taken it, or is taking another
                _helpers.waiting.remove(entry)


def compile_meanwhile() -> None:
    """Uses a wait, as for the server to start."""
    with _starting:
        if _helpers.are_allowed:
            _helpers.start(max(thread_count() - 1, 1), entries()[0].job)


def compile_all() -> int:
    """Returns the number of kernels, all of which are then in the cache."""
    helpers = _Helpers()
    with stage("Compiling", len(entries())) as advance:
        helpers.start(thread_count(), entries()[0].job, advance)
        for thread in helpers.threads:
            thread.join()
    if lacking := len(helpers.waiting) + len(helpers.failed):
        raise UltraLCAError(
            f"{lacking:,} kernels could not be compiled and kept; set NUMBA_CACHE_DIR to a folder "
            "that can be written."
        )
    return len(entries())


def example_of(described: Any) -> Any:
    """Returns a value of a type as the table has it, such as `int64[:,:]` or `const uint8[:]`.

    A list is a tuple: its class, and then its members.
    """
    if isinstance(described, list):
        kind, members = resolve_name(described[0]), map(example_of, described[1:])
        return tuple(members) if kind is tuple else kind(*members)
    value = np.zeros(
        (1,) * described.count(":"), described.removeprefix("const ").partition("[")[0]
    )
    value.flags.writeable = not described.startswith("const ")
    return value if value.ndim else value[()]


def _help() -> None:
    import numba

    from ultralca.arrays import ahead

    gc.set_threshold(50_000)  # numba makes many objects, and few of them are garbage
    ahead._helpers.are_allowed = False  # the kernels know this module by that name
    for line in sys.stdin:
        name, types = line.split("\t")
        kernel = resolve_name(name)
        signature = tuple(numba.typeof(example_of(own)) for own in json.loads(types))
        if not kernel._cache.has(signature, kernel.targetctx):
            kernel.compile(signature)
        print("cached" if kernel._cache.has(signature, kernel.targetctx) else "lost", flush=True)


if __name__ == "__main__":
    _help()
