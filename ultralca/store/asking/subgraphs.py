"""Snarls as py2neo objects. The driver fetches the data; py2neo never connects."""

from itertools import product

import neo4j.graph
from py2neo import Node, Relationship, Subgraph

from ultralca.errors import InputError
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection
from ultralca.store.asking.library import LARGEST_INTEGER, get_query
from ultralca.store.asking.querying import run_library_query
from ultralca.store.results import result_lookups
from ultralca.variation.positions.regions import parse_region

__all__ = ["Subgraph", "of_region", "of_snarl"]


def of_snarl(connection: Connection, name: str, snarl_id: str) -> Subgraph:
    with catalog.reading(connection, name, results=True):
        return _copy(
            connection, name, [result_lookups.find_snarl(connection, name, snarl_id)["id"]]
        )


def of_region(connection: Connection, name: str, region: str) -> Subgraph:
    """The ultrabubbles that overlap it, and the rejected snarls that lie wholly in it."""
    query = get_query("in_region")
    with catalog.reading(connection, name, results=True) as graph:
        found, parents = parse_region(region, graph["contigs"]), dict[str, str | None]()
        for contig, (first, last) in product(found.contigs, found.parts or [found[1:3]]):
            bounds = {"start": max(first, 1), "end": min(last, LARGEST_INTEGER)}
            arguments = query.bind({"graph": name, "contig": contig, **bounds})
            # A rejected snarl that only overlaps may span the whole chromosome.
            parents |= {
                row["id"]: row["parent"]
                for row in run_library_query(connection, query, arguments).records()
                if row["kind"] != "rejected"
                or first - 1 <= row["ref_start"] <= row["ref_end"] <= last
            }
        outermost = [snarl for snarl, parent in parents.items() if parent not in parents]
        if not outermost:  # and py2neo has no empty Subgraph
            raise InputError(f"No bubble lies in the region {region!r}; give a wider one.")
        return _copy(connection, name, outermost)


def _copy(connection: Connection, name: str, ids: list[str]) -> Subgraph:
    nodes: dict[str, Node] = {}

    def node(stored: neo4j.graph.Node) -> Node:
        if stored.element_id not in nodes:
            nodes[stored.element_id] = Node(*stored.labels, **stored)
        return nodes[stored.element_id]

    edges = [
        Relationship(node(row["source"]), row["edge"].type, node(row["target"]), **row["edge"])
        for row in connection.read("queries/internal/whole_snarls", graph=name, ids=ids)
    ]
    return Subgraph(nodes.values(), edges)
