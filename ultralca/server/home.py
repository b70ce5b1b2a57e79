"""The private folder that holds one server's data, password, settings and logs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from ultralca.server.files import exclusive, reporting_os_errors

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
