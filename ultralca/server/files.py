"""Files and folders that several clients share."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ultralca.errors import DatabaseError
from ultralca.progress import waiting_for


def write_private(file: Path, text: str, encoding: str = "utf-8") -> None:
    """Replace `file` in one step by one that only the user can read."""
    descriptor, draft = tempfile.mkstemp(dir=file.parent, prefix=f".{file.name}.")
    try:
        with os.fdopen(descriptor, "w", encoding=encoding) as stream:
            stream.write(text)
            stream.flush()
            os.fsync(descriptor)
        Path(draft).replace(file)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextmanager
def exclusive(lock_file: Path) -> Iterator[None]:
    """Hold a lock that the operating system frees when its holder dies."""
    from filelock import FileLock  # Slow to import, and a running server needs no lock.

    lock = FileLock(lock_file)
    with waiting_for(f"another ultralca command that is using {lock_file.parent}", after=1):
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """Lend an empty folder. Its name is fixed, so what a killed client left there goes too."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def reporting_os_errors(folder: Path, variable: str) -> Iterator[None]:
    """Explain a failure to use `folder`, which the environment `variable` can move."""
    try:
        yield
    except OSError as error:
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "mend that"
        raise DatabaseError(
            f"Cannot use {error.filename or folder} ({error.strerror or error}); "
            f"{remedy} or set {variable} to another folder."
        ) from error
