"""Cuts paths into pieces, each named by the bases that it covers."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.graph.adjacency import find_links
from ultralca.graph.junctions import link_overlaps
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths
from ultralca.graph.sequences import overlap_lengths

_RANGED_NAME = re.compile(r"(.+):([0-9]{1,18})-([0-9]{1,18})")

_Piece = tuple[PathRecord, Int32]


def gather_paths(paths: list[_Piece]) -> Paths:
    offsets = offsets_of(np.array([len(steps) for _, steps in paths], np.int64))
    steps = np.concatenate([np.zeros(0, np.int32), *(steps for _, steps in paths)])
    return Paths.of([record for record, _ in paths], offsets, steps)


def listed_overlaps(record: PathRecord, steps: int) -> Texts | None:
    """A P line's own overlaps, if it lists one between each two steps."""
    listed = record.overlaps.removesuffix(",")
    if listed in ("", "*") or listed.count(",") != steps - 2:
        return None
    data = np.frombuffer(f"{listed},".encode(), np.uint8)
    end = np.flatnonzero(data == ord(","))
    return Texts(data, np.concatenate(([0], end[:-1] + 1)), end)


def cut_paths(graph: Pangenome, kept: Flags, at_turns: bool) -> Paths:
    """The runs of steps on kept segments; `at_turns` also ends one where the strand changes."""
    overlaps = cache(lambda: link_overlaps(graph))
    pieces: list[_Piece] = []
    keeps_all = kept.all()
    for record, steps in graph.paths.each():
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
            ends = _step_ends(graph, record, steps, overlaps())
            pieces += _pieces(record, steps, firsts, lasts, ends - graph.lengths[steps >> 1], ends)
    return gather_paths(pieces)


def _step_ends(graph: Pangenome, record: PathRecord, steps: Int32, overlaps: Int64) -> Int64:
    """Where each step's segment ends on the sequence that the path spells."""
    shared = np.zeros(len(steps) - 1, np.int64)
    if len(overlaps):
        places = find_links(graph.adjacency, steps[:-1] ^ 1, steps[1:])
        shared = np.where(places == NONE, 0, overlaps[places])
    if listed := listed_overlaps(record, len(steps)):
        given = listed.data[listed.begin] != ord("*")
        shared = np.where(given, overlap_lengths(listed).on_to, shared)
    for jump in record.jumps:
        gap = listed[jump - 1] if listed else ""
        shared[jump - 1] = -int(gap[:-1]) if gap.endswith("J") else 0
    return np.cumsum(graph.lengths[steps >> 1] - np.append(0, shared))


def _pieces(
    record: PathRecord, steps: Int32, firsts: Int64, lasts: Int64, begins: Int64, ends: Int64
) -> Iterator[_Piece]:
    listed, jumps = listed_overlaps(record, len(steps)), np.array(record.jumps, np.int64)
    seen: Counter[tuple[str, ...]] = Counter()
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        fields = _piece_fields(record, int(begins[first]), int(ends[last]), int(ends[-1]))
        seen[fields] += 1
        if record.kind == "P" and seen[fields] > 1:  # segments of unknown length take no room
            fields = (f"{fields[0]}_{seen[fields]}",)
        overlaps = "*" if record.overlaps else ""
        if listed and first < last:
            overlaps = listed.data[listed.begin[first] : listed.end[last - 1]].tobytes().decode()
        within = jumps[slice(*np.searchsorted(jumps, [first, last], "right"))] - first
        piece = replace(record, fields=fields, overlaps=overlaps, tags="")
        yield replace(piece, jumps=tuple(within.tolist())), steps[first : last + 1].copy()


def _piece_fields(record: PathRecord, begin: int, end: int, length: int) -> tuple[str, ...]:
    if record.kind == "W":
        start = 0 if record.fields[3] == "*" else int(record.fields[3])
        return (*record.fields[:3], str(start + begin), str(start + end))
    name, start = record.fields[0], 0
    # A range in the name is taken as 0-based and half-open only if the path's length agrees.
    if (ranged := _RANGED_NAME.fullmatch(name)) and int(ranged[3]) - int(ranged[2]) == length:
        name, start = ranged[1], int(ranged[2])
    return (f"{name}:{start + begin}-{start + end}",)
