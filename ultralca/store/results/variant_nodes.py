"""Variant nodes: each variant of 50 bp or more, with its carriers."""

from functools import cached_property

import numpy as np

from ultralca.arrays import Flags, offsets_of
from ultralca.arrays.table import Lists, Table, Values, row_count, take_rows, to_records
from ultralca.arrays.texts import Texts
from ultralca.phrases import bases
from ultralca.progress import stage
from ultralca.store.access.batches import concurrently, cut, size_classes
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.variation.tables.variant_batches import VariantBatch, VariantMaker, VariantSet
from ultralca.variation.variants.genotypes import CARRIES, LACKS


class VariantNodes:
    def __init__(self, maker: VariantMaker | None) -> None:
        self._maker = maker

    def are_stored(self, connection: Connection, name: str) -> bool:
        def same(table: Table) -> bool:
            fresh = _nodes(name, table)
            stored = connection.read("variants/read", graph=name, ids=[row["id"] for row in fresh])
            expected = [(row, [row["snarl"]] if row["snarl"] else []) for row in fresh]
            return [(row["variant"], row["snarls"]) for row in stored] == expected

        count = connection.read("variants/count", graph=name)[0]["variants"]
        return bool(count == self._count) and all(concurrently(same, self._batches))

    def create(self, writer: Writer) -> None:
        def write(table: Table) -> None:
            writer.write("variants/create", graph=writer.name, variants=_nodes(writer.name, table))
            advance(row_count(table))

        with stage("Storing structural variants", self._count) as advance:
            concurrently(write, self._batches)

    @property
    def _count(self) -> int:
        return sum(map(row_count, self._batches))

    @cached_property
    def _batches(self) -> list[Table]:
        if self._maker is None or not len((batch := self._maker.structural()).rank):
            return []
        table = _table(self._maker.every(), batch)
        weights = 400 + 16 * (batch.genotypes != LACKS).sum(axis=1)
        return [take_rows(table, rows) for rows in cut(weights)]


def _table(found: VariantSet, batch: VariantBatch) -> Table:
    variants = batch.variants
    names = Texts.of([haplotype.name for haplotype in found.haplotypes])
    _, types, lengths = variants.structural

    def haplotypes(chosen: Flags) -> Lists:
        return Lists.packed(names.take(np.nonzero(chosen)[1]), offsets_of(chosen.sum(axis=1)))

    contigs = [found.short_names[contig] for contig in variants.contig.tolist()]
    firsts = np.minimum(variants.begin + 1, variants.end).tolist()
    return {
        "id": batch.ids(list(found.contigs)),
        "type": types,
        "length": Values.full(np.abs(lengths)),
        "change": Values.full(variants.change),
        "tandem": Values.full(variants.tandem),
        "contig": Texts.of(list(found.contigs)).take(variants.contig),
        "ref_start": Values.full(variants.begin),
        "ref_end": Values.full(variants.end),
        "ref_span": Values.full(size_classes(variants.end - variants.begin)),
        "snarl": batch.snarl_ids,
        "summary": Texts.of(
            list(map(_summary, types.to_list(), lengths.tolist(), contigs, firsts))
        ),
        "carriers": haplotypes(batch.genotypes == CARRIES),
        "uncalled": haplotypes(batch.genotypes < LACKS),
    }


def _nodes(name: str, table: Table) -> list[Row]:
    return [{**row, "graph": name, "uncalled": row["uncalled"] or []} for row in to_records(table)]


def _summary(sv_type: str, length: int, contig: str, base: int) -> str:
    """Returns a structural variant, such as `-6.4 kb at chr6:32,017,400`."""
    forms = {"INS": "+{}", "DEL": "-{}", "INV": "{} inverted", "CPX": "{} replaced"}
    return f"{forms[sv_type].format(bases(abs(length)))} at {contig}:{base:,}"
