"""A graph's variation on one offline page."""

from ultralca.formats.output import Destination, open_output
from ultralca.formats.report import page
from ultralca.store import catalog
from ultralca.store.connection import Connection
from ultralca.store.surveys import read_survey


def report(connection: Connection, name: str, output: Destination) -> None:
    # Opened first, so that a place that cannot be written is known before the wait.
    with open_output(output) as file:
        with catalog.reading(connection, name, results=True) as graph:
            survey = read_survey(connection, graph)
        file.write(page(graph, survey).encode())
