"""The folder in which finished work waits, so that the same command again does only the rest."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ultralca.api.genome.tasks import code_digest
from ultralca.errors import InputError, UltraLCAError
from ultralca.formats.output import Destination, is_stream, open_output

_SUFFIX = ".ultralca-parts"


class Kept(NamedTuple):
    folder: Path
    lasts: bool  # beyond this command

    def place(self, *causes: object) -> Path:
        """For work that depends on these and on nothing else."""
        return self.folder / hashlib.sha256(ascii((code_digest(), causes)).encode()).hexdigest()


@contextmanager
def keeping(output: Destination, *, shared: bool) -> Iterator[Kept]:
    """Beside the output, until that is written. A stream has only a temporary folder."""
    if not isinstance(output, str | os.PathLike) or is_stream(Path(output)):
        if isinstance(output, str | os.PathLike) and Path(output).is_dir():
            raise InputError(f"Cannot write {os.fspath(output)!r}: it is a folder; name a file.")
        if shared:
            raise InputError(
                "Workers write their parts beside the output; give -o a file in a shared folder."
            )
        with tempfile.TemporaryDirectory(prefix="ultralca-") as temporary:
            yield Kept(Path(temporary), False)
        return
    folder = Path(f"{Path(output).resolve()}{_SUFFIX}")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise UltraLCAError(
            f"Cannot write {str(folder)!r}: {error.strerror}; choose another place."
        ) from None
    try:
        yield Kept(folder, True)
    except BaseException:
        with suppress(OSError):
            folder.rmdir()  # only if it is empty
        raise
    shutil.rmtree(folder, ignore_errors=True)


def save(place: Path, value: Any) -> None:
    with open_output(place.with_suffix(".json")) as out:
        out.write(json.dumps(value).encode())


def recall(place: Path) -> Any:
    """None if it is missing or cut short."""
    try:
        return json.loads(place.with_suffix(".json").read_bytes())
    except (OSError, ValueError):
        return None
