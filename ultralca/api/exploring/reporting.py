"""The variation of a graph or a genome on one offline page."""

from collections import Counter

from ultralca.api.first_look import find_components, overview
from ultralca.api.population import presence
from ultralca.dataset.resolver import samples_of
from ultralca.dataset.stored import StoredDataset, open_stored
from ultralca.formats.output import Destination, open_output
from ultralca.formats.suffixes import PAGE, check_suffix
from ultralca.progress import log
from ultralca.store.access import catalog, older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.results.result_lookups import read_blocks
from ultralca.variation.statistics.totals import Totals
from ultralca.views.report import EventTotals, joined_graph, joined_totals, opening, page
from ultralca.views.report.charts import GROUP_COLOURS
from ultralca.views.report.first_look import FirstLook
from ultralca.views.report.genes import Annotated, annotated

_MOST_COLUMNS = 30
_MOST_EVENTS = 25
_MOST_SNPS = 100_000

_SampleTable = dict[str, dict[str, str]]  # by column and sample


def report(connection: Connection, name: str, output: Destination) -> None:
    check_suffix(output, PAGE)
    # Opened first, so that a place that cannot be written is known before the wait.
    with open_output(output) as file:
        with open_stored(connection, name) as dataset:
            records = [member.record for member in dataset.every_member()]
            totals = {record["name"]: _totals(connection, record) for record in records}
            annotations = _annotations(dataset, records)
            events = _events(connection, records)
            look = _first_look(dataset, records, _sample_columns(dataset, records))
        if dataset.label_columns:
            text = page(
                joined_graph(name, records), joined_totals(totals), annotations, events, look
            )
        else:
            text = page(records[0], totals[name], annotations, events, look)
        file.write(text.encode())


def first_look_html(dataset: StoredDataset) -> str:
    records = [member.record for member in dataset.every_member()]
    return opening(_first_look(dataset, records, _sample_columns(dataset, records)))


def _first_look(dataset: StoredDataset, records: list[Row], table: _SampleTable) -> FirstLook:
    """Has nothing of an older format, whose graph would have to be read."""
    samples = samples_of(dataset)
    if not samples or not all(older_formats.has(own, older_formats.EVENTS) for own in records):
        return FirstLook()
    # The column with the most groups that the colours can tell apart.
    groups = annotated(None, list(samples.values()), table).groups
    fitting = {key: own for key, own in groups.items() if len(own) <= len(GROUP_COLOURS)}
    by = max(fitting, key=lambda column: len(fitting[column]), default=None)
    cells = {} if by is None else table[by]
    group_of = {
        haplotype: cells[sample] for haplotype, sample in samples.items() if sample in cells
    }
    look = FirstLook.of(overview(dataset), by, group_of)
    found = find_components(dataset, "haplotype", "snps", 2, _MOST_SNPS) if look.coverage else None
    if found is None or len(found.explained) < 2:
        return look
    vectors = dict(zip(found.units, found.vectors.tolist(), strict=True))
    return look.with_components(vectors, found.explained.tolist(), found.variants)


def _events(connection: Connection, records: list[Row]) -> EventTotals:
    """Has none unless every member has them, as counts of some would pass for the genome's."""
    totals = EventTotals(Counter(), [])
    if all(older_formats.has(record, older_formats.EVENTS) for record in records):
        for record in records:
            for row in connection.read("variants/largest", graph=record["name"], most=_MOST_EVENTS):
                totals.classes[row["class"]] += row["count"]
                totals.largest.extend(row["largest"])
    largest = sorted(totals.largest, key=lambda event: (-event["length"], event["id"]))
    return totals._replace(largest=largest[:_MOST_EVENTS])


def _annotations(dataset: StoredDataset, records: list[Row]) -> Annotated:
    """Takes only what every member has, as counts of some would pass for the genome's."""
    has_genes = [("genes" in record) for record in records]
    if any(has_genes) and not all(has_genes):
        log.warning("Some members have no genes yet, so the report has none; annotate the genome.")
    haplotypes = dict(sorted(samples_of(dataset).items()))
    genes = presence(dataset) if all(has_genes) and haplotypes else None
    return annotated(genes, list(haplotypes.values()), _sample_columns(dataset, records))


def _sample_columns(dataset: StoredDataset, records: list[Row]) -> _SampleTable:
    tables = [record.get("sample_columns", []) for record in records]
    columns = [column for column in tables[0] if all(column in table for table in tables)]
    return {column: dataset.groups_by(column, ()) for column in columns[:_MOST_COLUMNS]}


def _totals(connection: Connection, graph: Row) -> Totals:
    """Returns the totals that were counted while classifying, or else counts them now."""
    for block in read_blocks(connection, graph["name"], "totals"):
        try:
            return Totals.from_json(block["json"])
        except (KeyError, TypeError, ValueError):
            raise catalog.edited(graph["name"]) from None
    from ultralca.arrays.table import row_count, take_rows
    from ultralca.store.results.snarls import read_snarls
    from ultralca.variation.statistics.counting import COUNTED_COLUMNS, count_totals

    table = read_snarls(connection, graph, COUNTED_COLUMNS)
    return count_totals(
        lambda rows, names: take_rows({name: table[name] for name in names}, rows),
        row_count(table),
        len(graph["haplotypes"]),
    )
