"""The rows of the picture as a grid of cells, and the shapes that paint it."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int64, Integers
from ultralca.variation.tables.brief_variants import (
    KIND_NAMES,
    NO_CALL,
    SAME,
    SUBSTITUTION,
    BriefVariants,
)
from ultralca.views.locus.window import Contents, Window

# Greys for copies, so that colour is left for variants; those are Okabe and Ito's, for all eyes.
SHADES = ("#fdeccb", "#edf0f3", "#d5dbe2", "#aeb8c4", "#808c9a")
COLOURS = dict(
    zip(KIND_NAMES, ("#fffcf0", "#0072b2", "#f0e442", "#e69f00", "#009e73", "#cc79a7"), strict=True)
)
_BLUES = ("#c6dfef", "#7db6d9", "#0072b2")
PURPLES = ("#f3f0fa", "#ddd6ef", "#c3b8e2", "#a598d1", "#8677bf")
_CROWDED = 0.22  # the share of cells with a small variant above which single marks are a blur


class Layer(NamedTuple):
    name: str  # its class in the SVG
    label: str  # in the legend
    colour: str
    cells: Flags  # by haplotype and column


def column_spans(window: Window, first: Integers, end: Integers) -> tuple[Int64, Int64]:
    """Returns the columns that have these ranges of bases, half-open. Each gets one at least."""
    edges = window.edges
    left = (np.searchsorted(edges, first, "right") - 1).clip(0, window.columns - 1)
    return left, np.searchsorted(edges, end).clip(left + 1, window.columns)


def copy_layers(contents: Contents) -> list[Layer]:
    """Where a haplotype is not assembled none covers the background, which says so."""
    shades = np.minimum(contents.passes, len(SHADES) - 1)
    labels = ["no copy", *map(str, range(1, len(SHADES) - 1)), f"{len(SHADES) - 1} or more"]
    return [
        Layer(f"passes-{count}", label, colour, (shades == count) & contents.assembled)
        for count, (label, colour) in enumerate(zip(labels, SHADES, strict=True))
    ]


def repeat_layers(window: Window, contents: Contents, is_reference: Flags) -> list[Layer]:
    """In each repeat, the shades run from the fewest copies that any row has to the most."""
    if not contents.repeats:
        return []
    grid = np.full(contents.passes.shape, NONE)
    for repeat in sorted(contents.repeats, key=lambda repeat: repeat.begin - repeat.end):
        copies = np.where(is_reference, repeat.ref_copies, repeat.copies)
        known = copies[copies != NONE]
        shades = (len(PURPLES) - 1) * (known - known.min()) / max(np.ptp(known), 1)
        (left,), (right,) = column_spans(window, np.array([repeat.begin]), np.array([repeat.end]))
        grid[copies != NONE, left:right] = shades.round()[:, None]
    grid[(contents.passes == 0) | ~contents.assembled] = NONE
    labels = ["shortest", *[""] * (len(PURPLES) - 2), "longest"]
    return [
        Layer(f"repeat-{shade}", label, colour, grid == shade)
        for shade, (label, colour) in enumerate(zip(labels, PURPLES, strict=True))
    ]


def variant_layers(window: Window, contents: Contents) -> list[Layer]:
    variants = contents.variants
    grid = _kinds(window, variants)
    grid[(grid == NO_CALL) & (contents.passes == 0)] = SAME
    layers = []
    if window.bases > 20 * window.columns and (grid >= SUBSTITUTION).sum() > _CROWDED * grid.size:
        small = variants.take(~variants.structural & (variants.kind != NO_CALL))
        counts = _counts(window, small)
        if (counts > 0).mean() > _CROWDED:
            grid = _kinds(window, variants.take(variants.structural))
            layers = _crowd_layers(counts * (grid == SAME))
    return layers + [
        Layer(name.replace(" ", "-"), name, COLOURS[kind], grid == kind)
        for kind, name in KIND_NAMES.items()
    ]


def _kinds(window: Window, variants: BriefVariants) -> Int64:
    grid = np.zeros((variants.carriers.shape[1], window.columns), np.int64)
    left, right = column_spans(window, variants.first, variants.end)
    for kind in KIND_NAMES:
        narrow = np.flatnonzero((variants.kind == kind) & (right - left == 1))
        rows, haplotypes = np.nonzero(variants.carriers[narrow])
        grid[haplotypes, left[narrow][rows]] = kind
        for row in np.flatnonzero((variants.kind == kind) & (right - left > 1)).tolist():
            grid[variants.carriers[row], left[row] : right[row]] = kind
    return grid


def _counts(window: Window, variants: BriefVariants) -> Int64:
    """Returns, by haplotype and column, how many of these begin there."""
    left, _ = column_spans(window, variants.first, variants.end)
    rows, haplotypes = np.nonzero(variants.carriers)
    shape = variants.carriers.shape[1], window.columns
    cells = haplotypes * window.columns + left[rows]
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)


def _crowd_layers(counts: Int64) -> list[Layer]:
    """Darker where a cell has more small variants."""
    if not counts.any():
        return []
    middle, high = np.quantile(counts[counts > 0], [0.55, 0.88]).astype(int).tolist()
    lowest = [1, middle + 1, max(high, middle + 1) + 1]
    layers = []
    for low, above, colour in zip(lowest, [*lowest[1:], None], _BLUES, strict=True):
        if above is None:
            label, cells = f"{low} or more small variants", counts >= low
        else:
            label = str(low) if above == low + 1 else f"{low} to {above - 1}"
            cells = (counts >= low) & (counts < above)
        layers.append(Layer("small-variants", label, colour, cells))
    return layers


def outline(cells: Flags) -> str:
    """Returns an SVG path over these cells, each 1 by 1.

    Runs that lie under each other are one box.
    """
    if not cells.any():
        return ""
    rows, edges = np.nonzero(np.diff(cells, axis=1, prepend=False, append=False))
    order = np.lexsort((rows[::2], edges[1::2], edges[::2]))
    top, left, right = rows[::2][order], edges[::2][order], edges[1::2][order]
    goes_on = (np.diff(top) == 1) & (np.diff(left) == 0) & (np.diff(right) == 0)
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    widths = (right - left)[firsts]
    heights = np.diff(firsts, append=len(top))
    boxes = np.column_stack((left[firsts], top[firsts], widths, heights, widths))
    return ("M%d %dh%dv%dh-%dz" * len(boxes)) % tuple(boxes.ravel().tolist())
