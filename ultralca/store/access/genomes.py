"""The Genome nodes: which graphs go by one name, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ultralca.errors import GraphStateError, UnknownGraphError, as_argument
from ultralca.phrases import listed
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.variation.paths.naming import Naming


class MemberEntry(NamedTuple):
    graph: str
    file: str  # its name without suffixes, which the components of one GBZ share
    awaited: bool = False  # a command has set out to store it, and has not got so far


@dataclass(frozen=True)
class Genome:
    name: str
    members: list[MemberEntry]
    summaries: dict[str, Row]  # a few properties of each member that has a Graph node
    naming: Naming  # for all members together

    @cached_property
    def states(self) -> dict[str, str]:
        return {name: summary["state"] for name, summary in self.summaries.items()}

    @property
    def graphs(self) -> list[str]:
        return [member.graph for member in self.members]

    def missing(self, *, results: bool) -> list[str]:
        whole = catalog.whole_states(results=results)
        return [m.graph for m in self.members if m.awaited or self.states.get(m.graph) not in whole]

    def remedy(self, *, results: bool = True) -> str | None:
        """Returns what is left to do, as a sentence. None when every member is whole."""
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
        return f"{len(graphs):,} of its {len(self.members):,} members ({listed(graphs)})"


def find(connection: Connection, name: str) -> Genome | None:
    catalog.check_name(name)
    for row in connection.read("genomes/get", genome=name):
        node = row["genome"]
        pairs = zip(node["members"], node["files"], strict=True)
        members = [MemberEntry(graph, file, graph in node["awaited"]) for graph, file in pairs]
        summaries = {
            graph["name"]: {key: value for key, value in graph.items() if value is not None}
            for graph in row["graphs"]
        }
        return Genome(name, members, summaries, Naming.from_json(node["choices"]))
    return None


def get(connection: Connection, name: str) -> Genome:
    if (genome := find(connection, name)) is None:
        raise UnknownGraphError(f"No genome is named {name!r}; `ultralca list` shows those stored.")
    return genome


def graphs_of(connection: Connection, name: str) -> list[str]:
    """Returns the graphs that a writer of this name must lock. A genome must be whole."""
    if (genome := find(connection, name)) is None:
        return [name]
    genome.require(results=True)
    return genome.graphs


def names(connection: Connection) -> list[str]:
    return [row["name"] for row in connection.read("genomes/list")]


def by_member(connection: Connection) -> dict[str, str]:
    """Returns the genome of each graph that is in one."""
    rows = connection.read("genomes/list")
    return {graph: row["name"] for row in rows for graph in row["members"]}


def save(writer: Writer, members: Sequence[MemberEntry], naming: Naming) -> None:
    """Saves the genome under the writer's name. A genome ends with its last member."""
    if not members:
        writer.write("genomes/delete", genome=writer.name)
        return
    properties = {
        "members": [member.graph for member in members],
        "files": [member.file for member in members],
        "awaited": [member.graph for member in members if member.awaited],
        "choices": naming.to_json(),
    }
    writer.write("genomes/save", genome=writer.name, properties=properties)
