"""Ultrabubbles as variant sites: alleles that differ in sequence, and one allele a haplotype."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, offsets_of, runs
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.graph.spelling import step_sequences
from ultralca.variation import tracing
from ultralca.variation.analysis import Analysis

CONFLICT = -2
"""The genotype of a haplotype that takes two alleles, or takes one and also ends inside."""

_PLAIN_BASES = np.full(256, ord("N"), np.uint8)
_PLAIN_BASES[list(b"ACGTUacgtu")] = list(b"ACGTTACGTT")


@dataclass(frozen=True, eq=False)
class SpelledAlleles:
    """Every allele of some bubbles. Bubble i has the rows `offsets[i]:offsets[i + 1]`."""

    offsets: Int64
    keys: Int64
    sequences: Texts
    steps: Int32
    step_offsets: Int64

    @property
    def bubbles(self) -> Int64:
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))


def spelling_costs(analysis: Analysis, rows: Integers) -> Int64:
    """For each bubble, about how many bytes it takes to spell its alleles."""
    alleles = analysis.alleles
    costs = 60 * alleles.rows[:, tracing.STEPS] + alleles.lengths + 100
    costs_before = offsets_of(costs[alleles.keys])
    return costs_before[alleles.offsets[rows + 1]] - costs_before[alleles.offsets[rows]]


def spell_alleles(
    analysis: Analysis, sequences: Texts, rows: Integers, backward: Flags
) -> SpelledAlleles:
    """The bases between the boundary segments, for a graph whose links have no overlap."""
    alleles = analysis.alleles
    counts = alleles.offsets[rows + 1] - alleles.offsets[rows]
    keys = alleles.keys[runs(alleles.offsets[rows], counts)]
    steps, step_offsets = alleles.steps(keys, np.repeat(backward, counts))
    spelled = concatenate_rows(step_sequences(sequences, steps), step_offsets)
    return SpelledAlleles(offsets_of(counts), keys, spelled, steps, step_offsets)


def plain_bases(sequences: Texts) -> Texts:
    """Packed sequences in upper case, with N for each ambiguous base."""
    return Texts(_PLAIN_BASES[sequences.data], sequences.begin, sequences.end)


def merge_alike(spelled: SpelledAlleles) -> tuple[Flags, Int64]:
    """Which alleles are the first with their sequence, and each one's number among those."""
    bubbles = spelled.bubbles
    labelled = join([Texts.decimal(bubbles), plain_bases(spelled.sequences)])
    first = NameIndex(labelled).find(labelled)
    distinct: Flags = first == np.arange(len(first))
    before = offsets_of(distinct)
    return distinct, before[first] - before[spelled.offsets[bubbles]]


def genotypes(analysis: Analysis, rows: Integers, spelled: SpelledAlleles, numbers: Int64) -> Int32:
    """Bubbles by haplotypes: an allele's number, NONE or CONFLICT. A spare last column is NONE."""
    calls = analysis.alleles.calls
    counts = calls.offsets[rows + 1] - calls.offsets[rows]
    at, bubbles = runs(calls.offsets[rows], counts), np.repeat(np.arange(len(rows)), counts)
    haplotypes, walks = calls.haplotype[at], calls.allele[at]
    called = np.where(walks == NONE, NONE, numbers[spelled.offsets[bubbles] + walks])
    matrix = np.full((len(rows), len(analysis.haplotypes) + 1), NONE, np.int32)
    matrix[bubbles, haplotypes] = called
    disagree = matrix[bubbles, haplotypes] != called
    matrix[bubbles[disagree], haplotypes[disagree]] = CONFLICT
    return matrix
