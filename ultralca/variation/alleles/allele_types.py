"""What an allele does to the reference's, and how many copies of a repeat it has."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import inline, kernel
from ultralca.arrays.texts import Texts
from ultralca.variation.alleles.spelling import Spelled
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

REF, SNP, MNP, INS, DEL, INV, DUP, COMPLEX = range(len(ALLELE_TYPES))
_UNTYPED = 255
_DOMINANT = 0.9  # of the changed bases; a large event keeps its type though SNPs come with it
_FORWARD, _REVERSE, _IN_REFERENCE = range(3)  # columns of `uses`
_PAIRED = np.frombuffer(bytes.maketrans(b"ACGT", b"TGCA"), np.uint8)


class _Walks(NamedTuple):
    steps: Int32
    offsets: Int64
    lengths: Int64  # of each segment
    known: Flags  # and whether it has a sequence


class _Bases(NamedTuple):
    data: Bytes
    begin: Int64
    end: Int64


def allele_types(
    spelled: Spelled, bases: Texts, against: Int64, lengths: Int64, known: Flags
) -> Bytes:
    """Allele i, which has these plain `bases`, against allele `against[i]`."""
    walks, types = (
        _Walks(spelled.steps, spelled.step_offsets, lengths, known),
        np.empty(len(against), np.uint8),
    )
    columns = _Bases(bases.data, bases.begin, bases.end)
    _type_plain(walks, columns, against, types)
    if len(left := np.flatnonzero(types == _UNTYPED)):
        _type_each(_compact(walks), columns, against, left, types)
    return types


def types_by_length(lengths: Int64, against: Int64) -> Bytes:
    """For alleles that are too bulky to compare."""
    rules = [against == np.arange(len(against)), lengths[against] == 0, lengths == 0]
    return np.select(rules, [REF, INS, DEL], COMPLEX).astype(np.uint8)


def repeat_copies(steps: Int32, offsets: Int64, lengths: Int64) -> Int64 | None:
    """For the alleles of one snarl, how often each passes the segments that some allele repeats:
    the median, weighted by length. None if no allele repeats a segment."""
    segments, local = np.unique(steps >> 1, return_inverse=True)
    alleles = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    cells, counts = np.unique(alleles * len(segments) + local, return_counts=True)
    allele, segment = np.divmod(cells, max(len(segments), 1))
    weights = np.zeros(len(segments), np.int64)
    weights[segment[counts > 1]] = np.maximum(lengths[segments[segment[counts > 1]]], 1)
    if not weights.any():
        return None
    # The median is the greatest count that half of the weight reaches.
    order = np.lexsort((-counts, allele))
    reached = np.cumsum(weights[segment[order]])
    before = np.append(0, reached)[np.searchsorted(allele, allele)]
    enough, copies = 2 * (reached - before) >= weights.sum(), np.zeros(len(offsets) - 1, np.int64)
    np.maximum.at(copies, allele[enough], counts[order][enough])
    return copies


def _compact(walks: _Walks) -> tuple[_Walks, Int32]:
    """The walks with their own few segments counted from 0, and a row of `uses` for each."""
    steps = walks.steps
    least, most = int(steps.min(initial=2**31 - 1)) >> 1, int(steps.max(initial=0)) >> 1
    if most - least < 8 * len(steps):
        segments, local = np.arange(least, most + 1), steps - np.int32(2 * least)
    else:
        segments, numbers = np.unique(steps >> 1, return_inverse=True)
        local = (2 * numbers + (steps & 1)).astype(np.int32)
    own = _Walks(local, walks.offsets, walks.lengths[segments], walks.known[segments])
    return own, np.zeros((len(segments), 3), np.int32)


@inline
def _trimmed(bases: _Bases, one: int, other: int) -> tuple[int, int, int]:
    """The length of the prefix that two alleles share, and what each has besides shared ends."""
    data, begin, end = bases
    left, right = end[one] - begin[one], end[other] - begin[other]
    prefix = suffix = 0
    while prefix < min(left, right) and data[begin[one] + prefix] == data[begin[other] + prefix]:
        prefix += 1
    while (
        prefix + suffix < min(left, right)
        and data[end[one] - 1 - suffix] == data[end[other] - 1 - suffix]
    ):
        suffix += 1
    return prefix, left - prefix - suffix, right - prefix - suffix


@kernel
def _type_plain(walks: _Walks, bases: _Bases, against: Int64, types: Bytes) -> None:
    """Type the SNPs and lone insertions and deletions, which are most."""
    offsets = walks.offsets
    for allele in range(len(types)):
        reference = against[allele]
        own, theirs = (
            offsets[allele + 1] - offsets[allele],
            offsets[reference + 1] - offsets[reference],
        )
        size, other = (
            bases.end[allele] - bases.begin[allele],
            bases.end[reference] - bases.begin[reference],
        )
        if allele == reference:
            types[allele] = REF
        elif own + theirs == 1 and size != other:
            types[allele] = INS if size > other else DEL
        elif own == theirs == size == other == 1 and _is_snp(walks, bases, allele, reference):
            types[allele] = SNP
        else:
            types[allele] = _UNTYPED


@inline
def _is_snp(walks: _Walks, bases: _Bases, allele: int, reference: int) -> bool:
    one, other = walks.steps[walks.offsets[allele]] >> 1, walks.steps[walks.offsets[reference]] >> 1
    differ = bases.data[bases.begin[allele]] != bases.data[bases.begin[reference]]
    return bool(differ and walks.known[one] and walks.known[other])


@inline
def _changes(
    walks: _Walks, uses: Int32, allele: int, reference: int
) -> tuple[int, int, int, int, bool]:
    """The bases that a walk inverts, repeats, adds and loses, and whether all are known."""
    for walk, sign in ((allele, 1), (reference, -1)):
        for at in range(walks.offsets[walk], walks.offsets[walk + 1]):
            uses[walks.steps[at] >> 1, walks.steps[at] & 1] += sign
            uses[walks.steps[at] >> 1, _IN_REFERENCE] |= sign < 0
    inverted = repeated = added = lost = 0
    known = True
    for walk in (allele, reference):
        for at in range(walks.offsets[walk], walks.offsets[walk + 1]):
            segment = walks.steps[at] >> 1
            forward, reverse, size = (
                uses[segment, _FORWARD],
                uses[segment, _REVERSE],
                walks.lengths[segment],
            )
            inverted += size * min(abs(forward), abs(reverse)) * (forward * reverse < 0)
            repeated += size * max(forward + reverse, 0) * uses[segment, _IN_REFERENCE]
            added += size * max(forward + reverse, 0) * (1 - uses[segment, _IN_REFERENCE])
            lost += size * max(-forward - reverse, 0)
            known &= walks.known[segment]
            uses[segment, _FORWARD] = uses[segment, _REVERSE] = uses[segment, _IN_REFERENCE] = 0
    return inverted, repeated, added, lost, known


@inline
def _is_reversed(bases: _Bases, one: int, other: int, size: int) -> bool:
    same = True
    for at in range(size):
        same &= bases.data[one + at] == _PAIRED[bases.data[other + size - 1 - at]]
    return same


@inline
def _type(walks: _Walks, uses: Int32, bases: _Bases, allele: int, reference: int) -> int:
    inverted, repeated, added, lost, known = _changes(walks, uses, allele, reference)
    prefix, old, new = _trimmed(bases, reference, allele) if known else (0, lost, repeated + added)
    changed = inverted + repeated + added + lost
    most = _DOMINANT * changed if changed >= STRUCTURAL_LENGTH else np.inf
    if known and old == new == 0:
        return REF
    if inverted > 1 and inverted >= _DOMINANT * changed:
        return INV
    if old == new == 1:
        return SNP
    if (old == 0 and new) or (new > old and repeated + added >= most):
        return DUP if repeated > added else INS
    if (new == 0 and old) or (new < old and lost >= most):
        return DEL
    if old != new or old == 0:
        return COMPLEX
    one, other = bases.begin[allele] + prefix, bases.begin[reference] + prefix
    return (
        INV if known and old >= STRUCTURAL_LENGTH and _is_reversed(bases, one, other, old) else MNP
    )


@kernel
def _type_each(
    walks: tuple[_Walks, Int32], bases: _Bases, against: Int64, alleles: Int64, types: Bytes
) -> None:
    for allele in alleles:
        types[allele] = _type(walks[0], walks[1], bases, allele, against[allele])
