"""Lays the picture of a locus out, and writes it as SVG."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.phrases import bases, counted, listed
from ultralca.variation.tables.brief_variants import INSERTION
from ultralca.views import templates_of
from ultralca.views.locus import cells, rows
from ultralca.views.locus.scale import LETTER, NARROWEST_BASE, Scale
from ultralca.views.locus.tracks import density, gene_track, variant_track
from ultralca.views.locus.window import MOST_COUNTED_GENES, Locus
from ultralca.views.phrases import shorten

_LEFT, _MARGIN, _PLOT = 184, 16, 840
_BAR, _BAR_GAP, _BARS_HEADING = 30, 9, 104
_GENE_LANE, _VARIANT_LANE, _DENSITY, _LEGEND_LINE = 24, 17, 30, 19
_ROWS_HEIGHT, _LOWEST_ROW, _HIGHEST_ROW, _LOWEST_NAMED, _NAMED_ROW = 680, 1.6, 24, 6.5, 12
_FEW_ROWS, _LOW_SCREEN = 30, 450  # few rows on a high screen leave room for more lanes

_TEMPLATES = templates_of("ultralca.views.locus")


class Screen(NamedTuple):
    """The room on a page. There tracks keep their size, so nothing jumps as the view moves."""

    width: int
    height: int
    has_genes: bool
    named: bool  # rows are high enough for their names, even if they then need scrolling

    @property
    def plot(self) -> int:
        bars = MOST_COUNTED_GENES * (_BAR + _BAR_GAP) if self.has_genes else 0
        return max(self.width - _LEFT - bars - 2 * _MARGIN, 200)


class _Tracks(NamedTuple):
    """The top of each."""

    axis: float
    genes: float
    density: float
    structural: float
    rows: float


class _LegendKey(NamedTuple):
    x: float
    line: int
    text: str
    colour: str | None  # None for a heading


def locus_svg(locus: Locus, screen: Screen | None = None) -> str:
    scale = Scale(locus.window, _LEFT, screen.plot if screen else _PLOT)
    genes, genes_left_out = gene_track(locus, scale, 2 if screen else 8)
    is_tight = screen and (locus.shown.sum() > _FEW_ROWS or screen.height < _LOW_SCREEN)
    variant_lanes = 3 if is_tight else 6
    marks, has_all = variant_track(locus, scale, variant_lanes)
    if screen:
        tracks = _tracks(24, 2 * screen.has_genes, variant_lanes)
    else:
        gene_lanes = max((gene.lane + 1 for gene in genes), default=0)
        tracks = _tracks(76, gene_lanes, max((mark.lane + 1 for mark in marks), default=0))
    copies = cells.copy_layers(locus.contents)
    is_reference = np.isin(locus.haplotypes, list(locus.reference))
    repeats = cells.repeat_layers(locus.window, locus.contents, is_reference)
    variants = cells.variant_layers(locus.window, locus.contents)
    as_pixels = variants if screen and cells.is_intricate(variants) else []
    shapes = copies + repeats + ([] if as_pixels else variants)
    members = rows.members_of(locus)
    groups = rows.stack(members, tracks.rows, _row_height(members, tracks, screen))
    drawn = np.concatenate([np.zeros(0, np.int64), *(group.rows for group in groups)])
    bottom = groups[-1].top + groups[-1].height if groups else tracks.rows
    notes = list(_notes(locus, genes_left_out, has_all, screen))
    bars_left = scale.right + _MARGIN
    width = screen.width if screen else bars_left + len(locus.copies) * (_BAR + _BAR_GAP) + 44
    keys = _legend(
        copies, repeats, [layer for layer in variants if layer.cells[drawn].any()], width
    )
    most = max([2, *(int(counts.max()) for _, counts in locus.copies)])
    return _TEMPLATES.get_template("locus.svg.jinja").render(
        on_screen=screen is not None,
        title=shorten(locus.title, 80),
        subtitle=_subtitle(locus, len(drawn)),
        width=round(width),
        height=round(bottom + 14 + _LEGEND_LINE * (keys[-1].line + 1) + 14 * len(notes) + 6),
        scale=scale,
        tracks=tracks,
        gene_lane=_GENE_LANE,
        genes=genes,
        density=density(locus, scale),
        density_height=_DENSITY,
        variant_lane=_VARIANT_LANE,
        marks=marks,
        least_base=NARROWEST_BASE,
        is_close=scale.spells(locus),
        groups=groups,
        names=locus.haplotypes,
        shorten=shorten,
        all_named=all(group.row >= _LOWEST_NAMED for group in groups),
        layers=[layer for layer in shapes if layer.cells.any()],
        image=partial(cells.as_image, as_pixels) if as_pixels else None,
        not_stored=[(scale.x(gap.begin), scale.x(gap.end)) for gap in locus.not_stored],
        opened=locus.opened,
        copy_bars=rows.copy_bars,
        copy_texts=_copy_texts(locus) if screen else (),
        outline=cells.outline,
        insertion_colour=cells.COLOURS[INSERTION],
        insertion_bars=partial(rows.insertion_bars, locus, scale),
        labels=partial(rows.labels, locus, scale),
        letters=partial(rows.letters, locus, scale),
        bars=[
            (bars_left + at * (_BAR + _BAR_GAP), shorten(name, 14), counts)
            for at, (name, counts) in enumerate(locus.copies)
        ],
        most=most,
        unit=_BAR / most,
        bottom=bottom,
        keys=keys,
        legend_line=_LEGEND_LINE,
        notes=notes,
    )


def _copy_texts(locus: Locus) -> list[str]:
    """Returns, for each haplotype, a text such as `C4A: 2, C4B: ?`."""
    genes = [(shorten(name, 24), copies.tolist()) for name, copies in locus.copies]
    columns = [[f"{name}: {n if n >= 0 else '?'}" for n in copies] for name, copies in genes]
    return list(map(", ".join, zip(*columns, strict=True)))


def _tracks(axis: float, gene_lanes: int, variant_lanes: int) -> _Tracks:
    genes = axis + 6
    densities = genes + _GENE_LANE * gene_lanes + 6
    structural = densities + _DENSITY + 8
    below = structural + _VARIANT_LANE * variant_lanes + 6
    return _Tracks(
        axis, genes, densities, structural, max(below, axis + _BARS_HEADING * bool(gene_lanes))
    )


def _row_height(
    members: dict[tuple[int, str], list[int]], tracks: _Tracks, screen: Screen | None
) -> float:
    if screen is None:
        row = max(rows.room_for_rows(members, _ROWS_HEIGHT), _LOWEST_ROW)
    else:
        row = rows.room_for_rows(members, screen.height - tracks.rows - 3 * _LEGEND_LINE - 36)
        row = max(row, _NAMED_ROW if screen.named else 1)
    return int(100 * min(row, _HIGHEST_ROW)) / 100


def _subtitle(locus: Locus, drawn: int) -> str:
    window = locus.window
    text = f"{shorten(window.contig, 60)}:{window.begin + 1:,}-{window.end:,}, "
    text += f"{drawn:,} of " * (drawn < len(locus.haplotypes))
    text += counted(len(locus.haplotypes), "haplotype")
    text += f" by {shorten(locus.by, 30)}" if locus.by else ""
    return text + (f", sorted at {shorten(locus.sort_at, 40)}" if locus.sort_at else "")


def _notes(
    locus: Locus, genes_left_out: int, has_all: bool, screen: Screen | None
) -> Iterator[str]:
    contents = locus.contents
    if contents.note:
        yield contents.note
    if sharing := [
        gene["name"] for gene in locus.genes[: len(locus.copies)] if gene.get("shares_with")
    ]:
        names = shorten(listed(sharing), 60)
        yield f"The copies of {names} include those of other genes with the same segments."
    said = []
    if contents.smallest:
        said.append(
            f"Rows show variants of {bases(contents.smallest)} or more; a narrower region "
            "has the others."
        )
    if locus.not_stored:
        said.append("Only a part of the graph is stored, and nothing is known of the rest.")
    elif contents.assembled.size and not contents.assembled.any():
        said.append("The graph has none of this region.")
    elif not len(contents.positions) and not len(contents.variants.begin) and not contents.note:
        said.append("No haplotype has a variant in this region.")
    if genes_left_out:
        said.append(f"The genes' track has no room for {counted(genes_left_out, 'more gene')}.")
    if not has_all:
        where = "the table" if screen else "`query structural_variants`"
        said.append(f"The track has the larger and commoner variants, and {where} has all.")
    if said:
        yield " ".join(said)


def _legend(
    copies: Sequence[cells.Layer],
    repeats: Sequence[cells.Layer],
    variants: Sequence[cells.Layer],
    width: float,
) -> list[_LegendKey]:
    shades = [("not assembled here", "url(#hatch)"), *((c.label, c.colour) for c in copies)]
    lines = {"Copies in the haplotype": shades}
    for heading, layers in (("Length of a repeat", repeats), ("Against the reference", variants)):
        if layers:
            lines[heading] = [(layer.label, layer.colour) for layer in layers]
    keys: list[_LegendKey] = []
    for heading, entries in lines.items():
        line = keys[-1].line + 1 if keys else 0
        keys.append(_LegendKey(_LEFT - 8, line, heading, None))
        x: float = _LEFT
        for text, colour in entries:
            needed = 22 + 10.5 * LETTER * len(text) * 0.9 + 16 * bool(text)
            if x + needed > width:
                x = _LEFT
                line += 1
            keys.append(_LegendKey(round(x, 1), line, text, colour))
            x += needed
    return keys
