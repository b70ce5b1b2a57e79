"""Paths that claim the same bases of a contig: counters for starts, and lines given twice."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ultralca.graph.pangenome import PathRecord, Paths
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths.naming import NO_ROLE, SAMPLE
from ultralca.variation.paths.path_names import PathName, parse_path_name, stated_length

_WIDEST_COUNT = 8
"""A counter skips only the fragments that were left out. Starts further apart are offsets."""

_SHORTEST_FRAGMENT = 2
"""The bases of a fragment that states no end. So starts that follow each other are counters."""


def overlapping(sequences: Sequence[str], ranges: Sequence[tuple[int, int]]) -> set[str]:
    """Returns the sequences on which two of these ranges overlap."""
    found = set()
    reach = defaultdict[str, int](int)
    for sequence, (start, end) in sorted(zip(sequences, ranges, strict=True)):
        if start < min(end, reach[sequence]):
            found.add(sequence)
        reach[sequence] = max(reach[sequence], end)
    return found


def placed(names: Sequence[PathName], lengths: Sequence[int]) -> list[PathName]:
    """Returns the names with `start` as the 0-based offset.

    Fragments that would overlap if their fourth fields were starts have counters there, and each is
    a contig of its own.
    """
    starts = [name.offset(length) for name, length in zip(names, lengths, strict=True)]
    numbered = [at for at, name in enumerate(names) if name.fragment is not None]
    counted = overlapping(
        [names[at].sequence for at in numbered],
        [(starts[at], starts[at] + lengths[at]) for at in numbered],
    )
    found = []
    for name, start in zip(names, starts, strict=True):
        if name.fragment is not None and name.sequence in counted:
            start -= name.fragment
            name = _as_part(name, f"#{name.fragment}")
        found.append(replace(name, start=start, end=None, fragment=None))
    return found


def possible_contigs(name: PathName) -> list[PathName]:
    """Returns the name on each contig that `placed` may put it on, once the lengths are known."""
    return [name] if name.fragment is None else [name, _as_part(name, f"#{name.fragment}")]


def needs_steps(records: Sequence[PathRecord]) -> bool:
    """Returns whether it takes more than these names to tell a line that stands twice, or a
    counter.
    """
    names = [parse_path_name(record) for record in records]
    if len({name.name for name in names}) < len(names):
        return True
    return any(stated_length(records[row]) is None for row, _ in _close_starts(names))


def find_counted(
    names: Sequence[PathName], roles: Sequence[str], records: Sequence[PathRecord], known: set[str]
) -> list[str]:
    """Returns the further sequences whose fragments would overlap if their starts were offsets."""
    counted = [
        names[row].sequence
        for row, gap in _close_starts(names)
        if roles[row] != NO_ROLE and gap < (stated_length(records[row]) or _SHORTEST_FRAGMENT)
    ]
    counted = [sequence for sequence in dict.fromkeys(counted) if sequence not in known]
    if counted:
        log.warning(
            "The fragments of %s would overlap, so each one's start is a counter, not an offset, "
            "and it is a contig of its own from position 1; --path-map can give their starts.",
            listed(counted),
        )
    return counted


def part_counted(names: list[PathName], counted: Collection[str]) -> list[PathName]:
    """Fragment 2 of `chr6` is the contig `chr6#2`."""
    sequences = set(counted)
    return [
        replace(_as_part(name, f"#{name.start}"), start=0)
        if name.may_count and name.sequence in sequences
        else name
        for name in names
    ]


def repeated_lines(paths: Paths, names: Sequence[PathName]) -> list[int]:
    """Returns the paths that have the name and the steps of an earlier one."""
    uses = Counter(name.name for name in names)
    rows = [row for row, name in enumerate(names) if uses[name.name] > 1]
    if not rows:
        return []
    first: dict[tuple[str, bytes], int] = {}
    repeated = []
    for row, (_, steps) in zip(rows, paths.take(np.array(rows)).each(), strict=True):
        line = names[row].name, hashlib.sha256(steps.tobytes()).digest()
        if first.setdefault(line, row) != row:
            repeated.append(row)
    return repeated


def part_same_starts(names: list[PathName], roles: list[str]) -> list[PathName]:
    """A sample's second fragment that begins where another does is on the contig `chr6~2`."""
    names = names.copy()
    seen = Counter[tuple[str, str, int]]()
    clashes = []
    for row, name in enumerate(names):
        if not name.may_count or roles[row] != SAMPLE:
            continue
        place = name.haplotype, name.sequence, name.start
        seen[place] += 1
        if seen[place] > 1:
            names[row] = _as_part(name, f"~{seen[place]}")
            clashes.append(name.sequence)
    if clashes:
        log.warning(
            "Different paths begin at the same base of %s, so each is a contig of its own; "
            "--path-map can give their haplotypes or starts.",
            listed(clashes),
        )
    return names


def _close_starts(names: Sequence[PathName]) -> list[tuple[int, int]]:
    """Returns each fragment after whose start the next begins suspiciously soon, and how soon."""
    by_contig = defaultdict[tuple[str, str], list[tuple[int, int]]](list)
    for row, name in enumerate(names):
        if name.may_count:
            by_contig[name.haplotype, name.sequence].append((name.start, row))
    return [
        (row, following - start)
        for fragments in by_contig.values()
        for (start, row), (following, _) in pairwise(sorted(fragments))
        if 0 < following - start <= _WIDEST_COUNT
    ]


def _as_part(name: PathName, part: str) -> PathName:
    return replace(name, sequence=name.sequence + part, contig=name.contig + part)
