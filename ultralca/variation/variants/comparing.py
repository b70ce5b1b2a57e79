"""Compares the bases of each distinct window with the reference's."""

from ultralca.arrays import by_weight, offsets_of, runs
from ultralca.arrays.texts import Texts, concatenate_rows
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions
from ultralca.graph.sequences import plain_bases, step_sequences
from ultralca.progress import stage
from ultralca.variation.alleles.spelling import bases_onward
from ultralca.variation.pairwise.model import Pair
from ultralca.variation.pairwise.windows import Edits, Windows, align_windows
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.variants.windows import DistinctWindows

_AT_ONCE = 1 << 24  # bytes
_STEP_BYTES, _WINDOW_BYTES = 60, 200


def compare(junctions: Junctions, reference: ReferenceBases, windows: DistinctWindows) -> Edits:
    begin, end = reference.ends[windows.low - 1], reference.ends[reference.last_place(windows.high)]

    def align(rows: slice) -> Edits:
        alt = _spelled(junctions, reference, windows, rows)
        own = Windows(begin[rows], end[rows], windows.floor[rows], alt.begin, alt.end)
        return align_windows(Pair(reference.bases, alt.data.copy()), reference.repeats, own)

    costs = _WINDOW_BYTES + _STEP_BYTES * windows.sizes + end - begin
    batches = by_weight(costs, _AT_ONCE) or [slice(0, 0)]
    parts = []
    with stage("Comparing bases", len(batches)) as advance:
        for part in in_parallel(align, batches):
            parts.append(part)
            advance(1)
    return Edits.joined(parts)


def _spelled(
    junctions: Junctions, reference: ReferenceBases, windows: DistinctWindows, rows: slice
) -> Texts:
    low, high, sizes = windows.low[rows], windows.high[rows], windows.sizes[rows]
    steps, offsets = windows.steps[runs(windows.begin[rows], sizes)], offsets_of(sizes)
    if reference.has_overlaps:
        before, after = reference.steps[low - 1], reference.steps[high]
        return plain_bases(bases_onward(junctions, steps, offsets, before, after))
    sequences = junctions.graph.segment_text().sequences
    return plain_bases(concatenate_rows(step_sequences(sequences, steps), offsets))
