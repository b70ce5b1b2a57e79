"""The jobs that need only a file: no database and no Java."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ultralca.api.analysing import analyse, candidate_pairs, listed_files, read
from ultralca.api.options import (
    CACTUS,
    ContigNames,
    Format,
    Names,
    PathLike,
    Recipe,
    Selection,
    VcfOptions,
    naming_of,
)
from ultralca.api.results.origins import InMemory
from ultralca.api.results.outputs import check_output
from ultralca.api.results.request import Request
from ultralca.api.results.results import Results
from ultralca.api.summaries import Statistics
from ultralca.arrays.table import to_records
from ultralca.arrays.threads import using_threads
from ultralca.engine import statistics
from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.output import Destination, open_output
from ultralca.formats.source import open_source
from ultralca.formats.suffixes import check_suffix
from ultralca.graph.pangenome import Pangenome

if TYPE_CHECKING:
    from distributed import Client

_EVERY_ULTRABUBBLE = Selection()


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
        return _results(read(gfa), recipe, threads)


def find_many(
    files: Sequence[PathLike],
    output: Destination,
    format: Format = "tsv",
    selection: Selection = _EVERY_ULTRABUBBLE,
    *,
    contig_names: ContigNames = "full",
    vcf: VcfOptions | None = None,
    method: Method = "lca",
    snarls: PathLike = CACTUS,
    reference: Names = None,
    reference_prefix: Names = None,
    path_map: PathLike | None = None,
    all_paths: bool = False,
    threads: int | None = None,
    scheduler: Client | str | None = None,
) -> None:
    """Write one result for these files, with one file or component of a GBZ in memory at a time.

    `scheduler` is a Dask `Client`, or its address. The rest is as for `find` and `Results.write`.
    """
    request = Request(format, selection, contig_names, vcf or VcfOptions())
    check_output(output, format)
    files = listed_files(files, snarls, scheduler)
    recipe = Recipe(method, snarls, naming_of(reference, reference_prefix, path_map, all_paths))
    reader = None
    if len(files) == 1 and scheduler is None:
        with using_threads(threads):
            source = open_source(files[0])
            if source.is_gbz and format != "gfa" and snarls == CACTUS:
                from ultralca.api.genome.inputs import whole_or_in_pieces

                opened = whole_or_in_pieces(files[0], source)
            else:
                opened = read_graph_file(source)
            if isinstance(opened, Pangenome):
                results = _results(opened, recipe, threads)
                results.write(output, format, selection, contig_names=contig_names, vcf=vcf)
                return
            reader = opened
    elif format == "gfa":
        raise InputError("--format gfa copies one graph; give one file, and no --scheduler.")
    from ultralca.api.genome.finding import find_in_pieces
    from ultralca.api.genome.piece import Job

    job = Job(request, method, snarls)
    find_in_pieces(files, output, job, recipe.naming, scheduler, threads, reader)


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

    check_suffix(output, "gfa")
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


def _results(graph: Pangenome, recipe: Recipe, threads: int | None) -> Results:
    return Results(InMemory(analyse(graph, recipe, candidate_pairs(graph, recipe.snarls))), threads)
