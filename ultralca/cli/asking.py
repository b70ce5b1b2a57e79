"""The commands that answer questions about a stored graph."""

import json
import re
from typing import Annotated, Any

import typer

import ultralca
from ultralca.api.options import all_queries, get_query, is_name
from ultralca.cli.options import Name, Output, SnarlId, TableFormatOption, Threads, Uri, destination
from ultralca.cli.terminal import show, show_records, show_table, tell
from ultralca.errors import InputError

Side = Annotated[str, typer.Argument(metavar="SIDE", help="a+ is a's right end, a- its left.")]


def query(
    text: Annotated[
        str | None, typer.Argument(metavar="QUERY", help="A name from --list, or Cypher.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="K=V",
            help="The parameters. graph= may be left out if only one graph is stored. "
            "In your own Cypher, V is the value of $K, read as JSON if it is JSON.",
        ),
    ] = None,
    parameters: Annotated[
        list[str] | None, typer.Option("--param", metavar="K=V", help="The same as K=V alone.")
    ] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the library's queries.")] = False,
    format: TableFormatOption = "table",
    write: Annotated[bool, typer.Option("--write", help="Allow changes.")] = False,
    uri: Uri = None,
) -> None:
    """Run a query of the library, or your own Cypher."""
    if listing:
        rows = [[named.name, named.signature, named.purpose] for named in all_queries()]
        show_table(["name", "parameters", "purpose"], rows, format)
        return
    if text is None:
        raise InputError("Give a query's name or Cypher; `ultralca query --list` shows the names.")
    if re.fullmatch(r"\w+=\S*", text):
        raise InputError(f"Give the query's name before {text}; `ultralca query --list` has them.")
    given = _by_name([*(assignments or ()), *(parameters or ())])
    named = is_name(text)
    with ultralca.Database(uri) as database:
        result = database.query(text, given if named else _guess_types(given), write=write)
    if result.columns:
        show_table(result.columns, result.rows, format)
    if named and len(result.rows) == _limit(text, given):
        tell(f"These are the first {len(result.rows):,}; limit=N gives up to N.")
    for change, count in result.changes.items():
        tell(f"{change.replace('_', ' ')}: {count:,}")


def explain(name: Name, id: SnarlId, uri: Uri = None) -> None:
    """Say why a snarl is or is not an ultrabubble."""
    with ultralca.Database(uri) as database:
        show(database.explain(name, id))


def lca(name: Name, side: Side, other: Side, threads: Threads = None, uri: Uri = None) -> None:
    """Print the lowest common ancestor of two sides in the BFS tree."""
    with ultralca.Database(uri, threads=threads) as database:
        show(database.lca(name, side, other) or "the artificial root")


def _limit(name: str, given: dict[str, str]) -> object:
    """Returns the most rows that a library query gives, or None."""
    for parameter in get_query(name).parameters:
        if parameter.name == "limit":
            return parameter.convert(given.get("limit", parameter.default))
    return None


def _by_name(assignments: list[str]) -> dict[str, str]:
    """The last of two values holds, so that a script can override its own defaults."""
    given = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not key or not equals:
            raise InputError(
                f"{assignment!r} is no parameter; write name=value, and put Cypher in quotes."
            )
        given[key] = value
    return given


def _guess_types(given: dict[str, str]) -> dict[str, Any]:
    values: dict[str, Any] = dict(given)
    for key, text in given.items():
        try:
            values[key] = json.loads(text, parse_constant=str)
        except ValueError:
            continue
        except RecursionError as error:
            raise InputError(f"The parameter {key} is nested too deeply; flatten it.") from error
    return values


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
