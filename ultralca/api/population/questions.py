"""Answers the library's questions that have no Cypher, for a graph or a whole genome."""

from ultralca.api.population import scope
from ultralca.errors import InputError
from ultralca.store.access.connection import Connection
from ultralca.store.asking import members, parts
from ultralca.store.asking.library import Arguments, Query
from ultralca.store.asking.querying import QueryResult, check_range


def answer(connection: Connection, query: Query, arguments: Arguments) -> QueryResult:
    check_range(query, arguments)
    name = str(arguments["graph"])
    with scope.reading(connection, name, _members_asked(connection, name, arguments)) as asked:
        if query.name in ("fst", "diversity"):
            from ultralca.api.population import diversity  # which loads numba

            tabulate = diversity.fst if query.name == "fst" else diversity.diversity
        else:
            from ultralca.api.population import presence

            tabulate = presence.matrix if query.name == "gene_matrix" else presence.classes
        columns, rows = tabulate(asked, arguments)
    return QueryResult(columns, rows, {})


def _members_asked(connection: Connection, name: str, arguments: Arguments) -> list[str] | None:
    gene, contig = arguments.get("gene"), arguments.get("contig")
    if gene and contig:
        raise InputError("Give gene=... or contig=..., not both.")
    if gene:
        return [members.with_gene(connection, name, str(gene))]
    if contig:
        region = "{contig}:{start}-{end}".format(**arguments)
        return members.all_with_place(connection, name, region)
    parts.tell_of_all(connection, name)
    return None
