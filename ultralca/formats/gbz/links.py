"""The links between segments, from the edges between nodes."""

import numpy as np

from ultralca.arrays import NONE, Int32, Int64
from ultralca.arrays.kernel import kernel, wide
from ultralca.errors import InputError
from ultralca.formats.gbz.damage import require
from ultralca.formats.gbz.records import Edges
from ultralca.formats.gbz.segments import Segments
from ultralca.graph.pangenome import MAX_LINKS


def read_links(segments: Segments) -> Int32:
    """Each link once, in the order of its smaller side."""
    steps, rising, falling = segments.steps(), [], []
    for strands, edges, _ in segments.nodes.edges():
        sides = np.empty((2, len(edges.target)), np.int64)
        count = _join_sides(edges, strands.start, steps, sides)
        require(count != NONE, "a path enters or leaves a segment half-way")
        leaves, enters = sides[:, :count]
        rising.append(np.compress(leaves <= enters, leaves << 32 | enters))
        falling.append(np.compress(leaves >= enters, enters << 32 | leaves))
    keys = _sorted(rising)
    # Only this shows that each step of a path follows a link.
    require(np.array_equal(keys, _sorted(falling)), "a link is stored for only one strand")
    if len(keys) > MAX_LINKS:
        raise InputError(f"{segments.nodes.gbz.name} has more than {MAX_LINKS:,} links, the limit.")
    links = np.empty((len(keys), 2), np.int32)
    links[:, 0], links[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    both_reverse = np.flatnonzero(~links[:, 0] & links[:, 1] & 1)
    links[both_reverse] = links[both_reverse, ::-1]
    return links


def _sorted(parts: list[Int64]) -> Int64:
    keys = np.concatenate(parts)
    parts.clear()
    keys.sort()
    return keys


@kernel
def _join_sides(edges: Edges, first_strand: int, steps: Int32, sides: Int64) -> int:
    """Write the sides left and entered by each edge between segments, and count those edges."""
    count = 0
    for record in range(len(edges.first) - 1):
        strand = first_strand + record
        leaves = wide(steps[strand ^ 1])
        for edge in range(edges.first[record], edges.first[record + 1]):
            target = edges.target[edge]
            if leaves < 0:
                if target != (strand - 2 if strand & 1 else strand + 2):
                    return NONE
            elif target != NONE:
                if steps[target] < 0:
                    return NONE
                sides[0, count], sides[1, count] = leaves, steps[target]
                count += 1
    return count
