"""The files that a genome was stored from, as far as the database can tell of their paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from ultralca.graph.pangenome import PathRecord, Whole
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.genomes import MemberEntry
from ultralca.store.graph.export import read_graph, read_whole
from ultralca.variation.paths import fragments
from ultralca.variation.paths.choosing import header_references
from ultralca.variation.paths.joint_metadata import Outline, Share, outline_of
from ultralca.variation.paths.naming import RANK_ZERO, Naming
from ultralca.variation.paths.path_names import parse_path_name


@dataclass(frozen=True)
class MemberPaths:
    record: Row
    whole: Whole  # for a graph that was not cut, its own file
    understood: list[list[Any]]  # each path's haplotype, contigs, start and role
    lengths: list[int]  # NONE until it is classified

    @property
    def name(self) -> str:
        return str(self.record["name"])

    @property
    def rows(self) -> list[int]:
        """Of its paths, in the outline of its file."""
        return [row for row, _ in self.whole.pieces]

    def agrees_with(self, share: Share) -> bool:
        """Returns whether its stored results are those of this share."""
        placed = fragments.placed(share.names, self.lengths)
        understood = [
            [name.haplotype, name.sequence, name.contig, name.start, role]
            for name, role in zip(placed, share.roles, strict=True)
        ]
        own = self.record.get("haplotypes", [])
        first = [name.haplotype for name in share.haplotypes[: len(own)]]
        return understood == self.understood and first == own


@dataclass(frozen=True)
class StoredFile:
    name: str
    members: list[MemberPaths]

    @property
    def outline(self) -> Outline:
        return outline_of(self.members[0].whole)


def stored_files(
    connection: Connection, members: Sequence[MemberEntry], naming: Naming
) -> list[StoredFile]:
    """Returns the members' files, with as much of each outline as these choices need."""
    return [
        StoredFile(file, [_member_paths(connection, member.graph, naming) for member in own])
        for file, own in groupby(members, lambda member: member.file)
    ]


def _member_paths(connection: Connection, name: str, naming: Naming) -> MemberPaths:
    with catalog.reading(connection, name, results=False) as record:
        paths = connection.read("genomes/path_names", graph=name)[0]
        whole = read_whole(connection, record, np.array(paths["numbers"], np.int64))
        if whole is None:
            outline = _own_outline(connection, record, paths["written"], naming)
            whole = Whole(outline._asdict(), [], [[row, 0] for row in range(len(outline.paths))])
    return MemberPaths(record, whole, paths["understood"], paths["lengths"])


def _own_outline(
    connection: Connection, record: Row, written: list[list[str]], naming: Naming
) -> Outline:
    """Names suffice, unless only steps can tell whether two lines are one path, or tags where the
    reference is."""
    records = [PathRecord(kind, tuple(fields)) for kind, *fields in written]
    if _has_twins(records) or _may_need_rank_zero(record, naming):
        return Outline.of(read_graph(connection, record).graph)
    return Outline.of_names(record["header"], records)._replace(ranked=record["ranked"])


def _has_twins(records: Sequence[PathRecord]) -> bool:
    return len({parse_path_name(record).name for record in records}) < len(records)


def _may_need_rank_zero(record: Row, naming: Naming) -> bool:
    if not record["ranked"]:
        return False
    if naming.names_reference:
        return RANK_ZERO in naming.references
    has_tag = bool(header_references(record["header"]))
    return not has_tag or record.get("reference", RANK_ZERO) == RANK_ZERO
