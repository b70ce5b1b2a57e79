"""Decides, before anything is stored, which graphs the files become and with which choices."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import accumulate

from ultralca.api.storing.one_graph import load, load_locus, recipe_properties, store
from ultralca.cluster.database import Address
from ultralca.cluster.inputs import Input, checksum
from ultralca.cluster.tasks import Runner, Task, fail
from ultralca.dataset import shards
from ultralca.dataset.shards import (
    ShardReader,
    Survey,
    as_cut_from,
    may_name_ends,
    region_by_names,
    rows_with,
)
from ultralca.errors import InputError, UltraLCAError, as_argument
from ultralca.formats.gbz.components import NodeSpan
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import holding_messages, log
from ultralca.store.access import catalog, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.member_paths import StoredFile
from ultralca.store.packed.path_roles import stored_naming
from ultralca.variation.paths import joint_metadata
from ultralca.variation.paths.joint_metadata import JointMetadata, Outline, share_of
from ultralca.variation.paths.naming import REFERENCE, Naming
from ultralca.variation.request import Recipe


@dataclass(frozen=True)
class PlannedShard:
    file: Input
    name: str
    recipe: Recipe | None
    regions: tuple[str, ...] = ()
    sha256: str | None = None  # if the survey has read it
    span: NodeSpan | None = None
    outline: Outline | None = field(default=None, repr=False)  # of the file that has the span

    def store(
        self, database: Callable[[], Connection] | Address, reader: ShardReader, replacing: bool
    ) -> bool:
        """Stores the graph, and returns False if it was stored already."""
        with ExitStack() as stack:
            if isinstance(database, Address):
                connection = stack.enter_context(closing(database.connect()))
            else:
                connection = database()
            self.file.check_unchanged()
            if not replacing and self.is_stored(connection):
                return False
            self._load(lambda: connection, reader, replacing)
            return True

    def is_stored(self, connection: Connection) -> bool:
        """Returns whether it is stored from the same bytes, and with the same choices."""
        record, recipe = catalog.find(connection, self.name), self.recipe
        states = (catalog.CLASSIFIED,) if recipe else (catalog.LOADED, catalog.CLASSIFIED)
        if record is None or record["state"] not in states:
            return False
        if recipe and not (
            recipe_properties(recipe).items() <= record.items()
            and older_formats.is_of_this_method(record)
            and stored_naming(connection, record) == recipe.naming
        ):
            return False
        return catalog.is_from(record, self._identity())

    def in_components(self, survey: Survey) -> list["PlannedShard"]:
        """Returns a plan for each shard of a GBZ, named after the contig that it has."""
        if len(survey.spans) < 2:
            return [self]
        return [
            replace(self, name=f"{self.name}.{ending}", span=span, outline=survey.outline)
            for span, ending in zip(survey.spans, _endings(survey), strict=True)
        ]

    def _identity(self) -> Row:
        return {
            "sha256": self.sha256 or checksum(self.file.path),
            "regions_asked": list(self.regions) or None,
            "gbz_nodes": [self.span.begin, self.span.end] if self.span else None,
        }

    def _load(
        self, connect: Callable[[], Connection], reader: ShardReader, replacing: bool
    ) -> None:
        def read_span() -> tuple[Pangenome, Row]:
            assert self.span and self.outline
            graph = reader.read(self.file, self.span)
            return as_cut_from(self.outline, self.span.paths, graph), self._identity()

        path = self.file.path
        if self.span:
            store(connect, self.name, str(path), read_span, replacing, self.recipe)
        elif self.regions and self.recipe:
            load_locus(connect, path, self.name, replacing, self.recipe, self.regions)
        else:
            load(connect, path, self.name, replacing, self.recipe)


def _endings(survey: Survey) -> list[str]:
    """Returns each shard's contig, by the default reference so that no option changes a name, or
    else its number.
    """
    with holding_messages():
        names, roles = JointMetadata([survey.outline], Naming()).paths_of(0)
    contigs = [
        next((names[row].contig for row in span.paths if roles[row] == REFERENCE), "")
        for span in survey.spans
    ]
    counts = Counter(contigs)
    return [
        contig if counts[contig] == 1 and _can_end_a_name(contig) else f"piece{number}"
        for number, contig in enumerate(contigs, 1)
    ]


def _can_end_a_name(contig: str) -> bool:
    return 0 < len(contig) <= 50 and contig.isprintable() and not contig.startswith("piece")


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

    def shards(self, files: Sequence[Input], names: Sequence[str]) -> list[PlannedShard]:
        """A file that fails has one shard, which only holds its place."""
        plain = [PlannedShard(f, name, self._recipe) for f, name in zip(files, names, strict=True)]
        if not self._joining and not (self._recipe and len(files) > 1):
            return [replace(shard, regions=tuple(self._regions)) for shard in plain]
        surveys, checksums = self._survey(files)
        planned = {p.file: replace(p, sha256=checksums.get(p.file)) for p in plain}
        if self._recipe and surveys:
            planned = self._with_choices(planned, surveys, self._recipe)
        if not self._joining or self._regions:
            return list(planned.values())
        return [
            shard
            for file, whole in planned.items()
            for shard in (whole.in_components(surveys[file]) if file in surveys else [whole])
        ]

    def _survey(
        self, files: Sequence[Input]
    ) -> tuple[dict[Input, Survey], dict[Input, str | None]]:
        naming = self.naming or Naming()
        if self._joining:
            naming = self._joining.naming.combined_with(naming)
        work = partial(_survey, naming, shards.SHARD_NODES, self._joining is not None)
        found, tasks = {}, [Task(file, partial(work, file)) for file in files]
        for number, (value, _, error) in self._runner.run("Surveying files", tasks):
            if error:
                self.errors[files[number]] = error
            else:
                found[files[number]] = value
        surveys = {file: found[file][0] for file in files if file in found}
        return surveys, {file: found[file][1] for file in surveys}

    def _with_choices(
        self, planned: dict[Input, PlannedShard], surveys: dict[Input, Survey], recipe: Recipe
    ) -> dict[Input, PlannedShard]:
        others = self._joining.others if self._joining else []
        outlines = [file.outline for file in others] + [s.outline for s in surveys.values()]
        naming = recipe.naming
        if self._joining and others:
            naming = joint_metadata.still_meant(self._joining.naming, outlines).combined_with(
                naming
            )
        try:
            joint = JointMetadata(outlines, naming)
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
                own = joint_metadata.own_naming(file.given, survey.outline, naming, joint, at)
                own_recipe = replace(recipe, naming=own)
                planned[file] = replace(planned[file], recipe=own_recipe, regions=regions[at])
        if not planned:
            raise InputError(f"None of these files has {self._regions[0]!r}.")
        return planned

    def _refuse_other_choices(self, joint: JointMetadata) -> None:
        """The members that stay must mean by their paths what they meant before."""
        if self._joining is None or not self._joining.others:
            return
        with holding_messages():
            outlines = [file.outline for file in self._joining.others]
            before = JointMetadata(
                outlines, joint_metadata.still_meant(self._joining.naming, outlines)
            )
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
    naming: Naming, shard_nodes: int, in_shards: bool, file: Input
) -> tuple[Survey, str | None]:
    """A genome's files are read for their checksums once, however many members they give."""
    reader = ShardReader()
    with_ends = may_name_ends(naming)
    survey = reader.survey(file, shard_nodes if in_shards or with_ends else None, with_ends)
    if not in_shards or reader.must_stay_whole(file, survey, Naming()):
        survey = survey._replace(spans=[])
    return survey, checksum(file.path) if in_shards else None


def _regions_by_file(
    joint: JointMetadata, sizes: Sequence[int], regions: Sequence[str]
) -> list[tuple[str, ...]]:
    """Returns the regions that each file may have. `sizes` count each file's paths."""
    ranked = [joint.reference_runs(at) for at in range(len(sizes))]
    all_ranked = [contig for own in ranked for contig in own]
    places = {text: region_by_names(joint.whole, text, all_ranked) for text in regions}
    rows = {text: rows_with(joint.whole, place) for text, place in places.items()}
    firsts = [0, *accumulate(sizes)]

    def has(at: int, text: str) -> bool:
        is_on_path = any(firsts[at] <= row < firsts[at + 1] for row in rows[text])
        return is_on_path or not set(places[text].contigs).isdisjoint(ranked[at])

    return [tuple(text for text in regions if has(at, text)) for at in range(len(sizes))]
