"""The commands that carry positions from one haplotype to others."""

from typing import Annotated

import typer

import ultralca
from ultralca.cli.options import Name, Output, TableFormatOption, Uri, destination
from ultralca.cli.terminal import show_records


def locate(
    name: Name,
    position: Annotated[
        str,
        typer.Argument(
            metavar="CONTIG:POSITION", help="A base of any haplotype, from 1, or CONTIG:START-END."
        ),
    ],
    on: Annotated[
        str | None, typer.Option("--on", metavar="HAPLOTYPE", help="Only this one, or this sample.")
    ] = None,
    format: TableFormatOption = "table",
    uri: Uri = None,
) -> None:
    """Print where each haplotype has a base or a range, or the site in which it lacks it."""
    with ultralca.Database(uri) as database:
        show_records(database.locate(name, position, on=on), format, "The graph has no haplotypes.")


def lift(
    name: Name,
    bed: Annotated[str, typer.Argument(metavar="BED", help="Compressed or not, or - for stdin.")],
    to: Annotated[
        str, typer.Option("--to", metavar="HAPLOTYPE", help="A haplotype, or all of a sample's.")
    ],
    on: Annotated[
        str | None,
        typer.Option(
            "--on",
            metavar="HAPLOTYPE",
            help="Whose positions the file has. Default: as its contigs say, or the reference.",
        ),
    ] = None,
    min_share: Annotated[
        float,
        typer.Option(
            "--min-share",
            metavar="F",
            help="The least share of a feature's bases that must be there.",
        ),
    ] = 0.5,
    output: Output = None,
    uri: Uri = None,
) -> None:
    """Write a BED file's features with their positions on another haplotype."""
    with ultralca.Database(uri) as database:
        database.lift(name, bed, destination(output), to=to, on=on, min_share=min_share)
