"""Above the rows: how dense the variants are, and the structural ones at their place and size."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int64
from ultralca.views.locus.cells import COLOURS
from ultralca.views.locus.model import INSERTION, INVERSION, KIND_NAMES, Changes, Locus
from ultralca.views.locus.scale import LETTER, Lanes, Scale, bases_text, growth_text
from ultralca.views.phrases import counted

_BIN_WIDTH = 3  # at least, in the picture's units
_MOST_TRIED = 300


class Density(NamedTuple):
    outline: str  # an SVG path, in which the highest bin rises from 0 to -1
    most: int
    bases: int  # of a bin


class Structural(NamedTuple):
    kind: str
    colour: str
    left: float  # of the bases that it takes; for an insertion, of its length drawn to scale
    right: float
    point: float | None  # where an insertion goes in
    lane: int
    label: str
    label_left: float
    title: str
    position: int  # from 1
    carrier: str  # one of them, by which the variant can be found again


def density(locus: Locus, scale: Scale) -> Density:
    """Bins are round and fixed on the contig, so that they stay as they are when the view moves."""
    window = locus.window
    sizes = (factor * 10**power for power in range(19) for factor in (1, 2, 5))
    size = next(size for size in sizes if size * scale.base >= _BIN_WIDTH)
    edges = np.arange(window.begin // size * size, window.end + size, size)
    edges = edges.clip(window.begin, window.end)
    counts = np.diff(np.searchsorted(locus.contents.positions, edges))
    most = int(counts.max(initial=0))
    steps = (
        f"V{-count / max(most, 1):.3f}H{scale.x(edge)}"
        for count, edge in zip(counts.tolist(), edges[1:].tolist(), strict=True)
    )
    return Density(f"M{scale.left} 0{''.join(steps)}V0z", most, size)


def size_text(kind: int, size: int, growth: int) -> str:
    return growth_text(growth) if growth and kind != INVERSION else bases_text(size)


def structural_track(locus: Locus, scale: Scale, most_lanes: int) -> tuple[list[Structural], int]:
    """Also gives the number for which there is no room: the smaller and rarer ones."""
    changes = locus.contents.changes
    changes = changes.take(changes.structural)
    changes = changes._replace(carriers=changes.carriers & locus.shown)
    counts = changes.carriers.sum(axis=1)
    order = np.argsort(-changes.size * np.sqrt(counts), kind="stable")
    order = order[counts[order] > 0]
    lanes = Lanes(most_lanes)
    tried = changes.take(order[:_MOST_TRIED])
    marks = (_mark(locus, scale, tried, row, counts[order]) for row in range(len(tried.begin)))
    placed = []
    for mark in marks:
        label_right = mark.label_left + 10 * LETTER * len(mark.label)
        lane = lanes.place(min(mark.left, mark.label_left) - 4, max(mark.right, label_right) + 4)
        if lane is not None:
            placed.append(mark._replace(lane=lane))
    return placed, len(order) - len(placed)


def _mark(locus: Locus, scale: Scale, changes: Changes, row: int, counts: Int64) -> Structural:
    one = changes.take(np.array([row]))
    begin, end, kind, growth, size = (int(column[0]) for column in (*one[:4], one.size))
    point = scale.x(begin) if kind == INSERTION else None
    if point is None:
        left, right = scale.x(begin), scale.x(end)
    else:
        left, right = scale.x(begin - size / 2), scale.x(begin + size / 2)
    if right - left < 3:
        left, right = round((left + right) / 2 - 1.5, 2), round((left + right) / 2 + 1.5, 2)
    text = size_text(kind, size, growth)
    label = f"{text} ({counts[row]:,})"
    position = int(one.first[0]) + 1
    carriers = counted(int(counts[row]), "haplotype")
    return Structural(
        KIND_NAMES[kind],
        COLOURS[kind],
        left,
        right,
        point,
        0,
        label,
        _label_left(scale, left, right, 10 * LETTER * len(label)),
        f"{KIND_NAMES[kind]}, {text} at {position:,}, in {carriers}",
        position,
        locus.haplotypes[int(one.carriers[0].argmax())],
    )


def _label_left(scale: Scale, left: float, right: float, width: float) -> float:
    """Inside the mark if it fits, and else beside it."""
    if right - left >= width + 8:
        return round((left + right - width) / 2, 2)
    return round(right + 3 if right + 3 + width <= scale.right else left - 3 - width, 2)
