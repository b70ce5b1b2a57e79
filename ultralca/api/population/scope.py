"""The graphs and the samples that a question is about."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ultralca.errors import InputError
from ultralca.store.access import catalog
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations import lookups
from ultralca.store.asking import members
from ultralca.store.asking.library import Arguments
from ultralca.variation.annotations.names import check_apart, pooled_values


@dataclass(frozen=True)
class Scope:
    connection: Connection
    name: str
    records: list[Row]
    is_genome: bool

    def haplotypes(self) -> dict[str, str]:
        """Those of all members, sorted, with their samples."""
        pairs = (zip(r["haplotypes"], r["samples"], strict=True) for r in self.records)
        return dict(sorted(pair for own in pairs for pair in own))

    def groups_by(self, column: str) -> dict[str, str]:
        """By sample. A member may lack some of the genome's samples."""
        tables = (lookups.groups_of(self.connection, record, column) for record in self.records)
        return {sample: group for table in tables for sample, group in table.items()}

    def groups(self, arguments: Arguments) -> dict[str, set[str]]:
        """The samples of each group that is named, or else of every group of the column."""
        column = str(arguments["by"])
        named = [str(arguments[key]) for key in ("group", "other") if key in arguments]
        if named == [""]:
            named = []
        if not column and not named:
            return {}
        if not column:
            raise InputError("A group needs its column of the sample table; add by=...")
        cells = self.groups_by(column)
        named = named or sorted(set(cells.values()))
        pools = [pooled_values(self.name, column, group, cells.values()) for group in named]
        check_apart(pools)
        return {
            group: {sample for sample, cell in cells.items() if cell in pool}
            for group, pool in zip(named, pools, strict=True)
        }

    def genes_of(self, record: Row) -> list[Row]:
        """Of the same gene in several haplotypes' files, only the first."""
        if "genes" not in record:
            raise lookups.lacks(self.name, "genes")
        rows = self.connection.read("annotations/list_genes", graph=record["name"])
        return [row["gene"] for row in rows if row["gene"]["same_as"] is None]


@contextmanager
def reading(
    connection: Connection, name: str, graphs: Sequence[str] | None = None
) -> Iterator[Scope]:
    """Of these members of a genome, or of all."""
    with ExitStack() as stack:
        records = [
            stack.enter_context(catalog.reading(connection, graph, results=True))
            for graph in graphs or members.of(connection, name)
        ]
        yield Scope(connection, name, records, members.is_genome(connection, name))
