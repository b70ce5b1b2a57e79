"""Snarls as py2neo objects. The driver fetches the data; py2neo never connects."""

import neo4j.graph
from py2neo import Node, Relationship, Subgraph

from ultralca.errors import InputError
from ultralca.store.access.connection import Connection
from ultralca.store.results import result_lookups
from ultralca.variation.regions import Region

__all__ = ["Subgraph", "of_region", "of_snarl"]


def of_snarl(connection: Connection, name: str, snarl_id: str) -> Subgraph:
    return _copy(connection, name, [result_lookups.find_snarl(connection, name, snarl_id)["id"]])


def of_region(connection: Connection, name: str, region: Region, subject: str) -> Subgraph:
    """Returns the ultrabubbles that overlap a region, and the rejected snarls wholly in it."""
    parents: dict[str, str | None] = {}
    for contig, begin, end in region.ranges:
        rows = connection.read(
            "queries/in_region", graph=name, contig=contig, start=begin + 1, end=end
        )
        # A rejected snarl that only overlaps may span the whole chromosome.
        parents |= {
            row["id"]: row["parent"]
            for row in rows
            if row["kind"] != "rejected" or begin <= row["ref_start"] <= row["ref_end"] <= end
        }
    outermost = [snarl for snarl, parent in parents.items() if parent not in parents]
    if not outermost:  # and py2neo has no empty Subgraph
        raise InputError(f"No bubble lies in the {subject}; give a wider one.")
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
