"""The commands that draw."""

from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.cli.options import Name, SnarlId, Uri
from ultralca.cli.terminal import show, tell


def show_snarl(
    name: Name,
    id: SnarlId,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Draw it as SVG instead.")
    ] = None,
    uri: Uri = None,
) -> None:
    """Print a bubble's alleles and carriers, or draw it."""
    with ultralca.Database(uri) as database:
        if output is None:
            show(database.describe(name, id))
        else:
            database.draw(name, id, output)
            tell(f"Wrote {output}.")


def report(
    name: Name,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE")] = Path("report.html"),
    uri: Uri = None,
) -> None:
    """Write one offline HTML page on a graph's variation."""
    with ultralca.Database(uri) as database:
        database.report(name, output)
    tell(f"Wrote {output}.")
