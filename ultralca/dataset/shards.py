"""What a first look at a file shows, and the **shards** in which a large GBZ is read."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ultralca.cluster.inputs import Input
from ultralca.dataset.resolver import parse_region
from ultralca.formats.gbz.components import NodeSpan, list_spans, read_span
from ultralca.formats.gbz.layout import Gbz, open_gbz
from ultralca.formats.gfa.reader import read_gfa, read_outline
from ultralca.formats.source import Source
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome, Whole
from ultralca.progress import holding_messages
from ultralca.variation.paths.contigs import Contigs, PlacedPath
from ultralca.variation.paths.fragments import needs_steps, overlapping
from ultralca.variation.paths.joint_metadata import JointMetadata, Outline
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import REFERENCE, Naming
from ultralca.variation.paths.reference import path_lengths
from ultralca.variation.regions import FAR, Range, Region, merged_ranges

SHARD_NODES = 1 << 16
"""Smaller components share a shard, as a shard costs about as much as that many nodes."""


class Survey(NamedTuple):
    outline: Outline
    spans: list[NodeSpan]  # none for a GFA file

    @classmethod
    def from_json(cls, value: Any) -> "Survey":
        return cls(Outline(*value[0]), [NodeSpan(*span) for span in value[1]])


class ShardReader:
    """Keeps the last GBZ open, because opening one unpacks it. A worker gets an empty reader."""

    def __init__(self, opened: tuple[Input, Gbz, list[NodeSpan]] | None = None) -> None:
        self._opened = None if opened is None else opened[:2]
        self._spans = {} if opened is None else {(opened[0], SHARD_NODES): opened[2]}

    def __reduce__(self) -> tuple[Any, ...]:
        return ShardReader, ()

    def survey(self, file: Input, shard_nodes: int | None, with_ends: bool) -> Survey:
        """Returns a file's path names and shards. Without `shard_nodes`, a GBZ is one shard."""
        if isinstance(gbz := self._open(file), Source):
            return Survey(read_outline(gbz), [])
        most = shard_nodes or gbz.used_nodes
        spans = self._spans.get((file, most)) or list_spans(gbz, most)
        return survey_gbz(gbz, spans, with_ends)

    def must_stay_whole(self, file: Input, survey: Survey, naming: Naming) -> bool:
        """Returns whether one shard's positions depend on the paths of another."""
        if len(survey.spans) < 2:
            return False
        with holding_messages():
            metadata = JointMetadata([survey.outline], naming).whole
        if has_numbered_reference(metadata):
            return True
        rows = [[r for r in span.paths if metadata.roles[r] == REFERENCE] for span in survey.spans]
        contigs = [{metadata.names[row].sequence for row in own} for own in rows]
        shards_with = Counter(contig for own in contigs for contig in own)
        ranges: list[Range] = []
        for span, own, own_contigs in zip(survey.spans, rows, contigs, strict=True):
            if any(shards_with[contig] > 1 for contig in own_contigs):
                ranges += self._reference_ranges(file, span, metadata, own)
        return bool(
            overlapping([found.contig for found in ranges], [found[1:] for found in ranges])
        )

    def read(self, file: Input, span: NodeSpan | None) -> Pangenome:
        if isinstance(opened := self._open(file), Source):
            return read_gfa(opened)
        assert span is not None
        return read_span(opened, span)

    def _reference_ranges(
        self, file: Input, span: NodeSpan, metadata: PathMetadata, rows: list[int]
    ) -> list[Range]:
        graph = self.read(file, span)
        route = Junctions(graph).follow(graph.paths, np.searchsorted(span.paths, rows))
        lengths = path_lengths(route, graph.lengths).tolist()
        placed = zip(metadata.placed(rows, lengths), lengths, strict=True)
        return merged_ranges(Range(n.sequence, n.start, n.start + size) for n, size in placed)

    def _open(self, file: Input) -> Gbz | Source:
        if self._opened is None or self._opened[0] != file:
            self._opened = None
            if not (source := file.open()).is_gbz:
                return source
            self._opened = file, open_gbz(source)
        return self._opened[1]


def survey_gbz(gbz: Gbz, spans: list[NodeSpan], with_ends: bool) -> Survey:
    """Returns the survey. It follows the paths only where their ends are needed."""
    records = [gbz.gbwt.metadata.record(path, None) for path in range(gbz.gbwt.paths)]
    repeated: list[int] = []
    for span in spans if with_ends or needs_steps(records) else ():
        own = Outline.of(read_span(gbz, span))
        for path, record in zip(span.paths, own.records, strict=True):
            records[path] = record
        repeated += (span.paths[row] for row in own.repeated)
    return Survey(Outline.of_names([gbz.gbwt.header], records)._replace(repeated=repeated), spans)


def as_cut_from(outline: Outline, rows: Sequence[int], graph: Pangenome) -> Pangenome:
    """Whole components of a file, whose paths are these rows of its outline."""
    return replace(graph, whole=Whole(outline._asdict(), [], [[row, 0] for row in rows]))


def may_name_ends(naming: Naming) -> bool:
    """Returns whether a path may be named in full, as `HG002#1#chr6:0-100`."""
    texts = *naming.references, *naming.prefixes, *(row.path for row in naming.path_map)
    return any(":" in text for text in texts)


def has_numbered_reference(metadata: PathMetadata) -> bool:
    """Returns whether the reference has fragments whose numbers may be starts or counters.

    Only all its paths together can tell which.
    """
    return any(metadata.names[row].fragment is not None for row in metadata.reference_rows)


def rows_with(metadata: PathMetadata, region: Region) -> set[int]:
    """Returns the paths that may have a region, by their names: each is taken to reach the next."""
    rows: set[int] = set()
    for contig in set(region.contigs):
        by_start = defaultdict(list)
        for row, name in enumerate(metadata.names):
            if name.sequence == contig:
                by_start[name.offset(0)].append(row)
        starts = sorted(by_start)
        for start, reach in pairwise([*starts, FAR]):
            if (start < region.last or start == starts[0]) and region.first <= reach:
                rows.update(by_start[start])
    return rows


def region_by_names(
    metadata: PathMetadata, text: str, ranked_contigs: Sequence[str] = ()
) -> Region:
    """Returns what a region means in files that have only been surveyed."""
    named = enumerate(zip(metadata.names, metadata.roles, strict=True))
    paths = [PlacedPath.of(row, name, 0, role) for row, (name, role) in named]
    reference = [*(paths[row].full_contig for row in metadata.reference_rows), *ranked_contigs]
    return parse_region(text, reference, lambda: Contigs(paths, ()))[0]
