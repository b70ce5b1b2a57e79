"""The one place where a path gets its sample, haplotype, contig, offset and role."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.errors import InputError
from ultralca.graph.junctions import Junctions
from ultralca.progress import log
from ultralca.variation.paths.naming import NO_ROLE, RANK_ZERO, REFERENCE, SAMPLE, Naming, PathRow
from ultralca.variation.paths.path_names import PathName, as_label, parse_path_name
from ultralca.variation.paths.rank_zero import RankZero, find_rank_zero, paths_that_spell

_MOST_LISTED = 5


@dataclass(frozen=True, eq=False)
class Roster:
    """One row a path. Calls name a haplotype by its place in `haplotypes`."""

    junctions: Junctions
    names: list[PathName]
    roles: list[str]
    reference: str | None  # None where the graph has none
    why: str
    rank_zero: RankZero | None  # if that is the reference, or a part of it

    @cached_property
    def reference_rows(self) -> Int64:
        return np.array([row for row, role in enumerate(self.roles) if role == REFERENCE], np.int64)

    @cached_property
    def haplotypes(self) -> list[PathName]:
        """The first path of each."""
        first: dict[str, PathName] = {}
        for name, role in zip(self.names, self.roles, strict=True):
            if role != NO_ROLE:
                first.setdefault(name.haplotype, name)
        return list(first.values())

    @cached_property
    def haplotype_of(self) -> Int32:
        """NONE for a path with no role."""
        numbers = {name.haplotype: number for number, name in enumerate(self.haplotypes)}
        paths = zip(self.names, self.roles, strict=True)
        found = [NONE if role == NO_ROLE else numbers[name.haplotype] for name, role in paths]
        return np.array(found, np.int32)

    @cached_property
    def reference_haplotypes(self) -> list[int]:
        return sorted(set(self.haplotype_of[self.reference_rows].tolist()))

    def placed(self, rows: Iterable[int], lengths: Iterable[int]) -> list[PathName]:
        """These paths with `start` as their 0-based offset. Fragments that would overlap if their
        fourth fields were starts have counters there, and each is a contig of its own."""
        names = [self.names[row] for row in rows]
        ranges = [
            (n.offset(size), n.offset(size) + size) for n, size in zip(names, lengths, strict=True)
        ]
        numbered = [at for at, name in enumerate(names) if name.fragment is not None]
        counted = overlapping(
            [names[at].sequence for at in numbered], [ranges[at] for at in numbered]
        )
        placed = []
        for name, (start, _) in zip(names, ranges, strict=True):
            if name.fragment is not None and name.sequence in counted:
                sequence, contig = (f"{s}#{name.fragment}" for s in (name.sequence, name.contig))
                start -= name.fragment
                name = replace(name, sequence=sequence, contig=contig)
            placed.append(replace(name, start=start, end=None, fragment=None))
        return placed

    def path_rows(self, lengths: Iterable[int]) -> list[PathRow]:
        """How every path was understood, given the bases that each spells."""
        placed = self.placed(range(len(self.names)), lengths)
        return [
            PathRow(name.name, name.sample, name.label or "", name.contig, name.start, role)
            for name, role in zip(placed, self.roles, strict=True)
        ]


def make_roster(junctions: Junctions, naming: Naming) -> Roster:
    graph = junctions.graph
    names, said = _apply_map([parse_path_name(r) for r in graph.paths.records], naming.path_map)
    roles = [
        NO_ROLE
        if role == NO_ROLE or (not role and name.is_helper and not naming.all_paths)
        else SAMPLE
        for name, role in zip(names, said, strict=True)
    ]
    ranked = None
    if naming.names_reference:
        rows, ranked = _asked_for(junctions, names, naming)
        asked = [*naming.references, *(f"{prefix}*" for prefix in naming.prefixes)]
        reference, why = ", ".join(asked) or None, "as asked"
    else:
        reference, why, rows = _by_default(graph.header, names, roles, said)
        if why.startswith("the first") or reference is None:
            ranked = find_rank_zero(graph)
        if ranked:
            reference, why, rows = RANK_ZERO, "rGFA's SN and SO tags", []
    if ranked and not naming.all_paths:
        for row in paths_that_spell(ranked, graph.paths, names):
            roles[row] = roles[row] if said[row] else NO_ROLE
    for row in rows:
        roles[row] = REFERENCE
    _report_helpers(
        [n.name for n, r, s in zip(names, roles, said, strict=True) if r == NO_ROLE and not s]
    )
    log.info("Reference: %s (%s).", reference or "none", why)
    return Roster(junctions, _set_apart(names, roles), roles, reference, why, ranked)


def takes_walks(roles: Sequence[str], ranked: bool) -> bool:
    """Whether a graph with these paths has its walks as alleles, for want of a sample's."""
    return SAMPLE not in roles and (set(roles) != {REFERENCE} or ranked)


