"""Refuses, before anything is written, the names that Neo4j's indexes could not hold."""

from collections.abc import Iterable

from ultralca.errors import InputError
from ultralca.graph.pangenome import Pangenome
from ultralca.store.access.schema import MAX_NAME_BYTES


def check_storable(subject: str, graph: Pangenome, contigs: Iterable[str] = ()) -> None:
    """`contigs` are those of the reference, which rGFA's SN tags or a path map may name."""
    longest = {
        "segment": int(graph.names.sizes.max(initial=0)),
        "path": max((len("".join(r.fields).encode()) for r in graph.paths.records), default=0),
        "contig": max((len(contig.replace("#", "", 2).encode()) for contig in contigs), default=0),
    }
    for what, size in longest.items():
        if size > MAX_NAME_BYTES:
            raise InputError(
                f"{subject} has a {what} name of {size:,} bytes, and Neo4j's indexes allow "
                f"{MAX_NAME_BYTES:,}; shorten it, or use `ultralca find`."
            )
