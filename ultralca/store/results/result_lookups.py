"""Small reads of stored results, which need no engine."""

from ultralca.errors import InputError
from ultralca.graph.ids import id_spellings, no_such_snarl
from ultralca.store.access.connection import Connection, Row


def find_snarl(connection: Connection, name: str, snarl_id: str) -> Row:
    """Returns a snarl's properties, with `ultrabubble`, `start`, `end` and `parent`."""
    for row in connection.read("results/find_snarl", graph=name, ids=id_spellings(snarl_id)):
        return dict(row["snarl"])
    raise no_such_snarl(snarl_id)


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
