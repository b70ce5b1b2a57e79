"""Graphs with some of the segments or links left out, and components put together again."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import count

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Flags, Int32, Integers, offsets_of
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.conversions.subpaths import cut_paths
from ultralca.engine.orientation import orient
from ultralca.errors import InputError
from ultralca.graph.pangenome import LinkText, Pangenome, Paths, SegmentText
from ultralca.graph.sequences import overlap_lengths

_TAB = 9


def subgraph(graph: Pangenome, segments: Integers) -> Pangenome:
    """Returns these segments in the graph's order, the links among them, and the paths' pieces on
    them.
    """
    kept = np.zeros(len(graph.names), np.bool_)
    kept[segments] = True
    return induced(graph, kept, cut_paths(graph, kept, at_turns=False).paths)


def induced(graph: Pangenome, kept: Flags, paths: Paths) -> Pangenome:
    """Returns the kept segments and the links among them, with paths that stay on those."""
    ends = np.repeat(kept, 2)[graph.links]
    return _part(graph, kept, ends[:, 0] & ends[:, 1], paths)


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


def joined(pieces: Sequence[Pangenome], rows: Sequence[Sequence[int]]) -> Pangenome:
    """`rows` give the place of each piece's paths among all."""
    shifts = 2 * offsets_of(np.array([len(piece.names) for piece in pieces])).astype(np.int32)

    def segment_text() -> SegmentText:
        texts = [piece.segment_text() for piece in pieces]
        sequences = Texts.stack([text.sequences for text in texts])
        return SegmentText(sequences, Texts.stack([text.tags for text in texts]))

    def link_text() -> LinkText:
        texts = [piece.link_text() for piece in pieces]
        overlaps = Texts.stack([text.overlaps for text in texts])
        return LinkText(overlaps, Texts.stack([text.tags for text in texts]))

    return replace(
        pieces[0],
        names=Texts.stack([piece.names for piece in pieces]),
        lengths=np.concatenate([piece.lengths for piece in pieces]),
        links=np.concatenate([piece.links + shifts[at] for at, piece in enumerate(pieces)]),
        paths=_joined_paths([piece.paths for piece in pieces], rows, shifts),
        segment_text=segment_text,
        link_text=link_text,
        whole=None,
    )


def _joined_paths(pieces: Sequence[Paths], rows: Sequence[Sequence[int]], shifts: Int32) -> Paths:
    places = {row: (at, own) for at, some in enumerate(rows) for own, row in enumerate(some)}
    order = [places[row] for row in sorted(places)]

    def read(wanted: Integers) -> Int32:
        steps = (pieces[at].steps_of(own) + shifts[at] for at, own in (order[r] for r in wanted))
        return np.concatenate([shifts[:0], *steps])

    sizes = np.array([pieces[at].sizes[own] for at, own in order], np.int64)
    return Paths([pieces[at].records[own] for at, own in order], offsets_of(sizes), read)


def fresh_names(taken: NameIndex, stems: Texts, suffix: str) -> Texts:
    """Returns each stem with the suffix, and a number after it if a name would else be taken."""
    tries = (join([stems, suffix + (str(number) if number > 1 else "")]) for number in count(1))
    return next(names for names in tries if (taken.find(names) == NONE).all())


def only_tags(tags: Texts, names: list[str]) -> Texts:
    """Row by row, the tags that have one of these names."""
    rows = join([tags, "\t"])
    end = np.flatnonzero(rows.data == _TAB) + 1
    begin = np.concatenate(([0], end))[:-1]
    heads = Texts(rows.data, begin, np.minimum(begin + 3, end))
    wanted = NameIndex(Texts.of([f"{name}:" for name in names])).find(heads) != NONE
    kept = join([Texts(rows.data, begin, end).only(wanted)])
    offsets = offsets_of(kept.sizes)[np.searchsorted(begin, offsets_of(rows.sizes))]
    return Texts(kept.data, offsets[:-1], np.maximum(offsets[1:] - 1, offsets[:-1]))


def choose(first: Texts, second: Texts, is_second: Flags) -> Texts:
    """Returns the rows of two columns, interleaved: `second` fills the places that `is_second`
    marks.
    """
    if not len(second):
        return first
    places = np.where(is_second, len(first) + np.cumsum(is_second), np.cumsum(~is_second)) - 1
    return Texts.stack([first, second]).take(places)


def lines_about(graph: Pangenome, kept: Flags) -> Texts:
    """Returns the other lines, without those that name a segment that is not kept."""
    lines = graph.other_lines()
    if kept.all() or not len(lines):
        return lines
    index, gone = NameIndex(graph.names), np.append(~kept, False)
    first, second = (index.find(Texts.of(names)) for names in segments_named(lines))
    return lines.take(~gone[first] & ~gone[second])


def segments_named(lines: Texts) -> tuple[list[str], list[str]]:
    """Returns the two fields of each other line that may name a segment, or else nothing."""
    fields = [[*line.split("\t", 4), "", "", ""] for line in lines.to_list()]
    first = [row[1] if row[0][0] != "#" else "" for row in fields]
    return first, [row[3] if row[0] in ("C", "J") else "" for row in fields]


def with_true_flags(graph: Pangenome) -> Pangenome:
    """Check `blunt` and `ranked` again, which hold for a part of a graph only maybe."""
    blunt, ranked = graph.blunt, graph.ranked
    if not blunt:
        on_from, on_to, _ = overlap_lengths(graph.link_text().overlaps)
        blunt = not on_from.any() and not on_to.any()
    if ranked:
        ranked = bool(only_tags(graph.segment_text().tags, ["SN"]).sizes.any())
    return replace(graph, blunt=blunt, ranked=ranked)