def overlapping(sequences: Sequence[str], ranges: Sequence[tuple[int, int]]) -> set[str]:
    """The sequences on which two of these ranges overlap."""
    found, reach = set(), defaultdict[str, int](int)
    for sequence, (start, end) in sorted(zip(sequences, ranges, strict=True)):
        if start < min(end, reach[sequence]):
            found.add(sequence)
        reach[sequence] = max(reach[sequence], end)
    return found


def listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:_MOST_LISTED]) + (", ..." if len(distinct) > _MOST_LISTED else "")


def _apply_map(
    names: list[PathName], path_map: Sequence[PathRow]
) -> tuple[list[PathName], list[str]]:
    """Also gives the role that the map says each path has, if any."""
    by_path = {row.path: row for row in path_map}
    rows = [by_path.get(name.name) or by_path.get(name.sequence) for name in names]
    if path_map and not any(rows):
        raise InputError(
            f"The path map names none of this graph's paths; it has {listed(by_path)}, and the "
            f"graph has {listed(name.name for name in names) or 'none'}."
        )
    if unused := by_path.keys() - {row.path for row in rows if row}:
        log.warning(
            "The graph lacks %d path(s) of the path map: %s.", len(unused), listed(sorted(unused))
        )
    if path_map and (missed := [n.name for n, row in zip(names, rows, strict=True) if not row]):
        log.warning(
            "The path map lacks %d path(s), so their names count: %s.", len(missed), listed(missed)
        )
    mapped = [_mapped(name, row) if row else name for name, row in zip(names, rows, strict=True)]
    return mapped, [row.role or SAMPLE if row else "" for row in rows]


def _mapped(name: PathName, row: PathRow) -> PathName:
    """The sequence keeps its name, which a FASTA file may have, unless the contig is another."""
    name = replace(name, sample=row.sample or name.sample, label=as_label(row.haplotype))
    if row.contig == f"{name.contig}#{name.fragment}":
        name = replace(
            name, sequence=f"{name.sequence}#{name.fragment}", contig=row.contig, fragment=None
        )
    elif row.contig and row.contig != name.contig:
        name = replace(name, sequence=f"{name.haplotype}#{row.contig}", contig=row.contig)
    return name if row.start is None else replace(name, start=row.start, end=None, fragment=None)


def _asked_for(
    junctions: Junctions, names: list[PathName], naming: Naming
) -> tuple[list[int], RankZero | None]:
    rows, ranked = [], None
    samples = listed(name.sample for name in names)
    known = f"its samples are {samples}" if samples else "it has no P or W line"
    for wanted in naming.references:
        rows += (found := _rows_named(names, wanted))
        if not found and not (wanted == RANK_ZERO and (ranked := find_rank_zero(junctions.graph))):
            raise InputError(f"No sample or path of this graph is named {wanted!r}; {known}.")
    for prefix in naming.prefixes:
        rows += (found := [row for row, name in enumerate(names) if name.name.startswith(prefix)])
        if not found:
            raise InputError(
                f"No path of this graph has a name that begins with {prefix!r}; {known}."
            )
    return rows, ranked


def _by_default(
    header: list[str], names: list[PathName], roles: list[str], said: list[str]
) -> tuple[str | None, str, list[int]]:
    """The reference's name, why it was chosen, and its paths."""
    if rows := [row for row, role in enumerate(said) if role == REFERENCE]:
        return listed(names[row].haplotype for row in rows), "as the path map says", rows
    tags = (tag for line in header for tag in line.split("\t") if tag.startswith("RS:"))
    for sample in (sample for tag in tags for sample in tag[3:].removeprefix("Z:").split()):
        if rows := [row for row in _rows_named(names, sample) if roles[row] != NO_ROLE]:
            return sample, "the header's RS tag", rows
    if not (rows := [row for row, role in enumerate(roles) if role != NO_ROLE]):
        return None, "the graph has no sample's path and no rGFA tags", []
    first = names[rows[0]]
    rows = [row for row in rows if names[row].haplotype == first.haplotype]
    if len(rows) == 1:
        return first.name, "the first path", rows
    return first.haplotype, f"the first haplotype, in {len(rows):,} paths", rows


def _rows_named(names: list[PathName], wanted: str) -> list[int]:
    for field in ("sample", "haplotype", "sequence", "name"):
        if rows := [row for row, name in enumerate(names) if getattr(name, field) == wanted]:
            return rows
    return []


def _set_apart(names: list[PathName], roles: list[str]) -> list[PathName]:
    """Another stretch of a reference contig is a sample of its own, or it would have no column."""
    paths = list(zip(names, roles, strict=True))
    taken = {(name.haplotype, name.sequence) for name, role in paths if role == REFERENCE}
    return [
        replace(name, sample=name.name, label=None)
        if role == SAMPLE and (name.haplotype, name.sequence) in taken
        else name
        for name, role in paths
    ]


def _report_helpers(names: list[str]) -> None:
    if names:
        log.info(
            "%s path(s) are no samples, as they are a graph builder's own or spell rGFA's rank 0: "
            "%s. --all-paths counts them.",
            f"{len(names):,}",
            listed(names),
        )
