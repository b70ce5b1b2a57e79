"""`find` and `export`, which write the same results from a file and from the database."""

from pathlib import Path
from typing import Annotated, cast

import typer

import ultralca
from ultralca.api.options import CACTUS, KINDS, Format, Kind, Selection
from ultralca.cli.options import (
    Gfa,
    MethodOption,
    Name,
    Output,
    Reference,
    Snarls,
    Threads,
    Uri,
    destination,
)
from ultralca.cli.terminal import tell
from ultralca.errors import InputError

FormatOption = Annotated[
    Format,
    typer.Option(
        "--format",
        help="tsv, json: a row a snarl. pairs: its two sides. vg-json: as `vg view -Rj`. "
        "bed, vcf: on the reference. fasta: alleles. gfa: the graph.",
    ),
]
All = Annotated[bool, typer.Option("--all", help="Add the rejected snarls.")]
NoTrivial = Annotated[bool, typer.Option("--no-trivial", help="Leave out single links.")]
TopLevel = Annotated[bool, typer.Option("--top-level", help="Only those inside no ultrabubble.")]
Region = Annotated[
    str | None,
    typer.Option("--region", metavar="CONTIG:START-END", help="1-based and closed."),
]
Kinds = Annotated[
    list[str] | None,
    typer.Option("--kind", metavar="KIND", help=f"Any of {', '.join(KINDS)}."),
]
MinLength = Annotated[
    int | None, typer.Option("--min-length", metavar="BP", help="Of the longest walk.")
]
MaxDepth = Annotated[
    int | None, typer.Option("--max-depth", min=0, metavar="N", help="0 is inside no snarl.")
]
WholePaths = Annotated[bool, typer.Option("--paths", help="fasta: whole paths, not alleles.")]
Bubble = Annotated[
    str | None,
    typer.Option("--bubble", metavar="ID", help="gfa: one snarl, with a colour CSV beside -o."),
]
Context = Annotated[
    int, typer.Option("--context", min=0, metavar="N", help="--bubble: so many links around it.")
]


def find(
    gfa: Gfa,
    format: FormatOption = "tsv",
    output: Output = None,
    rejected: All = False,
    no_trivial: NoTrivial = False,
    top_level: TopLevel = False,
    region: Region = None,
    kinds: Kinds = None,
    min_length: MinLength = None,
    max_depth: MaxDepth = None,
    paths: WholePaths = False,
    bubble: Bubble = None,
    context: Context = 0,
    reference: Reference = None,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
    threads: Threads = None,
) -> None:
    """Write the ultrabubbles of a file, with no database and no Java."""
    selection = _selection(rejected, no_trivial, top_level, region, kinds, min_length, max_depth)
    _check(format, selection, paths, bubble, context)
    results = ultralca.find(gfa, method=method, snarls=snarls, reference=reference, threads=threads)
    _write(results, format, output, selection, paths, bubble, context)


def export(
    name: Name,
    format: FormatOption = "tsv",
    output: Output = None,
    rejected: All = False,
    no_trivial: NoTrivial = False,
    top_level: TopLevel = False,
    region: Region = None,
    kinds: Kinds = None,
    min_length: MinLength = None,
    max_depth: MaxDepth = None,
    paths: WholePaths = False,
    bubble: Bubble = None,
    context: Context = 0,
    reference: Reference = None,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Write the ultrabubbles of a stored graph, or the graph itself."""
    selection = _selection(rejected, no_trivial, top_level, region, kinds, min_length, max_depth)
    _check(format, selection, paths, bubble, context)
    with ultralca.Database(uri, threads=threads) as database:
        results = database.results(name, reference=reference)
        _write(results, format, output, selection, paths, bubble, context)


def _selection(
    rejected: bool,
    no_trivial: bool,
    top_level: bool,
    region: str | None,
    kinds: list[str] | None,
    min_length: int | None,
    max_depth: int | None,
) -> Selection:
    spellings = {kind.lower(): kind for kind in KINDS}
    named = [spellings.get(k.lower(), k) for listed in kinds or () for k in listed.split(",")]
    return Selection(
        rejected=rejected,
        trivial=not no_trivial,
        top_level=top_level,
        region=region,
        kinds=cast(tuple[Kind, ...], tuple(named)),
        min_length=min_length,
        max_depth=max_depth,
    )


def _check(
    format: Format, selection: Selection, paths: bool, bubble: str | None, context: int
) -> None:
    """Refuse an option that would have no effect."""
    misuses = {
        "--paths goes with --format fasta.": paths and format != "fasta",
        "--bubble goes with --format gfa.": bubble is not None and format != "gfa",
        "--context goes with --bubble.": context and bubble is None,
        "Filters choose snarls, so they do not apply to a graph or to whole paths.": (
            (paths or format == "gfa") and selection != Selection()
        ),
    }
    for message, applies in misuses.items():
        if applies:
            raise InputError(message)


def _write(
    results: "ultralca.Results",
    format: Format,
    output: Path | None,
    selection: Selection,
    paths: bool,
    bubble: str | None,
    context: int,
) -> None:
    target = destination(output)
    if paths:
        results.write_paths(target)
    elif bubble is None:
        results.write(target, format, selection)
    elif isinstance(target, Path) and (target.is_file() or not target.exists()):
        colours = target.with_name(target.name.removesuffix(".gfa") + ".csv")
        results.write_bubble(target, bubble, context=context, colours=colours)
        tell(f"In Bandage, open {target}, then load {colours} with File > Load CSV data.")
    else:
        results.write_bubble(target, bubble, context=context)
        tell("Add -o FILE to get a colour CSV for Bandage too.")
