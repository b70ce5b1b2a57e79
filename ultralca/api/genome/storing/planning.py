"""Decides, before anything is stored, which graphs the files become and with which choices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from ultralca.api.genome import choices, inputs
from ultralca.api.genome.inputs import Input, Reader, Survey, checksum, may_name_ends
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.stored.files import StoredFile
from ultralca.api.genome.storing.loci import paths_with
from ultralca.api.genome.storing.portions import Portion
from ultralca.api.genome.tasks import Runner, Task, fail
from ultralca.api.options import Recipe
from ultralca.errors import InputError, UltraLCAError, as_argument
from ultralca.progress import log
from ultralca.store.access import catalog
from ultralca.variation.cut_roster import share_of
from ultralca.variation.paths.fragments import overlapping
from ultralca.variation.paths.joint_roster import JointRoster
from ultralca.variation.paths.naming import REFERENCE, Naming
from ultralca.variation.positions.regions import reference_region


@dataclass(frozen=True)
class Joining:
    """The genome that the files are to join."""

    name: str
    others: list[StoredFile]
    naming: Naming


class Plan:
    def __init__(
        self, recipe: Recipe | None, regions: Sequence[str], joining: Joining | None, runner: Runner
    ) -> None:
        self._recipe = recipe
        self._regions = regions
        self._joining = joining
        self._runner = runner
        self.errors: dict[Input, UltraLCAError] = {}
        self.naming = recipe.naming if recipe else None

    def portions(self, files: Sequence[Input], names: Sequence[str]) -> list[Portion]:
        """A file that fails has one portion, which only holds its place."""
        plain = [Portion(f, name, self._recipe) for f, name in zip(files, names, strict=True)]
        if not self._joining and not (self._recipe and len(files) > 1):
            return [replace(portion, regions=tuple(self._regions)) for portion in plain]
        surveys, checksums = self._survey(files)
        planned = {p.file: replace(p, sha256=checksums.get(p.file)) for p in plain}
        if self._recipe and surveys:
            planned = self._with_choices(planned, surveys, self._recipe)
        if not self._joining or self._regions:
            return list(planned.values())
        return [
            piece
            for file, portion in planned.items()
            for piece in (portion.in_components(surveys[file]) if file in surveys else [portion])
        ]

    def _survey(
        self, files: Sequence[Input]
    ) -> tuple[dict[Input, Survey], dict[Input, str | None]]:
        naming = self.naming or Naming()
        if self._joining:
            naming = choices.combined(self._joining.naming, naming)
        work = partial(_survey, naming, inputs.PIECE_NODES, self._joining is not None)
        found, tasks = {}, [Task(file, partial(work, file)) for file in files]
        for number, (value, _, error) in self._runner.run("Surveying files", tasks):
            if error:
                self.errors[files[number]] = error
            else:
                found[files[number]] = value
        surveys = {file: found[file][0] for file in files if file in found}
        return surveys, {file: found[file][1] for file in surveys}

    def _with_choices(
        self, planned: dict[Input, Portion], surveys: dict[Input, Survey], recipe: Recipe
    ) -> dict[Input, Portion]:
        others = self._joining.others if self._joining else []
        outlines = [file.outline for file in others] + [s.outline for s in surveys.values()]
        naming = recipe.naming
        if self._joining and others:
            naming = choices.combined(choices.still_meant(self._joining.naming, outlines), naming)
        try:
            joint = JointRoster(outlines, naming)
            regions = _regions_by_file(joint, [len(o.paths) for o in outlines], self._regions)
        except InputError:
            if self.errors:  # the name that is missing may be in the file that failed
                fail(list(self.errors.values()))
            raise
        self._refuse_other_choices(joint)
        self.naming = naming
        for at, (file, survey) in enumerate(surveys.items(), len(others)):
            if self._regions and not regions[at]:
                log.info("%s has none of the regions.", file.given)
                del planned[file]
            elif naming.names_reference and not joint.has_reference(at) and not self._joining:
                self.errors[file] = InputError(
                    f"{file.given} has no path of the reference, {joint.whole.reference}; add one "
                    "of its own with another --reference, or store it by itself."
                )
            else:
                own = choices.own_naming(file.given, survey.outline, naming, joint, at)
                own_recipe = replace(recipe, naming=own)
                planned[file] = replace(planned[file], recipe=own_recipe, regions=regions[at])
        if not planned:
            raise InputError(f"None of these files has {self._regions[0]!r}.")
        return planned

    def _refuse_other_choices(self, joint: JointRoster) -> None:
        """The members that stay must mean by their paths what they meant before."""
        if self._joining is None or not self._joining.others:
            return
        with holding_messages():
            outlines = [file.outline for file in self._joining.others]
            before = JointRoster(outlines, choices.still_meant(self._joining.naming, outlines))
        for at, file in enumerate(self._joining.others):
            for member in (m for m in file.members if m.record["state"] == catalog.CLASSIFIED):
                if member.agrees_with(share_of(member.whole, joint, at)):
                    continue
                if before.paths_of(at) != joint.paths_of(at):
                    genome = as_argument(self._joining.name)
                    raise InputError(
                        f"With these files and options, the member {member.name!r} would have "
                        f"another reference or other samples than it has; `load` the files into "
                        f"the genome, and give the options to `ultralca classify {genome}`."
                    )


def _survey(
    naming: Naming, piece_nodes: int, in_pieces: bool, file: Input
) -> tuple[Survey, str | None]:
    """A genome's files are read for their checksums once, however many members they give."""
    reader = Reader()
    with_ends = may_name_ends(naming)
    survey = reader.survey(file, piece_nodes if in_pieces or with_ends else None, with_ends)
    if not in_pieces or _is_tangled(reader, file, piece_nodes, survey):
        survey = survey._replace(spans=[])
    return survey, checksum(file.path) if in_pieces else None


def _is_tangled(reader: Reader, file: Input, piece_nodes: int, survey: Survey) -> bool:
    """Whether one piece's positions depend on another's paths, so that the file stays whole."""
    if len(survey.spans) < 2:
        return False
    with holding_messages():
        roster = JointRoster([survey.outline], Naming()).whole
    if inputs.has_numbered_reference(roster):
        return True
    contigs = [
        contig
        for span in survey.spans
        for contig in {roster.names[r].sequence for r in span.paths if roster.roles[r] == REFERENCE}
    ]
    if len(set(contigs)) == len(contigs):
        return False
    records = reader.survey(file, piece_nodes, with_ends=True).outline.records
    walks = [records[row].fields for row in roster.reference_rows if records[row].kind == "W"]
    ranges = [(int(start), int(end)) for *_, start, end in walks]
    return bool(overlapping(["#".join(fields[:3]) for fields in walks], ranges))


def _regions_by_file(
    joint: JointRoster, sizes: Sequence[int], regions: Sequence[str]
) -> list[tuple[str, ...]]:
    """`sizes` count each file's paths."""
    runs = [joint.reference_runs(at) for at in range(len(sizes))]
    all_runs = [contig for own in runs for contig in own]
    rows = {region: paths_with(joint.whole, region, all_runs) for region in regions}
    firsts = [0, *accumulate(sizes)]

    def has(at: int, region: str) -> bool:
        on_path = any(firsts[at] <= row < firsts[at + 1] for row in rows[region])
        return on_path or reference_region(region, runs[at]) is not None

    return [tuple(region for region in regions if has(at, region)) for at in range(len(sizes))]
