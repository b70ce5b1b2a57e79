"""The snarls of one graph, found just now or stored, and all that can be made of them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol

import numpy as np
from numpy.typing import NDArray

from ultralca.api.file_results import SnarlRows
from ultralca.api.options import FORMATS, Format, Selection, check_choice
from ultralca.api.selecting import columns_tested, select
from ultralca.arrays import Integers
from ultralca.arrays.table import Table, Values, row_count, to_python, to_records
from ultralca.arrays.threads import using_threads
from ultralca.formats import tables, vg_json
from ultralca.formats.output import Destination, open_output
from ultralca.graph.pangenome import Pangenome
from ultralca.variation.analysis import Analysis
from ultralca.variation.vocabulary import COLUMN_TYPES

if TYPE_CHECKING:
    import pandas

_EVERY_ULTRABUBBLE = Selection()
_TABLE_COLUMNS = {
    "pairs": tables.PAIR_COLUMNS,
    "tsv": tables.TSV_COLUMNS,
    "json": tables.JSON_COLUMNS,
    "bed": tables.BED_COLUMNS,
    "vg-json": vg_json.VG_COLUMNS,
}


class Origin(Protocol):
    """Where results come from."""

    def snarl_rows(self, columns: Sequence[str]) -> AbstractContextManager[SnarlRows]: ...

    def analysis(self) -> AbstractContextManager[Analysis]: ...

    def graph(self) -> AbstractContextManager[Pangenome]: ...


class Results:
    """Comes from `find` or `Database.results`. The columns are those of docs/data-model.md."""

    def __init__(self, origin: Origin, threads: int | None) -> None:
        self._origin, self._threads = origin, threads

    def records(self, selection: Selection = _EVERY_ULTRABUBBLE) -> list[dict[str, Any]]:
        """One dictionary a snarl, as in the JSON format."""
        table, haplotypes = self._table(tables.JSON_COLUMNS, selection)
        return [tables.with_carriers(record, haplotypes) for record in to_records(table)]

    def arrays(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, columns: Sequence[str] | None = None
    ) -> dict[str, NDArray[Any]]:
        """Numbers and booleans are masked arrays. Text and lists are objects, None if missing."""
        for name in columns or ():
            check_choice("column", name, list(COLUMN_TYPES))
        table, _ = self._table(columns or tables.TSV_COLUMNS, selection)
        return {
            name: _masked(column)
            if isinstance(column, Values)
            else np.fromiter(to_python(column), object, row_count(table))
            for name, column in table.items()
        }

    def frame(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, columns: Sequence[str] | None = None
    ) -> pandas.DataFrame:
        """`arrays` as a data frame, with pandas's nullable types."""
        import pandas

        def series(array: NDArray[Any]) -> Any:
            if not isinstance(array, np.ma.MaskedArray):
                return array
            return pandas.Series(pandas.array(array.data)).mask(np.ma.getmaskarray(array))

        arrays = self.arrays(selection, columns=columns)
        return pandas.DataFrame({name: series(array) for name, array in arrays.items()})

    def write(
        self, output: Destination, format: Format = "tsv", selection: Selection = _EVERY_ULTRABUBBLE
    ) -> None:
        """Write to a path or a binary stream. `gfa` is the whole graph, whatever is selected."""
        check_choice("format", format, FORMATS)
        with using_threads(self._threads), open_output(output) as out:
            if format in _TABLE_COLUMNS:
                self._write_table(format, selection, out)
            else:
                self._write_sequences(format, selection, out)

    def write_paths(self, output: Destination) -> None:
        """Write the sequence of every path as FASTA."""
        from ultralca.formats.fasta import write_paths

        with (
            using_threads(self._threads),
            open_output(output) as out,
            self._origin.graph() as graph,
        ):
            write_paths(graph, out)

    def write_bubble(
        self, output: Destination, id: str, *, context: int = 0, colours: Destination | None = None
    ) -> None:
        """Write one snarl and `context` links around it as GFA, and a colour CSV for Bandage."""
        from ultralca.api.bubbles import write_bubble

        with using_threads(self._threads), self._origin.analysis() as analysis:
            write_bubble(analysis, id, context, output, colours)

    def _table(self, columns: Sequence[str], selection: Selection) -> tuple[Table, Sequence[str]]:
        needed = [*columns, *columns_tested(selection)]
        with using_threads(self._threads), self._origin.snarl_rows(needed) as snarl_rows:
            return snarl_rows.read(_rows(snarl_rows, selection), columns), snarl_rows.haplotypes()

    def _write_table(self, format: str, selection: Selection, out: BinaryIO) -> None:
        with self._origin.snarl_rows(
            [*_TABLE_COLUMNS[format], *columns_tested(selection)]
        ) as snarl_rows:
            rows = _rows(snarl_rows, selection)
        if format == "json":
            tables.write_json(snarl_rows.read, rows, snarl_rows.haplotypes(), out)
            return
        writers = {
            "pairs": tables.write_pairs,
            "tsv": tables.write_tsv,
            "bed": tables.write_bed,
            "vg-json": vg_json.write_vg_json,
        }
        writers[format](snarl_rows.read, rows, out)

    def _write_sequences(self, format: str, selection: Selection, out: BinaryIO) -> None:
        from ultralca.formats.fasta import write_alleles
        from ultralca.formats.gfa.writer import write_gfa
        from ultralca.formats.vcf.writer import write_vcf

        if format == "gfa":
            with self._origin.graph() as graph:
                write_gfa(graph, out)
            return
        with self._origin.analysis() as analysis:
            rows = _rows(SnarlRows.of(analysis), replace(selection, rejected=True))
            (write_vcf if format == "vcf" else write_alleles)(analysis, rows, out)


def _rows(snarl_rows: SnarlRows, selection: Selection) -> Integers:
    return select(snarl_rows.read, snarl_rows.count, selection, snarl_rows.contigs)


def _masked(column: Values) -> NDArray[Any]:
    values = column.values if column.values.dtype == np.bool_ else column.values.astype(np.int64)
    return np.ma.MaskedArray(values, ~column.present)
