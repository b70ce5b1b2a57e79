"""Keeps a genome's list of members true at every moment while graphs join it or leave it."""

from collections.abc import Callable, Sequence

from ultralca.errors import GraphStateError
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.store.access import catalog, genomes, removal
from ultralca.store.access.connection import Connection
from ultralca.store.access.genomes import MemberEntry
from ultralca.store.access.writer import Writer, writing
from ultralca.variation.paths.naming import Naming


class Membership:
    """Its writer holds the genome's name."""

    def __init__(self, writer: Writer, files: Sequence[str], replacing: bool) -> None:
        self._writer = writer
        self._connection = writer.connection
        self.name = writer.name
        self._files = files
        self._replacing = replacing
        if catalog.find(self._connection, self.name):
            raise GraphStateError(
                f"A graph is named {self.name!r} already; give the genome another name."
            )
        self._before = genomes.find(self._connection, self.name)
        self._former = {m.graph: m for m in self._before.members} if self._before else {}
        self._genome_of = genomes.by_member(self._connection)
        self._genome_names = {self.name, *genomes.names(self._connection)}
        self._members: list[MemberEntry] = []
        self._outdated: list[MemberEntry] = []
        self._naming = Naming()
        self._has_changed = False

    @property
    def others(self) -> list[MemberEntry]:
        """The stored members that are from none of the files."""
        if self._before is None:
            return []
        whole, states = catalog.whole_states(results=False), self._before.states
        others = (member for member in self._before.members if member.file not in self._files)
        return [member for member in others if states.get(member.graph) in whole]

    @property
    def naming(self) -> Naming:
        return self._before.naming if self._before else Naming()

    def name_for(self, name: str, file: str, is_stored_as: Callable[[str], bool]) -> str:
        """Returns a member's name: this one, or if that is taken, one with the genome's first.

        `is_stored_as` tells whether a graph is just what would be stored. Such a one is taken in.
        """
        candidates = [name, f"{self.name}.{name}"]
        own = [candidate for candidate in candidates if self._file_of(candidate) == file]
        free = (candidate for candidate in candidates if self._is_free(candidate, is_stored_as))
        if not (chosen := next(iter(own or free), None)):
            raise GraphStateError(
                f"The names {candidates[0]!r} and {candidates[1]!r} are both taken; rename the "
                f"file {file!r}."
            )
        catalog.check_name(chosen)
        if not own and chosen != name:
            log.info("The name %r is taken, so that member is %r.", name, chosen)
        self._genome_of[chosen] = self.name
        return chosen

    def is_to_be_replaced(self, name: str, is_stored: bool) -> bool:
        """A replacement that was cut short goes on where it stopped."""
        awaited = {m.graph for m in self._former.values() if m.awaited and m.file in self._files}
        return self._replacing and (not awaited or name in awaited or not is_stored)

    def begin(self, new: Sequence[MemberEntry], naming: Naming | None) -> None:
        """Lists the new members. From here on, answers name those that are not stored yet."""
        names, files = {member.graph for member in new}, {member.file for member in new}
        stale = [m for m in self._former.values() if m.file in files and m.graph not in names]
        self._outdated = [m._replace(awaited=True) for m in stale if self._is_stored(m.graph)]
        if self._outdated and not self._replacing:
            raise GraphStateError(
                f"The genome {self.name!r} has other members from a file named "
                f"{self._outdated[0].file!r}; add --replace."
            )
        others = [member for member in self._former.values() if member.file not in files]
        former_files = [member.file for member in self._former.values()] if others else []
        order = list(dict.fromkeys([*former_files, *self._files]))
        self._members = sorted([*others, *new, *self._outdated], key=lambda m: order.index(m.file))
        self._naming = self.naming if naming is None else naming
        self._save()

    def note_stored(self, graph: str, is_new: bool) -> None:
        former = self._former.get(graph)
        self._has_changed |= is_new or former is None or former.awaited
        self._members = [
            m._replace(awaited=False) if m.graph == graph else m for m in self._members
        ]
        self._save()

    def finish(self, failed: set[str]) -> None:
        """Drop what the files that have not `failed` had in an earlier version."""
        if failed and not self._has_changed:
            self._give_up()
            return
        for member in (member for member in self._outdated if member.file not in failed):
            drop_graph(self._connection, member.graph)
            self._members.remove(member)
            self._save()
        self._warn_of_annotations()

    def _warn_of_annotations(self) -> None:
        records = (catalog.find(self._connection, member.graph) for member in self._members)
        annotated = {r["name"]: "genes" in r or "sample_columns" in r for r in records if r}
        if any(annotated.values()) and not all(annotated.values()):
            log.warning(
                "The genome's genes and sample table are not on %s; annotate %r again.",
                listed(graph for graph, has in annotated.items() if not has),
                self.name,
            )

    def _give_up(self) -> None:
        """Nothing was stored. Unless a graph was begun, the genome is then as it was before."""
        states = self._before.states if self._before else {}
        for member in self._members:
            record = catalog.find(self._connection, member.graph)
            if (record["state"] if record else None) != states.get(member.graph):
                return
        self._members = list(self._former.values())
        self._naming = self.naming
        self._save()

    def _file_of(self, graph: str) -> str | None:
        return self._former[graph].file if graph in self._former else None

    def _is_stored(self, graph: str) -> bool:
        return self._before is not None and graph in self._before.states

    def _is_free(self, name: str, is_stored_as: Callable[[str], bool]) -> bool:
        if name in self._genome_names or name in self._genome_of:
            return False
        return catalog.find(self._connection, name) is None or is_stored_as(name)

    def _save(self) -> None:
        genomes.save(self._writer, self._members, self._naming)


def drop(connection: Connection, name: str) -> None:
    is_genome = genomes.find(connection, name) is not None
    owner = name if is_genome else genomes.by_member(connection).get(name)
    if owner is None:
        catalog.get(connection, name)
        drop_graph(connection, name)
        return
    with writing(connection, owner) as writer:
        genome = genomes.get(connection, owner)
        going = genome.graphs if is_genome else [name]
        if is_genome:  # so that what is left of it after an interruption answers nothing
            awaited = [member._replace(awaited=True) for member in genome.members]
            genomes.save(writer, awaited, genome.naming)
        for graph in going:
            drop_graph(connection, graph)
        genomes.save(writer, [m for m in genome.members if m.graph not in going], genome.naming)


def drop_graph(connection: Connection, name: str) -> None:
    """If it is there at all."""
    with writing(connection, name) as writer:
        if catalog.find(connection, name):
            removal.drop_with_incoming(writer)
