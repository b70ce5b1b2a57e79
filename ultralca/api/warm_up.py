"""Compiles the kernels of the main job into numba's cache, in a process of its own."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ultralca.progress import stage

_GFA = b"S\t1\tA\nS\t2\tC\nS\t3\tG\nL\t1\t+\t2\t+\t0M\nL\t2\t+\t3\t+\t0M\nP\tp\t1+,2+,3+\t*\n"


@contextmanager
def compiling_meanwhile() -> Iterator[None]:
    """Compiles while the server downloads and starts.

    If that fails, kernels compile when needed.
    """
    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet) as child:
        try:
            assert child.stdin is not None
            with child.stdin:
                child.stdin.write(_GFA)
            yield
            with stage("Compiling, once"):
                child.wait()
        finally:
            child.kill()


if __name__ == "__main__":
    from ultralca.api.files import find

    find("-").records()
