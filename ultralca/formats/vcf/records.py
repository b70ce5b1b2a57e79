"""Formats VCF records, a batch at a time."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, offsets_of, runs
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import Table, as_texts, take_rows
from ultralca.arrays.texts import Texts, join, separate_rows, signed_decimal
from ultralca.formats.vcf.genotypes import CONFLICT, WRITTEN, values
from ultralca.formats.vcf.header import Samples, info_texts
from ultralca.formats.vcf.levels import Nested
from ultralca.variation.vocabulary import ALLELE_TYPES

_TAB, _BAR, _DOT, _ZERO = b"\t|.0"
Pieces = list[Texts | str]


@dataclass(frozen=True, eq=False)
class Records:
    samples: Samples
    contigs: Texts  # safe for VCF

    def lines(self, nested: Nested) -> Texts:
        batch, variants = nested.sites, nested.sites.variants
        kept = np.flatnonzero(batch.fates[batch.rows] == WRITTEN)
        if not len(kept):
            return Texts.blank(0)
        rows, sizes = batch.rows[kept], np.diff(variants.offsets)[kept]
        table, offsets = take_rows(batch.table, rows), offsets_of(sizes)
        alleles, site_of = (
            runs(variants.offsets[kept], sizes),
            np.repeat(np.arange(len(rows)), sizes),
        )
        bases, walks, types, before = variants.spelling
        bases, is_alt = bases.take(alleles), np.arange(len(alleles)) != offsets[site_of]
        changes = bases.sizes - bases.sizes[offsets[site_of]]
        padded = np.logical_or.reduceat(changes != 0, offsets[:-1])
        bases = join([before.take(alleles).only(padded[site_of]), bases])
        alt_offsets, genotypes = offsets - np.arange(len(offsets)), variants.genotypes[kept]

        def per_alt(items: Texts) -> Texts:
            return separate_rows(items.take(is_alt), alt_offsets, ",")

        columns, called = self._genotypes(genotypes)
        contigs, position = values(table, "contig_number"), values(table, "begin") + ~padded
        pieces: Pieces = [
            *(self.contigs.take(contigs), "\t", Texts.decimal(position), "\t"),
            *(info_texts(as_texts(table["id"])), "\t", bases.take(offsets[:-1]), "\t"),
            *(per_alt(bases), "\t.\t.\t"),
            *self._counts(variants.counts[alleles], offsets, is_alt, called),
            *("AT=", separate_rows(info_texts(walks.take(alleles)), offsets, ",")),
            *(";LV=", Texts.decimal(nested.levels[rows])),
            _optional(";PS=", info_texts(nested.parents.take(rows))),
            *(";TYPE=", per_alt(Texts.of(ALLELE_TYPES).take(types[alleles]))),
            *(";DLEN=", per_alt(signed_decimal(changes))),
            *_about_snarl(table),
            _optional(";CONFLICT=", self._in_conflict(genotypes)),
            *columns,
        ]
        lines = join([*pieces, "\n"])
        in_order = (np.diff(position) >= 0) | (np.diff(contigs) != 0)
        return lines if in_order.all() else join([lines.take(np.lexsort((position, contigs)))])

    def _counts(self, counts: Int64, offsets: Int64, is_alt: Flags, called: Int64) -> Pieces:
        if not self.samples.names:
            return []
        total, alt_offsets = (
            np.add.reduceat(counts, offsets[:-1]),
            offsets - np.arange(len(offsets)),
        )
        with np.errstate(invalid="ignore"):
            shares, which = np.unique(
                counts[is_alt] / np.repeat(total, np.diff(alt_offsets)), False, True
            )
        frequencies = Texts.of(["." if s != s else f"{s:.6g}" for s in shares.tolist()]).take(which)
        return [
            *("AC=", separate_rows(Texts.decimal(counts[is_alt]), alt_offsets, ",")),
            *(";AF=", separate_rows(frequencies, alt_offsets, ",")),
            *(";AN=", Texts.decimal(total), ";NS=", Texts.decimal(called), ";"),
        ]

    def _in_conflict(self, genotypes: Int32) -> Texts:
        if genotypes.min(initial=0) != CONFLICT:
            return Texts.blank(len(genotypes))
        rows, slots = np.divmod(np.flatnonzero(genotypes == CONFLICT), genotypes.shape[1])
        samples = np.searchsorted(self.samples.offsets, slots, "right") - 1
        rows, samples = np.unique(np.stack((rows, samples)), axis=1)
        names = info_texts(Texts.of(self.samples.names)).take(samples)
        return separate_rows(names, np.searchsorted(rows, np.arange(len(genotypes) + 1)), ",")

    def _genotypes(self, genotypes: Int32) -> tuple[Pieces, Int64]:
        """The FORMAT and sample columns, and how many samples have a call."""
        called, offsets = np.zeros(len(genotypes), np.int64), np.zeros(len(genotypes) + 1, np.int64)
        if not self.samples.names:
            return [], called
        text = np.empty(genotypes.size * (1 + len(str(genotypes.max(initial=0)))), np.uint8)
        leads = np.full(genotypes.shape[1], _BAR, np.uint8)
        leads[self.samples.offsets[:-1]] = _TAB
        _write_genotypes(genotypes, leads, text, offsets, called)
        return ["\tGT", Texts.packed(text, offsets)], called


def _optional(key: str, texts: Texts) -> Texts:
    return join([key, texts]).only(texts.sizes > 0) if texts.sizes.any() else texts


def _about_snarl(table: Table) -> Pieces:
    def only(text: str, rows: Flags) -> Texts:
        return Texts.of([text]).take(np.zeros(len(rows), np.int8)).only(rows)

    copies = values(table, "copies")
    pieces: Pieces = [
        ";SNARL=",
        only("ultrabubble", values(table, "ultrabubble")),
        as_texts(table["reason"]),
    ]
    if (copies > 1).any():
        repeat = [";RC=", Texts.decimal(copies), ";COPY=", Texts.decimal(values(table, "rank") + 1)]
        pieces.append(join(repeat).only(copies > 1))  # type: ignore[arg-type]
    if values(table, "incomplete").any():
        pieces.append(only(";WALKS=some", values(table, "incomplete")))
    return pieces


@kernel
def _write_genotypes(
    genotypes: Int32, leads: Bytes, text: Bytes, offsets: Int64, called: Int64
) -> None:
    at = 0
    for row in range(len(genotypes)):
        samples, counted = 0, False
        for slot in range(len(leads)):
            allele, text[np.uint64(at)] = genotypes[row, slot], leads[slot]
            counted &= leads[slot] != _TAB
            samples, counted = samples + ((allele > NONE) & ~counted), counted | (allele > NONE)
            text[np.uint64(at + 1)], at = _DOT if allele <= NONE else _ZERO + allele, at + 2
            if allele > 9:
                power, at = 10, at - 1
                while 10 * power <= allele:
                    power *= 10
                while power:
                    text[at], at, power = _ZERO + allele // power % 10, at + 1, power // 10
        offsets[row + 1], called[row] = at, samples
