"""From a chain of anchors to every step that aligns, and the gaps that are left."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32
from ultralca.arrays.kernel import kernel
from ultralca.variation.variants.gaps import Gaps, could_match, gaps_within
from ultralca.variation.variants.reference_path import REPEATED, ReferencePath, Scratch
from ultralca.variation.variants.repeats import match_repeats


class Filled(NamedTuple):
    """Ranges are half-open, and begin and end with a matched step."""

    begin: int  # steps
    end: int
    low: int  # places
    high: int
    gaps: Gaps


def fill(
    reference_path: ReferencePath,
    scratch: Scratch,
    steps: Int32,
    anchors: Int32,
    matches: Int32,
    room: tuple[int, int],
) -> Filled:
    """`steps` run in the reference path's direction, and may match the places in `room`.

    `matches` has the places that are settled. If it has none, some step must be able to match.
    """
    usable = anchors != NONE
    gaps = gaps_within(Gaps.one(0, len(steps), *room), matches)
    if len((hopeful := could_match(gaps, usable)).begin):
        _spare_inversions(reference_path, steps, anchors, hopeful, usable)
        match_repeats(reference_path, scratch, steps, usable, hopeful, matches, priced=True)
        # What was not worth a gap's price is still an anchor, if it lies in order.
        rest = could_match(_closed(gaps_within(hopeful, matches), len(steps)), usable)
        match_repeats(reference_path, scratch, steps, usable, rest, matches, priced=False)
        gaps = gaps_within(gaps, matches)
    begin = int(gaps.end[0]) if matches[0] == NONE else 0
    end = int(gaps.begin[-1]) if matches[-1] == NONE else len(steps)
    gaps = _closed(gaps, len(steps))

    return Filled(begin, end, int(matches[begin]), int(matches[end - 1]) + 1, gaps)


def _closed(gaps: Gaps, steps: int) -> Gaps:
    """Returns the gaps that have a matched step on each side."""
    first = np.searchsorted(gaps.begin, 0, "right")
    return gaps.take(slice(first, np.searchsorted(gaps.end, steps)))


@kernel
def _spare_inversions(
    reference_path: ReferencePath, steps: Int32, anchors: Int32, gaps: Gaps, usable: Flags
) -> None:
    """A repeat among anchors of the other strand is no anchor, as it would cut their inversion."""
    for gap in range(len(gaps.begin)):
        first = last = NONE
        surplus = repeated = 0  # the anchors' bases less the repeats'; repeats since the last
        for at in range(gaps.begin[gap], gaps.end[gap] + 1):
            is_end = at == gaps.end[gap]
            if is_end or (anchors[at] >= 0 and reference_path.steps[anchors[at]] == steps[at]):
                if surplus > 0:
                    usable[first:last] = False
                first = NONE
                surplus = 0
            elif anchors[at] == REPEATED:
                repeated += reference_path.lengths[steps[at] >> 1]
            elif anchors[at] != NONE:
                if first == NONE:
                    first = at
                    repeated = 0
                surplus += reference_path.lengths[steps[at] >> 1] - repeated
                repeated = 0
                last = at
