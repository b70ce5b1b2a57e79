"""Joins nodes into named segments."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.formats.gbz.damage import DamageError, require
from ultralca.formats.gbz.layout import Gbz
from ultralca.formats.gbz.records import Edges, Records, read_edges, records_of
from ultralca.formats.gbz.vectors import chunks

_SEQUENCE_LETTERS = bytes([*range(65, 91), *range(97, 123), *b"=."])
_PIECE = 1 << 20  # bytes


@dataclass(frozen=True, eq=False)
class Nodes:
    """The nodes that are read, and numbered anew from 0, as are their strands."""

    gbz: Gbz
    in_file: Int64  # ascending

    def __len__(self) -> int:
        return len(self.in_file)

    def renumber(self, strands: Int64) -> None:
        """Turns strands from the file's numbers to the new ones, in place."""
        require(_renumber(self.in_file, strands), "a link or path leads to a missing node")

    def edges(self) -> Iterator[tuple[slice, Edges, Records]]:
        """Yields, for each chunk: its strands, their edges, and the rest of their records."""
        gbwt = self.gbz.gbwt
        for part in chunks(self.in_file):
            edges, rest = read_edges(gbwt, records_of(gbwt, self.in_file[part]))
            self.renumber(edges.target)
            yield slice(2 * part.start, 2 * part.stop), edges, rest


@dataclass(frozen=True, eq=False)
class NodeSegments:
    nodes: Nodes
    names: Texts
    first_node: Int32  # of each segment, and then the number of nodes

    def steps(self) -> Int32:
        """Returns the step that a path makes as it enters each strand; `~strand` in a segment."""
        steps = ~np.arange(2 * len(self.nodes), dtype=np.int32)
        forward = np.arange(0, 2 * len(self.names), 2, dtype=np.int32)
        steps[2 * self.first_node[:-1]], steps[2 * self.first_node[1:] - 1] = forward, forward + 1
        return steps

    def lengths(self) -> Int64:
        begin, end = self._sequence_spans()
        require((begin < end).all(), "a segment has no sequence")
        return end - begin

    def sequences(self) -> Texts:
        sequences = self.nodes.gbz.sequences.content.texts(*self._sequence_spans())
        for at in range(0, len(sequences.data), _PIECE):
            others = sequences.data[at : at + _PIECE].tobytes().translate(None, _SEQUENCE_LETTERS)
            require(not others, "a sequence holds something other than letters")
        return sequences

    def _sequence_spans(self) -> tuple[Int64, Int64]:
        begin, end = self.nodes.gbz.sequences.spans.take(self.nodes.in_file)
        if len(self.names) == len(self.nodes):
            return begin, end
        return begin[self.first_node[:-1]], end[self.first_node[1:] - 1]


def join_nodes(nodes: Nodes) -> NodeSegments:
    ids, (names, spans) = nodes.in_file + nodes.gbz.gbwt.first_id, nodes.gbz.translation
    if not len(names):
        return NodeSegments(nodes, Texts.decimal(ids), np.arange(len(ids) + 1, dtype=np.int32))
    owners = spans.find(ids)
    require(owners.min() >= 0, "a node belongs to no segment")
    first_node = np.flatnonzero(np.diff(owners, prepend=NONE, append=NONE)).astype(np.int32)
    rows = owners[first_node[:-1]]
    begin, end = spans.take(rows)
    require((end - begin == np.diff(first_node)).all(), "a segment lacks some of its nodes")
    return NodeSegments(nodes, _checked(names.take(rows)), first_node)


def _checked(names: Texts) -> Texts:
    visible = (names.data > ord(" ")) & (names.data != 127)
    require(visible.all() and names.sizes.all(), "a segment has no proper name")
    if names.data.max() > 127:
        try:
            join([names, "\n"]).data.tobytes().decode()
        except UnicodeDecodeError:
            raise DamageError("a segment's name is not UTF-8") from None
    require(not len(NameIndex(names).repeats), "two segments have one name")
    return names


@kernel
def _renumber(in_file: Int64, strands: Int64) -> bool:
    near = 0
    for at in range(len(strands)):
        node = strands[at] >> 1
        if node < 0:
            continue
        # Right at once unless a gap lies between this node and the one before.
        near = min(max(near + node - in_file[near], 0), len(in_file) - 1)
        if in_file[near] != node:
            near, size = 0, len(in_file)
            while size > 1:
                near += (size >> 1) * (in_file[near + (size >> 1)] <= node)
                size -= size >> 1
            if in_file[near] != node:
                return False
        strands[at] = 2 * near + (strands[at] & 1)
    return True
