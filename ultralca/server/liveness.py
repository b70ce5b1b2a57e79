"""File locks that show a living server to clients that cannot see its process."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from ultralca.server.home import Home

_LOCAL_LOCK_OPTIONS = {
    *("nolock", "nolocks", "locallocks", "local_lock=all", "local_lock=flock", "local_lock=posix"),
    *("localflock", "noflock", "nobrl"),
}
_LOCAL_LOCK_TYPES = ("fuse", "9p", "virtiofs", "vboxsf", "beegfs")

if sys.platform == "win32":

    @contextmanager
    def server_lock(home: Home) -> Iterator[tuple[int, ...]]:
        """A lock does not pass to a child on Windows."""
        yield ()

    def is_in_use(home: Home) -> bool:
        try:
            home.store_lock.read_bytes()
        except OSError as error:
            return isinstance(error, PermissionError)
        return False

else:
    import fcntl

    @contextmanager
    def server_lock(home: Home) -> Iterator[tuple[int, ...]]:
        """Descriptors that lock the home for as long as the process that inherits them lives."""
        with home.server_lock.open("ab") as file:
            with suppress(OSError):  # a file system without locks
                fcntl.flock(file, fcntl.LOCK_EX)
            yield (file.fileno(),)

    def is_in_use(home: Home) -> bool:
        """Neo4j's own lock comes seconds after its launch, but shows whoever launched it."""
        for path in (home.server_lock, home.store_lock):
            with suppress(OSError), path.open("rb") as file:
                try:
                    if path == home.server_lock:
                        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    else:
                        os.lockf(file.fileno(), os.F_TEST, 0)
                except (BlockingIOError, PermissionError):
                    return True
        return False


def shares_locks(folder: Path) -> bool:
    """Whether a lock taken in `folder` shows on other machines, going by how it is mounted."""
    above = [m for m in psutil.disk_partitions(all=True) if folder.is_relative_to(m.mountpoint)]
    if not above:
        return False
    mount = max(reversed(above), key=lambda mount: len(mount.mountpoint))
    options = set(mount.opts.split(","))
    return not (options & _LOCAL_LOCK_OPTIONS or mount.fstype.startswith(_LOCAL_LOCK_TYPES))
