"""What the picture of a locus needs beside the variants, so that it reads no path.

A narrow window reads a tile or two. A wide one reads its contig's overview.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64, runs
from ultralca.arrays.kernel import kernel
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.graph.sequences import plain_bases, step_sequences
from ultralca.progress import stage
from ultralca.store.packed.blocks import BlockTable, Parts
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.brief_variants import BriefVariants, HaplotypeSpans
from ultralca.variation.tables.variant_batches import VariantMaker
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

INDEX, OVERVIEWS, TILES = "locus_index", "locus_overviews", "locus_tiles"
TILE_SHIFT = 18

_CONTIG_SHIFT = 24  # in a tile's key
_SHORTEST_IN_OVERVIEW = 200  # of the stretches with another number of copies
_MOST_PASSES = 255


def tile_key(contig: int, position: int) -> int:
    return contig << _CONTIG_SHIFT | position >> TILE_SHIFT


def spans_in(parts: Parts, name: str) -> HaplotypeSpans:
    return HaplotypeSpans(*parts[name].reshape(4, -1))


def locus_tables(analysis: Analysis, variants: VariantMaker) -> dict[str, BlockTable]:
    """Returns the tables for a graph whose variants are stored."""
    maker = _Maker(analysis, variants)
    maker.complete()
    contigs = range(len(analysis.reference.contigs))
    return {
        INDEX: BlockTable.of(maker.index()),
        OVERVIEWS: BlockTable(contigs, maker.overview, small=True),
        TILES: BlockTable(maker.tile_keys(), maker.tile, small=True),
    }


class _ByContig:
    """Spans, each contig's together."""

    def __init__(self, contig: Int64, spans: HaplotypeSpans) -> None:
        order = np.argsort(contig, kind="stable")
        self._contig = contig[order]
        self._spans = spans.take(order)

    def of(self, contig: int) -> HaplotypeSpans:
        first, last = np.searchsorted(self._contig, [contig, contig + 1]).tolist()
        return self._spans.take(slice(first, last))

    def touching(self, contig: int, begin: int, end: int) -> HaplotypeSpans:
        """Cut to this range."""
        own = self.of(contig)
        own = own.take((own.begin < end) & (own.end > begin))
        return own._replace(begin=own.begin.clip(begin), end=np.minimum(own.end, end))


@dataclass(frozen=True, eq=False)
class ReferenceSteps:
    analysis: Analysis

    @cached_property
    def ends(self) -> Int64:
        """Of each step, on its contig."""
        return self.analysis.reference.step_ends(self.analysis.graph.lengths)

    @cached_property
    def begins(self) -> Int64:
        """Bases that two steps share belong to the first."""
        route = self.analysis.reference.route
        begins: Int64 = self.ends - self.analysis.graph.lengths[route.steps >> 1]
        return np.minimum(begins + route.shared.clip(0), self.ends) if len(route.shared) else begins

    def bases(self, paths: Int64, begin: int, end: int) -> Bytes:
        """Returns the bases of a range of the contig that these paths lie on, with N where none has
        it.
        """
        route = self.analysis.reference.route
        bases = np.full(end - begin, ord("N"), np.uint8)
        for path in paths.tolist():
            first, last = route.offsets[path : path + 2].tolist()
            low = first + int(np.searchsorted(self.ends[first:last], begin, "right"))
            high = first + int(np.searchsorted(self.begins[first:last], end))
            places = np.arange(low, high)
            places = places[self.analysis.has_sequence[route.steps[places] >> 1]]
            gaps = np.flatnonzero(self.begins[places[1:]] != self.ends[places[:-1]])
            for joined in np.split(places, gaps + 1) if len(places) else ():
                spelled = self._spell(joined, begin, end)
                start = max(int(self.begins[joined[0]]) - begin, 0)
                bases[start : start + len(spelled)] = spelled
        return bases

    def passes(self) -> Int64:
        """Returns a row for each stretch that a haplotype has not exactly once, anywhere in its
        paths: the contig, the haplotype, the begin and end, and how often.
        """
        metadata = self.analysis.metadata
        rows_of = defaultdict(list)
        for row, haplotype in enumerate(metadata.haplotype_of.tolist()):
            if haplotype != NONE:
                rows_of[haplotype].append(row)
        segments = self.analysis.reference.route.steps >> 1
        _ = self.begins

        def count(haplotype: int) -> Int64:
            found = self._passes_of(haplotype, np.array(rows_of[haplotype]), segments)
            advance(1)
            return found

        with stage("Counting copies", len(rows_of)) as advance:
            return np.concatenate([np.zeros((0, 5), np.int64), *in_parallel(count, list(rows_of))])

    def _spell(self, places: Int64, begin: int, end: int) -> Bytes:
        """Segments are cut before they are copied, as one may be far longer than the range."""
        steps = self.analysis.reference.route.steps[places]
        whole = self.analysis.graph.segment_text().sequences.take(steps >> 1)
        ends = self.ends[places]
        tail = (ends - end).clip(0)
        head = whole.sizes - (ends - np.maximum(self.begins[places], begin))
        reverse = (steps & 1).astype(np.bool_)
        cut = Texts(
            whole.data,
            whole.begin + np.where(reverse, tail, head),
            whole.end - np.where(reverse, head, tail),
        )
        return plain_bases(step_sequences(cut, 2 * np.arange(len(steps)) + reverse)).data

    def _passes_of(self, haplotype: int, rows: Int64, segments: Int32) -> Int64:
        graph, reference = self.analysis.graph, self.analysis.reference
        offsets = reference.route.offsets
        visits = np.zeros(len(graph.lengths), np.uint8)
        _count_visits(graph.paths.read(rows), visits)
        firsts = np.empty(len(segments) + 1, np.int64)
        counts = np.empty(len(segments), np.int64)
        found = _level_stretches(visits, segments, self.begins, offsets, firsts, counts)
        firsts[found] = len(segments)
        odd = np.flatnonzero(counts[:found] != 1)
        paths = np.searchsorted(offsets, firsts[odd], "right") - 1
        return np.column_stack(
            (
                reference.contig_numbers[paths],
                np.full(len(odd), haplotype),
                self.begins[firsts[odd]],
                self.ends[firsts[odd + 1] - 1],
                counts[odd],
            )
        )


