"""Anchors: the steps of a path that can be only one place of the backbone."""

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.variation.variants.backbone import REPEATED, Backbone, Scratch

SOUND_LENGTH = 20  # bases; an anchor of this length is never doubted
_MOST_COPIES = 16  # of a segment among which the one free place is still sought


def find_anchors(backbone: Backbone, scratch: Scratch, steps: Int32, anchors: Int32) -> None:
    """Give each step its place, if these steps and the free places have its segment once each.

    Otherwise REPEATED, or NONE if no free place has it.
    """
    _count_visits(steps, scratch.visits)
    _place_steps(backbone, scratch.taken, steps, scratch.visits, anchors)
    _clear_visits(steps, scratch.visits)


def keep_trusted(lengths: Int64, steps: Int32, anchors: Int32, kept: Int32) -> None:
    """Copy the anchors, with REPEATED for each short anchor that the repeats beside it outweigh.

    A SNP that the path has in one copy and the backbone in another is unique in both. To trust it
    would turn two SNPs into an insertion and a deletion.
    """
    kept[:] = anchors
    repeats = np.flatnonzero(anchors == REPEATED)
    _doubt(lengths, steps, anchors, repeats, 1, kept)
    _doubt(lengths, steps, anchors, repeats[::-1].copy(), -1, kept)


@kernel
def _count_visits(steps: Int32, visits: Bytes) -> None:
    for step in steps:
        segment = np.uint64(step >> 1)
        visits[segment] = min(visits[segment] + 1, 2)


@kernel
def _clear_visits(steps: Int32, visits: Bytes) -> None:
    for step in steps:
        visits[np.uint64(step >> 1)] = 0


@inline
def _only_free_place(backbone: Backbone, taken: Flags, segment: int) -> int:
    begin = backbone.first[2 * segment]
    end = backbone.first[2 * segment + 2]
    if end - begin > _MOST_COPIES:
        return REPEATED
    found = NONE
    for at in range(begin, end):
        if not taken[backbone.places[at]]:
            found = backbone.places[at] if found == NONE else REPEATED
    return found


@kernel
def _place_steps(
    backbone: Backbone, taken: Flags, steps: Int32, visits: Bytes, anchors: Int32
) -> None:
    for at in range(len(steps)):
        segment = wide(steps[at] >> 1)
        place = wide(backbone.only_place[np.uint64(segment)])
        if place == REPEATED:
            place = _only_free_place(backbone, taken, segment)
        elif taken[np.uint64(max(place, 0))]:
            place = NONE
        if visits[np.uint64(segment)] > 1 and place != NONE:
            place = REPEATED
        anchors[at] = place


@kernel
def _doubt(
    lengths: Int64, steps: Int32, anchors: Int32, repeats: Int64, direction: int, kept: Int32
) -> None:
    """Go on from each repeat, up to a long anchor or until the anchors outweigh the repeats."""
    at = NONE if direction > 0 else len(steps)
    for repeat in repeats:
        if (repeat - at) * direction < 0:
            continue
        at = repeat
        surplus = 0
        while 0 <= at < len(steps):
            if anchors[at] == REPEATED:
                surplus += lengths[steps[at] >> 1]
            elif anchors[at] != NONE:
                length = lengths[steps[at] >> 1]
                surplus -= length
                if surplus < 0 or length >= SOUND_LENGTH:
                    break
                kept[at] = REPEATED
            at += direction
