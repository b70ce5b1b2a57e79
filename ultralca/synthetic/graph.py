"""Puts a synthetic graph together: its links, its bases, and the walks of its haplotypes."""

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, offsets_of, runs
from ultralca.arrays.texts import Texts, join
from ultralca.graph.pangenome import LinkText, Pangenome, PathRecord, Paths, SegmentText
from ultralca.synthetic.design import Design
from ultralca.synthetic.dice import Dice
from ultralca.synthetic.layout import (
    CYCLE,
    DEAD_END,
    DEAD_START,
    INDEL,
    INVERSION,
    LONG_INDEL,
    MNP,
    OPEN,
    SNP,
    SiteLayout,
    draw_layout,
)

REFERENCE = "reference"
_CONTIG = "chr1"
_CHANCE_OF_DELETION = 0.4  # that the reference has the bases of an indel

_STRUCTURAL = 50  # bases
_LETTERS = np.frombuffer(b"ACGT", np.uint8)


def synthesise(design: Design) -> tuple[Pangenome, Int32]:
    """Returns a graph, and the two frontier sides of each of its ultrabubbles."""
    dice = Dice(design.seed)
    layout = draw_layout(design, dice)
    crossings = draw_crossings(layout, design.density, dice)
    links = all_links(layout, crossings)
    sequences = draw_sequences(layout, dice)
    lengths = sequences.sizes
    graph = Pangenome(
        names=Texts.decimal(np.arange(1, layout.segments + 1)),
        lengths=lengths,
        links=links,
        paths=draw_paths(layout, crossings, lengths, design.haplotypes, dice),
        header=["H\tVN:Z:1.1" + (f"\tRS:Z:{REFERENCE}" if design.haplotypes else "")],
        blunt=True,
        ranked=False,
        segment_text=lambda: SegmentText(sequences, Texts.blank(len(sequences))),
        link_text=lambda: LinkText(join([Texts.blank(len(links)), "0M"]), Texts.blank(len(links))),
        other_lines=lambda: Texts.blank(0),
    )
    return graph, layout.ultrabubbles()


def draw_paths(
    layout: SiteLayout, crossings: Int32, lengths: Int64, count: int, dice: Dice
) -> Paths:
    population = _Population(layout, crossings, count, dice)
    walks = [population.walk(haplotype) for haplotype in range(count)]
    records = [_record(index, int(lengths[walk >> 1].sum())) for index, walk in enumerate(walks)]
    offsets = offsets_of(np.array([len(walk) for walk in walks], np.int64))
    return Paths.of(records, offsets, np.concatenate([np.zeros(0, np.int32), *walks]))


def _record(haplotype: int, length: int) -> PathRecord:
    sample, phase = divmod(haplotype + 1, 2)
    name = (f"sample{sample}", str(phase + 1)) if haplotype else (REFERENCE, "0")
    return PathRecord("W", (*name, _CONTIG, "0", str(length)))


class _Population:
    """Haplotype 0 is the reference, which takes allele 0 of every site."""

    def __init__(self, layout: SiteLayout, crossings: Int32, count: int, dice: Dice) -> None:
        sites, self._layout, self._dice = len(layout), layout, dice
        # Halving a frequency a random number of times comes near the neutral spectrum, 1 / f.
        halvings = dice.below("halvings", sites, count.bit_length())
        self._frequencies = dice.rolls("frequencies", sites) >> halvings
        self._founders = 1 + dice.below("founders", sites, max(count - 1, 1))
        self._has_empty = layout.is_a(INDEL, LONG_INDEL, OPEN)
        self._deletions = self._has_empty & dice.chances("deletions", sites, _CHANCE_OF_DELETION)
        self._alternatives = np.maximum(layout.widths + self._has_empty - 1, 1)
        self._entered = layout.is_a(SNP, MNP, INDEL, LONG_INDEL, CYCLE, INVERSION)
        self._leads_on = np.zeros(layout.segments, np.bool_)
        self._leads_on[crossings[crossings[:, 0] + 1 == crossings[:, 1], 0] >> 1] = True

    def walk(self, haplotype: int) -> Int32:
        layout, alleles = self._layout, self._alleles(haplotype)
        varies = alleles > 0
        ranks = (alleles ^ (self._deletions & (alleles < 2))) - self._has_empty  # NONE if empty
        segments = layout.anchors[:-1] + 1 + np.minimum(ranks, layout.widths - 1)
        first = 2 * segments + (varies & (layout.kinds == INVERSION))
        second = np.where(varies & (layout.kinds == CYCLE), first, NONE)
        crosses = self._dice.chances(f"crosses {haplotype}", len(layout), 0.5 if haplotype else 0)
        second = np.where(crosses & self._leads_on[segments], first + 2, second)
        steps = np.column_stack((first, second, 2 * layout.anchors[1:])).astype(np.int32)
        steps[~self._entered | (ranks == NONE), :2] = NONE
        steps[self._skipped(ranks == NONE)] = NONE
        return np.append(np.int32(0), steps[steps != NONE])

    def _alleles(self, haplotype: int) -> Int64:
        sites = len(self._layout)
        if haplotype == 0:
            return np.zeros(sites, np.int64)
        carries = self._dice.rolls(f"carries {haplotype}", sites) < self._frequencies
        alternatives = 1 + self._dice.below(f"alleles {haplotype}", sites, self._alternatives)
        return np.where(carries | (self._founders == haplotype), alternatives, 0)

    def _skipped(self, empty: Flags) -> Flags:
        """Returns the sites of the brackets that a walk bypasses, but for the CLOSE it lands on."""
        opens, closes = self._layout.brackets
        change = np.zeros(len(empty), np.int64)
        change[opens[empty[opens]]], change[closes[empty[opens]]] = 1, -1
        return np.cumsum(change) > 0


