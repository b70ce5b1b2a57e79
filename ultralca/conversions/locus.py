"""Cuts a locus out of a graph, so that its snarls, calls and variants are those of the whole.

A cut can change the snarls beside it, and a haplotype's alignment depends on what lies around.
So each try is checked, and one that fails is made again with wider flanks.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64
from ultralca.conversions.locus_segments import VOTING_STEPS, LocusFinder, with_whole_windows
from ultralca.conversions.subgraphs import induced
from ultralca.conversions.subpaths import Cut, cut_paths, gather_paths
from ultralca.engine.search import search
from ultralca.graph.pangenome import Pangenome, Whole
from ultralca.progress import holding_messages, stage
from ultralca.variation.alleles.copies import WINDOW
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.joint_metadata import Outline
from ultralca.variation.regions import Range, Region, lie_in, on_one_line
from ultralca.variation.variants.genotypes import Genotyper

_FIRST_FLANK = 500
_GROWTH = 4


class CutLocus(NamedTuple):
    graph: Pangenome
    kept: Flags  # for each segment of the whole graph
    ranges: list[Range]  # of the reference, on which every site is kept
    left_out: list[Range]  # the rest of the same contigs
    asked_bases: int


def cut_locus(analysis: Analysis, regions: Sequence[Region]) -> CutLocus:
    """Returns the locus around these regions. The analysis must be of the cactus decomposition."""
    finder = LocusFinder(analysis)
    steps = finder.steps_in(regions)
    with stage("Cutting out the locus"):
        kept, part = _sound_part(analysis, finder, steps)
        if not kept.all() and analysis.refusal is None and not analysis.has_only_walks:
            # Windows seldom reach as far as they could, so the wider part is often not needed.
            steps = with_whole_windows(analysis, steps)
            if (finder.segments(steps, 0) & ~kept).any():
                more, wider = _sound_part(analysis, finder, steps)
                if _variants_in(regions, part, analysis) != _variants_in(regions, wider, analysis):
                    kept, part = more, wider
    asked = sum(_bases_in(analysis, region) for region in regions)
    return CutLocus(part, kept, *finder.ranges(kept), asked)


def _bases_in(analysis: Analysis, region: Region) -> int:
    reference = analysis.reference
    own = np.array([name.sequence in region.contigs for name in reference.names])
    begin = np.maximum(reference.begin, region.first - 1)
    end = np.minimum(reference.begin + reference.sizes, region.last)
    return int((end - begin)[own].clip(0).sum())


def _variants_in(regions: Sequence[Region], part: Pangenome, whole: Analysis) -> list[object]:
    """Returns them with their genotypes. Their ids also count the others at their positions."""
    analysis = Analysis(part, lambda: search(part.adjacency, part.lengths), whole.naming)
    with holding_messages():
        found, contigs = analysis.decomposition, list(analysis.reference.contigs)
    variants = found.variants
    ranges = variants.contig, variants.begin, variants.end
    inside = np.logical_or.reduce([lie_in(region, contigs, *ranges) for region in regions])
    positions = on_one_line(variants.contig, variants.position)
    rows = np.flatnonzero(np.isin(positions, positions[inside]))
    own = variants.take(rows)
    return [
        own.begin.tolist(),
        own.end.tolist(),
        own.alt.to_list(),
        Genotyper(found).of(rows).tolist(),
    ]


def _sound_part(analysis: Analysis, finder: LocusFinder, steps: Flags) -> tuple[Flags, Pangenome]:
    graph = analysis.graph
    tried = 0  # segments
    for flank in _flanks(int(analysis.reference.sizes.max())):
        kept = finder.segments(steps, flank)
        is_new = kept.sum() > tried
        tried = int(kept.sum())
        if is_new and _has_same_snarls(analysis, kept):
            cut = cut_paths(graph, kept, at_turns=False)
            if _tells_copies_apart(graph, cut, finder.repeated_boundaries()):
                return kept, _part(graph, kept, cut)
    kept = finder.components(steps, analysis.search.orientation.components)
    return kept, _part(graph, kept, cut_paths(graph, kept, at_turns=False))


def _flanks(longest: int) -> Iterator[int]:
    flank = 0
    while flank < _GROWTH * longest:
        yield flank
        flank = _GROWTH * flank or _FIRST_FLANK


def _has_same_snarls(analysis: Analysis, kept: Flags) -> bool:
    """Returns whether the kept segments have the same snarls, parents and verdicts."""
    part = induced(analysis.graph, kept, gather_paths([]))
    ours, theirs = search(part.adjacency, part.lengths), analysis.search
    sides = np.flatnonzero(np.repeat(kept, 2))
    rows = np.flatnonzero(kept[theirs.snarls.start >> 1] & kept[theirs.snarls.end >> 1])
    return (
        np.array_equal(sides[ours.snarls.start], theirs.snarls.start[rows])
        and np.array_equal(sides[ours.snarls.end], theirs.snarls.end[rows])
        and np.array_equal(
            np.append(rows, NONE)[ours.snarls.nesting.parent], theirs.snarls.nesting.parent[rows]
        )
    )


def _tells_copies_apart(graph: Pangenome, cut: Cut, repeated: Flags) -> bool:
    """Each path has all its passes through repeats in one piece, and far from where it is cut."""
    pieces_with_repeats = Counter[int]()
    for row, span in cut.origins:
        if not len(at := np.flatnonzero(repeated[span.steps >> 1])):
            continue
        pieces_with_repeats[row] += 1
        if span.first > 0 and not _is_enough(span.steps[: at[0]], graph.lengths):
            return False
        goes_on = span.first + len(span.steps) < graph.paths.sizes[row]
        if goes_on and not _is_enough(span.steps[at[-1] + 1 :], graph.lengths):
            return False
    return max(pieces_with_repeats.values(), default=0) <= 1


def _is_enough(voters: Int32, lengths: Int64) -> bool:
    return 2 * len(voters) >= VOTING_STEPS and int(lengths[voters >> 1].sum()) >= WINDOW


def _part(graph: Pangenome, kept: Flags, cut: Cut) -> Pangenome:
    return replace(induced(graph, kept, cut.paths), whole=_whole(graph, cut))


def _whole(graph: Pangenome, cut: Cut) -> Whole:
    if graph.whole is None:
        pieces = [[row, span.begin] for row, span in cut.origins]
        return Whole(Outline.of(graph)._asdict(), cut.lengths, pieces)
    rows = [row for row, _ in graph.whole.pieces]  # of some components of a file
    lengths = np.zeros(len(graph.whole.outline["paths"]), np.int64)
    lengths[rows] = cut.lengths
    pieces = [[rows[row], span.begin] for row, span in cut.origins]
    return Whole(graph.whole.outline, lengths.tolist(), pieces)
