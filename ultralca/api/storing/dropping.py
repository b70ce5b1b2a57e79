"""Drops a graph, a member of a genome, or a genome with all its members."""

from ultralca.store.access import catalog, genomes, removal
from ultralca.store.access.connection import Connection
from ultralca.store.access.writer import writing


def drop(connection: Connection, name: str) -> None:
    is_genome = genomes.find(connection, name) is not None
    owner = name if is_genome else genomes.by_member(connection).get(name)
    if owner is None:
        catalog.get(connection, name)
        drop_graph(connection, name)
        return
    with writing(connection, owner) as writer:
        genome = genomes.get(connection, owner)
        going = genome.graphs if is_genome else [name]
        if is_genome:  # so that what is left of it after an interruption answers nothing
            awaited = [member._replace(awaited=True) for member in genome.members]
            genomes.save(writer, awaited, genome.choices)
        for graph in going:
            drop_graph(connection, graph)
        genomes.save(writer, [m for m in genome.members if m.graph not in going], genome.choices)


def drop_graph(connection: Connection, name: str) -> None:
    """If it is there at all."""
    with writing(connection, name) as writer:
        if catalog.find(connection, name):
            removal.drop_with_incoming(writer)
