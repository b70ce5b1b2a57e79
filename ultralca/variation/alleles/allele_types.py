"""What an allele does to the reference's, and how many copies of a repeat it has."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Bytes, Flags, Int32, Int64
from ultralca.arrays.kernel import inline, kernel
from ultralca.arrays.texts import Texts
from ultralca.variation.alleles.spelling import Spelled
from ultralca.variation.pairwise.model import (
    Pair,
    Span,
    alt_size,
    is_reverse_complement,
    ref_size,
    trimmed,
)
from ultralca.variation.vocabulary import ALLELE_TYPES, STRUCTURAL_LENGTH

REF, SNP, MNP, INS, DEL, INV, DUP, COMPLEX = range(len(ALLELE_TYPES))
_UNTYPED = 255
_DOMINANT = 0.9  # of the changed bases; a large event keeps its type though SNPs come with it


class _TypedWalks(NamedTuple):
    steps: Int32
    offsets: Int64
    lengths: Int64  # of each segment
    known: Flags  # and whether it has a sequence


class _Bases(NamedTuple):
    data: Bytes
    begin: Int64
    end: Int64


class _Uses(NamedTuple):
    """Room to compare two walks. All 0 between comparisons."""

    surplus: Int32  # by step: how much more often the allele takes it than the reference
    in_reference: Flags  # by segment


class _ChangedBases(NamedTuple):
    """The bases that a walk inverts, repeats, adds and loses."""

    inverted: int
    repeated: int
    added: int
    lost: int
    known: bool  # every segment of both walks has a sequence


def allele_types(
    spelled: Spelled, bases: Texts, against: Int64, lengths: Int64, known: Flags
) -> Bytes:
    """Allele i, which has these plain `bases`, against allele `against[i]`."""
    walks = _TypedWalks(spelled.steps, spelled.step_offsets, lengths, known)
    types = np.empty(len(against), np.uint8)
    columns = _Bases(bases.data, bases.begin, bases.end)
    _type_plain(walks, columns, against, types)
    if len(left := np.flatnonzero(types == _UNTYPED)):
        walks = _compact(walks)
        segments = len(walks.lengths)
        uses = _Uses(np.zeros(2 * segments, np.int32), np.zeros(segments, np.bool_))
        _type_each(walks, uses, columns, against, left, types)
    return types


def types_by_length(lengths: Int64, against: Int64) -> Bytes:
    """Returns the types for alleles that are too bulky to compare."""
    rules = [against == np.arange(len(against)), lengths[against] == 0, lengths == 0]
    return np.select(rules, [REF, INS, DEL], COMPLEX).astype(np.uint8)


def repeat_copies(steps: Int32, offsets: Int64, lengths: Int64) -> Int64 | None:
    """Returns, for the alleles of one snarl, how often each passes the segments that some allele
    repeats: the median, weighted by length.

    None if no allele repeats a segment.
    """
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
    enough = 2 * (reached - before) >= weights.sum()
    copies = np.zeros(len(offsets) - 1, np.int64)
    np.maximum.at(copies, allele[enough], counts[order][enough])
    return copies


def _compact(walks: _TypedWalks) -> _TypedWalks:
    """Returns the walks with their own few segments counted from 0."""
    steps = walks.steps
    least = int(steps.min(initial=2**31 - 1)) >> 1
    most = int(steps.max(initial=0)) >> 1
    if most - least < 8 * len(steps):
        segments = np.arange(least, most + 1)
        local = steps - np.int32(2 * least)
    else:
        segments = np.unique(steps >> 1)
        local = (2 * np.searchsorted(segments, steps >> 1) + (steps & 1)).astype(np.int32)
    return _TypedWalks(local, walks.offsets, walks.lengths[segments], walks.known[segments])


@kernel
def _type_plain(walks: _TypedWalks, bases: _Bases, against: Int64, types: Bytes) -> None:
    """Type the SNPs and lone insertions and deletions, which are most."""
    for allele, reference in enumerate(against):
        steps = walks.offsets[allele + 1] - walks.offsets[allele]
        old_steps = walks.offsets[reference + 1] - walks.offsets[reference]
        size = bases.end[allele] - bases.begin[allele]
        old_size = bases.end[reference] - bases.begin[reference]
        both_one_base = steps == old_steps == size == old_size == 1
        if allele == reference:
            types[allele] = REF
        elif steps + old_steps == 1 and size != old_size:
            types[allele] = INS if size > old_size else DEL
        elif both_one_base and _is_snp(walks, bases, allele, reference):
            types[allele] = SNP
        else:
            types[allele] = _UNTYPED


@inline
def _is_snp(walks: _TypedWalks, bases: _Bases, allele: int, reference: int) -> bool:
    one, other = walks.steps[walks.offsets[allele]] >> 1, walks.steps[walks.offsets[reference]] >> 1
    differ = bases.data[bases.begin[allele]] != bases.data[bases.begin[reference]]
    return bool(differ and walks.known[one] and walks.known[other])


@inline
def _changes(walks: _TypedWalks, uses: _Uses, allele: int, reference: int) -> _ChangedBases:
    for step in walks.steps[walks.offsets[allele] : walks.offsets[allele + 1]]:
        uses.surplus[step] += 1
    for step in walks.steps[walks.offsets[reference] : walks.offsets[reference + 1]]:
        uses.surplus[step] -= 1
        uses.in_reference[step >> 1] = True
    inverted = repeated = added = lost = 0
    known = True
    for walk in (allele, reference):
        for step in walks.steps[walks.offsets[walk] : walks.offsets[walk + 1]]:
            segment = step >> 1
            size = walks.lengths[segment]
            forward, reverse = uses.surplus[2 * segment], uses.surplus[2 * segment + 1]
            if forward * reverse < 0:
                inverted += size * min(abs(forward), abs(reverse))
            gained = size * (forward + reverse)
            if gained < 0:
                lost -= gained
            elif uses.in_reference[segment]:
                repeated += gained
            else:
                added += gained
            known &= walks.known[segment]
            uses.surplus[2 * segment] = uses.surplus[2 * segment + 1] = 0  # it counts once
            uses.in_reference[segment] = False
    return _ChangedBases(inverted, repeated, added, lost, known)


@inline
def _type(walks: _TypedWalks, uses: _Uses, bases: _Bases, allele: int, reference: int) -> int:
    inverted, repeated, added, lost, known = _changes(walks, uses, allele, reference)
    data, begin, end = bases
    pair = Pair(data, data)
    span = trimmed(pair, Span(begin[reference], end[reference], begin[allele], end[allele]))
    old, new = (ref_size(span), alt_size(span)) if known else (lost, repeated + added)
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
    return INV if known and old >= STRUCTURAL_LENGTH and is_reverse_complement(pair, span) else MNP


@kernel
def _type_each(
    walks: _TypedWalks, uses: _Uses, bases: _Bases, against: Int64, alleles: Int64, types: Bytes
) -> None:
    for allele in alleles:
        types[allele] = _type(walks, uses, bases, allele, against[allele])
