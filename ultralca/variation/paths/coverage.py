"""Compares the steps of paths: which lie on each other, and which are part of another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, nones
from ultralca.graph.junctions import Route
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.paths.path_names import PathName
from ultralca.variation.paths.roster import Roster

_STEPS_READ = 4_000_000
"""A check stops after about so many steps, the likeliest first, to spare a large graph."""

SIZEABLE = 0.1  # of a reference path. Less may be a repeat, or the overlap of two contigs.
_DOUBLED = 0.5  # of what is covered at all
_PART = 0.9  # of a path's steps, at most, are those of a gene on it
_MOST_GENES = 200  # are looked for


class _Stretch(NamedTuple):
    """A path of the reference."""

    name: PathName
    segments: Int32
    bases: int


def doubled_references(roster: Roster, reference: Route) -> Iterator[tuple[PathName, PathName]]:
    """Pairs of reference paths, of which the second lies mostly on the first."""
    lengths = roster.junctions.graph.lengths
    parts = np.split(reference.steps >> 1, reference.offsets[1:-1])
    stretches = [
        _Stretch(roster.names[row], segments, int(lengths[segments].sum()))
        for row, segments in zip(roster.reference_rows.tolist(), parts, strict=True)
    ]
    stretches.sort(key=lambda stretch: -stretch.bases)
    owners = nones(len(lengths))
    for number, stretch in enumerate(stretches):
        is_taken = owners[stretch.segments] != NONE
        taken = stretch.segments[is_taken]
        owners[stretch.segments[~is_taken]] = number
        if lengths[taken].sum() <= _DOUBLED * stretch.bases:
            continue
        host = stretches[int(np.bincount(owners[taken], lengths[taken]).argmax())]
        if host.name.sequence != stretch.name.sequence and stretch.bases >= SIZEABLE * host.bases:
            yield host.name, stretch.name


def single_copy_owners(reference: Route, segments: int) -> Int32:
    """For each segment that the reference has just once, the path that has it. Else NONE."""
    visited = reference.steps >> 1
    sizes = np.diff(reference.offsets)
    owners = nones(segments)
    owners[visited] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    owners[np.bincount(visited, minlength=segments) > 1] = NONE
    return owners


def covers_twice(roster: Roster, rows: list[int], owners: Int32) -> bool:
    graph = roster.junctions.graph
    contigs: dict[str, int] = {}
    last_contig = nones(len(owners))
    is_doubled = np.zeros(len(owners), np.bool_)
    for row, steps in _steps_of(roster, rows):
        contig = contigs.setdefault(roster.names[row].sequence, len(contigs))
        segments = steps >> 1
        before = last_contig[segments]
        is_doubled[segments[(before != NONE) & (before != contig)]] = True
        last_contig[segments] = contig
    single = np.flatnonzero(owners != NONE)
    paths, bases = owners[single], graph.lengths[single]
    whole = np.bincount(paths, bases)
    covered = np.bincount(paths, bases * (last_contig[single] != NONE))
    doubled = np.bincount(paths, bases * is_doubled[single])
    return bool(((doubled > _DOUBLED * covered) & (doubled >= SIZEABLE * whole)).any())


def parts_of_others(roster: Roster, rows: list[int]) -> set[int]:
    """Those whose steps are a stretch of a longer path."""
    sizes = roster.junctions.graph.paths.sizes
    longest = _PART * sizes.max()
    rows = sorted((row for row in rows if sizes[row] < longest), key=lambda row: sizes[row])
    if not rows:
        return set()
    parts = dict(first_steps(roster, rows[:_MOST_GENES]))
    hosts = sorted(range(len(sizes)), key=lambda r: (roster.roles[r] != REFERENCE, -sizes[r]))
    found = set()
    for host, steps in first_steps(roster, hosts):
        fitting = {row: part for row, part in parts.items() if len(part) < _PART * len(steps)}
        for row, at in _places_in(steps, fitting):
            # Where no path names its sample, a long one that reaches an end is just a contig.
            is_at_end = at == 0 or at + sizes[row] == len(steps)
            if not (roster.names[host].is_plain and is_at_end and 2 * sizes[row] >= len(steps)):
                found.add(row)
    return found


def _places_in(steps: Int32, parts: dict[int, Int32]) -> set[tuple[int, int]]:
    """Each part that these steps have, on either strand, and the step at which."""
    by_first = defaultdict[int, list[tuple[int, Int32]]](list)
    for row, part in parts.items():
        for strand in (part, part[::-1] ^ 1):
            by_first[int(strand[0])].append((row, strand))
    return {
        (row, at)
        for at in np.flatnonzero(np.isin(steps, list(by_first))).tolist()
        for row, strand in by_first[int(steps[at])]
        if np.array_equal(steps[at : at + len(strand)], strand)
    }


def is_whole(roster: Roster, row: int) -> bool:
    """Not cut short by the end of a stored region."""
    graph = roster.junctions.graph
    if graph.whole is None or not graph.whole.lengths:
        return True
    in_file, _ = graph.whole.pieces[row]
    return bool(graph.lengths[graph.paths.steps_of(row) >> 1].sum() >= graph.whole.lengths[in_file])


def affordable(roster: Roster, groups: Sequence[list[int]], extra: int = 0) -> list[list[int]]:
    """The first groups of paths. Each costs its steps, and so many `extra`."""
    sizes = roster.junctions.graph.paths.sizes
    spent = 0
    for count, rows in enumerate(groups):
        if spent >= _STEPS_READ:
            return list(groups[:count])
        spent += int(sizes[rows].sum()) + extra
    return list(groups)


def first_steps(roster: Roster, rows: list[int]) -> Iterator[tuple[int, Int32]]:
    """Of as many of these paths as are affordable."""
    count = len(affordable(roster, [[row] for row in rows]))
    return _steps_of(roster, rows[:count])


def _steps_of(roster: Roster, rows: list[int]) -> Iterator[tuple[int, Int32]]:
    paths = roster.junctions.graph.paths.take(np.array(rows, np.int64))
    return zip(rows, (steps for _, steps in paths.each()), strict=True)
