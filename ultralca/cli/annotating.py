"""The command that adds genes and samples to a stored graph."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.cli.options import Name, Threads, Uri
from ultralca.cli.terminal import show

_MOST_LISTED = 10


def annotate(
    name: Name,
    genes: Annotated[
        list[str] | None,
        typer.Option(
            "--genes", metavar="FILE", help="GFF3, GTF or BED, compressed or not; may be repeated."
        ),
    ] = None,
    samples: Annotated[
        Path | None,
        typer.Option("--samples", metavar="FILE", help="TSV, CSV or xlsx, with a row a sample."),
    ] = None,
    on: Annotated[
        list[str] | None,
        typer.Option(
            "--on",
            metavar="HAPLOTYPE",
            help="Whose positions the genes have; one for each --genes. Default: as their contigs "
            "say, or the reference.",
        ),
    ] = None,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Add genes, or a table of samples, in place of earlier ones."""
    with ultralca.Database(uri, threads=threads) as database:
        done = database.annotate(name, genes=genes, samples=samples, on=on)
    if genes:
        show(f"{name}: {_counted(done.genes, 'gene')} on {_listed(done.contigs)}")
        if done.genes_outside:
            show(f"outside the graph, and left out: {done.genes_outside:,}")
        if done.genes_partial:
            show(f"partly outside the graph: {_listed(done.genes_partial)}")
    if samples is not None:
        show(f"{name}: {_counted(done.samples, 'sample')} with {_listed(done.columns)}")
        for side, names in (("graph", done.only_in_graph), ("table", done.only_in_table)):
            if names:
                show(f"only in the {side}: {_listed(names)}")


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more
