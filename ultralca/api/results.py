"""The snarls of a dataset, found just now or stored, and all that can be made of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.api.options import ExportOptions, Format
from ultralca.arrays.table import Table, Values, row_count, to_python, to_records
from ultralca.arrays.threads import using_threads
from ultralca.dataset import closing, exports
from ultralca.dataset.model import Dataset, Member
from ultralca.dataset.named import snarl_named
from ultralca.dataset.writing import resolved, write_dataset, write_paths
from ultralca.errors import InputError
from ultralca.formats import tables
from ultralca.formats.output import Destination, check_output, open_output
from ultralca.formats.suffixes import check_suffix
from ultralca.variation.records.account import Account
from ultralca.variation.request import ContigNames, Request
from ultralca.variation.selection import Selection, VcfOptions, check_choice
from ultralca.variation.vocabulary import COLUMN_TYPES, DETAIL_TYPES

if TYPE_CHECKING:
    import pandas


_EVERY_ULTRABUBBLE = Selection()


OpenDataset = Callable[[Request | None, bool], AbstractContextManager[Dataset[Any]]]
"""Opens a dataset for a request, if there is one, and with or without its results."""


class _MemberTable(NamedTuple):
    label: dict[str, str]
    table: Table
    haplotypes: Sequence[str]


class Results:
    """Comes from `find` or `Database.results`. The columns are those of docs/data-model.md."""

    def __init__(self, dataset: OpenDataset, threads: int | None) -> None:
        self._dataset = dataset
        self._threads = threads

    def records(self, selection: Selection = _EVERY_ULTRABUBBLE) -> list[dict[str, Any]]:
        """Returns one dictionary a snarl, as in the JSON format. A genome's have a `member`."""
        return [
            label | tables.with_carriers(record, haplotypes)
            for label, table, haplotypes in self._tables(tables.JSON_COLUMNS, selection)
            for record in to_records(table)
        ]

    def arrays(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, columns: Sequence[str] | None = None
    ) -> dict[str, NDArray[Any]]:
        """Numbers and booleans are masked arrays. Text and lists are objects, None if missing."""
        for name in columns or ():
            check_choice("column", name, [*COLUMN_TYPES, *DETAIL_TYPES])
        parts = [_arrays(own) for own in self._tables(columns or tables.TSV_COLUMNS, selection)]
        return {name: _joined([part[name] for part in parts]) for name in parts[0]}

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

    def variants(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, vcf: VcfOptions | None = None
    ) -> pandas.DataFrame:
        """Returns the records of the decomposed VCF, by their ids.

        With `VcfOptions(merge_similar=True)`, they are the catalogue's.
        """
        return self._frames(selection, vcf)[0]

    def genotypes(
        self, selection: Selection = _EVERY_ULTRABUBBLE, *, vcf: VcfOptions | None = None
    ) -> pandas.DataFrame:
        """Returns the rows of `variants` by haplotypes: 1, 0, or -1 for no call."""
        return self._frames(selection, vcf)[1]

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
        with self._opened(request, request.needs_results) as dataset:
            write_dataset(dataset, request, output)

    def write_paths(self, output: Destination, selection: Selection = _EVERY_ULTRABUBBLE) -> None:
        """Write the sequence of every path as FASTA, or of those of the selected samples."""
        check_suffix(output, "fasta")
        request = Request("gfa", selection)  # which chooses paths in the same way
        with self._opened(request, results=False) as dataset:
            write_paths(dataset, request, output)

    def write_region(
        self, output: Destination, format: Literal["fasta", "gfa"], selection: Selection
    ) -> None:
        """Write each haplotype's copies of the selection's gene or region, or their subgraph."""
        from ultralca.dataset.sequences import write_sequences

        check_choice("format", format, ("fasta", "gfa"))
        check_suffix(output, format)
        if selection.gene is None and selection.region is None:
            raise InputError("Select a gene or a region.")
        with open_output(output) as out, self._opened(None, results=True) as dataset:
            write_sequences(dataset, format, selection, out)

    def write_bubble(
        self, output: Destination, id: str, *, context: int = 0, colours: Destination | None = None
    ) -> None:
        """Write one snarl and `context` links around it as GFA, and a colour CSV for Bandage."""
        from ultralca.formats.gfa.writer import write_gfa

        check_suffix(output, "gfa")
        if context < 0:
            raise InputError(f"The context must be 0 links or more, not {context}.")
        with open_output(output) as out, self._opened(None, results=True) as dataset:
            member, id = snarl_named(dataset, id)
            graph, roles = member.origin.neighbourhood(id, context)
            write_gfa(graph, out)
            if colours is not None:
                with open_output(colours) as table:
                    tables.write_colours(graph.names, roles, table)

    def _frames(
        self, selection: Selection, vcf: VcfOptions | None
    ) -> tuple[pandas.DataFrame, pandas.DataFrame]:
        from ultralca.api.frames import variant_frames

        options = replace(vcf or VcfOptions(), decompose=True)
        if options.ploidy or options.homozygous:
            raise InputError("A frame has a column for each haplotype, and so takes no ploidy.")
        request = Request("vcf", selection, vcf=options)
        with self._opened(request, results=True) as dataset:
            return variant_frames(dataset, request)

    def _tables(self, columns: Sequence[str], selection: Selection) -> list[_MemberTable]:
        def read(member: Member) -> tuple[_MemberTable, Account]:
            source, read_rows, rows, account = exports.choose(member.origin, columns, request)
            label = dataset.label(member)
            return _MemberTable(label, read_rows(rows, columns), source.haplotypes()), account

        request = Request(selection=selection)
        with self._opened(request, results=True) as dataset:
            members, request = resolved(dataset, request)
            found = dataset.each(read, members)
        closing.warn_of_filters(Account.total(account for _, account in found))
        return [table for table, _ in found]

    @contextmanager
    def _opened(self, request: Request | None, results: bool) -> Iterator[Dataset[Any]]:
        with using_threads(self._threads), self._dataset(request, results) as dataset:
            yield dataset


def write_as(options: ExportOptions, results: Results, output: Destination) -> None:
    """Writes what the flags of an export ask for."""
    if options.is_of_region:
        results.write_region(output, "fasta" if options.paths else "gfa", options.selection)
    elif options.paths:
        results.write_paths(output, options.selection)
    elif options.bubble is not None:
        results.write_bubble(output, options.bubble, context=options.context)
    else:
        names = options.contig_names
        results.write(
            output, options.format, options.selection, contig_names=names, vcf=options.vcf
        )


def _arrays(own: _MemberTable) -> dict[str, NDArray[Any]]:
    size = row_count(own.table)
    arrays = {name: np.full(size, text, object) for name, text in own.label.items()}
    for name, column in own.table.items():
        is_text = not isinstance(column, Values)
        arrays[name] = np.fromiter(to_python(column), object, size) if is_text else _masked(column)
    return arrays


def _masked(column: Any) -> NDArray[Any]:
    values = column.values if column.values.dtype == np.bool_ else column.values.astype(np.int64)
    return np.ma.MaskedArray(values, ~column.present)


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    if not np.ma.isMaskedArray(arrays[0]):
        return np.concatenate(arrays)
    masks = [np.ma.getmaskarray(array) for array in arrays]
    return np.ma.MaskedArray(np.concatenate(list(map(np.asarray, arrays))), np.concatenate(masks))
