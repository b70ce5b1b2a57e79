"""Formats VCF records, a batch of sites at a time."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, offsets_of
from ultralca.arrays.texts import Texts, concatenate_rows, join, separate_rows
from ultralca.formats.vcf.header import Samples
from ultralca.graph.spelling import snarl_ids, step_pieces, step_sequences
from ultralca.variation import sites
from ultralca.variation.analysis import Analysis
from ultralca.variation.sites import SpelledAlleles


@dataclass(frozen=True, eq=False)
class Records:
    analysis: Analysis
    samples: Samples
    sequences: Texts
    names: Texts  # of segments; this and the next two are safe for VCF
    sample_names: Texts
    contigs: Texts
    level: Int32  # for each snarl, how many sites are around it
    parent: Int32  # and the nearest of them

    def lines(self, rows: Integers) -> Texts:
        """A line for each of these sites whose alleles spell two sequences or more."""
        placement = self.analysis.placement
        spelled = sites.spell_alleles(self.analysis, self.sequences, rows, placement.backward[rows])
        distinct, numbers = sites.merge_alike(spelled)
        offsets = offsets_of(distinct)[spelled.offsets]
        calls = sites.genotypes(self.analysis, rows, spelled, numbers)[:, self.samples.haplotypes]
        padded = _lengths_differ(spelled)
        alleles = self._padded(rows, spelled, padded).take(distinct)
        is_alt = np.ones(len(alleles), np.bool_)
        is_alt[offsets[:-1]] = False
        alt_offsets = offsets - np.arange(len(offsets))
        walks = separate_rows(self._walks(rows, spelled).take(distinct), offsets, ",")
        pieces: list[Texts | str] = [
            *(self.contigs.take(placement.contig[rows]), "\t"),
            *(Texts.decimal(placement.begin[rows] + ~padded), "\t", self._ids(rows), "\t"),
            *(alleles.take(offsets[:-1]), "\t"),
            *(separate_rows(alleles.take(is_alt), alt_offsets, ","), "\t.\t.\t"),
            *self._counts(calls, alt_offsets),
            *(";AT=", walks),
            *self._context(rows, calls),
            *self._genotypes(calls),
        ]
        return join([*pieces, "\n"]).take(np.diff(offsets) > 1)

    def _ids(self, rows: Integers) -> Texts:
        snarls = self.analysis.search.snarls
        return snarl_ids(self.names, snarls.start[rows], snarls.end[rows])

    def _flanks(self, rows: Integers) -> tuple[Int32, Int32]:
        """The boundary steps, in the reference's direction."""
        snarls, backward = self.analysis.search.snarls, self.analysis.placement.backward[rows]
        start, end = snarls.start[rows], snarls.end[rows]
        return np.where(backward, end, start) ^ 1, np.where(backward, start, end)

    def _padded(self, rows: Integers, spelled: SpelledAlleles, padded: Flags) -> Texts:
        before, _ = self._flanks(rows)
        flank = self.sequences.take(before >> 1)
        last = np.where(before & 1, flank.begin, flank.end - 1)
        own = 2 * np.arange(len(rows)) + (before & 1)
        base = step_sequences(Texts(flank.data, last, last + 1), own).only(padded)
        return sites.plain_bases(join([base.take(spelled.bubbles), spelled.sequences]))

    def _walks(self, rows: Integers, spelled: SpelledAlleles) -> Texts:
        before, after = (step_pieces(self.names, f[spelled.bubbles]) for f in self._flanks(rows))
        inside = concatenate_rows(
            join(step_pieces(self.names, spelled.steps)), spelled.step_offsets
        )
        return join([*before, inside, *after])

    def _counts(self, calls: Int32, alt_offsets: Int64) -> list[Texts | str]:
        site, slot = np.nonzero(calls > 0)
        counts = np.bincount(alt_offsets[site] + calls[site, slot] - 1, minlength=alt_offsets[-1])
        total = (calls >= 0).sum(axis=1)
        with np.errstate(invalid="ignore"):
            shares, which = np.unique(counts / np.repeat(total, np.diff(alt_offsets)), False, True)
        frequencies = Texts.of(["." if np.isnan(s) else f"{s:.6g}" for s in shares]).take(which)
        return [
            *("AC=", separate_rows(Texts.decimal(counts), alt_offsets, ",")),
            *(";AF=", separate_rows(frequencies, alt_offsets, ",")),
            *(";AN=", Texts.decimal(total)),
            *(";NS=", Texts.decimal(self._by_sample(calls >= 0).sum(axis=1))),
        ]

    def _context(self, rows: Integers, calls: Int32) -> list[Texts | str]:
        crossings, parent = self.analysis.placement.crossings[rows], self.parent[rows]
        conflicts = self._by_sample(calls == sites.CONFLICT)
        listed = self.sample_names.take(np.nonzero(conflicts)[1])
        in_conflict = separate_rows(listed, offsets_of(conflicts.sum(axis=1)), ",")
        return [
            *(";LV=", Texts.decimal(self.level[rows])),
            join([";PS=", self._ids(parent)]).only(parent != NONE),
            join([";RC=", Texts.decimal(crossings)]).only(crossings > 1),
            join([";CONFLICT=", in_conflict]).only(in_conflict.sizes > 0),
        ]

    def _genotypes(self, calls: Int32) -> list[Texts | str]:
        if not self.samples.names:
            return []
        values = [".", *map(str, range(int(calls.max(initial=0)) + 1))]
        cells = Texts.of([lead + value for value in values for lead in ("\t", "|")])
        follows = np.ones(calls.shape[1], np.int32)
        follows[self.samples.offsets[:-1]] = 0
        flat = join([cells.take((2 * (np.maximum(calls, NONE) + 1) + follows).ravel())])
        return ["\tGT", concatenate_rows(flat, np.arange(len(calls) + 1) * calls.shape[1])]

    def _by_sample(self, flags: Flags) -> Flags:
        if not self.samples.names:
            return flags
        return np.logical_or.reduceat(flags, self.samples.offsets[:-1], axis=1)


def _lengths_differ(spelled: SpelledAlleles) -> Flags:
    sizes, firsts = spelled.sequences.sizes, spelled.offsets[:-1]
    differ: Flags = np.minimum.reduceat(sizes, firsts) != np.maximum.reduceat(sizes, firsts)
    return differ
