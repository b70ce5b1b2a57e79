"""Looks up the links that walks cross."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Flags, Int64, offsets_of
from ultralca.arrays.threads import in_parallel
from ultralca.graph.adjacency import Adjacency, find_links
from ultralca.graph.pangenome import Pangenome, Paths
from ultralca.graph.sequences import overlap_lengths

_BATCH = 1 << 20


@dataclass(frozen=True, eq=False)
class Junctions:
    """How each step of some paths joins the step before it."""

    linked: Flags  # false at a path's first step, after a jump, and over a missing link
    overlap: Int64  # bases at the step's beginning that the last step spelled; empty if all are 0


def link_overlaps(graph: Pangenome) -> Int64:
    """For each entry of the adjacency, the overlap on the neighbour. Empty for a blunt graph.

    A link that is given twice has the larger overlap, so the order of lines does not matter.
    """
    if graph.blunt:
        return np.zeros(0, np.int64)
    on_from, on_to, _ = overlap_lengths(graph.link_text().overlaps)
    overlaps = np.zeros(len(graph.adjacency.neighbours), np.int64)
    leaves, enters = graph.links[:, 0].copy(), graph.links[:, 1].copy()
    np.maximum.at(overlaps, find_links(graph.adjacency, leaves, enters), on_to)
    np.maximum.at(overlaps, find_links(graph.adjacency, enters, leaves), on_from)
    return overlaps


def follow(adjacency: Adjacency, overlaps: Int64, paths: Paths) -> Junctions:
    steps = paths.steps
    linked = np.zeros(len(steps) + 1, np.bool_)
    overlap = np.zeros(len(steps) if len(overlaps) else 0, np.int64)

    def look_up(begin: int) -> None:
        end = min(begin + _BATCH, len(steps))
        places = find_links(adjacency, steps[begin - 1 : end - 1] ^ 1, steps[begin:end])
        linked[begin:end] = places != NONE
        if len(overlaps):
            overlap[begin:end] = overlaps[places]

    list(in_parallel(look_up, range(1, len(steps), _BATCH)))
    linked[paths.offsets] = False
    for offset, record in zip(paths.offsets.tolist(), paths.records, strict=False):
        if record.jumps:
            linked[offset + np.array(record.jumps)] = False
    if len(overlap):
        overlap[~linked[:-1]] = 0
    return Junctions(linked[:-1], overlap)


def spelled_lengths(lengths: Int64, paths: Paths, junctions: Junctions, path: int) -> Int64:
    """The bases that a path has spelled before each step, and after the last."""
    added = lengths[paths.steps_of(path) >> 1]
    if len(junctions.overlap):
        added -= junctions.overlap[paths.offsets[path] : paths.offsets[path + 1]]
    return offsets_of(added)
