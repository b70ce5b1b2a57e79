"""Formats VCF records, a batch at a time."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Int32, offsets_of, runs
from ultralca.arrays.table import Table, as_texts, take_rows
from ultralca.arrays.texts import Texts, join, separate_rows, signed_decimal
from ultralca.formats.vcf.genotypes import WRITTEN, values
from ultralca.formats.vcf.header import Samples, contig_in_info, info_texts
from ultralca.formats.vcf.levels import Nested
from ultralca.formats.vcf.sample_columns import CONFLICT, Pieces, sample_columns, text_where
from ultralca.variation.vocabulary import ALLELE_TYPES


@dataclass(frozen=True, eq=False)
class Records:
    samples: Samples
    contigs: Texts  # safe for VCF

    def lines(self, nested: Nested) -> Texts:
        batch = nested.sites
        variants = batch.variants
        kept = np.flatnonzero(batch.fates[batch.rows] == WRITTEN)
        if not len(kept):
            return Texts.blank(0)
        rows = batch.rows[kept]
        table = take_rows(batch.table, rows)
        genotypes = variants.genotypes[kept]
        sizes = np.diff(variants.offsets)[kept]
        offsets = offsets_of(sizes)
        alt_offsets = offsets - np.arange(len(offsets))
        alleles = runs(variants.offsets[kept], sizes)
        site_of = np.repeat(np.arange(len(rows)), sizes)
        is_alt = np.arange(len(alleles)) != offsets[site_of]
        bases, walks, types, before = variants.spelling
        bases = bases.take(alleles)
        changes = bases.sizes - bases.sizes[offsets[site_of]]
        padded = np.logical_or.reduceat(changes != 0, offsets[:-1])
        bases = join([before.take(alleles).only(padded[site_of]), bases])

        def per_alt(items: Texts) -> Texts:
            return separate_rows(items.take(is_alt), alt_offsets, ",")

        columns = sample_columns(genotypes, sizes, self.samples, variants.counts[alleles])
        unknown = columns.if_star(",.")
        contigs = values(table, "contig_number")
        position = values(table, "begin") + ~padded
        pieces: Pieces = [
            *(self.contigs.take(contigs), "\t", Texts.decimal(position), "\t"),
            *(info_texts(as_texts(table["id"])), "\t", bases.take(offsets[:-1]), "\t"),
            *(per_alt(bases), columns.if_star(",*"), "\t.\t.\t"),
            *columns.counts,
            *("AT=", separate_rows(info_texts(walks.take(alleles)), offsets, ","), unknown),
            *(";LV=", Texts.decimal(nested.levels[rows])),
            _optional(";PS=", info_texts(nested.parents.take(rows))),
            *(";TYPE=", per_alt(Texts.of(ALLELE_TYPES).take(types[alleles])), unknown),
            *(";DLEN=", per_alt(signed_decimal(changes)), unknown),
            *_about_snarl(table),
            *self._place(table),
            _optional(";CONFLICT=", self._in_conflict(genotypes)),
            *columns.genotypes,
        ]
        lines = join([*pieces, "\n"])
        in_order = (np.diff(position) >= 0) | (np.diff(contigs) != 0)
        return lines if in_order.all() else join([lines.take(np.lexsort((position, contigs)))])

    def _place(self, table: Table) -> Pieces:
        """Of a site off the reference. An insertion lies on the base before it."""
        if "place_contig" not in table:
            return []
        contig, start, end = (values(table, f"place_{name}") for name in ("contig", "start", "end"))
        pieces: Pieces = [
            *(";REFCHROM=", contig_in_info(self.contigs.take(contig))),
            *(";REFSTART=", Texts.decimal(np.minimum(start + 1, end))),
            *(";REFEND=", Texts.decimal(end)),
        ]
        return [join(pieces).only(contig != NONE)]

    def _in_conflict(self, genotypes: Int32) -> Texts:
        if genotypes.min(initial=0) > CONFLICT:
            return Texts.blank(len(genotypes))
        rows, slots = np.divmod(np.flatnonzero(genotypes == CONFLICT), genotypes.shape[1])
        samples = np.searchsorted(self.samples.offsets, slots, "right") - 1
        is_first = (np.diff(rows, prepend=-1) != 0) | (np.diff(samples, prepend=-1) != 0)
        rows, samples = rows[is_first], samples[is_first]
        names = info_texts(Texts.of(self.samples.names)).take(samples)
        return separate_rows(names, np.searchsorted(rows, np.arange(len(genotypes) + 1)), ",")


def _optional(key: str, texts: Texts) -> Texts:
    return join([key, texts]).only(texts.sizes > 0) if texts.sizes.any() else texts


def _about_snarl(table: Table) -> Pieces:
    copies = values(table, "copies")
    pieces: Pieces = [
        ";SNARL=",
        text_where("ultrabubble", values(table, "ultrabubble")),
        as_texts(table["reason"]),
    ]
    if (copies > 1).any():
        repeat = [";RC=", Texts.decimal(copies), ";COPY=", Texts.decimal(values(table, "rank") + 1)]
        pieces.append(join(repeat).only(copies > 1))  # type: ignore[arg-type]
    if values(table, "incomplete").any():
        pieces.append(text_where(";WALKS=some", values(table, "incomplete")))
    return pieces
