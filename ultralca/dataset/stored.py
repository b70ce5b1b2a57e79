"""A stored graph, part or genome as a dataset. This module loads no numba."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from itertools import groupby
from typing import TYPE_CHECKING

from ultralca.dataset.model import Among, Dataset, FileName, Member, Part, spans_of
from ultralca.dataset.resolver import members_with, only_member
from ultralca.errors import GraphStateError, InputError, NotFoundError
from ultralca.graph.ids import id_spellings, no_such_snarl
from ultralca.phrases import listed
from ultralca.progress import holding_messages
from ultralca.store.access import catalog, genomes, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.genomes import Genome
from ultralca.store.annotations import lookups
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.contigs import PlacedPath
from ultralca.variation.paths.naming import REFERENCE, ROLES, Naming
from ultralca.variation.regions import FAR, Range, ReferenceSpan
from ultralca.variation.statistics.overview import Overview

if TYPE_CHECKING:
    from ultralca.dataset.origin import Origin
    from ultralca.store.member_paths import MemberPaths
    from ultralca.variation.paths.joint_metadata import Share


@contextmanager
def open_stored(
    connection: Connection, name: str, *, results: bool = True
) -> Iterator[StoredDataset]:
    """Yields the dataset of a name. At the end, it fails if a member changed while it was read.

    Without `results`, a graph that is not classified will do.
    """
    with ExitStack() as stack:
        yield StoredDataset(connection, name, results, stack)


class StoredMember(Member):
    def __init__(self, dataset: StoredDataset, summary: Row, file: str) -> None:
        """`summary` has those of the Graph node's properties by which members are chosen."""
        super().__init__(summary["name"], FileName(file, file))
        self.summary = summary
        self.is_as_stored = summary["state"] == catalog.CLASSIFIED
        self.naming = Naming()  # an export's own choices
        self.paths: MemberPaths | None = None  # of a genome that is exported
        self._dataset = dataset
        self._connection = dataset.connection
        if summary.get("regions"):
            self.part = Part(*(list(map(Range.parse, summary[key])) for key in Part._fields))

    @cached_property
    def record(self) -> Row:
        """All the properties of the Graph node."""
        return self._dataset.read_record(self.name)

    def contigs(self) -> dict[str, str]:
        if not self._is_looked_up:
            return super().contigs()
        contigs = self.summary["contigs"]
        return dict(zip(contigs, self.summary.get("short_contigs") or contigs, strict=True))

    def placed_paths(self) -> list[PlacedPath]:
        if self._is_looked_up and older_formats.has(self.record, older_formats.PLACED_PATHS):
            return self._placed_paths
        return super().placed_paths()

    def reference_spans(self) -> list[ReferenceSpan]:
        if not self._is_looked_up:
            return super().reference_spans()
        spans = spans_of(self._read_paths([REFERENCE]))
        with_paths = {span.contig for span in spans}
        if pathless := [names for names in self.contigs().items() if names[0] not in with_paths]:
            lengths = self._contig_lengths()
            spans += [
                ReferenceSpan(*names, 0, lengths.get(names[0], FAR), None) for names in pathless
            ]
        return spans

    def haplotypes(self, *, every_path: bool = False) -> dict[str, str]:
        if every_path or not self._is_looked_up:
            return super().haplotypes(every_path=every_path)
        return dict(zip(self.record["haplotypes"], self.record["samples"], strict=True))

    def segment_names(self) -> list[str]:
        """The first name alone is at hand, which is enough to tell files that all begin at 1."""
        rows = self._connection.read("genomes/first_segment", graph=self.name)
        return 2 * [row["segment"] for row in rows]

    def chain_count(self) -> int:
        return int(self.record.get("chains", 0))

    def overview(self) -> Overview:
        """That of an older format is worked out from the graph."""
        from ultralca.store.packed.blocks import read_blocks

        if stored := read_blocks(self._connection, self.name, "overview", [0]):
            return Overview(**stored[0])
        from ultralca.variation.statistics.surveying import survey

        analysis = self.origin.found
        return survey(
            analysis, self.origin.variants(EventRules()) if analysis.has_variants else None
        )

    def _open(self) -> Origin:
        from ultralca.dataset.origin import Origin
        from ultralca.dataset.stored_origin import StoredOrigin, read_and_analyse

        connection, record = self._connection, self.record
        if self.is_as_stored:
            return StoredOrigin(connection, record)
        share = self.among.share if self.among else None
        read = partial(read_and_analyse, connection, record, self.naming, share)
        return Origin(read, is_part=self.part is not None)

    @property
    def _is_looked_up(self) -> bool:
        return self.is_as_stored and self.among is None

    @cached_property
    def _placed_paths(self) -> list[PlacedPath]:
        return self._read_paths(ROLES)

    def _read_paths(self, roles: Sequence[str]) -> list[PlacedPath]:
        asked = {"graph": self.name, "roles": roles, "keys": PlacedPath._fields}
        rows = self._connection.read("genomes/placed_paths", **asked)
        return [PlacedPath(*values) for row in rows for values in row["paths"]]

    def _contig_lengths(self) -> dict[str, int]:
        """A graph with no sequences has none stored."""
        from ultralca.store.packed.blocks import read_blocks

        index = read_blocks(self._connection, self.name, "site_index", [0])
        return dict(index[0]["contigs"]) if index else {}


