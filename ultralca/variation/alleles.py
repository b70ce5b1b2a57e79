"""The alleles that haplotypes take through each ultrabubble, and who carries them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, offsets_of
from ultralca.arrays.grouping import group_by
from ultralca.engine.snarls import Snarls
from ultralca.graph.junctions import Junctions, follow
from ultralca.graph.pangenome import Pangenome, Paths
from ultralca.variation import tracing
from ultralca.variation.path_names import PathName
from ultralca.variation.reference import Reference
from ultralca.variation.walks import Walks, frontier_map


@dataclass(frozen=True, eq=False)
class Calls:
    """One row for each allele that a haplotype takes. Snarl s has `offsets[s]:offsets[s + 1]`."""

    offsets: Int64
    haplotype: Int32
    allele: Int32  # its number in the bubble, or NONE where the haplotype ends inside
    crossings: Int32


@dataclass(frozen=True, eq=False)
class Alleles:
    """Allele n of snarl s has the key `keys[offsets[s] + n]`. The reference's is number 0."""

    offsets: Int64
    keys: Int64
    rows: Int64  # by key, with the columns of `tracing`
    tokens: Int32
    carriers: Int64  # by key, how many haplotypes take it
    calls: Calls
    snarls: Snarls

    @property
    def bubbles(self) -> Int64:
        """By key."""
        return self.rows[:, tracing.BUBBLE]

    @property
    def lengths(self) -> Int64:
        """By key, the bases between the boundary segments."""
        return self.rows[:, tracing.LENGTH]

    @cached_property
    def numbers(self) -> Int32:
        """By key, the allele's number in its bubble."""
        return _numbers(self.offsets, self.keys)

    def steps(self, keys: Int64, backward: Flags) -> tuple[Int32, Int64]:
        """The steps between the boundary segments, and where each allele's steps begin."""
        offsets = offsets_of(self.rows[keys, tracing.STEPS])
        steps = np.empty(offsets[-1], np.int32)
        stack = np.empty((len(self.snarls) + 1, 3), np.int64)
        start = self.snarls.start
        tracing.expand_alleles(self.rows, self.tokens, start, keys, backward, stack, steps)
        return steps, offsets


def list_haplotypes(names: list[PathName]) -> list[PathName]:
    """The first path of each haplotype. Calls name a haplotype by its place in this list."""
    first: dict[str, PathName] = {}
    for name in names:
        first.setdefault(name.haplotype, name)
    return list(first.values())


def find_alleles(
    graph: Pangenome,
    names: list[PathName],
    overlaps: Int64,
    snarls: Snarls,
    walks: Walks,
    reference: Reference,
) -> Alleles:
    frontier = frontier_map(graph.adjacency.sides, snarls, np.flatnonzero(walks.count))
    bubbles = tracing.Bubbles(frontier, snarls.start, walks.count)
    routes = _routes(graph, names, overlaps, reference)
    sizes = [len(route.steps) for route, _ in routes]
    trace = tracing.new_trace(len(snarls), sum(sizes))
    frames = np.empty((len(snarls) + 1, 4), np.int64)
    pending = np.empty(2 * max(sizes, default=0), np.int32)
    for route, haplotype in routes:
        trace = tracing.with_room(trace, len(route.steps))
        tracing.trace_route(trace, bubbles, graph.lengths, route, haplotype, frames, pending)
    return _arrange(trace, snarls)


def _routes(
    graph: Pangenome, names: list[PathName], overlaps: Int64, reference: Reference
) -> list[tuple[tracing.Route, int]]:
    """Every path with its haplotype: the reference first, and each haplotype's paths together."""

    def route(paths: Paths, junctions: Junctions, row: int) -> tracing.Route:
        steps = slice(paths.offsets[row], paths.offsets[row + 1])
        return tracing.Route(paths.steps_of(row), junctions.linked[steps], junctions.overlap[steps])

    numbers = {name.haplotype: number for number, name in enumerate(list_haplotypes(names))}
    haplotypes = [numbers[name.haplotype] for name in names]
    on_reference, leading = set(reference.rows), {haplotypes[row] for row in reference.rows}
    order = sorted(
        range(len(names)),
        key=lambda row: (haplotypes[row] not in leading, haplotypes[row], row not in on_reference),
    )
    junctions = follow(graph.adjacency, overlaps, graph.paths)
    ranked = range(0 if reference.rows else len(reference.sequences))
    return [(route(reference.paths, reference.junctions, row), NONE) for row in ranked] + [
        (route(graph.paths, junctions, row), haplotypes[row]) for row in order
    ]


def _arrange(trace: tracing.Trace, snarls: Snarls) -> Alleles:
    rows = trace.alleles[: trace.used[tracing.ALLELES]]
    offsets, keys = group_by(rows[:, tracing.BUBBLE].astype(np.int32), len(snarls))
    found = trace.calls[: trace.used[tracing.CALLS]]
    call_offsets, order = group_by(found[:, tracing.CALL_BUBBLE], len(snarls))
    called = found[order, tracing.ALLELE]
    carriers = np.bincount(called + 1, minlength=len(rows) + 1)[1:]
    numbers = np.append(_numbers(offsets, keys), np.int32(NONE))[called]
    haplotypes, crossings = found[order, tracing.HAPLOTYPE], found[order, tracing.CROSSINGS]
    calls = Calls(call_offsets, haplotypes, numbers, crossings)
    tokens = trace.tokens[: trace.used[tracing.TOKENS]]
    return Alleles(offsets, keys, rows, tokens, carriers, calls, snarls)


def _numbers(offsets: Int64, keys: Integers) -> Int32:
    numbers = np.empty(len(keys), np.int32)
    numbers[keys] = np.arange(len(keys)) - np.repeat(offsets[:-1], np.diff(offsets))
    return numbers
