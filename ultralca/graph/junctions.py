"""How the steps of paths join: by a link, which may overlap, by a jump, or not at all."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, offsets_of
from ultralca.arrays.name_index import NameIndex, same_texts
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.graph.adjacency import find_links, unlinked_steps
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths
from ultralca.graph.sequences import overlap_lengths, plain_bases, step_sequences

_NOT_BLUNT = re.compile(r"[1-9]")
_JUMP_LINE = re.compile(r"J\t([^\t]+)\t([-+])\t([^\t]+)\t([-+])\t([-+]?[0-9]{1,17})(?:\t|$)")


class Route(NamedTuple):
    """The steps of some paths, one path after another."""

    steps: Int32
    offsets: Int64  # where each path begins, and where the last one ends
    breaks: Int64  # the same, with each step after a jump or a missing link
    # Bases of each step that the one before has spelled, or minus a jump's distance.
    shared: Int64  # empty if all are 0

    def ends(self, lengths: Int64) -> Int64:
        """The bases spelled up to the end of each step, counted from the first path's start."""
        added = lengths[self.steps >> 1]
        return np.cumsum(added - self.shared if len(self.shared) else added)


@dataclass(frozen=True, eq=False)
class Junctions:
    graph: Pangenome

    @cached_property
    def overlaps(self) -> Int64:
        """For each entry of the adjacency, the overlap on the neighbour. Empty if all are 0.

        A link that is given twice has the larger overlap, so the order of lines does not matter.
        One with none on its L lines has the largest that a P line gives it.
        """
        graph, (leaves, enters, listed) = self.graph, self._listed
        if graph.blunt and not len(listed):
            return np.zeros(0, np.int64)
        lefts, entered = graph.links.T.copy()
        on_lines = self._largest(lefts, entered, graph.link_text().overlaps)
        return np.where(on_lines > 0, on_lines, self._largest(leaves, enters, listed))

    def follow(self, paths: Paths, rows: Integers) -> Route:
        steps, offsets = paths.read(rows), offsets_of(paths.sizes[rows])
        if len(steps) >= 2**31:
            raise InputError("A path has more than 2 billion steps; cut it into pieces.")
        records = [paths.records[row] for row in rows]
        jumps = [
            first + np.array(r.jumps) for first, r in zip(offsets, records, strict=False) if r.jumps
        ]
        missing = [] if paths.linked else [unlinked_steps(self.graph.adjacency, steps)]
        breaks = np.unique(np.concatenate([offsets, *jumps, *missing]))
        if not jumps and not len(self.overlaps):
            return Route(steps, offsets, breaks, breaks[:0])
        shared = self.shared_along(steps)
        shared[breaks[:-1]] = 0
        for record, first, last in zip(records, offsets, offsets[1:], strict=False):
            self._apply_own(record, steps[first:last], shared[first:last])
        return Route(steps, offsets, breaks, shared)

    def shared_along(self, steps: Int32) -> Int64:
        """Returns the overlap of the link that leads to each step, and 0 where none does."""
        shared = np.zeros(len(steps), np.int64)
        if len(self.overlaps) and len(steps):
            places = find_links(self.graph.adjacency, steps[:-1] ^ 1, steps[1:])
            shared[1:] = np.where(places == NONE, 0, self.overlaps[places])
        return shared

    def jump_distances(self, record: PathRecord, steps: Int32) -> list[int | None]:
        """Returns each jump's distance: from the P line's own overlaps, else from a J line."""
        listed = listed_overlaps(record, len(steps)) if record.jumps else None
        return [
            int(listed[jump - 1][:-1][:18])
            if listed and listed[jump - 1].endswith("J")
            else self._distances.get((int(steps[jump - 1]) ^ 1, int(steps[jump])))
            for jump in record.jumps
        ]

    def first_inexact(self, sequences: Texts) -> tuple[int, int] | None:
        """Returns the sides of a link whose overlap is no exact match, or that paths give two
        lengths.
        """
        if not len(self.overlaps):
            return None
        graph, (leaves, enters, listed) = self.graph, self._listed
        _, on_to, plain = overlap_lengths(listed)
        agreed = plain & (on_to == self.overlaps[find_links(graph.adjacency, leaves, enters)])
        exact = overlap_lengths(graph.link_text().overlaps).plain & self._matching(sequences)
        pairs = np.concatenate((np.column_stack((leaves, enters))[~agreed], graph.links[~exact]))
        return (int(pairs[0, 0]), int(pairs[0, 1])) if len(pairs) else None

    def _matching(self, sequences: Texts) -> Flags:
        """Returns, for each L line, whether the two segments have the same bases where they
        overlap.
        """
        leaves, enters = self.graph.links.T.copy()
        size = self.overlaps[find_links(self.graph.adjacency, leaves, enters)]
        fits = size <= np.minimum(*self.graph.lengths[self.graph.links.T >> 1])
        size, own = size * fits, 2 * np.arange(len(size))

        def bases(sides: Int32, strand: Integers) -> Texts:
            whole = sequences.take(sides >> 1)
            begin = np.where(sides & 1, whole.end - size, whole.begin)
            return plain_bases(step_sequences(Texts(whole.data, begin, begin + size), own + strand))

        matching: Flags = np.logical_and(
            fits, same_texts(bases(leaves, ~leaves & 1), bases(enters, enters & 1))
        )

        return matching

    def _apply_own(self, record: PathRecord, steps: Int32, shared: Int64) -> None:
        if listed := listed_overlaps(record, len(steps)):
            given = listed.data[listed.begin] != ord("*")
            shared[1:] = np.where(given, overlap_lengths(listed).on_to, shared[1:])
        shared[list(record.jumps)] = [-(gap or 0) for gap in self.jump_distances(record, steps)]

    def _largest(self, leaves: Int32, enters: Int32, cigars: Texts) -> Int64:
        adjacency, (on_from, on_to, _) = self.graph.adjacency, overlap_lengths(cigars)
        largest = np.zeros(len(adjacency.neighbours), np.int64)
        np.maximum.at(largest, find_links(adjacency, leaves, enters), on_to)
        np.maximum.at(largest, find_links(adjacency, enters, leaves), on_from)
        return largest

    @cached_property
    def _listed(self) -> tuple[Int32, Int32, Texts]:
        """The links that P lines give an overlap for, and those. Empty if no overlap is above 0."""
        paths, sides, cigars = self.graph.paths, [np.zeros((2, 0), np.int32)], []
        rows = [row for row, record in enumerate(paths.records) if record.overlaps not in ("", "*")]
        rows = [row for row in rows if listed_overlaps(paths.records[row], paths.sizes[row])]
        if self.graph.blunt and not any(_NOT_BLUNT.search(paths.records[r].overlaps) for r in rows):
            rows = []
        for record, steps in paths.take(np.array(rows, np.int64)).each() if rows else ():
            listed = listed_overlaps(record, len(steps)) or Texts.blank(0)
            given = ~np.isin(listed.data[listed.end - 1], list(b"*.J"))
            given &= find_links(self.graph.adjacency, steps[:-1] ^ 1, steps[1:]) != NONE
            given[[jump - 1 for jump in record.jumps]] = False
            sides.append(np.stack((steps[:-1] ^ 1, steps[1:]))[:, given])
            cigars.append(listed.take(given))
        leaves, enters = np.concatenate(sides, axis=1).copy()
        return leaves, enters, Texts.stack(cigars)

    @cached_property
    def _distances(self) -> dict[tuple[int, int], int]:
        """Of the J lines, by the side that is left and the side that is entered."""
        lines = list(filter(None, map(_JUMP_LINE.match, self.graph.other_lines().to_list())))
        if not lines:
            return {}
        names = Texts.of([line[field] for line in lines for field in (1, 3)])
        segments = NameIndex(self.graph.names).find(names).reshape(-1, 2).tolist()
        distances: dict[tuple[int, int], int] = {}
        for line, (one, other) in zip(lines, segments, strict=True):
            left, entered = 2 * one + (line[2] == "+"), 2 * other + (line[4] == "-")
            distances[left, entered] = distances[entered, left] = int(line[5])
        return distances


def listed_overlaps(record: PathRecord, steps: int) -> Texts | None:
    """A P line's own overlaps, if it lists one between each two steps."""
    listed = record.overlaps.removesuffix(",")
    if listed in ("", "*") or listed.count(",") != steps - 2:
        return None
    data = np.frombuffer(f"{listed},".encode(), np.uint8)
    end = np.flatnonzero(data == ord(","))
    return Texts(data, np.concatenate(([0], end[:-1] + 1)), end)
