"""The Genome nodes: which graphs go by one name, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ultralca.errors import GraphStateError, as_argument
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.access.writer import Writer
from ultralca.variation.paths.contigs import some


class Member(NamedTuple):
    graph: str
    file: str  # its name without suffixes, which the components of one GBZ share
    awaited: bool = False  # a command has set out to store it, and has not got so far


@dataclass(frozen=True)
class Genome:
    name: str
    members: list[Member]
    states: dict[str, str]  # of the members that have a Graph node

    @property
    def graphs(self) -> list[str]:
        return [member.graph for member in self.members]

    def missing(self, *, results: bool) -> list[str]:
        whole = catalog.whole_states(results=results)
        return [m.graph for m in self.members if m.awaited or self.states.get(m.graph) not in whole]

    def remedy(self, *, results: bool = True) -> str | None:
        """What is left to do, as a sentence. None when every member is whole."""
        if missing := self.missing(results=False):
            return (
                f"The genome {self.name!r} is unfinished: it lacks {self._counted(missing)}; run "
                "the same command again, or drop what it should not have."
            )
        if missing := self.missing(results=results):
            return (
                f"The genome {self.name!r} is unfinished: it has no results for "
                f"{self._counted(missing)}; run `ultralca classify {as_argument(self.name)}`."
            )
        return None

    def require(self, *, results: bool) -> None:
        if remedy := self.remedy(results=results):
            raise GraphStateError(remedy)

    def _counted(self, graphs: Sequence[str]) -> str:
        return f"{len(graphs):,} of its {len(self.members):,} members ({some(graphs)})"


def find(connection: Connection, name: str) -> Genome | None:
    catalog.check_name(name)
    for row in connection.read("genomes/get", genome=name):
        node = row["genome"]
        pairs = zip(node["members"], node["files"], strict=True)
        members = [Member(graph, file, graph in node["awaited"]) for graph, file in pairs]
        return Genome(name, members, dict(row["states"]))
    return None


def names(connection: Connection) -> list[str]:
    return [row["name"] for row in connection.read("genomes/list")]


def by_member(connection: Connection) -> dict[str, str]:
    """The genome of each graph that is in one."""
    rows = connection.read("genomes/list")
    return {graph: row["name"] for row in rows for graph in row["members"]}


def save(writer: Writer, members: Sequence[Member]) -> None:
    """Under the writer's name. A genome ends with its last member."""
    if not members:
        writer.write("genomes/delete", genome=writer.name)
        return
    properties = {
        "members": [member.graph for member in members],
        "files": [member.file for member in members],
        "awaited": [member.graph for member in members if member.awaited],
    }
    writer.write("genomes/save", genome=writer.name, properties=properties)
