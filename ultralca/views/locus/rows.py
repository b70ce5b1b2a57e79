"""Which haplotype is drawn in which row."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int64
from ultralca.variation.tables.changes import NO_CALL
from ultralca.views.locus.model import Locus

GROUP_GAP = 7
_LOWEST_GROUP = 13  # its label must fit
_SORTING_VARIANTS = 40


class Group(NamedTuple):
    label: str
    is_reference: bool
    top: float
    row: float  # the height of each
    rows: Int64  # haplotypes, from the top down

    @property
    def height(self) -> float:
        return round(self.row * len(self.rows), 2)


def members_of(locus: Locus) -> dict[tuple[int, str], list[int]]:
    """The reference first, and those with no group last. Like haplotypes are neighbours."""
    members = defaultdict(list)
    ungrouped = (2, "ungrouped" if locus.by else "samples")
    for at in _by_likeness(locus).tolist():
        group = locus.groups[at]
        if locus.haplotypes[at] in locus.reference:
            members[0, "reference"].append(at)
        elif locus.shown[at]:
            members[(1, group) if group else ungrouped].append(at)
    return dict(sorted(members.items()))


def stack(members: dict[tuple[int, str], list[int]], top: float, row: float) -> list[Group]:
    groups = []
    for (rank, label), rows in members.items():
        own = max(row, round(_LOWEST_GROUP / len(rows), 2))
        groups.append(Group(label, rank == 0, round(top, 2), own, np.array(rows, np.int64)))
        top += groups[-1].height + GROUP_GAP
    return groups


def room_for_rows(members: dict[tuple[int, str], list[int]], height: float) -> float:
    """The height of a row at which the groups fill this height."""
    sizes = sorted(map(len, members.values()))
    height -= GROUP_GAP * (len(sizes) - 1)
    while len(sizes) > 1 and sizes[0] * height / sum(sizes) < _LOWEST_GROUP:
        height -= _LOWEST_GROUP
        del sizes[0]
    return height / max(sum(sizes), 1)


def _by_likeness(locus: Locus) -> Int64:
    """By rank, copies, length, the variants that divide them most evenly, and name."""
    contents = locus.contents
    changes = contents.changes.take(contents.changes.kind != NO_CALL)
    large = changes.take(changes.structural)
    growth = large.growth @ large.carriers
    counts = changes.carriers.sum(axis=1)
    evenness = np.minimum(counts, len(locus.haplotypes) - counts)
    weights = evenness * np.where(changes.structural, np.sqrt(changes.size), 1)
    dividing = np.argsort(-weights, kind="stable")[:_SORTING_VARIANTS]
    keys = [
        locus.ranks,
        *(-copies for _, copies in locus.copies),
        -np.round(10 * contents.assembled.mean(axis=1)),
        -np.round(25 * growth / locus.window.bases),
        -np.round(2 * contents.passes.mean(axis=1)),
        *~changes.carriers[dividing],
        np.argsort(np.argsort(locus.haplotypes)),
    ]
    return np.lexsort(keys[::-1])
