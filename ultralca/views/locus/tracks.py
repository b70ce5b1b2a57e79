"""The tracks above the rows: the genes in lanes, and the variants."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Int64
from ultralca.phrases import bases, counted
from ultralca.variation.tables.changes import INSERTION, KIND_NAMES, Changes
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH
from ultralca.views.locus.cells import COLOURS, SHADES
from ultralca.views.locus.model import Locus
from ultralca.views.locus.scale import LETTER, Lanes, Scale, change_text, round_sizes
from ultralca.views.phrases import shorten

_BIN_WIDTH = 3  # at least, in the picture's units
_MOST_TRIED = 200
_ALIKE = 0.02  # the share of their size by which variants that get one mark may differ

MOST_GENES = 150  # that are worth reading

_ARROWS = {"+": " →", "-": " ←"}


class DensityTrack(NamedTuple):
    outline: str  # an SVG path, in which the highest bin rises from 0 to -1
    most: int
    bases: int  # of a bin


class Mark(NamedTuple):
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


def density(locus: Locus, scale: Scale) -> DensityTrack:
    """Bins are round and fixed on the contig, so that they stay as they are when the view moves."""
    window = locus.window
    size = next(size for size in round_sizes() if size * scale.base >= _BIN_WIDTH)
    edges = np.arange(window.begin // size * size, window.end + size, size)
    edges = edges.clip(window.begin, window.end)
    counts = np.diff(np.searchsorted(locus.contents.positions, edges))
    most = int(counts.max(initial=0))
    steps = (
        f"V{-count / max(most, 1):.3f}H{scale.x(edge)}"
        for count, edge in zip(counts.tolist(), edges[1:].tolist(), strict=True)
    )
    return DensityTrack(f"M{scale.left} 0{''.join(steps)}V0z", most, size)


def variant_track(locus: Locus, scale: Scale, most_lanes: int) -> tuple[list[Mark], int]:
    """Closest in, it has the small variants too. Also gives the number for which there is no room:
    the smaller and rarer ones."""
    changes = locus.contents.changes
    rows = np.flatnonzero(changes.structural | scale.spells(locus))
    counts = np.zeros(len(changes.begin), np.int64)
    counts[rows] = (changes.carriers[rows] & locus.shown).sum(axis=1)
    rows = np.flatnonzero(counts)
    # One that passes the whole view would take a lane, and say no more than its rows do.
    passing = (changes.begin < locus.window.begin) & (changes.end > locus.window.end)
    rows = rows[np.lexsort((-changes.size[rows] * np.sqrt(counts[rows]), passing[rows]))]
    sites = [site for site in locus.contents.sites if site["longest"] >= STRUCTURAL_LENGTH]
    sites.sort(key=lambda site: (-site["longest"], site["id"]))
    wanted = [
        (_mark(locus, scale, int(alike[0]), counts[alike].tolist()), len(alike))
        for alike in _alike(changes, rows[:_MOST_TRIED])
    ]
    wanted += [(_site_mark(scale, site), 1) for site in sites[:_MOST_TRIED]]
    lanes = Lanes(most_lanes)
    placed = []
    left_out = len(rows) + len(sites)
    for mark, standing_for in wanted:
        label_right = mark.label_left + 10 * LETTER * len(mark.label)
        lane = lanes.place(min(mark.left, mark.label_left) - 4, max(mark.right, label_right) + 4)
        if lane is not None:
            placed.append(mark._replace(lane=lane))
            left_out -= standing_for
    return placed, left_out


def _alike(changes: Changes, rows: Int64) -> Iterator[Int64]:
    """Yields these rows in order, each with the later ones that would look the same."""
    places = np.column_stack((changes.begin, changes.end, changes.growth))
    tolerance = _ALIKE * changes.size * changes.structural
    while len(rows):
        distance = np.abs(places[rows] - places[rows[0]]).max(axis=1)
        same = (distance < tolerance[rows[0]]) & (changes.kind[rows] == changes.kind[rows[0]])
        same[0] = True
        yield rows[same]
        rows = rows[~same]


def _mark(locus: Locus, scale: Scale, row: int, counts: list[int]) -> Mark:
    """`counts` are the carriers of this variant, and of those that are like it."""
    one = locus.contents.changes.take(slice(row, row + 1))
    begin, end, kind, growth = (int(column[0]) for column in one[:4])
    point = scale.x(begin) if kind == INSERTION and one.structural[0] else None
    reach = 0 if point is None else growth / 2
    left, right = _edges(scale, begin - reach, end + reach)
    spelled = locus.contents.spelled[row] if scale.spells(locus) else ""
    text = change_text(kind, end - begin, growth, spelled)
    terms = counts if len(counts) <= 2 else [counts[0], sum(counts[1:])]
    label = f"{text} ({'+'.join(f'{count:,}' for count in terms)})"
    position = int(one.first[0]) + 1
    title = f"{KIND_NAMES[kind]}, {text} at {position:,}, in {counted(counts[0], 'haplotype')}"
    if len(counts) > 1:
        title += f"; {sum(counts[1:]):,} more with one much like it"
    return Mark(
        KIND_NAMES[kind],
        COLOURS[kind],
        left,
        right,
        point,
        0,
        label,
        _label_left(scale, left, right, 10 * LETTER * len(label)),
        title,
        position,
        locus.haplotypes[int(one.carriers[0].argmax())],
    )


def _site_mark(scale: Scale, site: Mapping[str, Any]) -> Mark:
    left, right = _edges(scale, site["begin"], site["end"])
    label = f"up to {bases(site['longest'])}"
    label_left = _label_left(scale, left, right, 10 * LETTER * len(label))
    title = f"{shorten(site['id'], 60)}, {label}"
    position = min(site["begin"] + 1, site["end"])
    return Mark("site", SHADES[3], left, right, None, 0, label, label_left, title, position, "")


def _edges(scale: Scale, begin: float, end: float) -> tuple[float, float]:
    """Wide enough to be seen."""
    left, right = scale.x(begin), scale.x(end)
    more = max(3 - (right - left), 0) / 2
    return round(left - more, 2), round(right + more, 2)


def _label_left(scale: Scale, left: float, right: float, width: float) -> float:
    """Inside the mark if it fits, and else beside it."""
    if right - left >= width + 8:
        return round((left + right - width) / 2, 2)
    return round(right + 3 if right + 3 + width <= scale.right else left - 3 - width, 2)


class Glyph(NamedTuple):
    id: str
    label: str
    left: float
    right: float
    label_left: float
    lane: int
    exons: list[tuple[float, float]] | None  # None where the file gave none
    chosen: bool


def gene_track(locus: Locus, scale: Scale, most_lanes: int) -> tuple[list[Glyph], int]:
    """Returns the glyphs, and how many of the shorter genes have no room."""
    lanes = Lanes(most_lanes)
    glyphs = []
    genes = sorted(locus.genes, key=lambda gene: (gene["id"] != locus.chosen, -_length(gene)))
    left_out = locus.more_genes
    for gene in genes:
        # On another haplotype, the strand is not known to be the reference's.
        arrow = _ARROWS.get(gene.get("strand", ""), "") * (gene["contig"] == locus.window.contig)
        label = shorten(gene["name"], 24) + arrow
        width = 11 * LETTER * len(label)
        exons = list(_visible(scale, gene, "ref_exon"))
        for left, right in _visible(scale, gene, "ref"):
            label_left = min(left, scale.right - width)
            lane = lanes.place(label_left - 6, max(right, label_left + width) + 6)
            if lane is None:
                left_out += 1
                continue
            own = [exon for exon in exons if left <= exon[0] <= right]
            known = own if "exon_starts" in gene else None
            is_chosen = gene["id"] == locus.chosen
            glyphs.append(Glyph(gene["id"], label, left, right, label_left, lane, known, is_chosen))
    return glyphs, left_out


def _length(gene: Mapping[str, Any]) -> int:
    return int(sum(gene["ref_ends"]) - sum(gene["ref_starts"]))


def _visible(scale: Scale, gene: Mapping[str, Any], prefix: str) -> Iterator[tuple[float, float]]:
    window = scale.window
    columns = (gene.get(f"{prefix}_{key}", ()) for key in ("contigs", "starts", "ends"))
    for contig, begin, end in zip(*columns, strict=True):
        if contig == window.contig and begin < window.end and end > window.begin:
            yield scale.x(begin), scale.x(end)
