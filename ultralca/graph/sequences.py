"""Bases, sides and steps as text, in the user's own names and strands."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int64, Integers, offsets_of
from ultralca.arrays.kernel import kernel
from ultralca.arrays.texts import Texts, join, letters, translated

_BASES, _COMPLEMENTS = b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD"  # S, W and N are their own
_COMPLEMENT = np.frombuffer(
    bytes.maketrans(_BASES + _BASES.lower(), _COMPLEMENTS + _COMPLEMENTS.lower()), np.uint8
)
_PLAIN = np.full(256, ord("N"), np.uint8)
_PLAIN[list(b"ACGTUacgtu")] = list(b"ACGTTACGTT")
_SWAPPED = np.frombuffer(bytes.maketrans(b"IDSN", b"DIDI"), np.uint8)

# As in SAM, with the from segment as the reference and the to segment as the query.
_ON_FROM = np.isin(np.arange(256), list(b"M=XDN"))
_ON_TO = np.isin(np.arange(256), list(b"M=XIS"))
_MATCHES = np.isin(np.arange(256), list(b"M="))


class OverlapLengths(NamedTuple):
    """One row a CIGAR: the bases that it covers on each segment of its link."""

    on_from: Int64
    on_to: Int64
    plain: Flags  # only M and =, so both lengths are the same; true for `*` and no overlap


def reverse_complement(sequences: Texts) -> Texts:
    """Keeps the case. Letters with no complement, and `*`, stay as they are."""
    offsets = offsets_of(sequences.sizes)
    data = np.empty(offsets[-1], np.uint8)
    _reverse_complement(sequences.data, sequences.end, offsets, data)
    return Texts.packed(data, offsets)


def plain_bases(sequences: Texts) -> Texts:
    """Packed sequences in upper case, with N for each ambiguous base."""
    return Texts(translated(sequences.data, _PLAIN), sequences.begin, sequences.end)


def are_known(sequences: Texts) -> Flags:
    """Returns which sequences are not `*`."""
    known: Flags = sequences.sizes > 1
    single = np.flatnonzero(sequences.sizes == 1)
    known[single] = sequences.data[sequences.begin[single]] != ord("*")
    return known


def have_unknown_bases(sequences: Texts) -> Flags:
    """Returns which plain sequences have an N."""
    end = sequences.end.max(initial=0)
    begin = sequences.begin.min(initial=end)  # a batch's rows share their data with all others
    unknown = begin + np.flatnonzero(sequences.data[begin:end] == ord("N"))
    return np.searchsorted(unknown, sequences.end) > np.searchsorted(unknown, sequences.begin)


def overlap_lengths(overlaps: Texts) -> OverlapLengths:
    on_from, on_to = np.zeros((2, len(overlaps)), np.int64)
    plain = np.ones(len(overlaps), np.bool_)
    _measure(overlaps.data, overlaps.begin, overlaps.end, on_from, on_to, plain)
    return OverlapLengths(on_from, on_to, plain)


def reverse_overlaps(overlaps: Texts) -> Texts:
    """Returns the CIGARs of the same links, read from the other strand.

    The operations come in reverse order, and the two segments change roles, so I and D swap.
    """
    offsets = offsets_of(overlaps.sizes)
    data = np.empty(offsets[-1], np.uint8)
    _reverse_operations(overlaps.data, overlaps.begin, offsets, data)
    return Texts.packed(data, offsets)


@kernel
def _reverse_complement(bases: Bytes, end: Int64, offsets: Int64, result: Bytes) -> None:
    for row in range(len(end)):
        for at in range(offsets[row + 1] - offsets[row]):
            result[offsets[row] + at] = _COMPLEMENT[bases[end[row] - 1 - at]]


@kernel
def _measure(
    data: Bytes, begin: Int64, end: Int64, on_from: Int64, on_to: Int64, plain: Flags
) -> None:
    for row in range(len(begin)):
        length = 0
        for at in range(begin[row], end[row]):
            if 48 <= data[at] <= 57:
                length = 10 * length + data[at] - 48
            elif length:
                on_from[row] += length * _ON_FROM[data[at]]
                on_to[row] += length * _ON_TO[data[at]]
                plain[row] &= _MATCHES[data[at]]
                length = 0


@kernel
def _reverse_operations(data: Bytes, begin: Int64, offsets: Int64, result: Bytes) -> None:
    for row in range(len(begin)):
        size, first = offsets[row + 1] - offsets[row], 0
        for last in range(size):
            if not 48 <= data[begin[row] + last] <= 57 or last == size - 1:
                place = offsets[row + 1] - 1 - last - first
                for at in range(first, last + 1):
                    result[place + at] = _SWAPPED[data[begin[row] + at]]
                first = last + 1


def side_pieces(names: Texts, sides: Integers) -> list[Texts]:
    """Returns the pieces of sides for `join`: `a+` is the right end of a, and `a-` its left end."""
    return [names.take(sides >> 1), letters(b"-+", sides & 1)]


def step_pieces(names: Texts, steps: Integers) -> list[Texts]:
    """Returns the pieces of steps for `join`: `>a` or `<a`."""
    return [letters(b"><", steps & 1), names.take(steps >> 1)]


def snarl_ids(names: Texts, start: Integers, end: Integers) -> Texts:
    """vg's form, such as `>1>3`."""
    return join([*step_pieces(names, start ^ 1), *step_pieces(names, end)])


def step_sequences(sequences: Texts, steps: Integers) -> Texts:
    """Returns what each step spells, packed."""
    spelled = sequences.take(steps >> 1)
    reverse = (steps & 1).astype(np.bool_)
    if not reverse.any():
        return join([spelled])
    return join([spelled.only(~reverse), reverse_complement(spelled.only(reverse))])
