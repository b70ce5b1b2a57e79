"""The jobs that need only a file: no database and no Java."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ultralca.api.options import Format, Names, naming_of
from ultralca.api.results import Results
from ultralca.api.summaries import Statistics
from ultralca.arrays import Int32, Integers
from ultralca.arrays.table import Table, to_records
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import using_threads
from ultralca.cluster.inputs import listed_files
from ultralca.cluster.tasks import Scheduler
from ultralca.dataset.analysing import analyse, analyse_later, read
from ultralca.dataset.files import in_memory, open_files
from ultralca.dataset.origin import Origin
from ultralca.dataset.writing import write_dataset
from ultralca.engine import statistics
from ultralca.engine.vocabulary import Method
from ultralca.errors import InputError
from ultralca.formats.gfa.writer import write_gfa
from ultralca.formats.output import Destination, check_output, open_output
from ultralca.formats.suffixes import check_suffix
from ultralca.formats.tables import write_pairs
from ultralca.graph.sequences import side_pieces
from ultralca.progress import stage
from ultralca.synthetic import Design, synthesise
from ultralca.variation.request import CACTUS, ContigNames, PathLike, Recipe, Request
from ultralca.variation.selection import Selection, VcfOptions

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
        dataset = in_memory(analyse(read(gfa), recipe))
    return Results(lambda request, results: nullcontext(dataset), threads)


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
    scheduler: Scheduler = None,
) -> None:
    """Write one result for these files, with one file or component of a GBZ in memory at a time.

    `scheduler` is a Dask `Client`, or its address. The rest is as for `find` and `Results.write`.
    """
    request = Request(format, selection, contig_names, vcf or VcfOptions())
    check_output(output, format)
    files = listed_files(files, snarls, scheduler)
    recipe = Recipe(method, snarls, naming_of(reference, reference_prefix, path_map, all_paths))
    with (
        using_threads(threads),
        open_files(files, recipe, scheduler, threads, output, request) as dataset,
    ):
        write_dataset(dataset, request, output)


def paths(
    gfa: PathLike,
    *,
    reference: Names = None,
    reference_prefix: Names = None,
    path_map: PathLike | None = None,
    all_paths: bool = False,
    threads: int | None = None,
) -> list[dict[str, Any]]:
    """Returns each path's sample, haplotype, contig, start and role, as `find` would understand
    them.
    """
    naming = naming_of(reference, reference_prefix, path_map, all_paths)
    with using_threads(threads):
        analysis = analyse_later(read(gfa), Recipe(naming=naming), lambda: None)
        return [row._asdict() for row in Origin(lambda: analysis).path_rows()]


def stats(gfa: PathLike, *, snarls: PathLike = CACTUS, threads: int | None = None) -> Statistics:
    """The counts of the paper's Tables 2 and 3."""
    with using_threads(threads):
        graph = read(gfa)
        found = analyse(graph, Recipe(snarls=snarls)).search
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


def generate(
    output: Destination,
    *,
    segments: int = 1000,
    alleles: int = 3,
    nesting: int = 1,
    density: float = 0.0,
    cycles: int = 0,
    tips: int = 0,
    inversions: int = 0,
    haplotypes: int = 9,
    seed: int = 0,
    truth: Destination | None = None,
) -> None:
    """Write a synthetic graph as GFA, and its ultrabubbles to `truth` as pairs.

    docs/method.md explains the options. The same ones always give the same bytes.
    """
    design = Design(
        segments=segments,
        alleles=alleles,
        nesting=nesting,
        density=density,
        cycles=cycles,
        tips=tips,
        inversions=inversions,
        haplotypes=haplotypes,
        seed=seed,
    )
    check_suffix(output, "gfa")
    check_suffix(truth, "pairs")
    if truth is not None and _place(truth) == _place(output):
        raise InputError("The graph and --truth would go to the same place; give each its own.")
    with stage("Generating"):
        graph, ultrabubbles = synthesise(design)
    with open_output(output) as out:
        write_gfa(graph, out)
        if truth is not None:
            with open_output(truth) as pairs:
                _write_truth(graph.names, ultrabubbles, pairs)


def _place(destination: Destination) -> Path | BinaryIO:
    if isinstance(destination, str | os.PathLike):
        return Path(destination).resolve()
    return destination


def _write_truth(names: Texts, ultrabubbles: Int32, out: BinaryIO) -> None:
    def read(rows: Integers, columns: Sequence[str]) -> Table:
        sides = (join(side_pieces(names, column)) for column in ultrabubbles[rows].T)
        return dict(zip(columns, sides, strict=True))

    write_pairs(read, np.arange(len(ultrabubbles)), out)


def compile_kernels() -> int:
    """Returns how many there are."""
    from ultralca.arrays.ahead import compile_all

    return compile_all()