class StoredDataset(Dataset[StoredMember]):
    """Its members are those that are whole. A graph that is in no genome is its own one member."""

    def __init__(self, connection: Connection, name: str, results: bool, stack: ExitStack) -> None:
        self.connection = connection
        self._results = results
        self._stack = stack
        self._genome = genome = genomes.find(connection, name)
        if genome is None:
            members = [StoredMember(self, self.read_record(name), name)]
            members[0].record = members[0].summary
        elif results and genome.annotating:
            raise GraphStateError(genome.remedy())
        else:
            self.label_columns = ["member"]
            self.unfinished = genome.remedy(results=results)
            missing = genome.missing(results=results)
            whole = (entry for entry in genome.members if entry.graph not in missing)
            members = [StoredMember(self, genome.summaries[e.graph], e.file) for e in whole]
        if not members:
            raise GraphStateError(self.unfinished)
        super().__init__(name, members)
        for member in members:
            stack.callback(member.release)

    def read_record(self, graph: str) -> Row:
        """Returns a graph's properties, which must still be the same when the dataset is closed."""
        reading = catalog.reading(self.connection, graph, results=self._results)
        return self._stack.enter_context(reading)

    def every_member(self) -> Sequence[StoredMember]:
        if self.unfinished:
            raise GraphStateError(self.unfinished)
        return self.members

    def prepare_export(self, own: Naming, *, everyone: bool) -> None:
        """Puts an export's `own` choices in place of the stored ones, for all members together.

        With `everyone`, each member knows the haplotypes of the others too.
        """
        if self._genome:
            self._share_out(self._genome, own, everyone)
        elif own != Naming():
            self._choose_alone(self.members[0], own)

    def whole_files(self) -> Iterator[Origin]:
        for at, (_, group) in enumerate(groupby(self.members, lambda member: member.file)):
            members = list(group)
            yield members[0].origin if len(members) == 1 else self._joined(at, members)
            if len(self.members) > 1:
                members[0].release()

    def with_snarl(self, snarl_id: str) -> StoredMember:
        def search() -> list[StoredMember]:
            if found := self._having(
                "genomes/with_snarl", self.members, ids=id_spellings(snarl_id)
            ):
                return found
            raise self._no_member_has(subject) or no_such_snarl(snarl_id)

        subject = f"snarl {snarl_id!r}"
        return only_member(self, members_with(self, subject, search))

    def with_segments(self, *segments: str) -> StoredMember:
        def search() -> list[StoredMember]:
            found = list(self.members)
            for segment in segments:
                if not (found := self._having("genomes/with_segment", found, segment=segment)):
                    alone = NotFoundError(f"The graph {self.name!r} has no segment {segment!r}.")
                    raise self._no_member_has(subject) or alone
            return found

        subject = f"segment {' with '.join(map(repr, segments))}"
        return only_member(self, members_with(self, subject, search))

    def genes_called(self, text: str) -> list[Row]:
        annotated = [member.name for member in self.members if "genes" in member.summary]
        if not annotated:
            raise lookups.lacks(self.name, "genes")
        if found := lookups.genes_called(self.connection, annotated, text):
            return found
        if bare := [member.name for member in self.members if member.name not in annotated]:
            raise NotFoundError(
                f"The genome {self.name!r} has no gene {text!r}, but its genes are not on "
                f"{listed(bare)}; annotate it again."
            )
        alike = self.connection.read("annotations/genes_like", graphs=annotated, gene=text)
        names = listed(row["name"] for row in alike)
        raise NotFoundError(f"The graph {self.name!r} has no gene {text!r} (it has: {names}).")

    def groups_by(self, column: str, members: Sequence[StoredMember]) -> dict[str, str]:
        for member in members:
            if (columns := member.summary.get("sample_columns")) is None:
                raise lookups.lacks(self.name, "samples")
            if column not in columns:
                raise InputError(
                    f"The sample table of {self.name!r} has no column {column!r} (it has: "
                    f"{', '.join(columns[:30])})."
                )
        graphs = [member.name for member in self.members]
        (found,) = self.connection.read("annotations/groups", graphs=graphs, by=column)
        return dict(zip(found["samples"], found["groups"], strict=True))

    def _having(
        self, statement: str, members: Sequence[StoredMember], **thing: object
    ) -> list[StoredMember]:
        rows = self.connection.read(statement, graphs=[member.name for member in members], **thing)
        names = {row["graph"] for row in rows}
        return [member for member in members if member.name in names]

    def _no_member_has(self, subject: str) -> NotFoundError | None:
        if self._genome is None:
            return None
        return NotFoundError(f"No member of the genome {self.name!r} has the {subject}.")

    def _choose_alone(self, member: StoredMember, own: Naming) -> None:
        from ultralca.store.packed.path_roles import stored_naming

        member.naming = own
        if member.is_as_stored:
            stored = stored_naming(self.connection, member.record)
            member.is_as_stored = stored.overridden_by(own) == stored

    def _share_out(self, genome: Genome, own: Naming, everyone: bool) -> None:
        """A member that was classified otherwise than its share says is worked out again."""
        from ultralca.arrays import NONE
        from ultralca.store.member_paths import stored_files
        from ultralca.variation.paths.joint_metadata import JointMetadata, share_of, still_meant

        members = iter(self.every_member())
        files = stored_files(self.connection, genome.members, genome.naming.overridden_by(own))
        outlines = [file.outline for file in files]
        naming = still_meant(genome.naming, outlines).overridden_by(own)
        with holding_messages():  # they were told when it was stored
            self.joint = joint = JointMetadata(outlines, naming)
        self.files = [FileName(file.name, file.name) for file in files]
        for at, file in enumerate(files):
            for paths, member in zip(file.members, members, strict=False):
                catalog.require_unchanged(paths.record, member.record)
                share = share_of(paths.whole, joint, at, everyone=everyone)
                lengths = None if NONE in paths.lengths else paths.lengths
                member.among = Among(share, paths.rows, joint.reference_runs(at), lengths)
                member.paths = paths
                member.is_as_stored &= paths.agrees_with(share)

    def _joined(self, file: int, members: Sequence[StoredMember]) -> Origin:
        """Returns the shards of one GBZ as one graph again."""
        from ultralca.conversions.subgraphs import joined
        from ultralca.dataset.analysing import analyse_later
        from ultralca.dataset.origin import Origin
        from ultralca.store.graph.export import read_graph
        from ultralca.variation.paths.joint_metadata import share_of
        from ultralca.variation.request import Recipe

        assert self.joint
        shards = [member.paths for member in members if member.paths]
        graphs = [read_graph(self.connection, shard.record).graph for shard in shards]
        graph = joined(graphs, [shard.rows for shard in shards])
        pieces = sorted(piece for shard in shards for piece in shard.whole.pieces)
        share: Share = share_of(shards[0].whole._replace(pieces=pieces), self.joint, file)
        return Origin(lambda: analyse_later(graph, Recipe(), lambda: None, share))
