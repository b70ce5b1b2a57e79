"""What the files of genes and samples said, from which their nodes can be made again."""

from typing import NamedTuple

from ultralca.errors import GraphStateError
from ultralca.store.access.connection import Connection, Transaction
from ultralca.store.packed.blocks import compress, decompress, deserialise, serialise
from ultralca.variation.annotations.genes import Gene
from ultralca.variation.annotations.names import SampleTable


class Annotations(NamedTuple):
    """None leaves what is stored."""

    genes: list[Gene] | None  # by the full names of the graph's contigs
    table: SampleTable | None


def keep_file(tx: Transaction, graph: str, kind: str, content: object) -> None:
    data = compress(serialise({"content": content}))
    tx.run("annotations/keep_file", graph=graph, kind=kind, data=data)


def kept_files(connection: Connection, graph: str) -> Annotations:
    files = {}
    for row in connection.read("annotations/read_files", graph=graph):
        if (data := decompress(row["data"])) is None:
            raise GraphStateError(
                f"An AnnotationFile node of the graph {graph!r} is damaged; load the graph "
                "again with --replace, and annotate it."
            )
        files[row["kind"]] = deserialise(data)["content"]
    genes = files.get("genes")
    return Annotations(
        genes=None if genes is None else [Gene.from_json(gene) for gene in genes],
        table=SampleTable(*files["samples"]) if "samples" in files else None,
    )
