"""Keeps a genome's list of members true at every moment while files are stored in it."""

from collections.abc import Sequence
from dataclasses import replace

from ultralca.api.genome import choices
from ultralca.api.genome.storing.portions import Portion
from ultralca.api.storing.dropping import drop_graph
from ultralca.errors import GraphStateError
from ultralca.progress import log
from ultralca.store.access import catalog, genomes
from ultralca.store.access.genomes import Member
from ultralca.store.access.writer import Writer
from ultralca.variation.paths.contigs import some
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
        self._members: list[Member] = []
        self._outdated: list[Member] = []
        self._choices = ""
        self._has_changed = False

    @property
    def others(self) -> list[Member]:
        """The stored members that are from none of the files."""
        if self._before is None:
            return []
        whole, states = catalog.whole_states(results=False), self._before.states
        others = (member for member in self._before.members if member.file not in self._files)
        return [member for member in others if states.get(member.graph) in whole]

    @property
    def naming(self) -> Naming:
        return choices.from_json(self._before.choices) if self._before else Naming()

    def named(self, portion: Portion) -> Portion:
        """A member is named like any graph. Where that name is taken, the genome's goes first."""
        candidates = [
            replace(portion, name=n) for n in (portion.name, f"{self.name}.{portion.name}")
        ]
        own = [c for c in candidates if self._file_of(c.name) == portion.file.name]
        if not (chosen := next(iter(own or filter(self._is_free, candidates)), None)):
            raise GraphStateError(
                f"The names {candidates[0].name!r} and {candidates[1].name!r} are both taken; "
                f"rename {portion.file.given}."
            )
        catalog.check_name(chosen.name)
        if not own and chosen.name != portion.name:
            log.info("The name %r is taken, so that member is %r.", portion.name, chosen.name)
        self._genome_of[chosen.name] = self.name
        return chosen

    def is_to_be_replaced(self, portion: Portion) -> bool:
        """A replacement that was cut short goes on where it stopped."""
        awaited = {m.graph for m in self._former.values() if m.awaited and m.file in self._files}
        if not self._replacing:
            return False
        return not awaited or portion.name in awaited or not portion.is_stored(self._connection)

    def begin(self, portions: Sequence[Portion], replaced: set[str], naming: Naming | None) -> None:
        """From here on, answers name those that are not stored yet."""
        new = [
            Member(p.name, p.file.name, p.name in replaced or not p.is_stored(self._connection))
            for p in portions
        ]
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
        self._choices = choices.as_json(self.naming if naming is None else naming)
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
                some(graph for graph, has in annotated.items() if not has),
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
        self._choices = choices.as_json(self.naming)
        self._save()

    def _file_of(self, graph: str) -> str | None:
        return self._former[graph].file if graph in self._former else None

    def _is_stored(self, graph: str) -> bool:
        return self._before is not None and graph in self._before.states

    def _is_free(self, portion: Portion) -> bool:
        """A graph that is just what would be stored is taken in."""
        if portion.name in self._genome_names or portion.name in self._genome_of:
            return False
        is_unused = catalog.find(self._connection, portion.name) is None
        return is_unused or portion.is_stored(self._connection)

    def _save(self) -> None:
        genomes.save(self._writer, self._members, self._choices)
