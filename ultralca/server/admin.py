"""Runs neo4j-admin on the data of a stopped server."""

import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ultralca.errors import DatabaseError, InputError
from ultralca.progress import waiting_for
from ultralca.server.diagnosis import failure, last_complaint
from ultralca.server.home import DATABASE, Home, scratch, write_private
from ultralca.server.process import java_command, java_environment

_MAIN_CLASS = "org.neo4j.cli.AdminTool"


@dataclass(frozen=True)
class Admin:
    """neo4j-admin for one home, whose lock the caller holds."""

    home: Home
    class_path: Sequence[Path]
    heap: int

    def run(
        self,
        action: str,
        arguments: Sequence[str],
        *,
        neo4j_home: Path | None = None,
        stdin: IO[bytes] | None = None,
        remedy: str = "mend that and try again",
        secret: str | None = None,
    ) -> str:
        """Return the tool's output, or raise an error that says Neo4j could not do `action`."""
        folders = {"NEO4J_HOME": neo4j_home or self.home.neo4j, "NEO4J_CONF": self.home.conf}
        with (
            scratch(self.home.neo4j / "admin") as folder,
            waiting_for("neo4j-admin to finish", after=20),
        ):
            result = subprocess.run(
                java_command(
                    folder / "args", self.class_path, self.heap, [_MAIN_CLASS, *arguments]
                ),
                cwd=folder,
                env=java_environment() | {name: str(path) for name, path in folders.items()},
                stdin=stdin or subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                check=False,
            )
        output = result.stdout.replace(secret, "***") if secret else result.stdout
        if result.returncode:
            unknown = f"neo4j-admin says '{last_complaint(output)}'; {remedy}"
            raise failure(action, output, self.home, unknown)
        return output

    def ensure_password(self) -> None:
        """Give a new server its password. The system database keeps it from the first start."""
        if self.home.has_database("system"):
            read_password(self.home)
            return
        if not self.home.password_file.exists():
            write_private(self.home.password_file, secrets.token_hex(16) + "\n")
        password = read_password(self.home)
        self.run("start", ["dbms", "set-initial-password", "--", password], secret=password)

    def dump(self, file: Path) -> None:
        """Write the database to `file`, which is whole or untouched afterwards."""
        if not self.home.has_database():
            raise DatabaseError(f"{self.home.root} has no database yet; load a graph first.")
        try:
            with tempfile.TemporaryDirectory(dir=file.parent, prefix=f".{file.name}.") as folder:
                self.run("make a backup", ["database", "dump", DATABASE, f"--to-path={folder}"])
                Path(folder, f"{DATABASE}.dump").replace(file)
        except OSError as error:
            raise InputError(f"Cannot write {file} ({error.strerror}); name another.") from error

    def load(self, file: Path, *, replace: bool) -> None:
        """Unpack `file` beside the data and then swap, so that a broken backup costs nothing."""
        if self.home.has_database() and not replace:
            raise DatabaseError(
                f"{self.home.root} already has a database; pass --replace to overwrite it."
            )
        with _open_backup(file) as stream, scratch(self.home.neo4j / "restoring") as staging:
            self._copy_accounts(staging / "data")
            self.run(
                f"restore {file}",
                ["database", "load", DATABASE, "--from-stdin"],
                neo4j_home=staging,
                stdin=stream,
                remedy="name a whole file that `ultralca server backup` wrote",
            )
            self._swap_in(staging / "data")

    def _copy_accounts(self, new_data: Path) -> None:
        self.home.data.mkdir(exist_ok=True)
        shutil.copytree(self.home.data, new_data, ignore=shutil.ignore_patterns(DATABASE))

    def _swap_in(self, new_data: Path) -> None:
        shutil.rmtree(self.home.replaced_data, ignore_errors=True)
        self.home.data.rename(self.home.replaced_data)
        new_data.rename(self.home.data)
        shutil.rmtree(self.home.replaced_data)


def read_password(home: Home) -> str:
    try:
        return home.password_file.read_text(encoding="utf-8").strip()
    except OSError as error:
        remedy = (
            f"put it back, or stop the server and delete the two folders {home.data}/*/system "
            "to get a new password and keep the graphs"
            if home.has_database("system")
            else "run `ultralca server start` to make it"
        )
        raise DatabaseError(
            f"Cannot read {home.password_file} ({error.strerror}); {remedy}."
        ) from error


def _open_backup(file: Path) -> IO[bytes]:
    try:
        return file.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {file} ({error.strerror}); check the name.") from error
