"""The files that a genome was stored from, as far as the database can tell of their paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from ultralca.graph.pangenome import PathRecord, Whole
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.genomes import Member
from ultralca.store.graph.export import read_graph
from ultralca.store.graph.whole import read_whole
from ultralca.variation.cut_roster import outline_of
from ultralca.variation.paths.joint_roster import JointRoster, Outline, Share


@dataclass(frozen=True)
class StoredMember:
    record: Row
    whole: Whole  # for a graph that was not cut, its own file
    understood: list[list[Any]]  # each path's haplotype, contigs, start and role
    lengths: list[int]

    @property
    def name(self) -> str:
        return str(self.record["name"])

    def agrees_with(self, share: Share, joint: JointRoster) -> bool:
        """Whether its stored results are those of this share."""
        roster = replace(joint.whole, names=share.names)
        placed = roster.placed(range(len(share.names)), self.lengths)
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
    members: list[StoredMember]

    @property
    def outline(self) -> Outline:
        return outline_of(self.members[0].whole)


def stored_files(connection: Connection, members: Sequence[Member]) -> list[StoredFile]:
    return [
        StoredFile(file, [_stored_member(connection, member.graph) for member in own])
        for file, own in groupby(members, lambda member: member.file)
    ]


def _stored_member(connection: Connection, name: str) -> StoredMember:
    with catalog.reading(connection, name, results=False) as record:
        paths = connection.read("genomes/path_names", graph=name)[0]
        whole = read_whole(connection, record, np.array(paths["numbers"], np.int64))
        if whole is None:
            outline = _own_outline(connection, record, paths["written"])
            whole = Whole(outline._asdict(), [], [[row, 0] for row in range(len(outline.paths))])
    return StoredMember(record, whole, paths["understood"], paths["lengths"])


def _own_outline(connection: Connection, record: Row, written: list[list[str]]) -> Outline:
    if record["ranked"]:  # its reference may be in the tags of its segments
        return Outline.of(read_graph(connection, record).graph)
    records = [PathRecord(kind, tuple(fields)) for kind, *fields in written]
    return Outline.of_names(record["header"], records)
