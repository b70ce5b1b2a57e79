"""What is stored: each graph's counts and tables, and those of each genome."""

from dataclasses import fields, replace
from typing import Any

from ultralca.api.summaries import GraphInfo, Statistics
from ultralca.dataset.stored import open_stored
from ultralca.errors import as_argument
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.store.access import catalog, genomes, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.genomes import Genome, MemberEntry
from ultralca.store.results import result_lookups

_FIELDS = [field.name for field in fields(GraphInfo)]
_OF_RESULTS = _FIELDS[_FIELDS.index("components") : _FIELDS.index("genome")]
_SUMMED = ("segments", "links", "bases", "paths", "components", "snarls", "ultrabubbles", "trivial")
_LISTED = ("source", "version", "method", "snarl_source", "reference")


def names(connection: Connection) -> list[str]:
    """Returns each genome once, and the graphs that are in none."""
    genome_of = genomes.by_member(connection)
    alone = [g["name"] for g in catalog.all_graphs(connection) if g["name"] not in genome_of]
    return sorted({*alone, *genome_of.values()})


def graphs(connection: Connection) -> list[GraphInfo]:
    genome_of = genomes.by_member(connection)
    records = catalog.all_graphs(connection)
    return [_of_graph(record, genome_of.get(record["name"])) for record in records]


def all_genomes(connection: Connection) -> list[GraphInfo]:
    found = (genomes.find(connection, name) for name in genomes.names(connection))
    return [_of_genome(connection, genome) for genome in found if genome]


def info(connection: Connection, name: str) -> GraphInfo:
    if genome := genomes.find(connection, name):
        return _of_genome(connection, genome)
    owner = genomes.by_member(connection).get(name)
    if owner and not catalog.find(connection, name):  # a member that is yet to be stored
        awaited = replace(genomes.get(connection, owner), members=[MemberEntry(name, name)])
        return replace(_of_genome(connection, awaited), name=name, genome=owner, members=None)
    return _of_graph(catalog.get(connection, name), owner)


def changed_alone(connection: Connection, name: str) -> GraphInfo:
    """Returns the facts of a graph that was just stored or classified by its own name."""
    graph = info(connection, name)
    if graph.genome is not None:
        log.warning(
            "%r is a member of the genome %r, whose other members keep their own reference and "
            "samples; `ultralca classify %s` gives all the same.",
            name,
            graph.genome,
            as_argument(graph.genome),
        )
    return graph


def paths(connection: Connection, name: str) -> list[Row]:
    rows: list[Row] = []
    with open_stored(connection, name, results=False) as dataset:
        for member in dataset.every_member():
            rows += (dataset.label(member) | row._asdict() for row in member.origin.path_rows())
            member.release()
    return rows


def statistics(connection: Connection, name: str) -> Statistics:
    def read(table: str) -> list[Row]:
        return [
            dataset.label(member) | row
            for member in dataset.every_member()
            for row in result_lookups.read_rows(connection, member.record["name"], table)
        ]

    with open_stored(connection, name) as dataset:
        return Statistics(read("components"), read("closing_edges"))


def _of_graph(record: Row, genome: str | None) -> GraphInfo:
    regions = tuple(record.get("regions", ())) or None
    return _info(record | {"genome": genome, "regions": regions}, [record], catalog.remedy(record))


def _of_genome(connection: Connection, genome: Genome) -> GraphInfo:
    records = [record for graph in genome.graphs if (record := catalog.find(connection, graph))]
    totals: Row = {key: sum(record.get(key, 0) for record in records) for key in _SUMMED}
    for key in _LISTED:
        values = [record[key] for record in records if key in record]
        totals[key] = listed(values) if values else None
    totals |= {
        "name": genome.name,
        "state": _state(genome),
        "sha256": "",
        "loaded_at": max((record["loaded_at"] for record in records), default=""),
        "format_version": min(
            (record["format_version"] for record in records), default=catalog.FORMAT_VERSION
        ),
        "members": tuple(genome.graphs),
        "regions": tuple(text for record in records for text in record.get("regions", ())) or None,
    }
    return _info(totals, records, genome.remedy())


def _state(genome: Genome) -> str:
    if genome.missing(results=False):
        return catalog.LOADING
    return catalog.LOADED if genome.missing(results=True) else catalog.CLASSIFIED


def _info(record: Row, graphs: list[Row], unfinished: str | None) -> GraphInfo:
    values: dict[str, Any] = {name: record.get(name) for name in _FIELDS}
    if unfinished:
        values |= dict.fromkeys(_OF_RESULTS)
    elif not all(map(older_formats.is_of_this_method, graphs)):
        values["outdated"] = older_formats.renewal(record["name"])
    values["unfinished"] = unfinished
    return GraphInfo(**values)
