"""The jobs that need only a file: no database and no Java."""

from typing import Any

from ultralca.api.analysing import analyse, candidate_pairs, read
from ultralca.api.options import CACTUS, Names, PathLike, Recipe, naming_of
from ultralca.api.origins import InMemory
from ultralca.api.results import Results
from ultralca.api.summaries import Statistics
from ultralca.arrays.table import to_records
from ultralca.arrays.threads import using_threads
from ultralca.engine import statistics
from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.output import Destination, open_output


def find(
    gfa: PathLike,
    *,
    method: Method = "lca",
    snarls: PathLike = CACTUS,
    reference: Names = None,
    reference_prefix: Names = None,
    path_map: PathLike | None = None,
    all_paths: bool = False,
    threads: int | None = None,
) -> Results:
    """Find the ultrabubbles of a GFA file, or of standard input for `-`.

    `snarls` is `cactus`, `brute-force`, or a file of vg's JSON or of pairs. `reference` names
    one or more samples, haplotypes or paths. `path_map` is a file like the one that `paths` gives.
    """
    recipe = Recipe(method, snarls, naming_of(reference, reference_prefix, path_map, all_paths))
    with using_threads(threads):
        graph = read(gfa)
        return Results(InMemory(analyse(graph, recipe, candidate_pairs(graph, snarls))), threads)


def paths(
    gfa: PathLike,
    *,
    reference: Names = None,
    reference_prefix: Names = None,
    path_map: PathLike | None = None,
    all_paths: bool = False,
    threads: int | None = None,
) -> list[dict[str, Any]]:
    """Each path's sample, haplotype, contig, start and role, as `find` would understand them."""
    from ultralca.api.path_listing import list_paths

    naming = naming_of(reference, reference_prefix, path_map, all_paths)
    with using_threads(threads):
        return list_paths(read(gfa), naming)


def stats(gfa: PathLike, *, snarls: PathLike = CACTUS, threads: int | None = None) -> Statistics:
    """The counts of the paper's Tables 2 and 3."""
    with using_threads(threads):
        graph = read(gfa)
        found = analyse(graph, Recipe(), candidate_pairs(graph, snarls)).search
        tables = (
            statistics.component_table(found),
            statistics.closing_edge_table(found, graph.names),
        )
        return Statistics(*map(to_records, tables))


def convert(
    gfa: PathLike,
    output: Destination,
    *,
    component: int | None = None,
    drop_inversions: bool = False,
    forward: bool = False,
    add_root: bool = False,
    add_sink: bool = False,
) -> None:
    """Write a changed copy of a graph. The changes apply in the order of these arguments."""
    from ultralca import conversions as changes
    from ultralca.formats.gfa.writer import write_gfa

    if forward and drop_inversions:
        raise InputError("Choose --forward or --drop-inversions: each does away with inversions.")
    graph = read(gfa)
    if component is not None:
        graph = changes.component(graph, component)
    if drop_inversions:
        graph = changes.drop_inversions(graph)
    if forward:
        graph = changes.forward(graph)
    if add_root or add_sink:
        graph = changes.add_ends(graph, root=add_root, sink=add_sink)
    with open_output(output) as out:
        write_gfa(graph, out)
