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
from ultralca.api.genome.kept import Kept, keeping, recall, save
from ultralca.api.genome.merging import (
    NAMING_GRAPHS,
    Finished,
    Graph,
    find_overlap,
    merge,
    overlap_error,
)
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.piece import Job, Piece, Receipt, Stretch
from ultralca.api.genome.tasks import Runner, Task, fail, runner_for
from ultralca.api.options import CACTUS, PathLike
from ultralca.api.results.exports import chroms_of
from ultralca.api.results.origins import file_lacks, no_reference
from ultralca.api.results.request import ON_REFERENCE, VCF_FORMATS
from ultralca.errors import InputError, UltraLCAError
from ultralca.formats.output import Destination
from ultralca.formats.vcf.header import Samples
from ultralca.progress import log
from ultralca.variation.paths.joint_roster import JointRoster
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.roster import listed
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.tables.site_batches import haplotypes_of

if TYPE_CHECKING:
    from distributed import Client

_SPELLED_ON_REFERENCE = *VCF_FORMATS, "reference"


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
        self._refuse_overlap([(piece.file, piece.receipt.extent.stretches) for piece in finished])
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
        Samples.of(haplotypes_of(joint.whole), request.selection, request.shape)
        if joint.whole.reference is None and request.format in _SPELLED_ON_REFERENCE:
            raise no_reference("A VCF" if request.is_vcf else "This format")
        if joint.whole.reference is not None and request.needs_reference:
            self._tell_of_lacking(
                [f for n, f in enumerate(files) if not joint.has_reference(n)], joint
            )
        starts = [(file, _first_bases(joint, number)) for number, file in enumerate(files)]
        self._refuse_overlap(starts)
        short_names = {s.contig: s.short_name for _, stretches in starts for s in stretches}
        chroms_of(list(short_names), list(short_names.values()), request.short)
        if request.selection.region is not None:
            runs = [run for number in range(len(files)) for run in joint.reference_runs(number)]
            counted = [
                f"{n.sequence}#{n.fragment}" for n in joint.whole.names if n.fragment is not None
            ]
            parse_region(request.selection.region, [*short_names, *dict.fromkeys(runs), *counted])
        return joint

    def _tell_of_lacking(self, files: Sequence[Input], joint: JointRoster) -> None:
        if not files:
            return
        names, reference = listed(file.given for file in files), joint.whole.reference
        if joint.is_guessed and self._request.format in ON_REFERENCE:
            raise InputError(
                f"The default reference, {reference}, has no path in {names}; name the "
                "reference's paths with --reference, which may be repeated, or --reference-prefix."
            )
        if not self._errors:
            log.warning(
                "The reference, %s, has no path in %s, so the snarls there have no position.",
                reference,
                names,
            )

    def _refuse_overlap(self, stretches: Sequence[tuple[Graph, Sequence[Stretch]]]) -> None:
        if self._request.format in _SPELLED_ON_REFERENCE and (overlap := find_overlap(stretches)):
            raise overlap_error(*overlap)

    def _pieces(self, surveys: dict[Input, Survey], joint: JointRoster) -> list[Piece]:
        job, pieces = self._job, []
        everyone = self._request.is_vcf or self._request.selection.chooses_samples
        for number, (file, (outline, spans)) in enumerate(surveys.items()):
            paths = [span.paths for span in spans] or [list(range(len(outline.paths)))]
            shares = joint.shares(number, paths, everyone)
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


def _first_bases(joint: JointRoster, graph: int) -> list[Stretch]:
    """What the names alone tell of where the reference lies."""
    starts = [(name, name.offset(0)) for name in joint.reference_names(graph)]
    return [Stretch(name.sequence, name.contig, start, start + 1, None) for name, start in starts]


def _tangled(pieces: Sequence[Finished], joint: JointRoster) -> bool:
    """Whether one piece's positions depend on another's paths, so that a file is read whole."""
    if len(pieces) == 1:
        return False
    numbered = any(name.fragment is not None for name in joint.reference_names(0))
    return (
        numbered or find_overlap([(p.file, p.receipt.extent.stretches) for p in pieces]) is not None
    )
