"""Rewrites a graph so that every link and every step is forward."""

from dataclasses import replace
from functools import cache

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Integers
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.conversions.subgraphs import (
    choose,
    fresh_names,
    lines_about,
    only_tags,
    with_true_flags,
)
from ultralca.engine.orientation import orient
from ultralca.graph.pangenome import LinkText, Pangenome, SegmentText
from ultralca.graph.sequences import reverse_complement, reverse_overlaps

# Lengths, counts and depths. Any other tag may speak of a strand, a place or an identity.
_TAGS_OF_BOTH_STRANDS = ["LN", "RC", "FC", "KC", "DP", "dp", "km", "rd", "MQ", "NM"]


def forward(graph: Pangenome) -> Pangenome:
    """Returns the same walks and paths, with reverse-complement copies for reverse steps."""
    needed = _needed_steps(graph)
    steps = np.flatnonzero(needed)  # each becomes a segment
    renumbered = np.where(needed, 2 * np.cumsum(needed) - 2, NONE).astype(np.int32)
    copied = (steps & 1).astype(np.bool_)
    originals, copies = steps[~copied] >> 1, steps[copied] >> 1
    index = NameIndex(graph.names)
    copy_names = fresh_names(index, graph.names.take(copies), "_rc")
    names = choose(graph.names.take(originals), copy_names, copied)
    links, rows, mirrored = _forward_links(graph.links, renumbered)

    def segment_text() -> SegmentText:
        text = graph.segment_text()
        sequences = reverse_complement(text.sequences.take(copies))
        sequences = choose(text.sequences.take(originals), sequences, copied)
        return SegmentText(sequences, _tags(text.tags, steps >> 1, copied))

    def link_text() -> LinkText:
        text = graph.link_text()
        overlaps = reverse_overlaps(text.overlaps.take(rows[mirrored]))
        overlaps = choose(text.overlaps.take(rows[~mirrored]), overlaps, mirrored)
        return LinkText(overlaps, _tags(text.tags, rows, mirrored))

    converted = replace(
        graph,
        names=names,
        lengths=graph.lengths[steps >> 1],
        links=links,
        paths=graph.paths.renumbered(renumbered),
        segment_text=segment_text,
        link_text=cache(link_text),
        other_lines=cache(lambda: _other_lines(graph, index, renumbered, names)),
    )
    return with_true_flags(converted)


def _needed_steps(graph: Pangenome) -> Flags:
    """Returns one strand of each component, or both where a link or a path turns around."""
    orientation = orient(graph.adjacency)
    is_right = orientation.is_right(np.arange(graph.adjacency.sides, dtype=np.int32))
    turning = np.zeros(len(is_right), np.bool_)
    for rows in graph.paths.batches():
        turning[graph.paths.read(rows)] = True
    turning &= is_right
    turning[graph.links[is_right[graph.links[:, 0]] == is_right[graph.links[:, 1]], 0]] = True
    doubled = np.zeros(len(orientation.starts), np.bool_)
    doubled[orientation.components[np.flatnonzero(turning) >> 1]] = True
    return ~is_right | np.repeat(doubled[orientation.components], 2)


def _forward_links(links: Int32, renumbered: Int32) -> tuple[Int32, Integers, Flags]:
    """Returns the new links, the row that each comes from, and whether it is that row read
    backwards.
    """
    readings = np.stack((links, links[:, ::-1]), axis=1).reshape(-1, 2)
    kept = renumbered[readings[:, 1]] != NONE
    kept[1::2] &= links[:, 0] != links[:, 1]  # a hairpin reads the same both ways
    rows = np.flatnonzero(kept)
    left, entered = renumbered[readings[rows, 0] ^ 1] + 1, renumbered[readings[rows, 1]]
    return np.column_stack((left, entered)), rows >> 1, (rows & 1).astype(np.bool_)


def _tags(tags: Texts, rows: Integers, turned: Flags) -> Texts:
    kept = only_tags(tags.take(rows[turned]), _TAGS_OF_BOTH_STRANDS)
    return choose(tags.take(rows[~turned]), kept, turned)


def _other_lines(graph: Pangenome, index: NameIndex, renumbered: Int32, names: Texts) -> Texts:
    """Jumps are rewritten as links are, since paths take them."""
    kept = lines_about(graph, renumbered[::2] != NONE).to_list()
    lines = [line for line in kept if not line.startswith("J\t")]
    jumps = [line.split("\t") for line in graph.other_lines().to_list() if line.startswith("J\t")]
    jumps = [fields for fields in jumps if len(fields) >= 5]
    ends = index.find(Texts.of([name for fields in jumps for name in fields[1:4:2]]))
    for fields, (one, other) in zip(jumps, ends.reshape(-1, 2), strict=True):
        if NONE in (one, other):
            continue
        one, other = 2 * one + (fields[2] == "-"), 2 * other + (fields[4] == "-")
        for reading in dict.fromkeys([(one, other), (other ^ 1, one ^ 1)]):
            if NONE not in (steps := renumbered[list(reading)]):
                oriented = [f"{names[step >> 1]}\t+" for step in steps]
                lines.append("\t".join(["J", *oriented, *fields[5:]]))
    return Texts.of(lines)
