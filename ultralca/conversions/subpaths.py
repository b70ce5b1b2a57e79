"""Cuts paths into pieces, each named by the bases that it covers."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, offsets_of
from ultralca.graph.junctions import Junctions, listed_overlaps
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths

_RANGED_NAME = re.compile(r"(.+):([0-9]{1,18})-([0-9]{1,18})")

Piece = tuple[PathRecord, Int32]


class Span(NamedTuple):
    first: int  # the place of its first step in the path
    steps: Int32
    begin: int  # in the path's bases
    end: int


def gather_paths(paths: list[Piece]) -> Paths:
    offsets = offsets_of(np.array([len(steps) for _, steps in paths], np.int64))
    steps = np.concatenate([np.zeros(0, np.int32), *(steps for _, steps in paths)])
    return Paths.of([record for record, _ in paths], offsets, steps)


def cut_paths(graph: Pangenome, kept: Flags, at_turns: bool) -> Paths:
    """The runs of steps on kept segments; `at_turns` also ends one where the strand changes."""
    junctions, paths, keeps_all = Junctions(graph), graph.paths, kept.all()
    pieces: list[Piece] = []
    for path, (record, steps) in enumerate(paths.each()):
        inside = kept[steps >> 1]
        joined = inside[:-1] & inside[1:]
        if at_turns:
            straight = (steps[:-1] ^ steps[1:]) & 1 == 0
            straight[[jump - 1 for jump in record.jumps]] = True
            joined &= straight
        if inside.all() and joined.all():
            pieces += [(record, steps)] if len(steps) or keeps_all else []
        elif inside.any():
            firsts = np.flatnonzero(inside & np.append(True, ~joined))
            lasts = np.flatnonzero(inside & np.append(~joined, True))
            ends = junctions.follow(paths, np.array([path])).ends(graph.lengths)
            spans = (
                Span(
                    first, steps[first : last + 1].copy(), int(ends[first] - size), int(ends[last])
                )
                for first, last, size in zip(
                    firsts.tolist(), lasts, graph.lengths[steps[firsts] >> 1], strict=True
                )
            )
            pieces += name_spans(record, len(steps), int(ends[-1]), spans)
    return gather_paths(pieces)


def name_spans(
    record: PathRecord, steps: int, length: int, spans: Iterable[Span]
) -> Iterator[Piece]:
    """Spans of a path of so many steps and bases, each as a path of its own."""
    listed, jumps = listed_overlaps(record, steps), np.array(record.jumps, np.int64)
    seen: Counter[tuple[str, ...]] = Counter()
    for span in spans:
        first, last = span.first, span.first + len(span.steps) - 1
        fields = _piece_fields(record, span.begin, span.end, length)
        seen[fields] += 1
        if record.kind == "P" and seen[fields] > 1:  # segments of unknown length take no room
            fields = (f"{fields[0]}_{seen[fields]}",)
        overlaps = "*" if record.overlaps else ""
        if listed and first < last:
            overlaps = listed.data[listed.begin[first] : listed.end[last - 1]].tobytes().decode()
        within = jumps[slice(*np.searchsorted(jumps, [first, last], "right"))] - first
        piece = replace(record, fields=fields, overlaps=overlaps, tags="")
        yield replace(piece, jumps=tuple(within.tolist())), span.steps


def _piece_fields(record: PathRecord, begin: int, end: int, length: int) -> tuple[str, ...]:
    if record.kind == "W":
        start = 0 if record.fields[3] == "*" else int(record.fields[3])
        return (*record.fields[:3], str(start + begin), str(start + end))
    name, start = record.fields[0], 0
    # A range in the name is taken as 0-based and half-open only if the path's length agrees.
    if (ranged := _RANGED_NAME.fullmatch(name)) and int(ranged[3]) - int(ranged[2]) == length:
        name, start = ranged[1], int(ranged[2])
    return (f"{name}:{start + begin}-{start + end}",)
