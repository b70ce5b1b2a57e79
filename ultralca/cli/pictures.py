"""The commands that draw."""

from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.api.options import PAGE, PICTURE, check_suffix
from ultralca.cli.options import Name, Uri
from ultralca.cli.terminal import show, tell
from ultralca.errors import InputError


def show_snarl(
    name: Name,
    id: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="A snarl, such as '>1>3' (in quotes).")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Draw it instead, as .svg, .png or .pdf."
        ),
    ] = None,
    gene: Annotated[
        str | None, typer.Option("--gene", metavar="NAME", help="Draw all haplotypes along a gene.")
    ] = None,
    region: Annotated[
        str | None,
        typer.Option("--region", metavar="CONTIG:START-END", help="Or along any such region."),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option("--by", metavar="COLUMN", help="Group them by a column of the sample table."),
    ] = None,
    samples: Annotated[
        list[str] | None,
        typer.Option("--samples", metavar="A,B", help="Rows only for these samples or haplotypes."),
    ] = None,
    sort_at: Annotated[
        str | None,
        typer.Option(
            "--sort-at", metavar="PLACE", help="Sort rows by their allele at a position or snarl."
        ),
    ] = None,
    uri: Uri = None,
) -> None:
    """Print a bubble's alleles and carriers, or draw it, a gene or a region."""
    if [id, gene, region].count(None) != 2:
        raise InputError("Give one of a snarl's id, --gene and --region.")
    for option, given in {"--by": by, "--samples": samples, "--sort-at": sort_at}.items():
        if id is not None and given is not None:
            raise InputError(f"{option} goes with --gene or --region.")
    check_suffix(output, PICTURE)
    with ultralca.Database(uri) as database:
        if output is None:
            if id is None:
                raise InputError("A gene or region is shown as a picture; add -o FILE.svg.")
            show(database.describe(name, id))
            return
        if id is None:
            database.draw_region(
                name,
                output,
                region=region,
                gene=gene,
                by=by,
                samples=samples or (),
                sort_at=sort_at,
            )
        else:
            database.draw(name, id, output)
    tell(f"Wrote {output}.")


def report(
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")] = Path("report.html"),
    uri: Uri = None,
) -> None:
    """Write one offline HTML page on a graph's variation."""
    check_suffix(output, PAGE)
    with ultralca.Database(uri) as database:
        database.report(name, output)
    tell(f"Wrote {output}.")
