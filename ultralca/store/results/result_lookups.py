"""Small reads of stored results, which need no engine."""

from collections.abc import Sequence

from ultralca.errors import InputError
from ultralca.graph.ids import id_spellings, no_such_snarl
from ultralca.store.access.connection import Connection, Row
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


def find_snarl(connection: Connection, name: str, snarl_id: str) -> Row:
    """Returns a snarl's properties, with `ultrabubble`, `start`, `end` and `parent`."""
    for row in connection.read("results/find_snarl", graph=name, ids=id_spellings(snarl_id)):
        return dict(row["snarl"])
    raise no_such_snarl(snarl_id)


def find_events(connection: Connection, name: str, members: Sequence[str], id: str) -> list[Row]:
    """Returns the event that has this id, or else those that the variant with it spells."""
    for member in members:
        if rows := connection.read("variants/with_id", graph=member, id=id):
            events = [row["variant"] for row in rows]
            return events[:1] if events[0]["id"] == id else events
    raise InputError(
        f"The graph {name!r} has no event of {STRUCTURAL_LENGTH} bp or more with the id or the "
        f"spelling {id!r}; `ultralca query structural_variants` lists them."
    )


def lacks_variants(graph: Row) -> InputError:
    return InputError(
        f"The graph {graph['name']!r} has no variants, as they need a reference, samples' paths "
        "and sequences."
    )


def read_blocks(connection: Connection, name: str, table: str) -> list[Row]:
    return [row["block"] for row in connection.read("results/read_blocks", graph=name, table=table)]


def read_rows(connection: Connection, name: str, table: str) -> list[Row]:
    rows: list[Row] = []
    for block in read_blocks(connection, name, table):
        cells = zip(*(block[column] for column in block["columns"]), strict=True)
        rows += (dict(zip(block["columns"], row, strict=True)) for row in cells)
    return rows
