"""Compares the bases of each window with the reference's, once for each distinct sequence."""

import hashlib

import numpy as np

from ultralca.arrays import Int64, by_weight, offsets_of, runs
from ultralca.arrays.texts import Texts, concatenate_rows
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions
from ultralca.graph.sequences import plain_bases, step_sequences
from ultralca.progress import stage
from ultralca.variation.alleles.spelling import bases_onward
from ultralca.variation.pairwise.model import Pair
from ultralca.variation.pairwise.tandem import ANCHOR, repeats_within
from ultralca.variation.pairwise.tidying import SAME_FLANK
from ultralca.variation.pairwise.windows import Edits, Windows, align_windows
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.variants.windows import DistinctWindows

_AT_ONCE = 1 << 24  # bytes
_STEP_BYTES, _WINDOW_BYTES = 60, 200
_WORTH_A_DIGEST = 1000  # bases of the reference; a shorter window is aligned about as quickly


class Comparer:
    def __init__(
        self, junctions: Junctions, reference: ReferenceBases, windows: DistinctWindows
    ) -> None:
        self._junctions = junctions
        self._reference = reference
        self._windows = windows
        self._begin = reference.ends[windows.low - 1]
        self._end = reference.ends[reference.last_place(windows.high)]

    def edits(self) -> Edits:
        original = self._originals()
        is_original = original == np.arange(len(original))
        batches = self._batches(np.flatnonzero(is_original))
        parts = []
        with stage("Comparing bases", len(batches)) as advance:
            for part in in_parallel(self._align, batches):
                parts.append(part)
                advance(1)
        edits = Edits.joined(parts)
        if is_original.all():
            return edits

        source = offsets_of(is_original)[original]
        counts = np.diff(edits.offsets)[source]
        rows = runs(edits.offsets[source], counts)
        shift = np.repeat(self._begin - self._begin[original], counts)
        return Edits(
            offsets_of(counts),
            edits.unknown[source],
            edits.begin[rows] + shift,
            edits.end[rows] + shift,
            edits.alt.take(rows),
            edits.type[rows],
        )

    def _batches(self, rows: Int64) -> list[Int64]:
        steps = np.diff(self._windows.offsets)[rows]
        costs = _WINDOW_BYTES + _STEP_BYTES * steps + self._end[rows] - self._begin[rows]
        return [rows[batch] for batch in by_weight(costs, _AT_ONCE)] or [rows]

    def _spelled(self, rows: Int64) -> Texts:
        low, high, _, offsets, steps = self._windows.take(rows)
        if self._reference.has_overlaps:
            before, after = self._reference.path.steps[low - 1], self._reference.path.steps[high]
            return plain_bases(bases_onward(self._junctions, steps, offsets, before, after))
        sequences = self._junctions.graph.segment_text().sequences
        return plain_bases(concatenate_rows(step_sequences(sequences, steps), offsets))

    def _align(self, rows: Int64) -> Edits:
        alt, floor = self._spelled(rows), self._windows.floor[rows]
        windows = Windows(self._begin[rows], self._end[rows], floor, alt.begin, alt.end)
        pair = Pair(self._reference.bases, alt.data.copy())
        return align_windows(pair, self._reference.repeats, windows)

    def _originals(self) -> Int64:
        """Returns, for each window, the first that is sure to have the same edits."""
        original = np.arange(len(self._begin))
        batches = self._batches(np.flatnonzero(self._end - self._begin >= _WORTH_A_DIGEST))
        first: dict[bytes, int] = {}
        for rows, digests in zip(batches, in_parallel(self._digests, batches), strict=True):
            original[rows] = list(map(first.setdefault, digests, rows.tolist()))
        return original

    def _digests(self, rows: Int64) -> list[bytes]:
        """Returns a digest of all that each window's alignment reads."""
        reference, alt = self._reference, self._spelled(rows)
        digests = []
        for at, row in enumerate(rows.tolist()):
            begin, end, floor = self._begin[row], self._end[row], self._windows.floor[row]
            repeats = repeats_within(reference.repeats, begin - ANCHOR, end + ANCHOR)
            around = reference.bases[min(floor, begin) - 1 : end + SAME_FLANK]
            sizes = np.array([begin - floor, end - begin, len(around), len(repeats)])
            digest = hashlib.sha256(sizes.data)
            for part in (repeats, around, alt.data[alt.begin[at] : alt.end[at]]):
                digest.update(part.data)
            digests.append(digest.digest())
        return digests
