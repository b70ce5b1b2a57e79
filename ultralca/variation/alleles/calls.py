"""Which allele each haplotype takes in each column, at about a byte a call.

The first columns are the snarls. Each copy of a repeated snarl has a further one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64, Integers, nones, offsets_of
from ultralca.arrays.kernel import inline, kernel, wide

_LISTED = 255  # else a code is 0 for no call, or 1 more than an allele that is crossed once
_COLUMNS_A_STEP = 8  # a haplotype with fewer steps than that has all its calls listed
_COLUMN, _RANK, _ALLELE, _CROSSINGS = range(4)  # of a listed call


class Calls(NamedTuple):
    """One row for each allele that a haplotype takes. Item i has `offsets[i]:offsets[i + 1]`."""

    offsets: Int64
    haplotype: Int32
    allele: Int32  # its number in the snarl, or NONE where the haplotype does not go through
    crossings: Int32


class _Cells(NamedTuple):
    codes: Bytes  # a row for each of the haplotypes `ranks`
    ranks: Int32
    listed: Int32  # sorted by column and rank
    listed_offsets: Int64
    haplotypes: Int32  # by rank


@dataclass(frozen=True, eq=False)
class CallTable:
    _cells: _Cells

    def most(self, columns: Integers) -> Int64:
        """For each column, a bound on its number of calls."""
        offsets = self._cells.listed_offsets
        return offsets[columns + 1] - offsets[columns] + len(self._cells.ranks)

    def take(self, columns: Integers) -> Calls:
        cells, most = self._cells, int(self.most(columns).sum())
        calls = Calls(np.zeros(len(columns) + 1, np.int64), *np.empty((3, most), np.int32))
        codes = np.empty((len(columns), len(cells.ranks)), np.uint8)
        _gather(cells.codes, columns.astype(np.int64), codes)
        _list_calls(cells._replace(codes=codes), columns.astype(np.int64), calls)
        return Calls(calls.offsets, *(column[: calls.offsets[-1]] for column in calls[1:]))


class CallRecorder:
    """Calls come out in the order of `haplotypes`, each of which has so many `steps`."""

    def __init__(self, columns: int, haplotypes: Int32, steps: Int64) -> None:
        self._haplotypes = haplotypes
        self._rank_of = np.append(np.argsort(haplotypes).astype(np.int32), np.int32(NONE))
        self._ranks = np.flatnonzero(steps * _COLUMNS_A_STEP >= columns).astype(np.int32)
        self._row_of = nones(len(haplotypes))
        self._row_of[self._ranks] = np.arange(len(self._ranks))
        self._codes = np.zeros((len(self._ranks), columns), np.uint8)
        self._listed = [np.zeros((0, 4), np.int32)]

    def add(self, haplotypes: Int32, bounds: Int64, columns: Int32, alleles: Int32) -> None:
        """Haplotype i, unless it is NONE, made the crossings `bounds[i]:bounds[i + 1]`."""
        listed = np.empty((2 * len(columns), 4), np.int32)
        owners = self._rank_of[haplotypes], self._row_of, bounds
        count = _record(self._codes, owners, columns, alleles, listed)
        self._listed.append(_merged(listed[:count]))

    def finish(self) -> CallTable:
        listed = _merged(np.concatenate(self._listed))
        offsets = offsets_of(np.bincount(listed[:, _COLUMN], minlength=self._codes.shape[1]))
        return CallTable(_Cells(self._codes, self._ranks, listed, offsets, self._haplotypes))


def _merged(listed: Int32) -> Int32:
    """Sorted by column and rank, with repeats counted. A haplotype's alleles keep their order."""
    cell = listed[:, _COLUMN].astype(np.int64) << 32 | listed[:, _RANK]
    order = np.argsort(cell, kind="stable")
    listed = listed[order]
    place = np.full(int(listed[:, _ALLELE].max(initial=0)) + 2, NONE, np.int64)
    return listed[: _count_repeats(listed, cell[order], place)].copy()


@kernel
def _count_repeats(listed: Int32, cell: Int64, place: Int64) -> int:
    kept = cell_begin = 0
    for row in range(len(cell)):
        if row == 0 or cell[row] != cell[row - 1]:
            cell_begin = kept
        allele = listed[row, _ALLELE]
        if place[allele] >= cell_begin:
            listed[place[allele], _CROSSINGS] += listed[row, _CROSSINGS]
            continue
        for field in range(4):
            listed[kept, field] = listed[row, field]
        place[allele] = kept
        kept += 1
    return kept


@inline
def _list(listed: Int32, count: int, column: int, rank: int, allele: int) -> int:
    listed[count, _COLUMN], listed[count, _RANK] = column, rank
    listed[count, _ALLELE], listed[count, _CROSSINGS] = allele, 1
    return count + 1


@kernel
def _record(
    codes: Bytes, owners: tuple[Int32, Int32, Int64], columns: Int32, alleles: Int32, listed: Int32
) -> int:
    (ranks, row_of, bounds), count = owners, 0
    for owner in range(len(ranks)):
        rank = ranks[owner]
        if rank == NONE:
            continue
        row = row_of[rank]
        for at in range(np.uint64(bounds[owner]), np.uint64(bounds[owner + 1])):
            column, allele = columns[at], alleles[at]
            if row != NONE:
                code = codes[np.uint64(row), np.uint64(column)]
                plain = code == 0 and 0 <= allele < _LISTED - 1
                codes[np.uint64(row), np.uint64(column)] = allele + 1 if plain else _LISTED
                if plain:
                    continue
                if 0 < code < _LISTED:
                    count = _list(listed, count, column, rank, wide(code) - 1)
            count = _list(listed, count, column, rank, allele)
    return count


@kernel
def _gather(codes: Bytes, columns: Int64, gathered: Bytes) -> None:
    """In tiles, as one of the two arrays is read against its grain."""
    for tile in range(0, len(columns), 128):
        for row in range(len(codes)):
            for item in range(np.uint64(tile), np.uint64(min(tile + 128, len(columns)))):
                gathered[item, row] = codes[row, np.uint64(columns[item])]


@kernel
def _list_calls(cells: _Cells, columns: Int64, calls: Calls) -> None:
    codes, ranks, listed, offsets, haplotypes = cells
    count = np.uint64(0)
    for item in range(len(columns)):
        at, end = offsets[columns[item]], offsets[columns[item] + 1]
        for row in range(len(ranks) + 1):
            while at < end and (row == len(ranks) or listed[at, _RANK] <= ranks[row]):
                calls.haplotype[count] = haplotypes[listed[at, _RANK]]
                calls.allele[count], calls.crossings[count] = (
                    listed[at, _ALLELE],
                    listed[at, _CROSSINGS],
                )
                count, at = count + np.uint64(1), at + 1
            if row < len(ranks) and 0 < codes[item, row] < _LISTED:
                calls.haplotype[count] = haplotypes[np.uint64(ranks[row])]
                calls.allele[count], calls.crossings[count] = codes[item, row] - 1, 1
                count += np.uint64(1)
        calls.offsets[item + 1] = count
