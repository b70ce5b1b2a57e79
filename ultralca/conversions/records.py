"""Names, tags and side records that stay true when a graph changes."""

from dataclasses import replace
from itertools import count

import numpy as np

from ultralca.arrays import NONE, Flags, offsets_of
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import overlap_lengths

_TAB = 9


def fresh_names(taken: NameIndex, stems: Texts, suffix: str) -> Texts:
    """Each stem with the suffix, and one number after it if some name would else be taken."""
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
    """The rows of two columns, interleaved: `second` fills the places that `is_second` marks."""
    if not len(second):
        return first
    places = np.where(is_second, len(first) + np.cumsum(is_second), np.cumsum(~is_second)) - 1
    return Texts.stack([first, second]).take(places)


def lines_about(graph: Pangenome, kept: Flags) -> Texts:
    """The other lines, without those that name a segment that is not kept."""
    lines = graph.other_lines()
    if kept.all() or not len(lines):
        return lines
    index, gone = NameIndex(graph.names), np.append(~kept, False)
    first, second = (index.find(Texts.of(names)) for names in segments_named(lines))
    return lines.take(~gone[first] & ~gone[second])


def segments_named(lines: Texts) -> tuple[list[str], list[str]]:
    """The two fields of each other line that may name a segment, or else nothing."""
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
