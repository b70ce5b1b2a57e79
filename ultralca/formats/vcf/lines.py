"""The lines of each kind of VCF, a batch of records at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Int32, offsets_of, runs
from ultralca.arrays.table import Table, as_texts, take_rows, values
from ultralca.arrays.texts import Texts, join, separate_rows, signed_decimal, text_where
from ultralca.formats.vcf.header import contig_in_info, info_texts
from ultralca.formats.vcf.sample_columns import Pieces, allele_columns, sample_columns
from ultralca.variation.records.filters import WRITTEN
from ultralca.variation.records.nesting import Nested
from ultralca.variation.records.panel import PanelRecords
from ultralca.variation.records.repeats import RepeatRecords
from ultralca.variation.records.samples import CONFLICT, Samples
from ultralca.variation.records.variants import VariantRecords
from ultralca.variation.regions import contig_and_position
from ultralca.variation.vocabulary import ALLELE_TYPES, CLASSES


@dataclass(frozen=True, eq=False)
class VcfLines:
    """Each method returns the lines for each file of its format."""

    samples: Samples
    contigs: Texts  # safe for VCF

    def of_sites(self, nested: Nested) -> list[Texts]:
        batch = nested.sites
        called = batch.alleles
        kept = np.flatnonzero(batch.fates[batch.rows] == WRITTEN)
        if not len(kept):
            return []
        rows = batch.rows[kept]
        table = take_rows(batch.table, rows)
        genotypes = called.genotypes[kept]
        sizes = np.diff(called.offsets)[kept]
        offsets = offsets_of(sizes)
        alt_offsets = offsets - np.arange(len(offsets))
        alleles = runs(called.offsets[kept], sizes)
        site_of = np.repeat(np.arange(len(rows)), sizes)
        is_alt = np.arange(len(alleles)) != offsets[site_of]
        bases, walks, types, before = called.spelling
        bases = bases.take(alleles)
        changes = bases.sizes - bases.sizes[offsets[site_of]]
        padded = np.logical_or.reduceat(changes != 0, offsets[:-1])
        bases = join([before.take(alleles).only(padded[site_of]), bases])

        def per_alt(items: Texts) -> Texts:
            return separate_rows(items.take(is_alt), alt_offsets, ",")

        columns = sample_columns(genotypes, sizes, self.samples, called.counts[alleles])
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
        return [lines if in_order.all() else join([lines.take(np.lexsort((position, contigs)))])]

    def of_variants(self, records: VariantRecords, info: Sequence[Texts | str] = ()) -> list[Texts]:
        """`info` are further fields, each ending in a semicolon."""
        batch, ids, genotypes = records
        variants = batch.variants
        if not len(genotypes):
            return []
        columns = sample_columns(genotypes, np.full(len(genotypes), 2, np.int64), self.samples)
        before = variants.padding
        is_structural, sv_types, sv_lengths = variants.structural
        unknown = columns.if_star(",.")
        pieces: Pieces = [
            *(self.contigs.take(variants.contig), "\t", Texts.decimal(variants.position), "\t"),
            *(ids, "\t", before, variants.ref, "\t"),
            *(before, variants.alt, columns.if_star(",*"), "\t.\t"),
            *(Texts.of([".", "GAP"]).take(variants.has_gap.astype(np.int64)), "\t"),
            *columns.counts,
            *info,
            *("TYPE=", Texts.of(ALLELE_TYPES).take(variants.type), unknown),
            _optional(";PS=", info_texts(batch.snarl_ids)),
            join([";SVTYPE=", sv_types, unknown]).only(is_structural),
            join([";SVLEN=", signed_decimal(sv_lengths), unknown]).only(is_structural),
            text_where(";TANDEM", variants.tandem),
            _optional(";EVENT=", batch.labels.events),
            _optional(";CLASS=", Texts.of(CLASSES).take(batch.labels.event_class)),
            _optional(";ELEMENT=", info_texts(batch.labels.element)),
            _optional(";REPEAT=", batch.labels.repeats),
            *columns.genotypes,
        ]
        return [join([*pieces, "\n"])]

    def of_repeats(self, records: RepeatRecords) -> list[Texts]:
        loci, (before, offsets, bases, calls), motif_counts = records
        if not len(calls):
            return []
        counts = np.diff(offsets)
        padded = join([before.take(np.repeat(np.arange(len(counts)), counts)), bases])
        alternates = padded.take(runs(offsets[:-1] + 1, counts - 1))
        pieces: Pieces = [
            *(self.contigs.take(loci.contig), "\t", Texts.decimal(loci.begin), "\t"),
            *(loci.id, "\t", padded.take(offsets[:-1]), "\t"),
            separate_rows(alternates, offsets_of(counts - 1), ","),
            *(text_where(".", counts == 1), "\t.\t.\t"),
            *sample_columns(calls, counts, self.samples).counts,
            *("TRID=", loci.id, ";END=", Texts.decimal(loci.end), ";MOTIFS=", loci.motifs),
        ]
        if self.samples.names:
            numbers = Texts.decimal(runs(np.zeros_like(counts), counts))
            fields = [(numbers, "|"), (Texts.decimal(bases.sizes), ","), (motif_counts, ",")]
            pieces += ["\tGT:AL:MC\t", allele_columns(calls, offsets, self.samples, fields)]
        return [join([*pieces, "\n"])]

    def of_panel(self, records: PanelRecords | None) -> list[Texts]:
        if records is None or not len(records.rows):
            return []
        spans, panel, rows, site_ids, variant_ids, biallelic = records
        counts = np.diff(panel.offsets)[rows]
        alternates = runs(panel.offsets[rows] + 1, counts - 1)
        bounds = offsets_of(counts - 1)
        listed = separate_rows(variant_ids.take(panel.variants), panel.variant_offsets, ":")
        columns = sample_columns(panel.genotypes[rows], counts, self.samples)
        contig, begin = contig_and_position(spans.begin[rows])
        pieces: Pieces = [
            *(self.contigs.take(contig), "\t", Texts.decimal(begin + 1), "\t"),
            *(info_texts(site_ids), text_where(".", site_ids.sizes == 0), "\t"),
            *(spans.bases.take(rows), "\t"),
            *(separate_rows(panel.bases.take(alternates), bounds, ","), "\t.\t.\t"),
            *columns.counts,
            *("ID=", separate_rows(listed.take(alternates), bounds, ",")),
            *columns.genotypes,
        ]
        return [join([*pieces, "\n"]), *self.of_variants(biallelic, ["ID=", biallelic.ids, ";"])]

    def _place(self, table: Table) -> Pieces:
        """Returns the fields of a site off the reference.

        An insertion lies on the base before it.
        """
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
