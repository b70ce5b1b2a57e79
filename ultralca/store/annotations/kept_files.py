"""What the files given to `annotate` said, from which their nodes can be made again."""

from typing import Any, NamedTuple

from ultralca.errors import GraphStateError
from ultralca.store.access.connection import Connection, Transaction
from ultralca.store.packed.blocks import compress, decompress, deserialise, serialise
from ultralca.variation.annotations.genes import Gene
from ultralca.variation.annotations.names import SampleTable
from ultralca.variation.event_rules import Element, EventRules, GivenRepeat


class Annotations(NamedTuple):
    """None leaves what is stored."""

    genes: list[Gene] | None  # by the full names of the graph's contigs
    table: SampleTable | None


def keep_file(tx: Transaction, graph: str, kind: str, content: object) -> None:
    data = compress(serialise({"content": content}))
    tx.run("annotations/keep_file", graph=graph, kind=kind, data=data)


def kept_files(connection: Connection, graph: str) -> Annotations:
    files = _read(connection, graph, ["genes", "samples"])
    genes = files.get("genes")
    return Annotations(
        genes=None if genes is None else [Gene.from_json(gene) for gene in genes],
        table=SampleTable(*files["samples"]) if "samples" in files else None,
    )


def keep_rules(tx: Transaction, graph: str, rules: EventRules) -> None:
    for kind, content in (("repeats", rules.repeats), ("elements", rules.elements)):
        if content:
            keep_file(tx, graph, kind, content)


def kept_rules(connection: Connection, graph: str) -> EventRules:
    files = _read(connection, graph, ["repeats", "elements"])
    return EventRules(
        repeats=tuple(GivenRepeat(*repeat) for repeat in files.get("repeats", ())),
        elements=tuple(Element(*element) for element in files.get("elements", ())),
    )


def _read(connection: Connection, graph: str, kinds: list[str]) -> dict[str, Any]:
    files = {}
    for row in connection.read("annotations/read_files", graph=graph, kinds=kinds):
        if (data := decompress(row["data"])) is None:
            raise GraphStateError(
                f"An AnnotationFile node of the graph {graph!r} is damaged; load the graph "
                "again with --replace, and annotate it."
            )
        files[row["kind"]] = deserialise(data)["content"]
    return files
