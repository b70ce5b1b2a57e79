"""A graph's variation on one offline page."""

from ultralca.formats.output import Destination, open_output
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.results.result_lookups import read_blocks
from ultralca.views.report import page
from ultralca.views.report_totals import Totals


def report(connection: Connection, name: str, output: Destination) -> None:
    # Opened first, so that a place that cannot be written is known before the wait.
    with open_output(output) as file:
        with catalog.reading(connection, name, results=True) as graph:
            totals = _totals(connection, graph)
        file.write(page(graph, totals).encode())


def _totals(connection: Connection, graph: Row) -> Totals:
    """As they were counted while classifying, which format version 1 did not do."""
    for block in read_blocks(connection, graph["name"], "totals"):
        try:
            return Totals.from_json(block["json"])
        except (KeyError, TypeError, ValueError):
            raise catalog.edited(graph["name"]) from None
    from ultralca.arrays.table import row_count, take_rows
    from ultralca.store.results.snarls import read_snarls
    from ultralca.views.report_counting import COUNTED_COLUMNS, count_totals

    table = read_snarls(connection, graph, COUNTED_COLUMNS)
    return count_totals(
        lambda rows, names: take_rows({name: table[name] for name in names}, rows),
        row_count(table),
        len(graph["haplotypes"]),
    )
