"""Whole commands that ask about haplotypes, linkage and a gene's sequences."""

from functools import partial

from benchmarks.annotations import GENES
from benchmarks.support.measure import median, print_table, query_arguments
from benchmarks.support.servers import timed
from ultralca import Database, LocalServer

_RUNS = 3
_AN_EVENT = """MATCH (v:Variant {graph: $graph}) WHERE v.id IS NOT NULL AND 0.2 < v.af < 0.8
RETURN v.id ORDER BY v.id LIMIT 1"""


def print_genetics(server: LocalServer, name: str) -> None:
    """The graph has the genes of `write_genes`."""
    with Database(server.status().bolt_uri, password=server.password()) as database:
        ((event,),) = database.query(_AN_EVENT, {"graph": name}).rows
    query = partial(query_arguments, name)
    fasta = ["export", name, "--gene", f"G{GENES // 2}", "--format", "fasta", "--paths"]
    commands: dict[str, list[object]] = {
        "query tags": query("tags", id=event),
        "a gene's FASTA": [*fasta, "-o", server.home / "gene.fa"],
        **{f"query {own}": query(own) for own in ("haplotypes", "growth", "pca")},
    }
    rows = []
    for what, command in commands.items():
        first, *rest = (timed(server, *command) for _ in range(_RUNS + 1))
        rows.append([what, first.seconds, median(rest).seconds, f"{median(rest).megabytes:,.0f}"])
    print_table(["command", "first (s)", "median of the rest (s)", "client (MB)"], rows)
