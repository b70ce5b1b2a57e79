"""The walks of a reference and of diploid samples. Sites are drawn independently of each other."""

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, offsets_of
from ultralca.graph.pangenome import PathRecord, Paths
from ultralca.synthetic.dice import Dice
from ultralca.synthetic.layout import (
    CYCLE,
    INDEL,
    INVERSION,
    LONG_INDEL,
    MNP,
    OPEN,
    SNP,
    Layout,
)

REFERENCE = "reference"
_CONTIG = "chr1"
_CHANCE_OF_DELETION = 0.4  # that the reference has the bases of an indel


def draw_paths(layout: Layout, crossings: Int32, lengths: Int64, count: int, dice: Dice) -> Paths:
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

    def __init__(self, layout: Layout, crossings: Int32, count: int, dice: Dice) -> None:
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
        """The sites of the brackets that a walk bypasses, but for the CLOSE where it lands."""
        opens, closes = self._layout.brackets
        change = np.zeros(len(empty), np.int64)
        change[opens[empty[opens]]], change[closes[empty[opens]]] = 1, -1
        return np.cumsum(change) > 0
