"""The Genome nodes: which graphs go by one name, and in which order."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
    annotating: Sequence[str] = ()  # the kinds of file that only some members may have been given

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
        return self.mixed_annotations() if results else None

    def mixed_annotations(self) -> str | None:
        if not self.annotating:
            return None
        options = " ".join(f"--{kind} FILE" for kind in self.annotating)
        return (
            f"The genome {self.name!r} is being annotated, or that was cut short, so its members "
            "may differ; wait, or finish with "
            f"`ultralca annotate {options} {as_argument(self.name)}`."
        )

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
        naming = Naming.from_json(node["choices"])
        return Genome(name, members, summaries, naming, node.get("annotating", ()))
    return None


def get(connection: Connection, name: str) -> Genome:
    if (genome := find(connection, name)) is None:
        raise UnknownGraphError(f"No genome is named {name!r}; `ultralca list` shows those stored.")
    return genome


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


@contextmanager
def annotating(writer: Writer, genome: Genome, kinds: Sequence[str]) -> Iterator[None]:
    """Marks a genome until the work is done, so that it never answers from old and new together."""

    def note(pending: list[str]) -> None:
        writer.write("genomes/save", genome=genome.name, properties={"annotating": pending or None})

    note(list(dict.fromkeys([*genome.annotating, *kinds])))
    yield
    note([kind for kind in genome.annotating if kind not in kinds])
