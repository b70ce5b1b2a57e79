"""Tandem repeats with each haplotype's length and allele, a batch at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, by_weight, offsets_of, runs
from ultralca.arrays.name_index import first_alike
from ultralca.arrays.texts import Texts, join
from ultralca.variation.analysis import Analysis
from ultralca.variation.events.catalogue import Catalogue
from ultralca.variation.events.repeats import RepeatLoci
from ultralca.variation.tables.site_batches import Directory

_BATCH_BYTES = 1 << 24
_CALL_BYTES = 50


class RepeatAlleles(NamedTuple):
    """Repeat r has the alleles `offsets[r]:offsets[r + 1]`: the reference's, and then by length."""

    before: Texts  # the base before each repeat
    offsets: Int64
    bases: Texts
    calls: Int32  # repeats by haplotypes: the allele's number in its repeat, or NONE

    def take(self, rows: Int64) -> "RepeatAlleles":
        counts = np.diff(self.offsets)[rows]
        bases = self.bases.take(runs(self.offsets[rows], counts))
        return RepeatAlleles(self.before.take(rows), offsets_of(counts), bases, self.calls[rows])


class RepeatBatch(NamedTuple):
    loci: RepeatLoci
    lengths: Int32  # repeats by haplotypes; NONE where it is not known
    growth: Int32  # of those, without any structural variant that is not of units
    spell: Callable[[Int64], RepeatAlleles]  # some of its rows

    @property
    def reference_copies(self) -> Int64:
        return _rounded(self.loci.end - self.loci.begin, self.loci.unit)

    @property
    def copies(self) -> Int64:
        gained = np.sign(self.growth) * _rounded(abs(self.growth), self.loci.unit[:, None])
        copies = (self.reference_copies[:, None] + gained).clip(0)
        return np.where(self.lengths == NONE, NONE, copies)

    def spread(self, haplotypes: Int64) -> Int64:
        """Returns by how many bases the units vary among these haplotypes and the reference."""
        growth = self.growth[:, haplotypes].astype(np.int64)
        spread: Int64 = growth.max(axis=1, initial=0) - growth.min(axis=1, initial=0)
        return spread


@dataclass(frozen=True, eq=False)
class RepeatSet:
    given: int  # how many of the user's lie in the reference
    directory: Directory
    ids: Texts
    firsts: Int64  # the row at which each batch begins
    batch: Callable[[int], RepeatBatch]

    def with_id(self, text: str) -> RepeatBatch | None:
        if text not in (ids := self.ids.to_list()):
            return None
        number = int(np.searchsorted(self.firsts, ids.index(text), "right")) - 1
        loci, lengths, growth, spell = self.batch(number)
        row = np.array([ids.index(text) - self.firsts[number]])
        return RepeatBatch(loci.take(row), lengths[row], growth[row], lambda own: spell(row[own]))


def repeat_set(analysis: Analysis, catalogue: Catalogue) -> RepeatSet:
    loci, reader = catalogue.repeats.loci, catalogue.reader
    batches = by_weight((loci.end - loci.begin + _CALL_BYTES) * reader.haplotypes, _BATCH_BYTES)

    def batch(number: int) -> RepeatBatch:
        rows = np.arange(batches[number].start, batches[number].stop)
        measures, _ = reader.measure(rows)
        spell = partial(_alleles, analysis, catalogue, rows, measures.length)
        return RepeatBatch(loci.take(rows), measures.length, measures.growth, spell)

    ranges = np.stack((loci.contig, loci.begin, loci.end), dtype=np.int64)
    directory = Directory.of([ranges[:, rows] for rows in batches])
    firsts = np.array([rows.start for rows in batches], np.int64)
    return RepeatSet(int(loci.is_given.sum()), directory, loci.id, firsts, batch)


def _rounded(bases: Int64 | Int32, unit: Int64) -> Int64:
    return (2 * bases.astype(np.int64) + unit) // (2 * unit)


def _alleles(
    analysis: Analysis, catalogue: Catalogue, rows: Int64, lengths: Int32, chosen: Int64
) -> RepeatAlleles:
    reference, loci = analysis.reference_bases, catalogue.repeats.loci.take(rows[chosen])
    lengths = lengths[chosen]
    count, width = len(chosen), lengths.shape[1] + 1
    at, *_ = reference.locate(loci.contig, loci.begin)
    own = Texts(reference.bases, at, at + loci.end - loci.begin)
    spelled = Texts.stack([own, catalogue.reader.spell(rows[chosen], lengths)])

    # A row for each repeat, with the reference first. It stands in for those with no call.
    of_haplotypes = count + np.arange(lengths.size).reshape(lengths.shape)
    cells = np.column_stack((np.arange(count), of_haplotypes))
    cells[:, 1:] = np.where(lengths == NONE, cells[:, :1], of_haplotypes)
    texts = spelled.take(cells.ravel())
    first = first_alike(texts, np.arange(count + 1) * width)
    distinct = np.flatnonzero(first == np.arange(len(first)))
    bases = texts.take(distinct).to_list()
    by_bases = np.array(sorted(range(len(bases)), key=bases.__getitem__), np.int64)
    distinct = distinct[by_bases]
    repeat, slot = np.divmod(distinct, width)
    distinct = distinct[np.lexsort((texts.sizes[distinct], slot > 0, repeat))]

    offsets = offsets_of(np.bincount(repeat, minlength=count))
    number = np.empty(len(first), np.int32)
    number[distinct] = np.arange(len(distinct)) - offsets[distinct // width]
    calls = np.where(lengths == NONE, np.int32(NONE), number[first].reshape(count, width)[:, 1:])
    before = Texts(reference.bases, at - 1, at)
    return RepeatAlleles(before, offsets, join([texts.take(distinct)]), calls)
