"""The paths that coordinates are read from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, offsets_of
from ultralca.graph.junctions import Junctions, Route
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths.doubts import warn_of_doubts
from ultralca.variation.paths.fragments import overlapping
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.path_names import PathName, rank_zero_name


@dataclass(frozen=True, eq=False)
class Reference:
    """Stretches of reference sequence. Each is a path that lies on one contig."""

    route: Route
    names: list[PathName]  # of each path, with its offset as `start`
    haplotypes: Int32  # of each path; NONE for rGFA's rank 0
    sizes: Int64  # in bases

    @cached_property
    def begin(self) -> Int64:
        return np.array([name.start for name in self.names], np.int64)

    @cached_property
    def contigs(self) -> dict[str, int]:
        """Each contig's full name, with the last position that the graph covers."""
        contigs: dict[str, int] = {}
        for name, size in zip(self.names, self.sizes.tolist(), strict=True):
            contigs[name.sequence] = max(contigs.get(name.sequence, 0), name.start + size)
        return contigs

    @cached_property
    def short_names(self) -> list[str]:
        """Of `contigs`: `chr1` for `GRCh38#0#chr1`."""
        return list({name.sequence: name.contig for name in self.names}.values())

    @cached_property
    def contig_numbers(self) -> Int32:
        """For each path, its contig's place in `contigs`."""
        numbers = {contig: number for number, contig in enumerate(self.contigs)}
        return np.array([numbers[name.sequence] for name in self.names], np.int32)

    def step_ends(self, lengths: Int64) -> Int64:
        """Returns where on its contig each step of the route ends."""
        offsets = self.route.offsets
        ends = self.route.ends(lengths)
        ends += np.repeat(self.begin - _bases_before(ends, offsets[:-1]), np.diff(offsets))
        return ends


def lay_out_reference(metadata: PathMetadata) -> Reference:
    junctions = metadata.junctions
    graph = junctions.graph
    rows = metadata.reference_rows
    route = junctions.follow(graph.paths, rows)
    sizes = path_lengths(route, graph.lengths)
    names = metadata.placed(rows, sizes.tolist())
    _warn_of_counters(metadata, names)
    _warn_of_overlaps(names, sizes)
    _warn_of_gaps(metadata, route)
    warn_of_doubts(metadata, route)
    haplotypes = metadata.haplotype_of[rows]
    if ranked := metadata.rank_zero:
        runs = junctions.follow(ranked.paths, np.arange(len(ranked.begin)))
        for record, start in zip(ranked.paths.records, ranked.begin.tolist(), strict=True):
            names.append(rank_zero_name(record.fields[0], start))
        sizes = np.append(sizes, path_lengths(runs, graph.lengths))
        haplotypes = np.append(haplotypes, np.full(len(ranked.begin), NONE, np.int32))
        route = _chained(route, runs)
    return Reference(route, names, haplotypes, sizes)


def path_lengths(route: Route, lengths: Int64) -> Int64:
    """Returns the bases that each path spells."""
    return np.diff(_bases_before(route.ends(lengths), route.offsets))


def all_path_lengths(junctions: Junctions) -> list[int]:
    graph = junctions.graph
    routes = (junctions.follow(graph.paths, rows) for rows in graph.paths.batches())
    return [size for route in routes for size in path_lengths(route, graph.lengths).tolist()]


def _bases_before(ends: Int64, steps: Int64) -> Int64:
    return np.where(steps > 0, ends[steps - 1], 0) if len(ends) else np.zeros_like(steps)


def _chained(one: Route, other: Route) -> Route:
    both = one, other
    shared = [r.shared if len(r.shared) else np.zeros(len(r.steps), np.int64) for r in both]
    return Route(
        np.concatenate((one.steps, other.steps)),
        offsets_of(np.concatenate([np.diff(route.offsets) for route in both])),
        np.union1d(one.breaks, len(one.steps) + other.breaks),
        np.concatenate(shared),
    )


def _warn_of_counters(metadata: PathMetadata, placed: list[PathName]) -> None:
    pairs = zip(placed, metadata.reference_rows.tolist(), strict=True)
    if counted := [name.name for name, row in pairs if name.contig != metadata.names[row].contig]:
        log.warning(
            "The fourth field of these reference paths is a counter, not a start, so each is a "
            "contig of its own from position 1: %s. --path-map can give their starts.",
            listed(counted),
        )


def _warn_of_overlaps(names: list[PathName], sizes: Int64) -> None:
    ranges = [(n.start, n.start + size) for n, size in zip(names, sizes.tolist(), strict=True)]
    if clashes := overlapping([name.sequence for name in names], ranges):
        log.warning(
            "Reference paths overlap on %s, so positions there are ambiguous; choose one with "
            "--reference, or give their starts with --path-map.",
            listed(sorted(clashes)),
        )


def _warn_of_gaps(metadata: PathMetadata, route: Route) -> None:
    records = metadata.junctions.graph.paths.records
    paths = zip(
        metadata.reference_rows.tolist(), np.split(route.steps, route.offsets[1:-1]), strict=False
    )
    if unsure := [
        metadata.names[row].name
        for row, steps in paths
        if None in metadata.junctions.jump_distances(records[row], steps)
    ]:
        log.warning(
            "The reference jumps a gap of unknown length in %s, so later positions are uncertain; "
            "a J line can give the distance.",
            listed(unsure),
        )
