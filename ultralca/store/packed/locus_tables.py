"""What the picture of a locus needs beside the variants, so that it reads no path.

A narrow window reads a tile or two. A wide one reads its contig's overview.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import Flags, Int64, offsets_of, runs
from ultralca.store.packed.blocks import BlockTable
from ultralca.store.packed.packing import Parts
from ultralca.store.packed.reference_steps import ReferenceSteps
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.changes import Changes, Spans, kinds_of
from ultralca.variation.variants.model import Variants
from ultralca.variation.vocabulary import ALLELE_TYPES

INDEX, OVERVIEWS, TILES = "locus_index", "locus_overviews", "locus_tiles"
TILE_SHIFT = 18

_CONTIG_SHIFT = 24  # in a tile's key
_SHORTEST_IN_OVERVIEW = 200  # of the stretches with another number of copies
_SHOWPIECES = 12


def tile_key(contig: int, position: int) -> int:
    return contig << _CONTIG_SHIFT | position >> TILE_SHIFT


def changes_of(variants: Variants, carriers: Flags) -> Changes:
    inverted = variants.type == ALLELE_TYPES.index("INV")
    kinds = kinds_of(variants.end - variants.begin, variants.change, inverted)
    return Changes(variants.begin, variants.end, kinds, variants.change, carriers)


def spans_in(parts: Parts, name: str) -> Spans:
    return Spans(*parts[name].reshape(4, -1))


def locus_tables(analysis: Analysis) -> dict[str, BlockTable]:
    """For a graph whose variants are stored."""
    maker = _Maker(analysis)
    maker.complete()
    contigs = range(len(analysis.reference.contigs))
    return {
        INDEX: BlockTable.of(maker.index()),
        OVERVIEWS: BlockTable(contigs, maker.overview, small=True),
        TILES: BlockTable(maker.tile_keys(), maker.tile, small=True),
    }


class _ByContig:
    """Spans, each contig's together."""

    def __init__(self, contig: Int64, spans: Spans) -> None:
        order = np.argsort(contig, kind="stable")
        self._contig = contig[order]
        self._spans = spans.take(order)

    def of(self, contig: int) -> Spans:
        first, last = np.searchsorted(self._contig, [contig, contig + 1]).tolist()
        return self._spans.take(slice(first, last))

    def touching(self, contig: int, begin: int, end: int) -> Spans:
        """Cut to this range."""
        own = self.of(contig)
        own = own.take((own.begin < end) & (own.end > begin))
        return own._replace(begin=own.begin.clip(begin), end=np.minimum(own.end, end))


@dataclass(frozen=True, eq=False)
class _Maker:
    analysis: Analysis

    def complete(self) -> None:
        """Before threads share it."""
        _ = self._passes, self._runs, self._paths, self._large

    def index(self) -> Parts:
        reference = self.analysis.reference
        first = np.full(len(reference.contigs), np.iinfo(np.int64).max)
        np.minimum.at(first, reference.contig_numbers, reference.begin)
        return {
            "first": first,
            "last": np.array(list(reference.contigs.values()), np.int64),
            "showpieces": self._showpieces(),
        }

    def overview(self, contig: int) -> Parts:
        variants = self.analysis.decomposition.variants
        first, last = np.searchsorted(variants.contig, np.array([contig, contig + 1], np.int32))
        positions = np.sort(np.minimum(variants.begin[first:last], variants.end[first:last] - 1))
        rows, large = self._large
        large = large.take(slice(*np.searchsorted(rows, [first, last])))
        passes = self._passes.of(contig)
        return {
            "position_steps": np.diff(positions, prepend=0),
            **large._asdict(),
            "carriers": np.packbits(large.carriers, axis=1),
            "passes": np.ravel(passes.take(passes.end - passes.begin >= _SHORTEST_IN_OVERVIEW)),
            "runs": np.ravel(self._runs.of(contig)),
        }

    def tile_keys(self) -> list[int]:
        reference = self.analysis.reference
        first = reference.begin >> TILE_SHIFT
        last = (reference.begin + np.maximum(reference.sizes, 1) - 1) >> TILE_SHIFT
        first_keys = reference.contig_numbers.astype(np.int64) << _CONTIG_SHIFT | first
        return list(map(int, np.unique(runs(first_keys, last - first + 1))))

    def tile(self, key: int) -> Parts:
        contig, number = divmod(key, 1 << _CONTIG_SHIFT)
        paths = self._paths.touching(contig, number << TILE_SHIFT, number + 1 << TILE_SHIFT)
        begin, end = int(paths.begin.min(initial=2**62)), int(paths.end.max(initial=0))
        begin = min(begin, end)
        return {
            "begin": begin,
            "bases": self._steps.bases(paths.value, begin, end),
            "passes": np.ravel(self._passes.touching(contig, begin, end)),
            "runs": np.ravel(self._runs.touching(contig, begin, end)),
        }

    @cached_property
    def _steps(self) -> ReferenceSteps:
        return ReferenceSteps(self.analysis)

    @cached_property
    def _passes(self) -> _ByContig:
        """The value is how many more than one."""
        contig, haplotype, begin, end, count = self._steps.passes().T
        return _ByContig(contig, Spans(haplotype, begin, end, count - 1))

    @cached_property
    def _runs(self) -> _ByContig:
        coverage = self.analysis.decomposition.coverage
        haplotype = np.repeat(np.arange(len(coverage.offsets) - 1), np.diff(coverage.offsets))
        spans = Spans(haplotype, coverage.begin, coverage.end, np.ones_like(haplotype))
        return _ByContig(coverage.contig.astype(np.int64), spans)

    @cached_property
    def _paths(self) -> _ByContig:
        """Of the reference. The value is the path's number."""
        reference = self.analysis.reference
        numbers = np.arange(len(reference.begin))
        spans = Spans(numbers, reference.begin, reference.begin + reference.sizes, numbers)
        return _ByContig(reference.contig_numbers.astype(np.int64), spans)

    @cached_property
    def _large(self) -> tuple[Int64, Changes]:
        """The structural variants, and their rows among all."""
        found = self.analysis.decomposition
        every = changes_of(found.variants, np.zeros((len(found.variants.begin), 0), np.bool_))
        is_large = every.structural
        slots = offsets_of(is_large)
        carriers = np.zeros((slots[-1], len(found.offsets) - 1), np.bool_)
        for haplotype, own in enumerate(np.split(found.carried, found.offsets[1:-1])):
            carriers[slots[own[is_large[own]]], haplotype] = True
        return np.flatnonzero(is_large), every.take(is_large)._replace(carriers=carriers)

    def _showpieces(self) -> list[list[int]]:
        """The largest variants, no two of one kind at one place. Each is its contig, begin, end,
        kind, growth, size and number of carriers."""
        rows, large = self._large
        contig, size = self.analysis.decomposition.variants.contig[rows], large.size
        # Of those that are about as large, the commonest.
        weight = size * (1 + np.log(large.carriers.sum(axis=1).clip(1)) / 50)
        free = np.ones(len(rows), np.bool_)
        chosen: list[list[int]] = []
        while free.any() and len(chosen) < _SHOWPIECES:
            at = int(np.argmax(weight * free))
            facts = contig[at], *(column[at] for column in large[:4]), size[at]
            chosen.append([*map(int, facts), int(large.carriers[at].sum())])
            near = (contig == contig[at]) & (abs(large.begin - large.begin[at]) <= size[at] // 2)
            free &= ~(near & (large.kind == large.kind[at]) & (2 * size > size[at]))
        return chosen
