"""Tells which family of mobile elements a sequence mostly is, by the k-mers that they share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int64
from ultralca.arrays.kernel import kernel, wide
from ultralca.arrays.searching import first_not_below
from ultralca.arrays.texts import Texts, join
from ultralca.graph.sequences import plain_bases, reverse_complement
from ultralca.variation.event_rules import Element
from ultralca.variation.pairwise.kmers import with_base
from ultralca.variation.pairwise.model import N

_K = 12
_FARTHEST = 40  # bases between two shared k-mers, which count as the element's too
_FAMILY_BITS = 32
_SIMPLE_UNITS = 4  # a k-mer of units this short, as in a poly-A tail, tells no family


class _Tally(NamedTuple):
    """By family, for the sequence in hand."""

    hits: Int64
    covered: Int64
    reached: Int64


def families_of(sequences: Texts, library: Sequence[Element]) -> Texts:
    """Returns the name of the family that has over half of each, on either strand; or no text."""
    if not library:
        return Texts.blank(len(sequences))
    library = sorted(library)  # so that a tie does not go by the order of the file
    forward = plain_bases(join([Texts.of([element.bases for element in library])]))
    bases = Texts.stack([forward, reverse_complement(forward)])
    index = np.empty(len(bases.data), np.int64)
    index = np.unique(index[: _list_kmers(bases.data, bases.begin, bases.end, index)])
    best = np.empty(len(sequences), np.int64)
    tally = _Tally(*np.empty((3, len(bases)), np.int64))
    _match(sequences.data, sequences.begin, sequences.end, index, tally, best)
    return Texts.of([element.name for element in library] * 2).take(best).only(best != NONE)


@kernel
def _list_kmers(bases: Bytes, begin: Int64, end: Int64, index: Int64) -> int:
    count = 0
    for family in range(len(begin)):
        code = known = wide(0)
        for base in bases[begin[family] : end[family]]:
            code = with_base(code, base, wide(_K))
            known = 0 if base == N else known + 1
            is_simple = False
            for unit in range(1, _SIMPLE_UNITS + 1):
                is_simple |= code >> 2 * unit == code & (1 << 2 * (_K - unit)) - 1
            if known >= _K and not is_simple:
                index[count] = code << _FAMILY_BITS | family
                count += 1
    return count


@kernel
def _match(
    bases: Bytes, begin: Int64, end: Int64, index: Int64, tally: _Tally, best: Int64
) -> None:
    hits, covered, reached = tally
    for row in range(len(best)):
        hits[:] = covered[:] = 0
        reached[:] = -_FARTHEST - _K
        code = wide(0)
        for at, base in enumerate(bases[begin[row] : end[row]]):
            code = with_base(code, base, wide(_K))
            entry = first_not_below(index, wide(0), len(index), code << _FAMILY_BITS)
            while at >= _K - 1 and entry < len(index) and index[entry] >> _FAMILY_BITS == code:
                family = index[entry] & (1 << _FAMILY_BITS) - 1
                since = at - reached[family]
                hits[family] += 1
                covered[family] += since if since <= _FARTHEST + _K else _K
                reached[family] = at
                entry += 1
        best[row] = NONE
        for family in range(len(hits)):
            is_better = best[row] == NONE or hits[family] > hits[best[row]]
            if is_better and 2 * covered[family] > end[row] - begin[row]:
                best[row] = family
