"""The steps of P and W lines: checked when the file is read, and given whenever they are wanted."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, by_weight, offsets_of, runs
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.errors import InputError
from ultralca.formats.gfa import windows
from ultralca.formats.gfa.named_steps import BadStep, Parsed, read_named
from ultralca.formats.gfa.numbered_steps import read_numbered
from ultralca.formats.gfa.pieces import Pieces, batches_of, cut, take
from ultralca.formats.source import Source
from ultralca.graph.adjacency import Adjacency, find_links, unlinked_steps
from ultralca.progress import Advance


class Findings(NamedTuple):
    """Steps are given as their path, and their place in it."""

    offsets: Int64
    jumps: Int64  # (k, 2): the steps that follow a `;`
    unlinked: Int64  # (k, 2): of each path, the first step that neither a link nor a jump leads to
    bad: tuple[int, BadStep] | None  # the first one, after its path


class _Checked(NamedTuple):
    """Steps are given as their place in the batch."""

    jumps: Int64
    unlinked: Int64
    ends: Int32  # the first and the last step, if it has any
    bad: BadStep | None


class StepText:
    """The step fields of a file. They are parsed again when read, so that they cost no memory."""

    def __init__(self, source: Source, fields: Texts, is_walk: Flags, index: NameIndex) -> None:
        self._source = source
        self._index = index
        self._piece_size = windows.WINDOW_SIZE
        self._pieces, self._first_piece = cut(fields, is_walk, self._piece_size)
        self._counts = np.zeros(len(self._pieces.begin), np.int64)

    def check(self, adjacency: Adjacency | None, advance: Advance) -> Findings:
        """Returns what the steps show.

        With no adjacency, as when a link is bad, no link is looked for.
        """
        batches = batches_of(self._pieces.begin, self._piece_size)
        checked = list(in_parallel(partial(self._check_batch, adjacency, advance), batches))
        before_piece = offsets_of(self._counts)
        offsets = before_piece[self._first_piece]
        begins = before_piece[[batch.start for batch in batches]]

        for begin, batch in zip(begins, checked, strict=True):
            if batch.bad:
                path = int(np.searchsorted(offsets, begin + batch.bad.place, "right")) - 1
                none = np.zeros((0, 2), np.int64)
                return Findings(offsets, none, none, (path, batch.bad))

        jumps = _in_file(begins, [batch.jumps for batch in checked])
        unlinked = _in_file(begins, [batch.unlinked for batch in checked])
        if adjacency is not None:
            seams = _unlinked_seams(adjacency, begins, [batch.ends for batch in checked])
            unlinked = np.union1d(unlinked, np.setdiff1d(seams, np.append(jumps, offsets)))
        unlinked = _first_of_each_path(offsets, unlinked)
        return Findings(offsets, _in_paths(offsets, jumps), _in_paths(offsets, unlinked), None)

    def read(self, paths: Integers) -> Int32:
        first = self._first_piece[paths]
        rows = runs(first, self._first_piece[paths + 1] - first)
        sizes = self._pieces.end[rows] - self._pieces.begin[rows]
        before = offsets_of(self._counts[rows])
        steps = np.empty(before[-1], np.int32)
        for batch in by_weight(sizes, self._piece_size):
            self._read_batch(rows[batch], steps[before[batch.start] : before[batch.stop]])
        return steps

    def _read_batch(self, rows: Int64, steps: Int32) -> None:
        parsed = self._parse(take(self._pieces, rows))
        if parsed.bad or len(parsed.steps) != len(steps):
            raise InputError(f"{self._source.name} changed while it was read; try again.")
        steps[:] = parsed.steps

    def _check_batch(self, adjacency: Adjacency | None, advance: Advance, batch: slice) -> _Checked:
        pieces = take(self._pieces, batch)
        parsed = self._parse(pieces)
        self._counts[batch] = parsed.counts
        advance(int((pieces.end - pieces.begin).sum()))
        unlinked = np.zeros(0, np.int64)
        if adjacency is not None and not parsed.bad:
            unlinked = _unlinked_in_batch(adjacency, pieces, parsed)
        ends = np.append(parsed.steps[:1], parsed.steps[-1:])
        return _Checked(parsed.jumps, unlinked, ends, parsed.bad)

    def _parse(self, pieces: Pieces) -> Parsed:
        text = self._source.text
        numbering = self._index.numbering
        try:
            parsed = None if numbering is None else read_numbered(text, pieces, numbering)
            return parsed or read_named(text, pieces, self._index)
        finally:
            self._source.release(pieces.begin.min(), pieces.end.max())


def _unlinked_in_batch(adjacency: Adjacency, pieces: Pieces, parsed: Parsed) -> Int64:
    unlinked = unlinked_steps(adjacency, parsed.steps)
    if not len(unlinked):
        return unlinked
    path_begins = offsets_of(parsed.counts)[:-1][pieces.begin == pieces.field_begin]
    unlinked = np.setdiff1d(unlinked, np.append(parsed.jumps, path_begins))
    return _first_of_each_path(path_begins, unlinked)


def _unlinked_seams(adjacency: Adjacency, begins: Int64, ends: list[Int32]) -> Int64:
    """Returns the first steps of the batches that no link leads to from the batch before."""
    has_steps = np.array([len(pair) > 0 for pair in ends], np.bool_)
    first, last = np.concatenate([np.zeros(0, np.int32), *ends]).reshape(-1, 2).T
    links = find_links(adjacency, last[:-1] ^ 1, first[1:].copy())
    seams: Int64 = begins[has_steps][1:]
    return np.compress(links == NONE, seams)


def _in_file(begins: Int64, places: list[Int64]) -> Int64:
    """Places in each batch, as places among all steps."""
    return np.concatenate([np.zeros(0, np.int64), *map(np.add, begins, places)])


def _in_paths(offsets: Int64, places: Int64) -> Int64:
    """Places among all steps, as a path and a place in it."""
    paths = np.searchsorted(offsets, places, "right") - 1
    return np.column_stack((paths, places - offsets[paths]))


def _first_of_each_path(path_begins: Int64, places: Int64) -> Int64:
    paths = np.searchsorted(path_begins, places, "right")
    _, firsts = np.unique(paths, return_index=True)
    return places[firsts]
