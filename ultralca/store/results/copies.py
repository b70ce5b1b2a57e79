"""Copy nodes: each place of a snarl that has several, with the calls that belong there."""

import numpy as np

from ultralca.arrays import Integers
from ultralca.arrays.table import Lists, Table, Values, to_records
from ultralca.graph.sequences import snarl_ids
from ultralca.progress import stage
from ultralca.store.access.batches import concurrently, cut, size_classes
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.snarl_table import named

_INDEXED = ("contig", "ref_span", "ref_start", "copy")


class CopyNodes:
    """One row a Copy node."""

    def __init__(self, analysis: Analysis) -> None:
        sites, self._analysis = analysis.sites, analysis
        repeated = np.flatnonzero((sites.placed_by >= 0) & (sites.copies[sites.placed_by] > 1))
        self._sites, offsets = sites.places(repeated)
        self._snarls = np.repeat(repeated, np.diff(offsets))
        self._batches = cut(16 * analysis.alleles.calls.most(analysis.alleles.column[self._sites]))

    def __len__(self) -> int:
        return len(self._sites)

    def are_stored(self, connection: Connection, name: str) -> bool:
        def same(batch: slice) -> bool:
            fresh = self._nodes(name, batch)
            places = [[row["snarl"], *(row["copy"][key] for key in _INDEXED)] for row in fresh]
            return connection.read("results/read_copies", graph=name, places=places) == fresh

        count = connection.read("results/count_copies", graph=name)[0]["copies"]
        return bool(count == len(self)) and all(concurrently(same, self._batches))

    def create(self, writer: Writer) -> None:
        with stage("Storing the copies of repeats", len(self)) as advance:

            def write(batch: slice) -> None:
                writer.write(
                    "results/create_copies",
                    graph=writer.name,
                    copies=self._nodes(writer.name, batch),
                )
                advance(batch.stop - batch.start)

            concurrently(write, self._batches)

    def _nodes(self, name: str, batch: slice) -> list[Row]:
        analysis, at, snarls = self._analysis, self._sites[batch], self._snarls[batch]
        sites, alleles, frontiers = analysis.sites, analysis.alleles, analysis.search.snarls
        (begin, end), own = sites.ranges(at), sites.snarl[at] == snarls
        calls = alleles.calls.take(alleles.column[at])

        def called(values: Integers) -> Lists:
            return Lists(
                values, calls.offsets[:-1], np.where(own, calls.offsets[1:], calls.offsets[:-1])
            )

        table: Table = {
            "contig": named(analysis.reference.contigs, sites.contig[at]),
            "ref_start": Values.full(begin),
            "ref_end": Values.full(end),
            "ref_span": Values.full(size_classes(end - begin)),
            "copy": Values.full(sites.rank[at] + 1),
            "allele": Values(alleles.of_site[at], own),
            "call_haplotypes": called(calls.haplotype),
            "call_alleles": called(calls.allele),
        }
        ids = snarl_ids(
            analysis.graph.names, frontiers.start[snarls], frontiers.end[snarls]
        ).to_list()
        return [
            {"snarl": id, "copy": {"graph": name, **row}}
            for id, row in zip(ids, to_records(table), strict=True)
        ]
