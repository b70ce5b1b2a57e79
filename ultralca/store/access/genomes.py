"""The Genome nodes: which graphs go by one name, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ultralca.errors import GraphStateError, UnknownGraphError, as_argument
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.variation.paths.contigs import some


class Member(NamedTuple):
    graph: str
    file: str  # its name without suffixes, which the components of one GBZ share
    awaited: bool = False  # a command has set out to store it, and has not got so far


class Part(NamedTuple):
    """Each is written `contig:first-last`."""

    regions: list[str]
    left_out: list[str]  # the rest of the same contigs


@dataclass(frozen=True)
class Genome:
    name: str
    members: list[Member]
    states: dict[str, str]  # of the members that have a Graph node
    parts: dict[str, Part]  # those that are only a locus of their file
    choices: str  # of reference and samples, for all members together, as JSON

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
        states = {graph["name"]: graph["state"] for graph in row["graphs"]}
        parts = {graph["name"]: part for graph in row["graphs"] if (part := part_of(graph))}
        return Genome(name, members, states, parts, node["choices"])
    return None


def get(connection: Connection, name: str) -> Genome:
    if (genome := find(connection, name)) is None:
        raise UnknownGraphError(f"No genome is named {name!r}; `ultralca list` shows those stored.")
    return genome


def part_of(graph: Row) -> Part | None:
    return Part(graph["regions"], graph["left_out"]) if graph.get("regions") else None


def names(connection: Connection) -> list[str]:
    return [row["name"] for row in connection.read("genomes/list")]


def by_member(connection: Connection) -> dict[str, str]:
    """The genome of each graph that is in one."""
    rows = connection.read("genomes/list")
    return {graph: row["name"] for row in rows for graph in row["members"]}


def save(writer: Writer, members: Sequence[Member], choices: str) -> None:
    """Under the writer's name. A genome ends with its last member."""
    if not members:
        writer.write("genomes/delete", genome=writer.name)
        return
    properties = {
        "members": [member.graph for member in members],
        "files": [member.file for member in members],
        "awaited": [member.graph for member in members if member.awaited],
        "choices": choices,
    }
    writer.write("genomes/save", genome=writer.name, properties=properties)
