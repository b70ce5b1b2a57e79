"""How each path was understood, in the form of a path map."""

from typing import Any

from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import Pangenome
from ultralca.variation.cut_roster import roster_of
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.reference import lay_out_reference, path_lengths


def list_paths(graph: Pangenome, naming: Naming) -> list[dict[str, Any]]:
    junctions = Junctions(graph)
    roster = roster_of(junctions, naming)
    lay_out_reference(roster)  # for its warnings
    routes = (junctions.follow(graph.paths, rows) for rows in graph.paths.batches())
    lengths = [size for route in routes for size in path_lengths(route, graph.lengths).tolist()]
    return [row._asdict() for row in roster.path_rows(lengths)]
