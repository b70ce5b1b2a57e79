"""Which allele each haplotype takes in each column, at about a byte a call.

The first columns are the snarls. Each copy of a repeated snarl has a further one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64, Integers, nones, offsets_of
from ultralca.arrays.kernel import inline, kernel, wide

# Any other code is 1 more than the one allele of a haplotype that crosses once.
_NO_CALL = 0
_LISTED = 255
_COLUMNS_A_STEP = 8  # a haplotype with fewer steps than that has all its calls listed
_TILE = 128  # columns


class Calls(NamedTuple):
    """One row for each allele that a haplotype takes. Item i has `offsets[i]:offsets[i + 1]`."""

    offsets: Int64
    haplotype: Int32
    allele: Int32  # its number in the snarl, or NONE where the haplotype does not go through
    crossings: Int32


class _Listed(NamedTuple):
    """The calls that no code holds. A haplotype's rank is its place in the order of calls."""

    column: Int32
    rank: Int32
    allele: Int32
    crossings: Int32


class _Cells(NamedTuple):
    codes: Bytes  # a row for each of the haplotypes `ranks`
    ranks: Int32
    listed: _Listed  # sorted by column and rank
    listed_offsets: Int64  # by column
    haplotypes: Int32  # by rank


@dataclass(frozen=True, eq=False)
class CallTable:
    _cells: _Cells

    def most(self, columns: Integers) -> Int64:
        """Returns, for each column, a bound on its number of calls."""
        offsets = self._cells.listed_offsets
        return offsets[columns + 1] - offsets[columns] + len(self._cells.ranks)

    def take(self, columns: Integers) -> Calls:
        cells = self._cells
        columns = columns.astype(np.int64)
        codes = np.empty((len(columns), len(cells.ranks)), np.uint8)
        _gather(cells.codes, columns, codes)
        offsets = np.zeros(len(columns) + 1, np.int64)
        room = np.empty((3, self.most(columns).sum()), np.int32)
        _write_calls(cells, columns, codes, cells.haplotypes[cells.ranks], Calls(offsets, *room))
        return Calls(offsets, *(field[: offsets[-1]] for field in room))


class CallRecorder:
    """Calls come out in the order of `haplotypes`, each of which has so many `steps`."""

    def __init__(self, columns: int, haplotypes: Int32, steps: Int64) -> None:
        self._haplotypes = haplotypes
        self._rank_of = np.argsort(haplotypes)
        self._ranks = np.flatnonzero(steps * _COLUMNS_A_STEP >= columns).astype(np.int32)
        self._row_of = nones(len(haplotypes))
        self._row_of[self._ranks] = np.arange(len(self._ranks))
        self._codes = np.zeros((len(self._ranks), columns), np.uint8)
        self._listed = [_room_to_list(0)]
        self._room = _room_to_list(0)  # used again and again, as fresh memory must be cleared

    def add(self, haplotypes: Int32, bounds: Int64, columns: Int32, alleles: Int32) -> None:
        """Haplotype i, unless it is NONE, made the crossings `bounds[i]:bounds[i + 1]`."""
        ranks = np.append(self._rank_of, NONE)[haplotypes]
        if len(self._room.column) < 2 * len(columns):
            self._room = _room_to_list(3 * len(columns))
        count = _record(self._codes, self._row_of, ranks, bounds, columns, alleles, self._room)
        self._listed.append(_merged(_Listed(*(field[:count] for field in self._room))))

    def finish(self) -> CallTable:
        listed = _merged(_Listed(*map(np.concatenate, zip(*self._listed, strict=True))))
        offsets = offsets_of(np.bincount(listed.column, minlength=self._codes.shape[1]))
        return CallTable(_Cells(self._codes, self._ranks, listed, offsets, self._haplotypes))


def _room_to_list(calls: int) -> _Listed:
    return _Listed(*np.empty((len(_Listed._fields), calls), np.int32))


def _merged(listed: _Listed) -> _Listed:
    """Returns the calls sorted by column and rank, with repeats counted.

    A haplotype's alleles keep their order.
    """
    cell = listed.column.astype(np.int64) << 32 | listed.rank
    order = np.argsort(cell, kind="stable")
    crossings = listed.crossings[order]
    first_row = np.full(int(listed.allele.max(initial=0)) + 2, NONE, np.int64)
    _count_repeats(cell[order], listed.allele[order], crossings, first_row)
    kept = order[crossings > 0]
    return _Listed(
        listed.column[kept], listed.rank[kept], listed.allele[kept], crossings[crossings > 0]
    )


