"""The events outside repeats: the structural variants that make nearly the same sequence."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int64, offsets_of
from ultralca.arrays.table import join_columns, take_columns
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.variation.events.likeness import Constraints, Spellings, group_alike
from ultralca.variation.variants.model import Variants
from ultralca.variation.variants.reference_path import ReferenceBases
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


class _Changes(NamedTuple):
    """One row for each time that a haplotype has one. Ranges are among the reference's bases."""

    haplotype: Int64
    spelling: Int64  # a variant's row, or a number past those for a run of variants
    begin: Int64
    end: Int64
    alt: Texts
    may_stand: Flags  # for an event


def group_spellings(
    bases: ReferenceBases, variants: Variants, haplotype: Int64, variant: Int64, size: int
) -> Int64:
    """Returns, for each variant that a haplotype has, the one that stands for its event, or NONE.

    They must be in the order of the haplotypes, and then of the reference.
    """
    own = variants.take(variant)
    begin, floor, _ = bases.locate(own.contig, own.begin)
    is_structural = own.size >= STRUCTURAL_LENGTH
    changes = _Changes(haplotype, variant, begin, begin + own.ref.sizes, own.alt, is_structural)

    # A few bases that match can cut one haplotype's spelling of an event into a run of variants.
    goes_on = (np.diff(haplotype) == 0) & (np.diff(floor) == 0)
    goes_on &= is_structural[1:] & is_structural[:-1]
    goes_on &= changes.begin[1:] - changes.end[:-1] < min(size, STRUCTURAL_LENGTH)
    pieces = np.union1d(np.flatnonzero(goes_on), np.flatnonzero(goes_on) + 1)
    is_last = ~np.append(goes_on, False)[pieces]
    runs = _runs(bases, take_columns(changes, pieces), is_last, len(variants.size))
    with_runs = join_columns([runs, take_columns(changes, _are_near(changes, runs))])
    of_run = _firsts(bases, with_runs, size)[: len(runs.begin)]
    of_piece = of_run[offsets_of(is_last)[:-1]]
    is_joined = (of_piece != NONE) & ~np.isin(of_piece, variant[pieces])

    others = np.setdiff1d(np.arange(len(variant)), pieces[is_joined])
    firsts = np.empty(len(variant), np.int64)
    firsts[others] = _firsts(bases, take_columns(changes, others), size)
    first_of = np.full(len(variants.size), NONE)
    first_of[variant[others]] = firsts[others]
    firsts[pieces[is_joined]] = first_of[of_piece[is_joined]]
    return firsts


def _runs(bases: ReferenceBases, pieces: _Changes, is_last: Flags, number: int) -> _Changes:
    """Returns each run of pieces as one change. Their spellings count from `number`."""
    offsets = np.append(0, np.flatnonzero(is_last) + 1)
    between = Texts(bases.bases, pieces.end, np.roll(pieces.begin, -1)).only(~is_last)
    alt = concatenate_rows(join([pieces.alt, between]), offsets)
    begin, end = pieces.begin[offsets[:-1]], pieces.end[is_last]
    numbers: dict[tuple[int, int, str], int] = {}
    keys = zip(begin.tolist(), end.tolist(), alt.to_list(), strict=True)
    spelling = np.array([numbers.setdefault(key, number + len(numbers)) for key in keys], np.int64)
    return _Changes(pieces.haplotype[is_last], spelling, begin, end, alt, np.zeros(len(end), bool))


def _are_near(changes: _Changes, runs: _Changes) -> Flags:
    """Returns which changes have the start of a run within their own length."""
    starts = np.sort(runs.begin)
    reach = changes.end - changes.begin + changes.alt.sizes + STRUCTURAL_LENGTH
    first, last = np.searchsorted(starts, [changes.begin - reach, changes.begin + reach])
    near: Flags = last > first
    return near


def _firsts(bases: ReferenceBases, changes: _Changes, size: int) -> Int64:
    """Returns, for each change, the commonest spelling that it is like and that may stand."""
    _, rows, which, counts = np.unique(
        changes.spelling, return_index=True, return_inverse=True, return_counts=True
    )
    carriers = np.zeros((len(rows), changes.haplotype.max(initial=0) + 1), np.bool_)
    carriers[which, changes.haplotype] = True
    own = take_columns(changes, rows)
    extent = np.maximum(own.end - own.begin, own.alt.sizes)
    limit = np.minimum(min(size, 2**40), extent // 3)

    # Two spellings of an event lie no further apart than it is long.
    by_place = np.argsort(own.begin, kind="stable")
    reach = np.maximum.accumulate((own.begin + extent + limit)[by_place])
    set_of = np.empty(len(rows), np.int64)
    set_of[by_place] = offsets_of(own.begin[by_place][1:] > reach[:-1])[: len(rows)]
    order = np.lexsort((-counts, ~own.may_stand, set_of))
    own = take_columns(own, order)
    alt = own.alt
    spellings = Spellings(own.begin, own.end, alt.data, alt.begin, alt.end, limit[order])
    constraints = Constraints(
        sets=offsets_of(np.bincount(set_of)),
        kind=np.zeros(len(rows), np.int64),
        carriers=np.packbits(carriers[order], axis=1),
        may_found=own.may_stand,
    )
    first = group_alike(bases.bases, spellings, None, constraints)
    firsts = np.empty(len(rows), np.int64)
    firsts[order] = np.where(own.may_stand[first], own.spelling[first], NONE)
    return firsts[which]
