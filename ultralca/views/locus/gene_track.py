"""Genes along the top of the picture, in lanes so that none covers another."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ultralca.views.locus.model import Locus
from ultralca.views.phrases import shorten

MOST_LANES = 8
_LETTER = 6.6  # the width of one in a label
_ARROWS = {"+": " →", "-": " ←"}


class Glyph(NamedTuple):
    label: str
    left: float
    right: float
    label_left: float
    lane: int
    exons: list[tuple[float, float]] | None  # None where the file gave none
    chosen: bool


def gene_track(locus: Locus, x_of: Callable[[int], float]) -> tuple[list[Glyph], int]:
    """Also gives the number for which there is no room."""
    lanes: list[list[tuple[float, float]]] = [[] for _ in range(MOST_LANES)]
    glyphs, left_out, limit = [], 0, x_of(locus.window.end)
    for gene in sorted(locus.genes, key=lambda gene: gene["id"] != locus.chosen):
        # On another haplotype, the strand is not known to be the reference's.
        arrow = _ARROWS.get(gene.get("strand", ""), "") * (gene["contig"] == locus.window.contig)
        label = shorten(gene["name"], 24) + arrow
        exons = [(x_of(begin), x_of(end)) for begin, end in _visible(locus, gene, "ref_exon")]
        for begin, end in _visible(locus, gene, "ref"):
            left, right, width = x_of(begin), x_of(end), _LETTER * len(label)
            label_left = min(left, limit - width)
            room = (label_left - 6, max(right, label_left + width) + 6)
            free = (all(b <= room[0] or room[1] <= a for a, b in lane) for lane in lanes)
            if (lane := next((at for at, fits in enumerate(free) if fits), None)) is None:
                left_out += 1
                continue
            lanes[lane].append(room)
            own = [exon for exon in exons if left <= exon[0] <= right]
            known = own if "exon_starts" in gene else None
            glyphs.append(
                Glyph(label, left, right, label_left, lane, known, gene["id"] == locus.chosen)
            )
    return glyphs, left_out


def _visible(locus: Locus, gene: Mapping[str, Any], prefix: str) -> Iterator[tuple[int, int]]:
    window = locus.window
    columns = (gene.get(f"{prefix}_{key}", ()) for key in ("contigs", "starts", "ends"))
    for contig, begin, end in zip(*columns, strict=True):
        if contig == window.contig and begin < window.end and end > window.begin:
            yield max(begin, window.begin), min(end, window.end)
