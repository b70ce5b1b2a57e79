"""The commands that measure, change and make GFA files."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ultralca
from ultralca.api.options import CACTUS
from ultralca.cli.options import (
    AllPaths,
    Cycles,
    Gfa,
    Output,
    PathMap,
    Reference,
    ReferencePrefix,
    Snarls,
    TableFormatOption,
    Threads,
    destination,
    naming,
)
from ultralca.cli.terminal import TableFormat, show_records


def stats(
    gfa: Gfa,
    cycles: Cycles = False,
    snarls: Snarls = CACTUS,
    format: TableFormatOption = "table",
    threads: Threads = None,
) -> None:
    """Count a file's tips, cycles, snarls and ultrabubbles, by component."""
    show_statistics(ultralca.stats(gfa, snarls=snarls, threads=threads), cycles, format)


def show_statistics(statistics: "ultralca.Statistics", cycles: bool, format: TableFormat) -> None:
    if cycles:
        show_records(statistics.cycle_edges, format, "No edge closes a cycle.")
    else:
        show_records(statistics.components, format, "The graph has no segments.")


def paths(
    gfa: Gfa,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    format: TableFormatOption = "tsv",
    threads: Threads = None,
) -> None:
    """Print each path's sample, haplotype, contig, start and role. Edit it for --path-map."""
    show_paths(
        ultralca.paths(gfa, **naming(reference, prefix, path_map, all_paths), threads=threads),
        format,
    )


def show_paths(rows: list[dict[str, Any]], format: TableFormat) -> None:
    show_records(rows, format, "The graph has no P or W line.")


def convert(
    gfa: Gfa,
    forward: Annotated[
        bool, typer.Option("--forward", help="Replace reverse steps by reverse-complement copies.")
    ] = False,
    drop_inversions: Annotated[
        bool, typer.Option("--drop-inversions", help="Delete L-L and R-R links, as the paper does.")
    ] = False,
    add_root: Annotated[
        bool, typer.Option("--add-root", help="Add a segment that leads to every other.")
    ] = False,
    add_sink: Annotated[
        bool, typer.Option("--add-sink", help="Add a segment that every other leads to.")
    ] = False,
    component: Annotated[
        int | None, typer.Option("--component", metavar="K", help="Keep component K of `stats`.")
    ] = None,
    output: Output = None,
) -> None:
    """Write a changed copy of a graph as GFA."""
    ultralca.convert(
        gfa,
        destination(output),
        component=component,
        drop_inversions=drop_inversions,
        forward=forward,
        add_root=add_root,
        add_sink=add_sink,
    )


def _number(flag: str, help: str) -> Any:
    return typer.Option(flag, metavar="N", help=help)


def generate(
    segments: Annotated[int, _number("--segments", "The exact size.")] = 1000,
    alleles: Annotated[int, _number("--alleles", "Of the widest bubble; most have 2.")] = 3,
    nesting: Annotated[int, _number("--nesting", "The depth of the deepest bubble.")] = 1,
    density: Annotated[
        float,
        typer.Option("--density", metavar="P", help="The chance of a link between two alleles."),
    ] = 0.0,
    cycles: Annotated[int, _number("--cycles", "Tandem repeats.")] = 0,
    tips: Annotated[int, _number("--tips", "Dead ends, besides the graph's two ends.")] = 0,
    inversions: Annotated[int, _number("--inversions", "Segments read on both strands.")] = 0,
    haplotypes: Annotated[
        int, _number("--haplotypes", "W lines: the reference, then two a sample.")
    ] = 9,
    seed: Annotated[int, _number("--seed", "The same seed gives the same bytes.")] = 0,
    output: Output = None,
    truth: Annotated[
        Path | None,
        typer.Option("--truth", metavar="FILE", help="Write the ultrabubbles built in, as pairs."),
    ] = None,
) -> None:
    """Write a synthetic graph whose ultrabubbles are known."""
    ultralca.generate(
        destination(output),
        segments=segments,
        alleles=alleles,
        nesting=nesting,
        density=density,
        cycles=cycles,
        tips=tips,
        inversions=inversions,
        haplotypes=haplotypes,
        seed=seed,
        truth=None if truth is None else destination(truth),
    )
