"""Chooses the paths that coordinates are read from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, offsets_of
from ultralca.arrays.name_index import NameIndex
from ultralca.errors import InputError
from ultralca.graph.junctions import Junctions, follow, spelled_lengths
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths
from ultralca.graph.tags import tag_numbers, tag_texts
from ultralca.variation.path_names import PathName, parse_path_name

RANK_ZERO = "rank-0"
"""The name by which rGFA's own reference is chosen."""


@dataclass(frozen=True, eq=False)
class Reference:
    """Stretches of reference sequence. Each is a path that lies on one contig."""

    name: str | None  # None where the graph has no reference
    why: str
    rows: list[int]  # which of the graph's own paths these are; empty for rGFA
    paths: Paths
    junctions: Junctions
    sequences: list[str]  # for each path, its contig's full name
    begin: Int64  # for each path, its 0-based, half-open range on that contig
    end: Int64

    @cached_property
    def contigs(self) -> dict[str, int]:
        """Each contig, with the last position that the graph covers."""
        contigs: dict[str, int] = {}
        for sequence, end in zip(self.sequences, self.end.tolist(), strict=True):
            contigs[sequence] = max(contigs.get(sequence, 0), end)
        return contigs

    @cached_property
    def contig_numbers(self) -> Int32:
        """For each path, its contig's place in `contigs`."""
        numbers = {contig: number for number, contig in enumerate(self.contigs)}
        return np.array([numbers[sequence] for sequence in self.sequences], np.int32)


def choose_reference(
    graph: Pangenome, names: list[PathName], overlaps: Int64, wanted: str | None
) -> Reference:
    """`wanted`, else the header's RS tag, else rGFA's rank 0, else the first path."""

    def from_paths(name: str | None, why: str, rows: list[int]) -> Reference:
        paths = _some_paths(graph.paths, rows)
        junctions = follow(graph.adjacency, overlaps, paths)
        sizes = _sizes(graph, paths, junctions)
        begin = np.array(
            [names[r].offset(int(s)) for r, s in zip(rows, sizes, strict=True)], np.int64
        )
        sequences = [names[row].sequence for row in rows]
        return Reference(name, why, rows, paths, junctions, sequences, begin, begin + sizes)

    for name in _reference_samples(graph.header) if wanted is None else [wanted]:
        if rows := _rows_named(names, name):
            return from_paths(name, "the header's RS tag" if wanted is None else "as asked", rows)
    if wanted in (None, RANK_ZERO) and graph.ranked and (ranked := _rank_zero(graph, overlaps)):
        return ranked
    if wanted is not None:
        samples = list(dict.fromkeys(name.sample for name in names))
        listed = ", ".join(samples[:5]) + (", ..." if len(samples) > 5 else "")
        known = f"its samples are {listed}" if samples else "it has no P or W line"
        raise InputError(f"No sample or path of this graph is named {wanted!r}; {known}.")
    if names:
        return from_paths(names[0].name, "the first path", [0])
    return from_paths(None, "the graph has no paths and no rGFA tags", [])


def check_reference(graph: Pangenome, wanted: str) -> None:
    names = [parse_path_name(record) for record in graph.paths.records]
    if not _rows_named(names, wanted):
        choose_reference(graph, names, np.zeros(0, np.int64), wanted)


def _reference_samples(header: list[str]) -> list[str]:
    tags = (tag for line in header for tag in line.split("\t") if tag.startswith("RS:Z:"))
    return [sample for tag in tags for sample in tag[5:].split()]


def _rows_named(names: list[PathName], wanted: str) -> list[int]:
    for field in ("sample", "haplotype", "sequence", "name"):
        if rows := [row for row, name in enumerate(names) if getattr(name, field) == wanted]:
            return rows
    return []


def _some_paths(paths: Paths, rows: list[int]) -> Paths:
    steps = [paths.steps_of(row) for row in rows]
    offsets = offsets_of(np.array([len(part) for part in steps], np.int64))
    joined = steps[0] if len(steps) == 1 else np.concatenate([paths.steps[:0], *steps])
    return Paths.of([paths.records[row] for row in rows], offsets, joined)


def _sizes(graph: Pangenome, paths: Paths, junctions: Junctions) -> Int64:
    rows = range(len(paths.records))
    return np.array(
        [spelled_lengths(graph.lengths, paths, junctions, r)[-1] for r in rows], np.int64
    )


def _rank_zero(graph: Pangenome, overlaps: Int64) -> Reference | None:
    """The segments of rank 0, as a path for each run that has no gap."""
    tags = graph.segment_text().tags
    contigs, offsets = tag_texts(tags, "SN:Z:"), tag_numbers(tags, "SO:i:")
    on_reference = (tag_numbers(tags, "SR:i:") == 0) & (contigs.sizes > 0) & (offsets != NONE)
    if not on_reference.any():
        return None
    segments = np.flatnonzero(on_reference)
    keys = NameIndex(contigs.take(segments)).find(contigs.take(segments))
    order = np.lexsort((offsets[segments], keys))
    segments, keys = segments[order], keys[order]
    begin, end = offsets[segments], offsets[segments] + graph.lengths[segments]
    firsts = np.flatnonzero(np.append(True, (keys[1:] != keys[:-1]) | (begin[1:] != end[:-1])))
    bounds, sequences = np.append(firsts, len(segments)), contigs.take(segments[firsts]).to_list()
    records = [PathRecord("P", (sequence,)) for sequence in sequences]
    paths = Paths.of(records, bounds, (2 * segments).astype(np.int32))
    junctions = follow(graph.adjacency, overlaps, paths)
    ranges = begin[firsts], end[bounds[1:] - 1]
    return Reference(RANK_ZERO, "rGFA's SN and SO tags", [], paths, junctions, sequences, *ranges)
