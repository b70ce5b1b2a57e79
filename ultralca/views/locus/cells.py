"""The rows of the picture as a grid of cells, and the shapes that paint it."""

import base64
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.kernel import kernel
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
_MOST_BOXES = 8000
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
    shades = np.minimum(contents.passes, len(SHADES) - 1).astype(np.int8)
    labels = ["no copy", *map(str, range(1, len(SHADES) - 1)), f"{len(SHADES) - 1} or more"]
    return [
        Layer(f"passes-{count}", label, colour, (shades == count) & contents.assembled)
        for count, (label, colour) in enumerate(zip(labels, SHADES, strict=True))
    ]


def repeat_layers(window: Window, contents: Contents, is_reference: Flags) -> list[Layer]:
    """In each repeat, the shades run from the fewest copies that any row has to the most."""
    if not contents.repeats:
        return []
    grid = np.full(contents.passes.shape, NONE, np.int8)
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
        counts = _counts(window, variants, ~variants.structural & (variants.kind != NO_CALL))
        if (counts > 0).mean() > _CROWDED:
            grid = _kinds(window, variants.take(variants.structural))
            layers = _crowd_layers(counts * (grid == SAME))
    return layers + [
        Layer(name.replace(" ", "-"), name, COLOURS[kind], grid == kind)
        for kind, name in KIND_NAMES.items()
    ]


def _kinds(window: Window, variants: BriefVariants) -> Bytes:
    grid = np.zeros((window.columns, variants.carriers.shape[1]), np.uint8)
    left, right = column_spans(window, variants.first, variants.end)
    _paint(variants.carriers, variants.kind, left, right, grid)
    return np.ascontiguousarray(grid.T)


def _counts(window: Window, variants: BriefVariants, counted: Flags) -> Int32:
    """Returns, by haplotype and column, how many of these begin there."""
    grid = np.zeros((window.columns, variants.carriers.shape[1]), np.int32)
    left, _ = column_spans(window, variants.first, variants.end)
    _count(variants.carriers, np.flatnonzero(counted), left, grid)
    return np.ascontiguousarray(grid.T)


def _crowd_layers(counts: Int32) -> list[Layer]:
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
    boxes = np.empty((np.count_nonzero(cells), 5), np.int64)
    boxes = boxes[: _find_boxes(cells, nones(cells.shape[1]), boxes)]
    return ("M%d %dh%dv%dh-%dz" * len(boxes)) % tuple(boxes.ravel().tolist())


def is_intricate(layers: Sequence[Layer]) -> bool:
    """Returns whether their shapes would take a browser long."""
    edges = (np.count_nonzero(own.cells[:, 1:] > own.cells[:, :-1]) for own in layers)
    return bool(sum(edges) > _MOST_BOXES)


def as_image(layers: Sequence[Layer], rows: Int64) -> str:
    """Returns these rows as a PNG with a pixel for each cell, in a data URL."""
    pixels = np.zeros((len(rows), layers[0].cells.shape[1]), np.uint8)
    for number, layer in enumerate(layers, 1):
        np.maximum(pixels, layer.cells[rows] * np.uint8(number), out=pixels)
    image = Image.fromarray(pixels)
    image.putpalette(bytes.fromhex("ffffff" + "".join(layer.colour[1:] for layer in layers)))
    image.save(out := io.BytesIO(), "png", transparency=0, compress_level=1)
    return "data:image/png;base64," + base64.b64encode(out.getvalue()).decode()


@kernel
def _paint(carriers: Flags, kinds: Int64, left: Int64, right: Int64, grid: Bytes) -> None:
    for row in range(len(kinds)):
        kind = np.uint8(kinds[row])
        for column in range(left[row], right[row]):
            for haplotype in range(carriers.shape[1]):
                own = np.uint8(kind * carriers[row, haplotype])
                grid[column, haplotype] = max(grid[column, haplotype], own)


@kernel
def _count(carriers: Flags, rows: Int64, columns: Int64, grid: Int32) -> None:
    for row in rows:
        for haplotype in range(carriers.shape[1]):
            grid[columns[row], haplotype] += carriers[row, haplotype]


@kernel
def _find_boxes(cells: Flags, latest: Int32, boxes: Int64) -> int:
    """A box is its x, y, width and height, and its width again. `latest` has one for each x."""
    count = 0
    for y in range(cells.shape[0]):
        x = 0
        while x < cells.shape[1]:
            width = 0
            while x + width < cells.shape[1] and cells[y, x + width]:
                width += 1
            if width:
                above = latest[x]
                if (
                    above != NONE
                    and boxes[above, 2] == width
                    and boxes[above, 1] + boxes[above, 3] == y
                ):
                    boxes[above, 3] += 1
                else:
                    for field, value in enumerate((x, y, width, 1, width)):
                        boxes[count, field] = value
                    latest[x] = count
                    count += 1
            x += width + 1
    return count