@kernel
def _count_repeats(cell: Int64, allele: Int32, crossings: Int32, first_row: Int64) -> None:
    """Move all crossings of an allele to its first row in the cell.

    `first_row` is by allele, and its spare last entry stands for NONE.
    """
    cell_begin = 0
    for row in range(len(cell)):
        if cell[row] != cell[cell_begin]:
            cell_begin = row
        first = first_row[allele[row]]
        if first >= cell_begin:
            crossings[first] += crossings[row]
            crossings[row] = 0
        else:
            first_row[allele[row]] = row


@inline
def _is_allele(code: int) -> bool:
    return (code != _NO_CALL) & (code != _LISTED)


@inline
def _list(listed: _Listed, count: int, column: int, rank: int, allele: int) -> int:
    listed.column[count] = column
    listed.rank[count] = rank
    listed.allele[count] = allele
    listed.crossings[count] = 1
    return count + 1


@kernel
def _record(
    codes: Bytes,
    row_of: Int32,
    ranks: Int64,
    bounds: Int64,
    columns: Int32,
    alleles: Int32,
    listed: _Listed,
) -> int:
    """Returns the number of calls that it has listed."""
    count = wide(0)
    for owner, rank in enumerate(ranks):
        if rank == NONE:
            continue
        row = row_of[rank]
        for at in range(np.uint64(bounds[owner]), np.uint64(bounds[owner + 1])):
            column = wide(columns[at])
            allele = wide(alleles[at])
            if row != NONE:
                code = wide(codes[np.uint64(row), np.uint64(column)])
                if code == _NO_CALL and 0 <= allele < _LISTED - 1:
                    codes[np.uint64(row), np.uint64(column)] = allele + 1
                    continue
                codes[row, column] = _LISTED
                if _is_allele(code):  # the earlier crossing moves to the list too
                    count = _list(listed, count, column, rank, code - 1)
            count = _list(listed, count, column, rank, allele)
    return count


@kernel
def _gather(codes: Bytes, columns: Int64, gathered: Bytes) -> None:
    """Gathers the codes in tiles, as one of the two arrays is read against its grain."""
    for tile in range(0, len(columns), _TILE):
        for row in range(len(codes)):
            for item in range(np.uint64(tile), np.uint64(min(tile + _TILE, len(columns)))):
                gathered[item, row] = codes[row, np.uint64(columns[item])]


@inline
def _write_call(calls: Calls, count: int, haplotype: int, allele: int, crossings: int) -> int:
    calls.haplotype[np.uint64(count)] = haplotype
    calls.allele[np.uint64(count)] = allele
    calls.crossings[np.uint64(count)] = crossings
    return count + 1


@inline
def _write_coded(codes: Bytes, haplotypes: Int32, calls: Calls, count: int) -> int:
    """Writes the calls that these codes hold, and returns the new count."""
    gaps = False
    for row in range(len(codes)):
        gaps |= not _is_allele(codes[row])
    if gaps:
        for row in range(len(codes)):
            if _is_allele(codes[row]):
                count = _write_call(calls, count, haplotypes[row], codes[row] - 1, 1)
        return count
    for row in range(len(codes)):  # with no branch, so that it is vectorised
        _write_call(calls, count + row, haplotypes[row], codes[row] - 1, 1)
    return count + len(codes)


@kernel
def _write_calls(
    cells: _Cells, columns: Int64, codes: Bytes, coded_haplotypes: Int32, calls: Calls
) -> None:
    """Merge the coded and the listed calls of each column by rank. `codes` has a row a column."""
    listed = cells.listed
    count = wide(0)
    for item, column in enumerate(columns):
        done = 0  # of the codes
        for at in range(cells.listed_offsets[column], cells.listed_offsets[column + 1]):
            rank = listed.rank[at]
            stop = done
            while stop < len(cells.ranks) and cells.ranks[stop] < rank:
                stop += 1
            count = _write_coded(codes[item][done:stop], coded_haplotypes[done:], calls, count)
            done = stop
            haplotype = cells.haplotypes[rank]
            count = _write_call(calls, count, haplotype, listed.allele[at], listed.crossings[at])
        count = _write_coded(codes[item][done:], coded_haplotypes[done:], calls, count)
        calls.offsets[item + 1] = count
