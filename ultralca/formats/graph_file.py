"""Reads a graph in whichever format its content shows."""

from ultralca.formats.source import Source
from ultralca.graph.pangenome import Pangenome


def read_graph_file(source: Source) -> Pangenome:
    if source.is_gbz:
        from ultralca.formats.gbz.reader import read_gbz

        return read_gbz(source)
    from ultralca.formats.gfa.reader import read_gfa

    return read_gfa(source)