@dataclass(frozen=True, eq=False)
class _Maker:
    analysis: Analysis
    variants: VariantMaker

    def complete(self) -> None:
        """Computes every part before threads share it."""
        _ = self._passes, self._blocks, self._paths, self._large

    def index(self) -> Parts:
        reference = self.analysis.reference
        first = np.full(len(reference.contigs), np.iinfo(np.int64).max)
        np.minimum.at(first, reference.contig_numbers, reference.begin)
        return {"first": first, "last": np.array(list(reference.contigs.values()), np.int64)}

    def overview(self, contig: int) -> Parts:
        variants = self.analysis.decomposition.variants
        first, last = np.searchsorted(variants.contig, np.array([contig, contig + 1], np.int32))
        positions = np.sort(np.minimum(variants.begin[first:last], variants.end[first:last] - 1))
        bounds = np.searchsorted(self.variants.structural.variants.contig, [contig, contig + 1])
        large = self._large.take(slice(*bounds))
        passes = self._passes.of(contig)
        return {
            "position_steps": np.diff(positions, prepend=0),
            **large._asdict(),
            "carriers": np.packbits(large.carriers, axis=1),
            "passes": np.ravel(passes.take(passes.end - passes.begin >= _SHORTEST_IN_OVERVIEW)),
            "runs": np.ravel(self._blocks.of(contig)),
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
            "runs": np.ravel(self._blocks.touching(contig, begin, end)),
        }

    @cached_property
    def _steps(self) -> ReferenceSteps:
        return ReferenceSteps(self.analysis)

    @cached_property
    def _passes(self) -> _ByContig:
        """The value is how many more than one."""
        contig, haplotype, begin, end, count = self._steps.passes().T
        return _ByContig(contig, HaplotypeSpans(haplotype, begin, end, count - 1))

    @cached_property
    def _blocks(self) -> _ByContig:
        coverage = self.analysis.decomposition.coverage
        haplotype = np.repeat(np.arange(len(coverage.offsets) - 1), np.diff(coverage.offsets))
        spans = HaplotypeSpans(haplotype, coverage.begin, coverage.end, np.ones_like(haplotype))
        return _ByContig(coverage.contig.astype(np.int64), spans)

    @cached_property
    def _paths(self) -> _ByContig:
        """Of the reference. The value is the path's number."""
        reference = self.analysis.reference
        numbers = np.arange(len(reference.begin))
        spans = HaplotypeSpans(numbers, reference.begin, reference.begin + reference.sizes, numbers)
        return _ByContig(reference.contig_numbers.astype(np.int64), spans)

    @cached_property
    def _large(self) -> BriefVariants:
        return self.variants.structural.in_brief(self.variants.every)


@kernel
def _count_visits(steps: Int32, visits: Bytes) -> None:
    for step in steps:
        segment = np.uint64(step >> 1)
        visits[segment] += visits[segment] < _MOST_PASSES


@kernel
def _level_stretches(
    visits: Bytes, segments: Int32, begins: Int64, offsets: Int64, firsts: Int64, counts: Int64
) -> int:
    """Cuts each path of the reference where the number of visits changes.

    A short dip is a small variant and no loss of a copy, so it is raised to its lower neighbour.
    """
    found = 0
    for path in range(len(offsets) - 1):
        floor = found
        level = NONE
        for place in range(offsets[path], offsets[path + 1]):
            count = np.int64(visits[np.uint64(segments[np.uint64(place)])])
            if count == level:
                continue
            while (
                found - floor >= 2
                and counts[found - 1] < min(count, counts[found - 2])
                and begins[place] - begins[firsts[found - 1]] < STRUCTURAL_LENGTH
            ):
                if counts[found - 2] <= count:
                    found -= 1
                else:
                    counts[found - 1] = count
            if found == floor or counts[found - 1] != count:
                firsts[found] = place
                counts[found] = count
                found += 1
            level = int(count)
    return found
