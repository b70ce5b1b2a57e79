"""Variants with their genotypes, a batch at a time: all that a decomposed VCF is made from.

A batch is the same whether it was made just now or stored, so both give the same bytes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from ultralca.arrays import NONE, Int64, Integers, by_weight
from ultralca.arrays.texts import Texts, join
from ultralca.graph.sequences import snarl_ids
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.regions import on_one_line
from ultralca.variation.tables.site_batches import Directory
from ultralca.variation.variants.genotypes import Genotyper, Genotypes
from ultralca.variation.variants.model import Coverage, Unaligned, Variants
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

BATCH_BYTES = 1 << 22
_VARIANT_BYTES = 100


class VariantBatch(NamedTuple):
    variants: Variants
    rank: Int64  # among the variants at its position, from 1
    snarl_ids: Texts  # empty for one that lies in no snarl
    genotypes: Genotypes  # variants by haplotypes

    @classmethod
    def joined(cls, parts: Sequence["VariantBatch"]) -> "VariantBatch":
        return cls(
            Variants.joined([part.variants for part in parts]),
            np.concatenate([part.rank for part in parts]),
            Texts.stack([part.snarl_ids for part in parts]),
            np.concatenate([part.genotypes for part in parts]),
        )

    def take(self, rows: Integers | slice) -> "VariantBatch":
        return VariantBatch(
            self.variants.take(rows),
            self.rank[rows],
            self.snarl_ids.take(rows),
            self.genotypes[rows],
        )

    def ids(self, contigs: Sequence[str]) -> Texts:
        """Returns ids such as `GRCh38#0#chr6-1000-DEL-1`, with no character that parts lists in
        VCF.
        """
        variants = self.variants
        numbers, which = np.unique(variants.contig, return_inverse=True)
        names = Texts.of([quote(contigs[number], safe="#") for number in numbers.tolist()])
        position = Texts.decimal(variants.position)
        types = Texts.of(ALLELE_TYPES).take(variants.type)
        return join([names.take(which), "-", position, "-", types, "-", Texts.decimal(self.rank)])


@dataclass(frozen=True, eq=False)
class VariantSet:
    """Every variant of a graph, in the order of the reference."""

    contigs: dict[str, int]  # with their lengths
    short_names: list[str]
    haplotypes: list[Haplotype]
    coverage: Coverage
    unaligned: list[Unaligned]  # of each haplotype
    directory: Directory
    batch: Callable[[int], VariantBatch]


class VariantMaker:
    """Makes batches of the variants of an analysis."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._variants = variants = analysis.decomposition.variants
        self._genotyper = Genotyper(analysis.decomposition)
        places = on_one_line(variants.contig, variants.position)
        self._rank = 1 + np.arange(len(places)) - np.searchsorted(places, places)

    def every(self) -> VariantSet:
        analysis, variants = self._analysis, self._variants
        haplotypes = haplotypes_of(analysis.metadata)
        costs = variants.ref.sizes + variants.alt.sizes + len(haplotypes) + _VARIANT_BYTES
        batches = by_weight(costs, BATCH_BYTES)
        return VariantSet(
            analysis.reference.contigs,
            analysis.reference.short_names,
            haplotypes,
            analysis.decomposition.coverage,
            analysis.decomposition.unaligned,
            _directory(variants, batches),
            lambda number: self._batch(np.arange(batches[number].start, batches[number].stop)),
        )

    def structural(self) -> VariantBatch:
        """Returns the variants of 50 bp or more. No other is genotyped."""
        return self._batch(np.flatnonzero(self._variants.size >= STRUCTURAL_LENGTH))

    def _batch(self, rows: Int64) -> VariantBatch:
        own = self._variants.take(rows)
        snarls = _snarl_ids(self._analysis, own.snarl)
        return VariantBatch(own, self._rank[rows], snarls, self._genotyper.of(rows))


def _snarl_ids(analysis: Analysis, rows: Integers) -> Texts:
    snarls = analysis.search.snarls
    if not len(snarls):
        return Texts.blank(len(rows))
    return snarl_ids(analysis.graph.names, snarls.start[rows], snarls.end[rows]).only(rows != NONE)


def _directory(variants: Variants, batches: Sequence[slice]) -> Directory:
    entries = []
    for rows in batches:
        contig = variants.contig[rows]
        start = variants.begin[rows][contig == contig[0]].min()
        reach = variants.end[rows][contig == contig[-1]].max()
        entries.append((contig[0], start, contig[-1], reach))
    return Directory(*np.array(entries, np.int64).reshape(-1, 4).T.copy())
