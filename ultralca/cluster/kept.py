"""The folder in which finished work waits, so that the same command again does only the rest."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ultralca.cluster.tasks import Runner, Scheduler, Task, code_digest, fail, runner_for
from ultralca.errors import InputError, UltraLCAError
from ultralca.formats.output import Destination, is_stream, open_output
from ultralca.progress import log

_SUFFIX = ".ultralca-parts"


class Workplace:
    """Runs the tasks whose results are not in its folder yet."""

    def __init__(self, runner: Runner, folder: Path, lasts: bool) -> None:
        self.runner = runner
        self.errors: list[UltraLCAError] = []
        self._folder = folder
        self._lasts = lasts  # beyond this command, so it pays to go on after a failure

    def place(self, *causes: object) -> Path:
        """Returns the file for work that depends on these and on nothing else."""
        return self._folder / hashlib.sha256(ascii((code_digest(), causes)).encode()).hexdigest()

    def obtain(
        self,
        title: str,
        tasks: Sequence[Task],
        places: Sequence[Path],
        is_whole: Callable[[Path, Any], bool],
        counted_as: str | None = None,
    ) -> dict[int, tuple[Any, Sequence[str]]]:
        """Returns, by number, the value and the warnings of each task that is kept or succeeds."""
        recalled = {number: _recall(place) for number, place in enumerate(places)}
        found = {n: kept for n, kept in recalled.items() if kept and is_whole(places[n], kept[0])}
        if found and counted_as:
            log.info("%d of %d %s are kept from before.", len(found), len(tasks), counted_as)
        missing = [number for number in range(len(tasks)) if number not in found]
        errors = {}
        for at, (value, warnings, error) in self.runner.run(title, [tasks[n] for n in missing]):
            number = missing[at]
            if error is None and is_whole(places[number], value):
                found[number] = value, warnings
                _save(places[number], found[number])
                continue
            errors[number] = error or InputError(
                f"A worker's part did not reach {str(self._folder)!r}; give -o a file in a "
                "shared folder."
            )
            if not self._lasts:
                break
        self.errors += [errors[number] for number in sorted(errors)]
        if self.errors and not (found and self._lasts):
            fail(self.errors)
        return dict(sorted(found.items()))


@contextmanager
def workplace(
    output: Destination | None = None,
    scheduler: Scheduler = None,
    threads: int | None = None,
) -> Iterator[Workplace]:
    with (
        _folder_for(output, scheduler is not None) as (folder, lasts),
        runner_for(scheduler, threads) as runner,
    ):
        yield Workplace(runner, folder, lasts)


@contextmanager
def _folder_for(output: Destination | None, is_shared: bool) -> Iterator[tuple[Path, bool]]:
    """Yields a folder, and whether it outlasts a failure, as the one beside an output file does."""
    if not isinstance(output, str | os.PathLike) or is_stream(Path(output)):
        if isinstance(output, str | os.PathLike) and Path(output).is_dir():
            raise InputError(f"Cannot write {os.fspath(output)!r}: it is a folder; name a file.")
        if is_shared:
            raise InputError(
                "Workers write their parts beside the output; give -o a file in a shared folder."
            )
        with tempfile.TemporaryDirectory(prefix="ultralca-") as temporary:
            yield Path(temporary), False
        return
    folder = Path(f"{Path(output).resolve()}{_SUFFIX}")
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise UltraLCAError(
            f"Cannot write {str(folder)!r}: {error.strerror}; choose another place."
        ) from None
    try:
        yield folder, True
    except BaseException:
        with suppress(OSError):
            folder.rmdir()  # only if it is empty
        raise
    shutil.rmtree(folder, ignore_errors=True)


def _save(place: Path, value: Any) -> None:
    with open_output(place.with_suffix(".json")) as out:
        out.write(json.dumps(value).encode())


def _recall(place: Path) -> Any:
    """Returns None if it is missing or cut short."""
    try:
        return json.loads(place.with_suffix(".json").read_bytes())
    except (OSError, ValueError):
        return None
