"""Adds the artificial root and sink of the paper's section 7.2."""

from dataclasses import replace
from functools import cache

import numpy as np

from ultralca.arrays import Int32
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.conversions.records import fresh_names
from ultralca.conversions.spacers import add_spacers
from ultralca.engine.orientation import orient
from ultralca.engine.roots import find_roots
from ultralca.graph.pangenome import LinkText, Pangenome, SegmentText


def add_root(graph: Pangenome) -> Pangenome:
    """Add a segment from which a walk leads to every other."""
    return add_ends(graph, root=True, sink=False)


def add_sink(graph: Pangenome) -> Pangenome:
    """Add a segment to which a walk leads from every other."""
    return add_ends(graph, root=False, sink=True)


def add_ends(graph: Pangenome, *, root: bool, sink: bool) -> Pangenome:
    """Add either or both. Added together, they put every segment on a walk from root to sink."""
    adjacency, orientation = graph.adjacency, orient(graph.adjacency)
    for is_sink in [False] * root + [True] * sink:
        # The sinks are the sources of the other strand. New segments come last, so sides hold.
        roots = find_roots(adjacency, orientation.flipped ^ np.uint8(is_sink), orientation.order)
        on_cycles = roots.cut ^ 1
        graph = add_spacers(graph, on_cycles, "_out" if is_sink else "_in")
        graph = _add_end(graph, np.sort(np.concatenate((roots.sources, on_cycles))), is_sink)
    return graph


def _add_end(graph: Pangenome, sides: Int32, is_sink: bool) -> Pangenome:
    name = fresh_names(NameIndex(graph.names), Texts.blank(1), "sink" if is_sink else "root")
    own = np.full_like(sides, 2 * len(graph.names) + (not is_sink))
    links = np.column_stack((sides, own) if is_sink else (own, sides))

    def segment_text() -> SegmentText:
        text = graph.segment_text()
        sequences = Texts.stack([text.sequences, Texts.of(["*"])])
        return SegmentText(sequences, Texts.stack([text.tags, Texts.of(["LN:i:0"])]))

    def link_text() -> LinkText:
        text, blank = graph.link_text(), Texts.blank(len(links))
        overlaps = Texts.stack([text.overlaps, join([blank, "0M"])])
        return LinkText(overlaps, Texts.stack([text.tags, blank]))

    return replace(
        graph,
        names=Texts.stack([graph.names, name]),
        lengths=np.append(graph.lengths, 0),
        links=np.concatenate((graph.links, links)),
        segment_text=segment_text,
        link_text=cache(link_text),
    )
