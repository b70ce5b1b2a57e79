"""Files as a dataset: one graph in memory, or shards that are read one at a time.

Each file is first surveyed for its path names and its shards. All surveys together settle the
reference and the samples, so that every shard has the same.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import zip_longest

from ultralca.cluster.inputs import Input, inputs_of, is_file
from ultralca.cluster.kept import Workplace, workplace
from ultralca.cluster.tasks import Scheduler, Task, fail
from ultralca.dataset import shards
from ultralca.dataset.analysing import analyse, analyse_later, candidate_pairs
from ultralca.dataset.model import Among, Dataset, FileName, Member, Value, file_lacks
from ultralca.dataset.origin import Origin
from ultralca.dataset.shards import ShardReader, Survey, may_name_ends
from ultralca.errors import InputError
from ultralca.formats.gbz.components import NodeSpan, list_spans
from ultralca.formats.gbz.layout import open_gbz
from ultralca.formats.gbz.reader import read_whole
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.output import Destination
from ultralca.formats.source import open_source
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import holding_messages
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.joint_metadata import JointMetadata
from ultralca.variation.paths.naming import Naming
from ultralca.variation.request import CACTUS, PathLike, Recipe, Request

_WITH_GRAPH_COLUMN = "tsv", "json", "bed", "fasta"


def in_memory(analysis: Analysis) -> Dataset[Member]:
    return Dataset("", [_HeldMember(analysis)])


@contextmanager
def open_files(
    files: Sequence[PathLike],
    recipe: Recipe,
    scheduler: Scheduler,
    threads: int | None,
    output: Destination,
    request: Request,
) -> Iterator[Dataset[Member]]:
    """Yields the dataset for one export. Its finished work waits beside `output` until the end."""
    selection = request.selection
    if selection.groups or (selection.gene is not None and request.chooses_snarls):
        raise file_lacks("table of samples" if selection.groups else "genes")  # before the wait
    reader = ShardReader()
    if len(files) == 1 and scheduler is None:
        opened = _whole_or_in_shards(files[0], request.format != "gfa" and recipe.snarls == CACTUS)
        if isinstance(opened, Pangenome):
            yield in_memory(analyse(opened, recipe))
            return
        reader = opened
    elif request.format == "gfa":
        raise InputError("--format gfa copies one graph; give one file, and no --scheduler.")
    inputs = inputs_of(files, named=len(files) > 1 and request.format in _WITH_GRAPH_COLUMN)
    with workplace(output, scheduler, threads) as place:
        yield _ShardedFiles(inputs, recipe, request, reader, place)


class _HeldMember(Member):
    def __init__(self, analysis: Analysis) -> None:
        super().__init__("", FileName("", ""))
        self._analysis = analysis

    def _open(self) -> Origin:
        return Origin(lambda: self._analysis)


class FileShard(Member):
    """A GFA file, or some components of a GBZ. It can be sent to a worker."""

    input: Input
    among: Among

    def __init__(
        self, file: Input, span: NodeSpan | None, among: Among, recipe: Recipe, reader: ShardReader
    ) -> None:
        super().__init__(file.name, FileName(file.name, file.given), among)
        self.input = file
        self._span = span
        self._recipe = Recipe(recipe.method, recipe.snarls)  # its share stands for the naming
        self._reader = reader

    def __repr__(self) -> str:
        """Returns all that its results depend on, so that a kept part is known again."""
        return repr((self.input, self._span, self.among, self._recipe))

    def _open(self) -> Origin:
        return Origin(self._analyse)

    def _analyse(self) -> Analysis:
        graph = self._reader.read(self.input, self._span)
        pairs = partial(candidate_pairs, graph, self._recipe.snarls)
        return analyse_later(graph, self._recipe, pairs, self.among.share)


class _ShardedFiles(Dataset[Member]):
    def __init__(
        self,
        inputs: Sequence[Input],
        recipe: Recipe,
        request: Request,
        reader: ShardReader,
        place: Workplace,
    ) -> None:
        self._recipe = recipe
        self._reader = reader
        self._place = place
        self.is_remote = place.runner.client is not None
        surveys = self._survey(inputs, request)
        self.files = [FileName(file.name, file.given) for file in surveys]
        self.joint = joint = self._join(surveys, request)
        members: list[Member] = []
        for at, (file, (outline, spans)) in enumerate(surveys.items()):
            rows = [span.paths for span in spans] or [list(range(len(outline.paths)))]
            shares = joint.shares(at, rows, request.needs_everyone)
            for span, share, own in zip_longest(spans, shares, rows):  # a GFA file has no span
                among = Among(share, own, joint.reference_runs(at))
                members.append(FileShard(file, span, among, recipe, reader))
        super().__init__("", members)

    def each(self, work: Callable[[Member], Value], members: Sequence[Member]) -> list[Value]:
        tasks = [Task(member.input, partial(_released, work, member)) for member in members]
        outcomes = dict(self._place.runner.run("Finding the region", tasks))
        if errors := [outcome.error for outcome in outcomes.values() if outcome.error]:
            fail(errors)
        return [outcomes[number].value for number in range(len(tasks))]

    @contextmanager
    def workplace(self) -> Iterator[Workplace]:
        yield self._place

    def check_readable(self) -> None:
        if self._place.errors:
            fail(self._place.errors)

    def _survey(self, inputs: Sequence[Input], request: Request) -> dict[Input, Survey]:
        """Returns the survey of each file that can be read."""
        naming = self._recipe.naming
        shard_nodes = shards.SHARD_NODES if self._recipe.snarls == CACTUS else None
        # Shards of several files that overlap are refused, as the files cannot be read as one.
        whole_by = naming if len(inputs) == 1 and request.needs_reference else None
        how = shard_nodes, may_name_ends(naming), whole_by
        places = [self._place.place(file, how) for file in inputs]
        tasks = [Task(file, partial(_survey, self._reader, file, *how)) for file in inputs]
        found = self._place.obtain("Surveying files", tasks, places, lambda place, value: True)
        return {inputs[number]: Survey.from_json(value) for number, (value, _) in found.items()}

    def _join(self, surveys: dict[Input, Survey], request: Request) -> JointMetadata:
        naming = self._recipe.naming
        is_told = (request.needs_reference or naming != Naming()) and not self._place.errors
        try:
            with nullcontext() if is_told else holding_messages():
                return JointMetadata([survey.outline for survey in surveys.values()], naming)
        except InputError:
            self.check_readable()
            raise


def _whole_or_in_shards(given: PathLike, may_shard: bool) -> Pangenome | ShardReader:
    """Returns the graph of the only input, unless that is a GBZ file of several shards."""
    source = open_source(given)
    if not (source.is_gbz and may_shard and is_file(given)):
        return read_graph_file(source)
    gbz = open_gbz(source)
    spans = list_spans(gbz, shards.SHARD_NODES)
    return read_whole(gbz) if len(spans) == 1 else ShardReader((Input.of(given), gbz, spans))


def _survey(
    reader: ShardReader,
    file: Input,
    shard_nodes: int | None,
    with_ends: bool,
    whole_by: Naming | None,
) -> Survey:
    survey = reader.survey(file, shard_nodes, with_ends)
    if whole_by is not None and reader.must_stay_whole(file, survey, whole_by):
        return reader.survey(file, None, with_ends)
    return survey


def _released(work: Callable[[Member], Value], member: Member) -> Value:
    try:
        return work(member)
    finally:
        member.release()
