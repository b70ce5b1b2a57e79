"""Reads the stretches of paths at a place, by the tables of `path_index`."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, Integers
from ultralca.store.access.connection import Connection, Row
from ultralca.store.graph.paths import PathNode, path_nodes, read_spans
from ultralca.store.packed.blocks import Parts, read_block, read_blocks

GROUP_SHIFT = 12
PATH, FIRST, COUNT, START = range(4)  # the columns of a table of stretches


class Stretch(NamedTuple):
    path: Row  # its node's properties
    first: int  # the place of its first step in the path
    steps: Int32  # by ordinal
    begins: Int64  # of each step's segment, in the path's bases
    ends: Int64


class StretchReader:
    """Reads each block of the index once."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection, self._name = connection, name
        self._blocks: dict[str, dict[int, Parts]] = {"groups": {}, "shared": {}, "stretches": {}}

    def near(self, ordinals: Integers) -> Int64:
        """Returns every stretch that may visit one of these segments, by path and then in order."""
        groups = self._read("groups", np.unique(ordinals >> GROUP_SHIFT).tolist())
        tables = [np.zeros((0, 4), np.int64), *(group["stretches"] for group in groups.values())]
        return np.unique(np.concatenate(tables), axis=0)

    def between(self, path: Row, begin: int, end: int) -> Int64:
        """Returns the stretches that have these bases of a path."""
        number = path["number"]
        if not (found := self._read("stretches", [number])):
            return np.array([[number, 0, path["steps"], 0]], np.int64)
        table: Int64 = found[number]["stretches"]
        first, last = np.searchsorted(table[:, START], [begin, end - 1], "right")
        # A step that overlaps the one before it begins before its stretch does.
        return table[max(first - 1, 0) : last + bool(self._read("shared", [number]))]

    def steps(self, table: Int64, nodes: Mapping[int, PathNode]) -> Iterator[Int32]:
        spans = [(nodes[path], first, count) for path, first, count, _ in table.tolist()]
        return read_spans(self._connection, self._name, spans)

    def placed(
        self, table: Int64, nodes: Mapping[int, PathNode], is_wanted: Flags | None = None
    ) -> Iterator[Stretch]:
        """Each is cut to its first and last segment that `is_wanted`, whose last flag is unset."""
        shared = self._read("shared", np.unique(table[:, PATH]).tolist())
        for (path, first, _, start), steps in zip(
            table.tolist(), self.steps(table, nodes), strict=True
        ):
            skipped = 0
            if is_wanted is not None:
                if not len(rows := np.flatnonzero(is_wanted.take(steps >> 1, mode="clip"))):
                    continue
                skipped, steps = int(rows[0]), steps[: rows[-1] + 1]
            added = lengths = self._lengths(steps >> 1)
            if path in shared:
                added = lengths - shared[path]["shared"][first : first + len(steps)]
            ends = start + added[:skipped].sum() + np.cumsum(added[skipped:])
            own = steps[skipped:], ends - lengths[skipped:], ends
            yield Stretch(nodes[path].properties, first + skipped, *own)

    def _lengths(self, ordinals: Int32) -> Int64:
        of_steps = ordinals >> GROUP_SHIFT
        least = int(of_steps.min())
        visited = np.flatnonzero(np.bincount(of_steps - least)) + least
        groups = self._read("groups", visited.tolist())
        table: Int64 = np.concatenate(
            [
                (groups.get(g) or read_block(self._connection, self._name, "groups", g))["lengths"]
                for g in visited.tolist()
            ]
        )
        if visited[-1] - least + 1 == len(visited):
            return table.take(ordinals - (least << GROUP_SHIFT))
        slots = np.searchsorted(visited, np.arange(least, visited[-1] + 1))[of_steps - least]
        return table.take(slots << GROUP_SHIFT | ordinals & (1 << GROUP_SHIFT) - 1)

    def _read(self, table: str, keys: Collection[int]) -> dict[int, Parts]:
        known = self._blocks[table]
        if missing := [key for key in keys if key not in known]:
            found = read_blocks(self._connection, self._name, table, missing)
            known.update({key: found.get(key, {}) for key in missing})
        return {key: known[key] for key in keys if known[key]}


def stretches_near(connection: Connection, name: str, ordinals: Integers) -> Iterator[Stretch]:
    """Returns every stretch that may visit one of these segments, by path and then in order."""
    reader = StretchReader(connection, name)
    table = reader.near(ordinals)
    nodes = path_nodes(connection, name, np.unique(table[:, PATH]).tolist())
    return reader.placed(table[np.isin(table[:, PATH], list(nodes))], nodes)  # some may be deleted
