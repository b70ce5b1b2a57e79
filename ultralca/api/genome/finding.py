"""One result from many pieces: survey the files, write the parts that are missing, and merge."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ultralca.api.genome import inputs
from ultralca.api.genome.inputs import Input, Reader, Survey, checksum, inputs_of, may_name_ends
from ultralca.api.genome.joint_checks import check_joint, refuse_overlap
from ultralca.api.genome.kept import Kept, keeping, recall, save
from ultralca.api.genome.merging import (
    NAMING_GRAPHS,
    Finished,
    find_overlap,
    merge,
)
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.piece import Job, Piece, Receipt
from ultralca.api.genome.tasks import Runner, Task, fail, runner_for
from ultralca.api.options import CACTUS, PathLike
from ultralca.api.results.origins import file_lacks
from ultralca.errors import InputError, UltraLCAError
from ultralca.formats.output import Destination
from ultralca.progress import log
from ultralca.variation.paths.joint_roster import JointRoster
from ultralca.variation.paths.naming import Naming
from ultralca.variation.tables.site_batches import haplotypes_of

if TYPE_CHECKING:
    from distributed import Client


def find_in_pieces(
    files: Sequence[PathLike],
    output: Destination,
    job: Job,
    naming: Naming,
    scheduler: Client | str | None,
    threads: int | None,
    reader: Reader | None,
) -> None:
    selection = job.request.selection
    if selection.gene is not None or selection.groups:
        raise file_lacks("table of samples" if selection.groups else "genes")
    found = inputs_of(files, named=len(files) > 1 and job.request.format in NAMING_GRAPHS)
    with (
        keeping(output, shared=scheduler is not None) as kept,
        runner_for(scheduler, threads) as runner,
    ):
        _Finding(job, naming, runner, kept, reader or Reader()).write(found, output)


class _Finding:
    def __init__(
        self, job: Job, naming: Naming, runner: Runner, kept: Kept, reader: Reader
    ) -> None:
        self._job, self._naming, self._runner = job, naming, runner
        self._request = job.request
        self._kept, self._reader = kept, reader
        self._errors: list[UltraLCAError] = []

    def write(self, files: Sequence[Input], output: Destination) -> None:
        surveys = self._survey(files)
        try:
            joint = self._joint_roster(surveys)
        except InputError:
            if self._errors:  # the name that is missing may be in the file that failed
                fail(self._errors)
            raise
        pieces = self._pieces(surveys, joint)
        finished = self._finish(pieces)
        if self._errors:
            sequel = f"{len(finished):,} finished piece(s) are kept for the same command"
            fail(self._errors, sequel if finished else "")
        if len(files) == 1 and self._request.needs_reference and _tangled(finished, joint):
            finished = self._finish(self._pieces(self._survey(files, whole=True), joint))
            if self._errors:
                fail(self._errors)
        stretches = [(piece.file, piece.receipt.extent.stretches) for piece in finished]
        refuse_overlap(stretches, self._request)
        merge(finished, self._request, haplotypes_of(joint.whole), output)

    def _survey(self, files: Sequence[Input], whole: bool = False) -> dict[Input, Survey]:
        piece_nodes = None if whole or self._job.snarls != CACTUS else inputs.PIECE_NODES
        how = piece_nodes, may_name_ends(self._naming)
        places = [self._kept.place(file, how) for file in files]
        tasks = [Task(file, partial(self._reader.survey, file, *how)) for file in files]
        found = self._obtain("Surveying files", tasks, places, lambda place, value: True)
        return {files[number]: Survey.from_json(value) for number, (value, _) in found.items()}

    def _joint_roster(self, surveys: dict[Input, Survey]) -> JointRoster:
        """Refuses now what would otherwise fail when all the work is done."""
        request, files = self._request, list(surveys)
        is_told = (request.needs_reference or self._naming != Naming()) and not self._errors
        with nullcontext() if is_told else holding_messages():
            joint = JointRoster([survey.outline for survey in surveys.values()], self._naming)
        check_joint(joint, files, request, warns=not self._errors)
        return joint

    def _pieces(self, surveys: dict[Input, Survey], joint: JointRoster) -> list[Piece]:
        job, pieces = self._job, []
        for number, (file, (outline, spans)) in enumerate(surveys.items()):
            paths = [span.paths for span in spans] or [list(range(len(outline.paths)))]
            shares = joint.shares(number, paths, self._request.needs_everyone)
            pairs = zip_longest(spans, shares)  # a GFA file is one piece, with no span
            pieces += [Piece(file, span, share, job) for span, share in pairs]
        return pieces

    def _finish(self, pieces: Sequence[Piece]) -> list[Finished]:
        def is_whole(place: Path, value: Any) -> bool:
            return Receipt.from_json(value).checksum == checksum(place)

        places = [self._kept.place(piece) for piece in pieces]
        tasks = [
            Task(piece.file, partial(piece.write, self._reader, place))
            for piece, place in zip(pieces, places, strict=True)
        ]
        found = self._obtain("Writing pieces", tasks, places, is_whole, "piece(s)")
        return [
            Finished(pieces[number].file, places[number], Receipt.from_json(value), warnings)
            for number, (value, warnings) in found.items()
        ]

    def _obtain(
        self,
        title: str,
        tasks: Sequence[Task],
        places: Sequence[Path],
        is_whole: Callable[[Path, Any], bool],
        counted_as: str | None = None,
    ) -> dict[int, tuple[Any, Sequence[str]]]:
        """The value and warnings of each task that is kept or succeeds, in their order."""
        recalled = {number: recall(place) for number, place in enumerate(places)}
        found = {n: kept for n, kept in recalled.items() if kept and is_whole(places[n], kept[0])}
        if found and counted_as:
            log.info("%d of %d %s are kept from before.", len(found), len(tasks), counted_as)
        missing, errors = [n for n in range(len(tasks)) if n not in found], {}
        for at, (value, warnings, error) in self._runner.run(title, [tasks[n] for n in missing]):
            number = missing[at]
            if error is None and is_whole(places[number], value):
                found[number] = value, warnings
                save(places[number], found[number])
                continue
            errors[number] = error or InputError(
                f"A worker's part did not reach {str(self._kept.folder)!r}; give -o a file in a "
                "shared folder."
            )
            if not self._kept.lasts:
                break
        self._errors += [errors[number] for number in sorted(errors)]
        if self._errors and not (found and self._kept.lasts):
            fail(self._errors)
        return dict(sorted(found.items()))


def _tangled(pieces: Sequence[Finished], joint: JointRoster) -> bool:
    """Whether one piece's positions depend on another's paths, so that a file is read whole."""
    if len(pieces) == 1:
        return False
    stretches = [(piece.file, piece.receipt.extent.stretches) for piece in pieces]
    return inputs.has_numbered_reference(joint.whole) or find_overlap(stretches) is not None
