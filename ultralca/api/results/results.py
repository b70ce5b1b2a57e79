"""The snarls of one graph, found just now or stored, and all that can be made of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ultralca.api.options import ContigNames, Format, Selection, VcfOptions, check_choice
from ultralca.api.results import closing, exports
from ultralca.api.results.origins import Openable, Origin
from ultralca.api.results.outputs import check_output, open_outputs
from ultralca.api.results.request import Request
from ultralca.arrays.table import Table, Values, row_count, to_python, to_records
from ultralca.arrays.threads import using_threads
from ultralca.errors import InputError
from ultralca.formats import tables
from ultralca.formats.output import Destination, open_output
from ultralca.formats.suffixes import check_suffix
from ultralca.variation.vocabulary import COLUMN_TYPES, DETAIL_TYPES

if TYPE_CHECKING:
    import pandas

_EVERY_ULTRABUBBLE = Selection()


class Results:
    """Comes from `find` or `Database.results`. The columns are those of docs/data-model.md."""

    def __init__(self, origin: Openable, threads: int | None) -> None:
        self._origin = origin
        self._threads = threads

    def records(self, selection: Selection = _EVERY_ULTRABUBBLE) -> list[dict[str, Any]]:
        """One dictionary a snarl, as in the JSON format."""
        table, haplotypes = self._table(tables.JSON_COLUMNS, selection)
        return [tables.with_carriers(record, haplotypes) for record in to_records(table)]

    def arrays(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, columns: Sequence[str] | None = None
    ) -> dict[str, NDArray[Any]]:
        """Numbers and booleans are masked arrays. Text and lists are objects, None if missing."""
        for name in columns or ():
            check_choice("column", name, [*COLUMN_TYPES, *DETAIL_TYPES])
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
        self,
        output: Destination,
        format: Format = "tsv",
        selection: Selection = _EVERY_ULTRABUBBLE,
        *,
        contig_names: ContigNames = "full",
        vcf: VcfOptions | None = None,
    ) -> None:
        """Write to a path or a binary stream. Of a selection, `gfa` heeds only the samples.

        Short `contig_names` are `chr1` for `GRCh38#0#chr1`, in `vcf`, `bed` and `reference`.
        """
        request = Request(format, selection, contig_names, vcf or VcfOptions())
        check_output(output, format)
        self._write(output, request)

    def write_paths(self, output: Destination, selection: Selection = _EVERY_ULTRABUBBLE) -> None:
        """Write the sequence of every path as FASTA, or of those of the selected samples."""
        check_suffix(output, "fasta")
        with open_output(output) as out, self._opened(results=False) as origin:
            exports.write_paths(origin, exports.with_samples(origin, selection), out)

    def write_bubble(
        self, output: Destination, id: str, *, context: int = 0, colours: Destination | None = None
    ) -> None:
        """Write one snarl and `context` links around it as GFA, and a colour CSV for Bandage."""
        from ultralca.formats.bandage import write_colours
        from ultralca.formats.gfa.writer import write_gfa

        check_suffix(output, "gfa")
        if context < 0:
            raise InputError(f"The context must be 0 links or more, not {context}.")
        with open_output(output) as out, self._opened() as origin:
            graph, roles = origin.neighbourhood(id, context)
            write_gfa(graph, out)
            if colours is not None:
                with open_output(colours) as table:
                    write_colours(graph.names, roles, table)

    def _write(self, output: Destination, request: Request) -> None:
        with (
            open_outputs(output, request.format) as outs,
            self._opened(results=request.needs_results) as origin,
        ):
            request = exports.resolved(origin, request)
            account = exports.write(origin, request, *outs)
        closing.tell(account, request)

    def _table(self, columns: Sequence[str], selection: Selection) -> tuple[Table, Sequence[str]]:
        with self._opened() as origin:
            request = exports.resolved(origin, Request(selection=selection))
            chosen = exports.choose(origin, columns, request)
            closing.warn_of_filters(chosen.account)
            return chosen.read(chosen.rows, columns), chosen.source.haplotypes()

    @contextmanager
    def _opened(self, *, results: bool = True) -> Iterator[Origin]:
        with using_threads(self._threads), self._origin.opened(results=results) as origin:
            yield origin


def _masked(column: Values) -> NDArray[Any]:
    values = column.values if column.values.dtype == np.bool_ else column.values.astype(np.int64)
    return np.ma.MaskedArray(values, ~column.present)