def draw_crossings(layout: SiteLayout, density: float, dice: Dice) -> Int32:
    """Links from an allele to a later one of its site. They make no cycle and no ultrabubble."""
    later = layout.widths[layout.owners] - 1 - layout.ranks
    one, other = np.repeat(layout.inner, later), runs(layout.inner + 1, later)
    kept = dice.chances("crossings", len(one), density)
    return _links(2 * one[kept] + 1, 2 * other[kept])


def all_links(layout: SiteLayout, crossings: Int32) -> Int32:
    """Returns the links in the order of the sides that they leave."""
    direct = np.flatnonzero(~layout.is_a(SNP, MNP, CYCLE, INVERSION))
    bypasses = layout.frontiers(direct, direct), layout.frontiers(*layout.brackets)
    links = np.concatenate((*_inner_links(layout), *bypasses, crossings))
    return links[np.argsort(links[:, 0].astype(np.int64) << 32 | links[:, 1], kind="stable")]


def _inner_links(layout: SiteLayout) -> list[Int32]:
    start, end = layout.frontiers(layout.owners, layout.owners).T
    left, right, kinds = 2 * layout.inner, 2 * layout.inner + 1, layout.kinds[layout.owners]
    ways = (
        (start, left, kinds != DEAD_START),
        (right, end, kinds != DEAD_END),
        (right, left, kinds == CYCLE),
        (start, right, kinds == INVERSION),
        (left, end, kinds == INVERSION),
    )
    return [_links(leaves[present], enters[present]) for leaves, enters, present in ways]


def _links(leaves: Int64, enters: Int64) -> Int32:
    return np.column_stack((leaves, enters)).astype(np.int32)


def draw_sequences(layout: SiteLayout, dice: Dice) -> Texts:
    offsets = offsets_of(_draw_lengths(layout, dice))
    bases = dice.bases("bases", int(offsets[-1]))
    _substitute(layout, offsets, bases)
    return Texts.packed(_LETTERS[bases], offsets)


def _draw_lengths(layout: SiteLayout, dice: Dice) -> Int64:
    sites = len(layout)
    long = _STRUCTURAL + dice.skewed("long", sites, 300)
    shortest = np.select(
        [layout.is_a(kind) for kind in (SNP, MNP, INDEL, LONG_INDEL)],
        [
            1,
            np.maximum(2 + dice.skewed("MNP", sites, 5), _digits(layout.widths)),
            1 + dice.skewed("indel", sites, 12),
            long,
        ],
        10 + dice.below("flaws", sites, 30),
    )
    lengths = np.empty(layout.segments, np.int64)
    lengths[layout.anchors] = 4 + dice.skewed("anchors", sites + 1, 100)
    lengths[layout.anchors[1:][layout.is_a(OPEN)]] = long[layout.is_a(OPEN)]
    growth = layout.ranks * layout.is_a(INDEL)[layout.owners]
    lengths[layout.inner] = shortest[layout.owners] + growth
    return lengths


def _substitute(layout: SiteLayout, offsets: Int64, bases: Bytes) -> None:
    """Each allele of a SNP or MNP is the first one plus the base-4 digits of its rank, repeated."""
    alternative = layout.is_a(SNP, MNP)[layout.owners] & (layout.ranks > 0)
    segments = layout.inner[alternative]
    sizes = offsets[segments + 1] - offsets[segments]
    ranks = np.repeat(layout.ranks[alternative], sizes)
    digits = np.repeat(_digits(layout.widths[layout.owners[alternative]]), sizes)
    columns, places = runs(np.zeros_like(sizes), sizes), runs(offsets[segments], sizes)
    first = bases[places - ranks * np.repeat(sizes, sizes)]
    bases[places] = (first + (ranks >> 2 * (columns % digits))) & 3


def _digits(alleles: Int64) -> Int64:
    """Returns how many bases it takes to tell so many alleles apart."""
    return 1 + np.searchsorted(4 ** np.arange(1, 16), alleles)
