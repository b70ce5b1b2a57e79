"""The bases of every allele of some snarls, from start to end: what a FASTA file is made from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int64, Integers, by_weight
from ultralca.arrays.texts import Texts
from ultralca.variation.alleles.spelling import shortfalls, spell
from ultralca.variation.analysis import Analysis

_BATCH_BYTES = 1 << 23
_SNARL_BYTES = 1000


class Sequences(NamedTuple):
    """Snarl i has the alleles `offsets[i]:offsets[i + 1]`."""

    bases: Texts
    offsets: Int64
    incomplete: Flags  # for each snarl: it has more walks than these


@dataclass(frozen=True)
class AlleleSequences:
    only_walks: bool
    batches: Callable[[Integers], list[slice]]  # cuts ascending snarls into those to `take` at once
    take: Callable[[Integers], Sequences]


def allele_sequences(analysis: Analysis) -> AlleleSequences:
    alleles = analysis.written_alleles

    def take(snarls: Integers) -> Sequences:
        keys, offsets = alleles.keys_of(snarls)
        more = np.repeat(shortfalls(alleles.lengths(keys), offsets), np.diff(offsets))
        spelled = spell(analysis.junctions, alleles, keys, np.zeros(len(keys), np.bool_), more)
        marks = alleles.incomplete
        return Sequences(
            spelled.sequences,
            offsets,
            np.zeros(len(snarls), np.bool_) if marks is None else marks[snarls],
        )

    def batches(snarls: Integers) -> list[slice]:
        return by_weight(
            np.minimum(alleles.spelling_costs[snarls] + _SNARL_BYTES, _BATCH_BYTES), _BATCH_BYTES
        )

    return AlleleSequences(analysis.has_only_walks, batches, take)
