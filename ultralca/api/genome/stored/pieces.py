"""A genome's members as the pieces that `find` would make of its files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ultralca.api.analysing import analyse
from ultralca.api.genome import choices
from ultralca.api.genome.messages import holding_messages
from ultralca.api.genome.piece import Extent, Stretch
from ultralca.api.genome.stored.files import StoredFile, StoredMember, stored_files
from ultralca.api.options import Recipe
from ultralca.api.results.origins import InMemory, Origin
from ultralca.api.results.request import Request
from ultralca.api.results.stored_origin import InDatabase, WorkedOut
from ultralca.arrays import NONE
from ultralca.conversions.joining import joined
from ultralca.errors import InputError
from ultralca.graph.pangenome import Pangenome
from ultralca.store.access import catalog, genomes
from ultralca.store.access.connection import Connection
from ultralca.store.annotations.lookups import groups_of
from ultralca.store.asking import members
from ultralca.store.graph.export import read_graph
from ultralca.variation.analysis import PieceAnalysis
from ultralca.variation.cut_roster import share_of
from ultralca.variation.paths import fragments
from ultralca.variation.paths.contigs import some
from ultralca.variation.paths.joint_roster import JointRoster, Share
from ultralca.variation.paths.naming import REFERENCE, Naming
from ultralca.variation.positions.regions import reference_region
from ultralca.variation.selection import Selection, with_members


class Label(NamedTuple):
    """Of a file, in the result and in messages."""

    name: str
    given: str


@dataclass(frozen=True, eq=False)
class StoredPiece:
    connection: Connection
    file: Label
    member: StoredMember
    share: Share

    @cached_property
    def is_stored(self) -> bool:
        """Whether it was classified as its share says. If not, it is worked out again."""
        return self.member.agrees_with(self.share)

    @contextmanager
    def opened(self, *, results: bool = True) -> Iterator[Origin]:
        name = self.member.name
        with catalog.reading(self.connection, name, results=results) as record:
            catalog.require_unchanged(self.member.record, record)
            if self.is_stored:
                with InDatabase(self.connection, name, Naming()).opened(results=results) as origin:
                    yield origin
            else:
                yield InMemory(self._analysis())

    @cached_property
    def extent(self) -> Extent:
        first = self.connection.read("genomes/first_segment", graph=self.member.name)
        names = 2 * [row["segment"] for row in first]  # enough to tell files that all begin at 1
        return Extent(self._stretches(), names, self.member.record.get("chains", 0))

    def has(self, region: str | None) -> bool:
        if region is None:
            return True
        contigs = [stretch.contig for stretch in self.extent.stretches]
        found = reference_region(region, contigs)
        return found is not None and not set(found.contigs).isdisjoint(contigs)

    def _stretches(self) -> list[Stretch]:
        rows = self.member.rows
        own = [at for at, role in enumerate(self.share.roles) if role == REFERENCE]
        if self.share.on_rank_zero or NONE in self.member.lengths:
            reference = self._analysis().reference
            names, sizes = reference.names, reference.sizes.tolist()
        else:
            sizes = [self.member.lengths[at] for at in own]
            names = fragments.placed([self.share.names[at] for at in own], sizes)
        paths = [rows[at] for at in own] + [None] * (len(names) - len(own))
        return [
            Stretch(name.sequence, name.contig, name.start, name.start + size, path)
            for name, size, path in zip(names, sizes, paths, strict=True)
        ]

    def _analysis(self) -> PieceAnalysis:
        """Not kept, so that only one member is in memory at a time."""
        record = self.member.record
        graph = read_graph(self.connection, record).graph
        if graph.fingerprint != record.get("topology", graph.fingerprint):
            raise catalog.edited(record["name"])
        return _analysed(graph, self.share)


class StoredGenome:
    """With the choices that it was stored with, and those of one export in their place."""

    def __init__(self, connection: Connection, name: str, own: Naming, *, results: bool) -> None:
        self._connection, self._name = connection, name
        genome = genomes.get(connection, name)
        genome.require(results=results)
        stored = choices.from_json(genome.choices)
        self.files = stored_files(connection, genome.members, stored.overridden_by(own))
        self.outlines = [file.outline for file in self.files]
        self.naming = choices.still_meant(stored, self.outlines).overridden_by(own)
        with holding_messages():  # they were told when it was stored
            self.joint = JointRoster(self.outlines, self.naming)

    def pieces(self, request: Request) -> list[StoredPiece]:
        everyone = request.needs_everyone
        return [
            StoredPiece(
                self._connection,
                Label(file.name, file.name),
                member,
                share_of(member.whole, self.joint, at, everyone=everyone),
            )
            for at, file in enumerate(self.files)
            for member in file.members
        ]

    def whole_file(self, at: int) -> PieceAnalysis:
        """All that is stored of one file, in memory."""
        own = self.files[at].members
        graphs = [read_graph(self._connection, member.record).graph for member in own]
        whole = own[0].whole
        if len(own) > 1:
            whole = whole._replace(pieces=sorted(p for m in own for p in m.whole.pieces))
            graphs = [joined(graphs, [member.rows for member in own])]
        return _analysed(graphs[0], share_of(whole, self.joint, at))

    def resolved(self, request: Request) -> Request:
        """With samples in place of groups, and a region of the reference in place of any other."""
        selection = self.with_samples(request.selection)
        if not request.chooses_snarls:
            return request.selecting(selection)
        if selection.gene is not None:
            with self._alone(
                members.with_gene(self._connection, self._name, selection.gene)
            ) as one:
                selection = replace(selection, region=one.gene_region(selection.gene), gene=None)
        elif selection.region is not None:
            selection = replace(selection, region=self._on_reference(selection.region))
        return request.selecting(selection)

    def with_samples(self, selection: Selection) -> Selection:
        if selection.by is None:
            return selection
        group_of: dict[str, str] = {}
        for member in (member for file in self.files for member in file.members):
            group_of |= groups_of(self._connection, member.record, selection.by)
        if unknown := [group for group in selection.groups if group not in group_of.values()]:
            raise InputError(
                f"The genome {self._name!r} has no sample whose {selection.by} is {unknown[0]!r} "
                f"(it has: {some(sorted(group_of.values()))})."
            )
        return with_members(
            selection, [s for s, group in group_of.items() if group in selection.groups]
        )

    def _on_reference(self, region: str) -> str:
        joint = self.joint
        contigs = [joint.whole.names[row].sequence for row in joint.whole.reference_rows]
        contigs += (run for at in range(len(self.files)) for run in joint.reference_runs(at))
        has_parts = any("regions" in m.record for file in self.files for m in file.members)
        if reference_region(region, contigs):
            if has_parts:
                members.all_with_place(self._connection, self._name, region)
            return region
        with self._alone(members.with_place(self._connection, self._name, region)) as one:
            return one.reference_region(region)

    @contextmanager
    def _alone(self, name: str) -> Iterator[Origin]:
        """One member, on the genome's reference."""
        at, file = next((at, f) for at, f in enumerate(self.files) if _has_member(f, name))
        member = next(member for member in file.members if member.name == name)
        if not self.joint.has_reference(at):
            raise InputError(
                f"That lies in {name!r}, which has no path of the genome's reference; export that "
                "member by its own name."
            )
        if member.agrees_with(share_of(member.whole, self.joint, at)):
            with InDatabase(self._connection, name, Naming()).opened() as origin:
                yield origin
        else:
            own = choices.own_naming(file.name, file.outline, self.naming, self.joint, at)
            yield WorkedOut(self._connection, member.record, own)


def _analysed(graph: Pangenome, share: Share) -> PieceAnalysis:
    return PieceAnalysis(graph, analyse(graph, Recipe(), None).search, share=share)


def _has_member(file: StoredFile, name: str) -> bool:
    return any(member.name == name for member in file.members)
