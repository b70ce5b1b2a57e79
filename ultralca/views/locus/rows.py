"""Which haplotype is drawn in which row, and what is written on it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64
from ultralca.variation.tables.changes import DELETION, INSERTION, NO_CALL, SUBSTITUTION
from ultralca.views.locus.model import Locus
from ultralca.views.locus.scale import LETTER, Scale, change_text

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


class Label(NamedTuple):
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
    changes = locus.contents.changes
    changes = changes.take(changes.structural & (changes.kind == INSERTION))
    carriers = changes.carriers[:, group.rows]
    rows, edges = np.nonzero(np.diff(carriers, axis=1, prepend=False, append=False))
    xs = scale.left + scale.base * (changes.begin[rows[::2]] - scale.window.begin)
    strokes = np.column_stack((xs.round(1), edges[::2] * group.row, edges[1::2] * group.row))
    strokes = np.unique(strokes, axis=0)
    return ("M%.1f %.2fV%.2f" * len(strokes)) % tuple(strokes.ravel().tolist())


def labels(locus: Locus, scale: Scale, group: RowGroup) -> list[Label]:
    """Returns a label for each block of neighbours with the same change, while there is room."""
    placed: list[Label] = []
    for (left, right, text, is_insertion), carriers in _labelled(locus, scale, group).items():
        width = _FONT * LETTER * len(text) + 6
        if not is_insertion and right - left < width:
            continue
        x = (left + right - width) / 2
        if is_insertion:
            x = right + 2 if right + 2 + width <= scale.right else left - 2 - width
        for first, last in _blocks(carriers):
            if (last - first) * group.row < (_LOWEST_BOXED if is_insertion else _LOWEST_LETTER):
                continue
            y = min(max((first + last) / 2 * group.row, _FONT / 2), group.height - _FONT / 2)
            label = Label(round(x, 2), round(y, 2), round(width, 2), text, is_insertion)
            if not any(_collide(label, other) for other in placed):
                placed.append(label)
    return placed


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
    changes = contents.changes
    for row in np.flatnonzero(changes.kind == SUBSTITUTION).tolist():
        carriers = changes.carriers[row, group.rows]
        blocks = _blocks(carriers)
        if group.row >= _FONT:
            blocks = [(at, at + 1) for at in np.flatnonzero(carriers).tolist()]
        for at, base in enumerate(contents.spelled[row], int(changes.begin[row])):
            for first, last in blocks if window.begin <= at < window.end else ():
                height = round((last - first) * group.row, 1)
                if height >= _LOWEST_LETTER:
                    y = round((first + last) / 2 * group.row, 2)
                    yield Letter(scale.x(at + 0.5), y, min(size, height), base)


def _labelled(
    locus: Locus, scale: Scale, group: RowGroup
) -> dict[tuple[float, float, str, bool], Flags]:
    """Changes that look the same, with their carriers in this group. The largest come first."""
    contents = locus.contents
    changes = contents.changes
    is_close = scale.spells(locus)
    wanted = changes.structural | (np.isin(changes.kind, (INSERTION, DELETION)) & is_close)
    # Far out, the many small insertions would bury the rows under their labels.
    rows = np.flatnonzero(wanted & (changes.size * scale.base >= 1.5))
    carriers = changes.carriers[rows][:, group.rows]
    rows, carriers = rows[carriers.any(axis=1)], carriers[carriers.any(axis=1)]
    order = np.argsort(-changes.size[rows], kind="stable")[:_MOST_LABELLED]
    found: dict[tuple[float, float, str, bool], Flags] = {}
    for row, own in zip(rows[order].tolist(), carriers[order], strict=True):
        begin, end, kind, growth = (int(column[row]) for column in changes[:4])
        text = change_text(kind, end - begin, growth, contents.spelled[row] if is_close else "")
        key = round(scale.x(begin)), round(scale.x(end)), text, kind == INSERTION
        found[key] = found.get(key, False) | own
    return found


def _blocks(carriers: Flags) -> list[tuple[int, int]]:
    """Runs of neighbouring rows, half-open."""
    edges = np.flatnonzero(np.diff(carriers, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _collide(one: Label, other: Label) -> bool:
    apart = one.x + one.width <= other.x or other.x + other.width <= one.x
    return not apart and abs(one.y - other.y) < _FONT + 2
