"""A graph's variation on one offline page."""

from ultralca.formats.output import Destination, open_output
from ultralca.store import catalog
from ultralca.store.connection import Connection
from ultralca.store.report_totals import read_totals
from ultralca.views.report import page


def report(connection: Connection, name: str, output: Destination) -> None:
    # Opened first, so that a place that cannot be written is known before the wait.
    with open_output(output) as file:
        with catalog.reading(connection, name, results=True) as graph:
            totals = read_totals(connection, graph)
        file.write(page(graph, totals).encode())
