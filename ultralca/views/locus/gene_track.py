"""Genes along the top of the picture, in lanes so that none covers another."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ultralca.views.locus.model import Locus
from ultralca.views.locus.scale import LETTER, Lanes, Scale
from ultralca.views.phrases import shorten

MOST_GENES = 150  # that are worth reading

_ARROWS = {"+": " →", "-": " ←"}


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
    """Also gives the number for which there is no room. Those are the shorter ones."""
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
