"""The one place where a path gets its sample, haplotype, contig, offset and role."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.graph.junctions import Junctions
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths import fragments
from ultralca.variation.paths.choosing import Basis, choose_reference, header_references
from ultralca.variation.paths.mapping import apply_map, names_of, part_anonymous
from ultralca.variation.paths.naming import NO_ROLE, REFERENCE, SAMPLE, Haplotype, Naming, PathRow
from ultralca.variation.paths.path_names import PathName
from ultralca.variation.paths.rank_zero import RankZero, paths_that_spell


@dataclass(frozen=True, eq=False)
class PathMetadata:
    """One row a path. Calls name a haplotype by its place in `haplotypes`."""

    junctions: Junctions
    names: list[PathName]
    roles: list[str]
    reference: str | None  # None where the graph has none
    basis: Basis
    rank_zero: RankZero | None  # if that is the reference, or a part of it
    naming: Naming  # with all the contigs that turned out to be `counted`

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
        """Returns these paths with `start` as their 0-based offset, given the bases that each
        spells.
        """
        return fragments.placed([self.names[row] for row in rows], list(lengths))

    def path_rows(self, lengths: Iterable[int]) -> list[PathRow]:
        """Returns how every path was understood, given the bases that each spells."""
        placed = self.placed(range(len(self.names)), lengths)
        return [
            PathRow(name.unique_name, name.sample, name.label or "", name.contig, name.start, role)
            for name, role in zip(placed, self.roles, strict=True)
        ]


def path_metadata(junctions: Junctions, naming: Naming) -> PathMetadata:
    paths = junctions.graph.paths
    names = names_of(paths.records)
    repeated = fragments.repeated_lines(paths, names)
    return metadata_from(junctions, names, repeated, naming)


def metadata_from(
    junctions: Junctions, names: list[PathName], repeated: Sequence[int], naming: Naming
) -> PathMetadata:
    """`repeated` are the lines that stand in their file for a second time."""
    graph = junctions.graph
    names, stated = apply_map(names, naming)
    names = part_anonymous(names, [*naming.references, *header_references(graph.header)])
    roles = [_first_role(name, role, naming) for name, role in zip(names, stated, strict=True)]
    dropped = _unclaimed(repeated, names, roles, naming)
    for row in dropped:
        roles[row] = NO_ROLE
    choice = choose_reference(graph, names, roles, stated, naming)
    if choice.rank_zero and not naming.all_paths:
        for row in paths_that_spell(choice.rank_zero, graph.paths, names):
            if not names[row].mapped:
                roles[row] = NO_ROLE
    for row in set(choice.rows) - dropped:
        roles[row] = REFERENCE
    _report_no_role(names, roles, dropped)
    log.info("Reference: %s (%s).", choice.name or "none", choice.why)
    names = _set_apart(names, roles)
    counted = fragments.find_counted(names, roles, graph.paths.records, set(naming.counted))
    naming = replace(naming, counted=(*naming.counted, *counted))
    names = fragments.part_same_starts(fragments.part_counted(names, naming.counted), roles)
    return PathMetadata(
        junctions, names, roles, choice.name, choice.basis, choice.rank_zero, naming
    )


def takes_walks(roles: Sequence[str], ranked: bool) -> bool:
    """Returns whether a graph with these paths has its walks as alleles, for want of a sample's."""
    return SAMPLE not in roles and (set(roles) != {REFERENCE} or ranked)


def _unclaimed(
    repeated: Sequence[int], names: list[PathName], roles: list[str], naming: Naming
) -> set[int]:
    """A line that stands again is a path of its own only if the path map has a row for it."""
    claimed = {row.path for row in naming.path_map}
    return {r for r in repeated if roles[r] != NO_ROLE and names[r].unique_name not in claimed}


def _first_role(name: PathName, stated: str, naming: Naming) -> str:
    """Returns the role that a path has until the reference is chosen."""
    is_left_out = name.is_helper and not name.mapped and not naming.all_paths
    return NO_ROLE if stated == NO_ROLE or is_left_out else SAMPLE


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


def _report_no_role(names: list[PathName], roles: list[str], dropped: set[int]) -> None:
    if dropped:
        log.warning(
            "%s path(s) stand twice in the file, and count once: %s. Delete the second line, or "
            "give it a role with --path-map, in which it is %s.",
            f"{len(dropped):,}",
            listed(names[row].name for row in sorted(dropped)),
            names[min(dropped)].unique_name,
        )
    others = [row for row, role in enumerate(roles) if role == NO_ROLE and row not in dropped]
    if helpers := [names[row].name for row in others if not names[row].mapped]:
        log.info(
            "%s path(s) are no samples, as they are a graph builder's own or spell rGFA's rank 0: "
            "%s. --all-paths counts them.",
            f"{len(helpers):,}",
            listed(helpers),
        )


def haplotypes_of(metadata: PathMetadata) -> list[Haplotype]:
    hidden = set(metadata.reference_haplotypes)
    return [Haplotype(h.sample, h.label, n in hidden) for n, h in enumerate(metadata.haplotypes)]
