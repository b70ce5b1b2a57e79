"""The commands that answer questions about a stored graph."""

import json
from typing import Annotated, Any

import typer

import ultralca
from ultralca.cli.options import Name, SnarlId, TableFormatOption, Threads, Uri
from ultralca.cli.terminal import show, show_table, tell
from ultralca.errors import InputError

Side = Annotated[str, typer.Argument(metavar="SIDE", help="a+ is a's right end, a- its left.")]


def query(
    cypher: Annotated[str, typer.Argument(metavar="CYPHER", help="A statement.")],
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="K=V", help="A value for $K: JSON if it is, else text."),
    ] = None,
    format: TableFormatOption = "table",
    write: Annotated[bool, typer.Option("--write", help="Allow changes.")] = False,
    uri: Uri = None,
) -> None:
    """Run Cypher."""
    values = dict(map(_parameter, parameters or ()))
    with ultralca.Database(uri) as database:
        result = database.query(cypher, values, write=write)
    if result.columns:
        show_table(result.columns, result.rows, format)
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


def _parameter(assignment: str) -> tuple[str, Any]:
    key, equals, text = assignment.partition("=")
    if not key or not equals:
        raise InputError(f"{assignment!r} is no parameter; write --param name=value.")
    try:
        return key, json.loads(text, parse_constant=str)
    except ValueError:
        return key, text
