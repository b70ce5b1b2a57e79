"""Adds the artificial root and sink of the paper's section 7.2."""

from dataclasses import replace
from functools import cache

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.conversions.subgraphs import choose, fresh_names
from ultralca.conversions.subpaths import gather_paths
from ultralca.engine.orientation import orient
from ultralca.engine.roots import find_roots
from ultralca.graph.junctions import listed_overlaps
from ultralca.graph.pangenome import LinkText, Pangenome, PathRecord, SegmentText
from ultralca.graph.sequences import overlap_lengths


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


def add_spacers(graph: Pangenome, sides: Int32, suffix: str) -> Pangenome:
    """Returns the graph with a spacer at each of these sides, which belong to different segments.

    Each spacer has its segment's name and strand.
    """
    if not len(sides):
        return graph
    segments, is_right = sides >> 1, (sides & 1).astype(np.bool_)
    outer = nones(2 * len(graph.names))  # the spacer's side that stands in for each side
    outer[sides] = 2 * (len(graph.names) + np.arange(len(sides))) + is_right
    joints = np.column_stack((outer[sides] ^ 1, sides))
    joints[is_right] = joints[is_right, ::-1]
    lengths = np.minimum(_deepest_overlaps(graph)[sides], graph.lengths[segments])
    overlaps = join([Texts.decimal(lengths), "M"])

    def segment_text() -> SegmentText:
        text = graph.segment_text()
        sequences = _sequence_ends(text.sequences.take(segments), lengths, sides)
        tags = join(["LN:i:", Texts.decimal(lengths)])
        return SegmentText(Texts.stack([text.sequences, sequences]), Texts.stack([text.tags, tags]))

    def link_text() -> LinkText:
        text = graph.link_text()
        tags = Texts.stack([text.tags, Texts.blank(len(sides))])
        return LinkText(Texts.stack([text.overlaps, overlaps]), tags)

    names = fresh_names(NameIndex(graph.names), graph.names.take(segments), suffix)
    return replace(
        graph,
        names=Texts.stack([graph.names, names]),
        lengths=np.concatenate((graph.lengths, lengths)),
        links=np.concatenate((np.maximum(graph.links, outer[graph.links]), joints)),
        paths=gather_paths([_rerouted(*path, outer, overlaps) for path in graph.paths.each()]),
        segment_text=segment_text,
        link_text=cache(link_text),
    )


def _deepest_overlaps(graph: Pangenome) -> Int64:
    """Returns, for each side, the most bases that a link there covers."""
    deepest = np.zeros(2 * len(graph.names), np.int64)
    if not graph.blunt:
        on_from, on_to, _ = overlap_lengths(graph.link_text().overlaps)
        np.maximum.at(deepest, graph.links[:, 0], on_from)
        np.maximum.at(deepest, graph.links[:, 1], on_to)
    return deepest


def _sequence_ends(sequences: Texts, lengths: Int64, sides: Int32) -> Texts:
    """Returns so many bases from each side of a segment, or `*` where there are none to give."""
    known = lengths > 0
    known[known] = sequences.data[sequences.begin[known]] != ord("*")
    begin = np.where(sides & 1, sequences.end - lengths, sequences.begin)
    bases = Texts(sequences.data, begin, begin + lengths).take(known)
    return choose(bases, join([Texts.blank(int(np.count_nonzero(~known))), "*"]), ~known)


def _rerouted(
    record: PathRecord, steps: Int32, outer: Int32, joints: Texts
) -> tuple[PathRecord, Int32]:
    """Returns the path with a spacer wherever it crosses a link that has moved."""
    # Row i: the steps to put between step i and the next, on leaving the one and entering the other
    between = np.column_stack((outer[steps[:-1] ^ 1], outer[steps[1:]]))
    between[[jump - 1 for jump in record.jumps]] = NONE
    gaps, entering = np.nonzero(between != NONE)
    if not len(gaps):
        return record, steps
    spacers = between[gaps, entering] ^ (1 - entering)
    overlaps = "*" if record.overlaps else ""
    if listed := listed_overlaps(record, len(steps)):
        added = np.insert(np.zeros(len(listed), np.bool_), gaps + entering, True)
        merged = choose(listed, joints.take((spacers - len(outer)) >> 1), added)
        overlaps = join([merged, ","]).data[:-1].tobytes().decode()
    jumps = np.add(record.jumps, np.searchsorted(gaps, record.jumps)).astype(np.int64)
    record = replace(record, overlaps=overlaps, jumps=tuple(jumps.tolist()))
    return record, np.insert(steps, gaps + 1, spacers)
