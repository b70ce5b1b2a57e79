"""The arguments and options that several commands share, each declared once."""

import sys
from pathlib import Path
from typing import Annotated, BinaryIO, TypedDict

import typer

from ultralca.api.options import Method
from ultralca.cli.terminal import TableFormat

Gfa = Annotated[
    str, typer.Argument(metavar="GFA", help="A GFA or GBZ file, compressed or not, or - for stdin.")
]
Gfas = Annotated[
    list[str],
    typer.Argument(metavar="GFA...", help="GFA or GBZ files, compressed or not, or - for stdin."),
]
Name = Annotated[str, typer.Argument(metavar="NAME", help="A stored graph.")]
SnarlId = Annotated[str, typer.Argument(metavar="ID", help="A snarl, such as '>1>3' (in quotes).")]

Uri = Annotated[
    str | None,
    typer.Option(
        "--uri",
        metavar="URI",
        help="Your own Neo4j, with NEO4J_USERNAME and NEO4J_PASSWORD. Default: NEO4J_URI, else "
        "the local server.",
    ),
]
Threads = Annotated[
    int | None, typer.Option("--threads", min=1, metavar="N", help="Default: the cores, up to 8.")
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Spread the work over this private Dask cluster."
    ),
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Default: stdout. A .gz or .bgz is bgzipped."
    ),
]
MethodOption = Annotated[
    Method,
    typer.Option(
        "--method", help="Test two ftip nodes a snarl, all of them, or search each snarl."
    ),
]
Snarls = Annotated[
    str,
    typer.Option(
        "--snarls", metavar="SOURCE", help="cactus, brute-force, or a file of vg's JSON or pairs."
    ),
]
Reference = Annotated[
    list[str] | None,
    typer.Option(
        "--reference",
        metavar="NAME",
        help="A sample, haplotype or path; may be repeated. Default: the RS tag, else rGFA's rank "
        "0, else the P lines beside W lines, else the first haplotype.",
    ),
]
ReferencePrefix = Annotated[
    list[str] | None,
    typer.Option("--reference-prefix", metavar="TEXT", help="Every path whose name begins so."),
]
PathMap = Annotated[
    Path | None,
    typer.Option(
        "--path-map",
        metavar="FILE",
        help="Each path's sample and haplotype, as `paths` prints them.",
    ),
]
AllPaths = Annotated[
    bool,
    typer.Option("--all-paths", help="Count Consensus, _MINIGRAPH_ and such paths as samples."),
]
TableFormatOption = Annotated[TableFormat, typer.Option("--format", help="How to print.")]
Cycles = Annotated[bool, typer.Option("--cycles", help="List the cycle-closing edges instead.")]


def destination(output: Path | None) -> Path | BinaryIO:
    return sys.stdout.buffer if output is None or str(output) == "-" else output


class NamingArguments(TypedDict):
    """The API's arguments that say how paths are understood."""

    reference: list[str] | None
    reference_prefix: list[str] | None
    path_map: Path | None
    all_paths: bool


def naming(
    reference: list[str] | None, prefix: list[str] | None, path_map: Path | None, all_paths: bool
) -> NamingArguments:
    return NamingArguments(
        reference=reference, reference_prefix=prefix, path_map=path_map, all_paths=all_paths
    )
