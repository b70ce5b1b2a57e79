"""The variation of a graph or a genome on one offline page."""

from ultralca.api.population.presence import read_presence
from ultralca.api.population.scope import Scope, reading
from ultralca.formats.output import Destination, open_output
from ultralca.formats.suffixes import PAGE, check_suffix
from ultralca.progress import log
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.results.result_lookups import read_blocks
from ultralca.views.report import page
from ultralca.views.report.genes import Annotated, annotated
from ultralca.views.report.joining import joined_graph, joined_totals
from ultralca.views.report_totals import Totals

_MOST_COLUMNS = 30


def report(connection: Connection, name: str, output: Destination) -> None:
    check_suffix(output, PAGE)
    # Opened first, so that a place that cannot be written is known before the wait.
    with open_output(output) as file:
        with reading(connection, name) as scope:
            totals = {record["name"]: _totals(connection, record) for record in scope.records}
            annotations = _annotations(scope)
        if scope.is_genome:
            text = page(joined_graph(name, scope.records), joined_totals(totals), annotations)
        else:
            text = page(scope.records[0], totals[name], annotations)
        file.write(text.encode())


def _annotations(scope: Scope) -> Annotated:
    """Only what every member has, as counts of some would pass for the genome's."""
    has_genes = [("genes" in record) for record in scope.records]
    if any(has_genes) and not all(has_genes):
        log.warning("Some members have no genes yet, so the report has none; annotate the genome.")
    haplotypes = scope.haplotypes()
    presence = read_presence(scope) if all(has_genes) and haplotypes else None
    tables = [record.get("sample_columns", []) for record in scope.records]
    columns = [column for column in tables[0] if all(column in table for table in tables)]
    cells = {column: scope.groups_by(column) for column in columns[:_MOST_COLUMNS]}
    return annotated(presence, list(haplotypes.values()), cells)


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
