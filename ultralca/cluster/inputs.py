"""Input files as any process can find them, and as it can tell that they have not changed."""

import hashlib
import os
import stat
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ultralca.errors import InputError
from ultralca.formats.source import Source, open_source
from ultralca.formats.suffixes import name_of
from ultralca.variation.request import BRUTE_FORCE, CACTUS, PathLike


@dataclass(frozen=True)
class Input:
    given: str = field(repr=False)
    path: Path  # in full, and with its links, which may give it its name
    target: Path
    stamp: tuple[int, ...]  # changes whenever the file is written to or replaced

    @classmethod
    def of(cls, given: PathLike) -> "Input":
        if not is_file(given):
            if given != "-" and not Path(given).exists():
                open_source(given)  # says why it cannot be read
            raise InputError(
                f"{os.fspath(given)!r} is not a regular file; several inputs, and those of a "
                "cluster, are read more than once."
            )
        path = Path(given)
        return cls(os.fspath(given), path.absolute(), path.resolve(), _stamp(path))

    @property
    def name(self) -> str:
        return name_of(self.given)

    def open(self) -> Source:
        source = open_source(self.path)
        self.check_unchanged()
        return source

    def check_unchanged(self) -> None:
        if not is_file(self.path) or _stamp(self.path) != self.stamp:
            raise InputError(
                f"{self.given} has changed since the command began, or is another file on a "
                "worker; run the command again, on files that all machines share."
            )


def inputs_of(files: Sequence[PathLike], *, named: bool) -> list[Input]:
    """`named` files will be told apart by their names."""
    inputs = [Input.of(file) for file in files]
    paths: dict[Path, Input] = {}
    names: dict[str, Input] = {}
    for file in inputs:
        if (other := paths.setdefault(file.target, file)) is not file:
            raise InputError(f"{other.given} and {file.given} are one file; give it once.")
        if named and (other := names.setdefault(file.name, file)) is not file:
            raise InputError(
                f"{other.given} and {file.given} would both be the graph {file.name!r}; rename "
                "one, or link it under another name."
            )
        if named and not file.name.isprintable():
            raise InputError(f"{file.name!r} cannot name a graph; rename the file.")
    return inputs


def is_file(path: PathLike) -> bool:
    """Returns False for a pipe, and for a name like /dev/stdin that differs between processes."""
    try:
        regular = path != "-" and stat.S_ISREG(Path(path).stat().st_mode)
    except OSError:
        return False
    return regular and not os.fspath(path).startswith(("/dev/stdin", "/dev/fd/", "/proc/"))


def checksum(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def listed_files(files: Sequence[PathLike], snarls: PathLike, scheduler: object) -> list[PathLike]:
    if isinstance(files, str | os.PathLike) or not (files := list(files)):
        raise InputError("Give the files as a list of one or more.")
    if (len(files) > 1 or scheduler is not None) and snarls not in (CACTUS, BRUTE_FORCE):
        raise InputError("A file of snarls is of one graph; give one file, and no --scheduler.")
    return files
