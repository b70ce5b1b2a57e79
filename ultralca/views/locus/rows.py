"""Which haplotype is drawn in which row, and what is written on it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64
from ultralca.variation.tables.brief_variants import DELETION, INSERTION, NO_CALL, SUBSTITUTION
from ultralca.views.locus.scale import LETTER, Scale, variant_label
from ultralca.views.locus.window import Locus

GROUP_GAP = 7
_LOWEST_GROUP = 13  # its label must fit
_SORTING_VARIANTS = 40

_FONT = 9
_LOWEST_LETTER = 6.5
_LOWEST_BOXED = 4.5  # a label on fewer rows would hide their neighbours, and not say whose it is
_MOST_LABELLED = 150


class RowGroup(NamedTuple):
    label: str
    is_reference: bool
    top: float
    row: float  # the height of each
    rows: Int64  # haplotypes, from the top down

    @property
    def height(self) -> float:
        return round(self.row * len(self.rows), 2)


def members_of(locus: Locus) -> dict[tuple[int, str], list[int]]:
    """Returns the reference first, and those with no group last. Like haplotypes are neighbours."""
    members = defaultdict(list)
    ungrouped = (2, "ungrouped" if locus.by else "samples")
    for at in _by_likeness(locus).tolist():
        group = locus.groups[at]
        if locus.haplotypes[at] in locus.reference:
            members[0, "reference"].append(at)
        elif locus.shown[at]:
            members[(1, group) if group else ungrouped].append(at)
    return dict(sorted(members.items()))


def stack(members: dict[tuple[int, str], list[int]], top: float, row: float) -> list[RowGroup]:
    groups = []
    for (rank, label), rows in members.items():
        own = max(row, round(_LOWEST_GROUP / len(rows), 2))
        groups.append(RowGroup(label, rank == 0, round(top, 2), own, np.array(rows, np.int64)))
        top += groups[-1].height + GROUP_GAP
    return groups


def room_for_rows(members: dict[tuple[int, str], list[int]], height: float) -> float:
    """Returns the height of a row at which the groups fill this height."""
    sizes = sorted(map(len, members.values()))
    height -= GROUP_GAP * (len(sizes) - 1)
    while len(sizes) > 1 and sizes[0] * height / sum(sizes) < _LOWEST_GROUP:
        height -= _LOWEST_GROUP
        del sizes[0]
    return height / max(sum(sizes), 1)


def _by_likeness(locus: Locus) -> Int64:
    """Returns the rows sorted by rank, copies, length, the variants that divide them most evenly,
    and name.
    """
    contents = locus.contents
    variants = contents.variants
    large = variants.take(variants.structural)
    growth = large.growth @ large.carriers
    counts = variants.counts
    evenness = np.minimum(counts, len(locus.haplotypes) - counts)
    weights = evenness * np.where(variants.structural, np.sqrt(variants.size), 1)
    dividing = np.argsort(-weights, kind="stable")
    dividing = dividing[variants.kind[dividing] != NO_CALL][:_SORTING_VARIANTS]
    keys = [
        locus.ranks,
        *(-copies for _, copies in locus.copies),
        -np.round(10 * contents.assembled.mean(axis=1)),
        -np.round(25 * growth / locus.window.bases),
        -np.round(2 * contents.passes.mean(axis=1)),
        *~variants.carriers[dividing],
        np.argsort(np.argsort(locus.haplotypes)),
    ]
    return np.lexsort(keys[::-1])


class Label(NamedTuple):
    id: str  # of its variant
    x: float  # of its left edge
    y: float  # of its middle, within the group
    width: float
    text: str
    boxed: bool  # it has no mark of its own to stand on


class Letter(NamedTuple):
    x: float  # of its middle
    y: float
    size: float
    text: str


def insertion_bars(locus: Locus, scale: Scale, group: RowGroup) -> str:
    """Returns an SVG path with a stroke for each structural insertion, which has no width of its
    own.
    """
    variants = locus.contents.variants
    variants = variants.take(variants.structural & (variants.kind == INSERTION))
    carriers = variants.carriers[:, group.rows]
    rows, edges = np.nonzero(np.diff(carriers, axis=1, prepend=False, append=False))
    xs = scale.left + scale.base * (variants.begin[rows[::2]] - scale.window.begin)
    strokes = np.column_stack((xs.round(1), edges[::2] * group.row, edges[1::2] * group.row))
    strokes = np.unique(strokes, axis=0)
    return ("M%.1f %.2fV%.2f" * len(strokes)) % tuple(strokes.ravel().tolist())


def labels(locus: Locus, scale: Scale, group: RowGroup) -> list[Label]:
    """Returns a label for each block of neighbours with the same variant, while there is room.

    One that stands beside its mark covers no other structural variant of those rows.
    """
    variants, spelled = locus.contents.variants, locus.contents.spelled
    large = variants.take(variants.structural)
    large_carriers = large.carriers[:, group.rows]
    lefts, rights = (scale.left + scale.base * (at - scale.window.begin) for at in large[1:3])

    def is_free(x: float, width: float, first: int, last: int) -> bool:
        under = (lefts < x + width) & (rights > x) & (rights - lefts < width)
        is_inside = scale.left <= x <= scale.right - width
        return is_inside and not large_carriers[under, first:last].any()

    placed: list[Label] = []
    for row in _labelled(locus, scale, group):
        text = variant_label(variants, row, spelled[row] if scale.spells(locus) else "")
        left, right = scale.x(int(variants.begin[row])), scale.x(int(variants.end[row]))
        width, is_boxed = _FONT * LETTER * len(text) + 6, bool(variants.kind[row] == INSERTION)
        if not is_boxed and right - left < width:
            continue
        places = [right + 2, left - 2 - width] if is_boxed else [(left + right - width) / 2]
        for first, last in _blocks(variants.carriers[row, group.rows]):
            if (last - first) * group.row < (_LOWEST_BOXED if is_boxed else _LOWEST_LETTER):
                continue
            x = next((x for x in places if is_free(x, width, first, last)), None)
            if x is None:
                continue
            y = min(max((first + last) / 2 * group.row, _FONT / 2), group.height - _FONT / 2)
            box = round(x, 2), round(y, 2), round(width, 2)
            label = Label(variants.id[row], *box, text, is_boxed)
            if not any(_collide(label, other) for other in placed):
                placed.append(label)
    return placed


class CopyBar(NamedTuple):
    top: float
    height: float
    copies: int  # NONE where they are not known
    has_room: bool  # for its number


def copy_bars(copies: Int64, group: RowGroup) -> Iterator[CopyBar]:
    """Yields a bar for each row, or where rows are low for each block of like neighbours."""
    own = copies[group.rows]
    edges = [0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)]
    for first, last in pairwise(range(len(own) + 1) if group.row >= _FONT else edges):
        height = round((last - first) * group.row, 2)
        yield CopyBar(
            round(first * group.row, 2), height, int(own[first]), height >= _LOWEST_LETTER
        )


def letters(locus: Locus, scale: Scale, group: RowGroup) -> Iterator[Letter]:
    """Yields the bases of substitutions: in each row, or once for a block of very low rows."""
    contents, window = locus.contents, locus.window
    if not scale.spells(locus):
        return
    size = round(min(scale.base * 1.2, 12), 1)
    if group.is_reference:
        for at, base in enumerate(contents.bases, window.begin):
            yield Letter(scale.x(at + 0.5), group.height / 2, min(size, group.height), base)
        return
    variants = contents.variants
    for row in np.flatnonzero(variants.kind == SUBSTITUTION).tolist():
        carriers = variants.carriers[row, group.rows]
        blocks = _blocks(carriers)
        if group.row >= _FONT:
            blocks = [(at, at + 1) for at in np.flatnonzero(carriers).tolist()]
        for at, base in enumerate(contents.spelled[row], int(variants.begin[row])):
            for first, last in blocks if window.begin <= at < window.end else ():
                height = round((last - first) * group.row, 1)
                if height >= _LOWEST_LETTER:
                    y = round((first + last) / 2 * group.row, 2)
                    yield Letter(scale.x(at + 0.5), y, min(size, height), base)


def _labelled(locus: Locus, scale: Scale, group: RowGroup) -> list[int]:
    """Returns the variants of this group that are worth a label, the largest first."""
    variants = locus.contents.variants
    is_indel = np.isin(variants.kind, (INSERTION, DELETION))
    wanted = variants.structural | (is_indel & scale.spells(locus))
    # Far out, the many small insertions would bury the rows under their labels.
    rows = np.flatnonzero(wanted & (variants.size * scale.base >= 1.5))
    rows = rows[variants.carriers[rows][:, group.rows].any(axis=1)]
    largest: list[int] = rows[np.argsort(-variants.size[rows], kind="stable")].tolist()
    return largest[:_MOST_LABELLED]


def _blocks(carriers: Flags) -> list[tuple[int, int]]:
    """Runs of neighbouring rows, half-open."""
    edges = np.flatnonzero(np.diff(carriers, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _collide(one: Label, other: Label) -> bool:
    apart = one.x + one.width <= other.x or other.x + other.width <= one.x
    return not apart and abs(one.y - other.y) < _FONT + 2
