"""The tracks above the rows: the genes in lanes, and the variants."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int64
from ultralca.phrases import bases, share
from ultralca.variation.tables.brief_variants import INSERTION, KIND_NAMES, NO_CALL
from ultralca.variation.vocabulary import CLASSES, STRUCTURAL_LENGTH
from ultralca.views.locus.cells import COLOURS, PURPLES, SHADES
from ultralca.views.locus.scale import LETTER, Lanes, Scale, round_sizes, variant_label
from ultralca.views.locus.window import Contents, Locus, Repeat
from ultralca.views.phrases import shorten

_BIN_WIDTH = 3  # at least, in the picture's units
_MOST_TRIED = 200

MOST_GENES = 150  # that are worth reading

_ARROWS = {"+": " →", "-": " ←"}


class DensityTrack(NamedTuple):
    outline: str  # an SVG path, in which the highest bin rises from 0 to -1
    most: int
    bases: int  # of a bin


class Mark(NamedTuple):
    id: str
    kind: str
    colour: str
    title: str
    left: float  # of the bases that it takes; for an insertion, of its length drawn to scale
    right: float
    label: str
    label_left: float
    point: float | None = None  # where an insertion goes in
    lane: int = 0

    @property
    def label_place(self) -> tuple[float, str]:
        """Its x and anchor, so that it keeps to the mark whatever its true width is."""
        if self.label_left < self.left:
            return self.left - 3, "end"
        if self.label_left < self.right:
            return round((self.left + self.right) / 2, 2), "middle"
        return self.label_left, "start"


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


def variant_track(locus: Locus, scale: Scale, most_lanes: int) -> tuple[list[Mark], bool]:
    """Closest in, it has the small variants too. Also says whether there is room for all.

    A repeat stands for the changes of its units. The one that is open comes first, and then the
    larger and commoner ones.
    """
    contents, window = locus.contents, locus.window
    variants = contents.variants
    is_wanted = (variants.structural | scale.spells(locus)) & (variants.kind != NO_CALL)
    is_wanted &= ~_of_units(contents)
    is_wanted[is_wanted] = variants.carriers[is_wanted][:, locus.shown].any(axis=1)
    is_open = np.zeros(len(is_wanted), np.bool_)
    if locus.opened:
        is_open[:] = [own == locus.opened for own in variants.id.to_list()]
    rows = np.flatnonzero(is_wanted | is_open)
    weights = variants.size[rows] * np.sqrt(variants.carriers[rows].sum(axis=1))
    # One that passes the whole view would take a lane, and say no more than its rows do.
    weights[((variants.begin < window.begin) & (variants.end > window.end))[rows]] = 0
    weights[is_open[rows]] = np.inf
    tried = np.argsort(-weights, kind="stable")[:_MOST_TRIED]
    wanted = [(weights[at], _variant_mark(locus, scale, int(rows[at]))) for at in tried]
    for repeat in contents.repeats:
        differing = np.count_nonzero(~np.isin(repeat.copies, (NONE, repeat.ref_copies)))
        is_passing = repeat.begin < window.begin and repeat.end > window.end
        weight = 0 if is_passing else repeat.spread * np.sqrt(differing)
        wanted.append(
            (np.inf if repeat.id == locus.opened else weight, _repeat_mark(scale, repeat))
        )
    sites = [site for site in contents.sites if site["longest"] >= STRUCTURAL_LENGTH]
    sites.sort(key=lambda site: (-site["longest"], site["id"]))
    wanted += [(site["longest"], _site_mark(scale, site)) for site in sites[:_MOST_TRIED]]
    lanes = Lanes(most_lanes)
    placed = []
    for _, mark in sorted(wanted, key=lambda pair: -pair[0]):
        label_right = mark.label_left + _label_width(mark.label)
        lane = lanes.place(min(mark.left, mark.label_left) - 4, max(mark.right, label_right) + 4)
        if lane is not None:
            placed.append(mark._replace(lane=lane))
    return placed, len(placed) == len(rows) + len(contents.repeats) + len(sites)


def _of_units(contents: Contents) -> Flags:
    """Returns which variants change the units of a repeat that is drawn."""
    drawn = {repeat.id for repeat in contents.repeats}
    found: Flags = contents.variants.event_class == CLASSES.index("repeat")
    around = contents.variants.repeats.take(found).to_list()
    found[found] = [not drawn.isdisjoint(ids.split(",")) for ids in around]
    return found


def _variant_mark(locus: Locus, scale: Scale, row: int) -> Mark:
    one = locus.contents.variants.take(slice(row, row + 1))
    begin, end, kind = int(one.begin[0]), int(one.end[0]), int(one.kind[0])
    point = scale.x(begin) if kind == INSERTION and one.structural[0] else None
    reach = 0 if point is None else int(one.growth[0]) / 2
    text = variant_label(one, 0, locus.contents.spelled[row] if scale.spells(locus) else "")
    count = int(one.carriers.sum())
    title = f"{KIND_NAMES[kind]}, {text} at {one.first[0] + 1:,}, "
    title += f"in {share(count, int(one.called[0]))}"
    place = _place(scale, begin - reach, end + reach, f"{text} ({count:,})")
    return Mark(one.id[0], KIND_NAMES[kind], COLOURS[kind], title, *place, point)


def _repeat_mark(scale: Scale, repeat: Repeat) -> Mark:
    copies = copy_range(repeat.copies)
    title = (
        f"repeat of {repeat.unit:,} bp, {copies} copies; the reference has {repeat.ref_copies:,}"
    )
    label = f"{bases(repeat.unit)} \N{MULTIPLICATION SIGN} {copies}"
    place = _place(scale, repeat.begin, repeat.end, label)
    return Mark(repeat.id, "repeat", PURPLES[2], title, *place)


def copy_range(copies: Int64) -> str:
    known = copies[copies != NONE].tolist()
    return " to ".join(f"{n:,}" for n in sorted({min(known), max(known)})) if known else "unknown"


def _site_mark(scale: Scale, site: Mapping[str, Any]) -> Mark:
    label = f"up to {bases(site['longest'])}"
    place = _place(scale, site["begin"], site["end"], label)
    return Mark(site["id"], "site", SHADES[3], f"{shorten(site['id'], 60)}, {label}", *place)


def _place(scale: Scale, begin: float, end: float, label: str) -> tuple[float, float, str, float]:
    """A mark is wide enough to be seen. Its label is inside if it fits, and else beside it."""
    left, right = scale.x(begin), scale.x(end)
    more = max(3 - (right - left), 0) / 2
    left, right, width = left - more, right + more, _label_width(label)
    if right - left >= width + 8:
        label_left = (left + right - width) / 2
    else:
        label_left = right + 3 if right + 3 + width <= scale.right else left - 3 - width
    return round(left, 2), round(right, 2), label, round(label_left, 2)


def _label_width(label: str) -> float:
    return 10 * LETTER * len(label)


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
        for left, right in _visible(scale, gene, "ref"):
            label_left = min(left, scale.right - width)
            lane = lanes.place(label_left - 6, max(right, label_left + width) + 6)
            if lane is None:
                left_out += 1
                continue
            own = [exon for exon in _visible(scale, gene, "ref_exon") if left <= exon[0] <= right]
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
