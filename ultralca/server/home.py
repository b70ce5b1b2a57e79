"""The private folder that holds one server's data, password, settings and logs."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from ultralca.errors import DatabaseError
from ultralca.progress import waiting_for

DATABASE = "neo4j"


def default_home() -> Path:
    chosen = os.environ.get("ULTRALCA_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("ultralca", appauthor=False)


class Home:
    """Names the files of a home. Everything under `neo4j` is the server's or is generated."""

    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()
        self.password_file = self.root / "password"
        self.settings_file = self.root / "settings.conf"
        self.neo4j = self.root / "neo4j"
        self.data = self.neo4j / "data"
        self.replaced_data = self.neo4j / "data.replaced"
        self.conf = self.neo4j / "conf"
        self.config_file = self.conf / "neo4j.conf"
        self.java_arguments = self.conf / "server.args"
        self.log_file = self.neo4j / "logs" / "console.log"
        self.pid_file = self.neo4j / "server.pid"
        self.owner_file = self.neo4j / "owner.json"
        self.server_lock = self.neo4j / "server.lock"
        self.store_lock = self.data / "databases" / "store_lock"

    def has_database(self, name: str = DATABASE) -> bool:
        return (self.data / "databases" / name).is_dir()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Create the home if need be, and keep other clients from changing it."""
        with reporting_os_errors(self.root, "ULTRALCA_HOME"):
            self._create()
            with exclusive(self.neo4j / "client.lock"):
                self._undo_interrupted_restore()
                yield

    def _create(self) -> None:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        # A folder that the user keeps other things in keeps its mode; ours inside it is private.
        if not any(self.root.iterdir()):
            self.root.chmod(0o700)
        for folder in (self.neo4j, self.conf, self.log_file.parent, self.neo4j / "import"):
            folder.mkdir(mode=0o700, exist_ok=True)

    def _undo_interrupted_restore(self) -> None:
        if self.replaced_data.exists() and not self.data.exists():
            self.replaced_data.rename(self.data)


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
