"""Graphs with some of the segments or links left out."""

from dataclasses import replace
from functools import cache

import numpy as np

from ultralca import progress
from ultralca.arrays import Flags, Integers
from ultralca.conversions.records import lines_about, with_true_flags
from ultralca.conversions.subpaths import cut_paths
from ultralca.engine.orientation import orient
from ultralca.errors import InputError
from ultralca.graph.pangenome import LinkText, Pangenome, Paths, SegmentText


def subgraph(graph: Pangenome, segments: Integers) -> Pangenome:
    """These segments in the graph's order, the links among them, and the paths' pieces on them."""
    kept = np.zeros(len(graph.names), np.bool_)
    kept[segments] = True
    return induced(graph, kept, cut_paths(graph, kept, at_turns=False).paths)


def induced(graph: Pangenome, kept: Flags, paths: Paths) -> Pangenome:
    """The kept segments and the links among them, with paths that stay on those."""
    return _part(graph, kept, kept[graph.links >> 1].all(axis=1), paths)


def component(graph: Pangenome, number: int) -> Pangenome:
    """Components are numbered from 1, in the order of their first segments."""
    orientation = orient(graph.adjacency)
    total = len(orientation.starts)
    if not 1 <= number <= total:
        raise InputError(f"There is no component {number}; the graph's are 1 to {total:,}.")
    return subgraph(graph, np.flatnonzero(orientation.components == number - 1))


def drop_inversions(graph: Pangenome) -> Pangenome:
    """Leave out the L-L and R-R links, as the paper's section 4.2 does, and cut paths there."""
    straight = ((graph.links[:, 0] ^ graph.links[:, 1]) & 1).astype(np.bool_)
    if straight.all():
        return graph
    progress.log.warning(
        f"Dropping L-L and R-R links ({np.count_nonzero(~straight):,} here) changes the graph's "
        "ultrabubbles; every command is exact without this step."
    )
    kept = np.ones(len(graph.names), np.bool_)
    return _part(graph, kept, straight, cut_paths(graph, kept, at_turns=True).paths)


def _part(graph: Pangenome, kept: Flags, kept_links: Flags, paths: Paths) -> Pangenome:
    sides = np.cumsum(np.repeat(kept, 2), dtype=np.int32) - np.int32(1)

    def segment_text() -> SegmentText:
        text = graph.segment_text()
        return SegmentText(text.sequences.take(kept), text.tags.take(kept))

    def link_text() -> LinkText:
        text = graph.link_text()
        return LinkText(text.overlaps.take(kept_links), text.tags.take(kept_links))

    part = replace(
        graph,
        names=graph.names.take(kept),
        lengths=graph.lengths[kept],
        links=sides[graph.links[kept_links]],
        paths=paths.renumbered(sides),
        segment_text=segment_text,
        link_text=cache(link_text),
        other_lines=cache(lambda: lines_about(graph, kept)),
        whole=None,
    )
    return with_true_flags(part)
