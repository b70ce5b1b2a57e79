"""Runs Python as another container would: with pids and a host name of its own."""

import functools
import socket
import subprocess
import sys

import pytest

_UNSHARE = ["unshare", "--pid", "--fork", "--mount-proc", "--uts", "--kill-child"]


@functools.cache
def _allowed():
    try:
        return subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0
    except OSError:
        return False


def elsewhere(code, *arguments, host=None):
    """The command that runs `code` there. Skips the test where that is not allowed."""
    if not _allowed():
        pytest.skip("this user may not make PID namespaces with unshare")
    naming = f"import socket; socket.sethostname({host or socket.gethostname()!r})\n"
    return [*_UNSHARE, sys.executable, "-c", naming + code, *map(str, arguments)]
