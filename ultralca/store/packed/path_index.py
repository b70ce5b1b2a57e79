"""Which stretches of which paths visit a segment, and at which base each stretch begins.

Segments are grouped by ordinal. So a look-up reads little where the file has linked segments near
each other, as graph builders write them. `stretches` reads what is made here.
"""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import Int32, Int64, nones, offsets_of, runs
from ultralca.arrays.grouping import group_by
from ultralca.arrays.kernel import kernel
from ultralca.arrays.threads import in_parallel
from ultralca.graph.junctions import Junctions
from ultralca.progress import stage
from ultralca.store.access.connection import Row
from ultralca.store.graph import paths as stored_paths
from ultralca.store.packed.blocks import BlockTable
from ultralca.store.packed.stretches import GROUP_SHIFT, PATH


class PathIndex(NamedTuple):
    tables: dict[str, BlockTable]
    lengths: Int64  # the bases of each path


class _Indexed(NamedTuple):
    stretches: Int64
    visits: Int64  # (k, 2): a stretch of this batch, and a group that it visits
    lengths: Int64


def index_paths(junctions: Junctions, ordinals: Int64, numbers: Int64) -> PathIndex:
    """`ordinals` and `numbers` are what the database calls each segment and each path."""
    graph, size = junctions.graph, stored_paths.BLOCK_STEPS
    groups = (ordinals >> GROUP_SHIFT).astype(np.int32)

    def index(rows: Int64) -> _Indexed:
        route = junctions.follow(graph.paths, rows)
        counts = -(-graph.paths.sizes[rows] // size)
        path = np.repeat(np.arange(len(rows)), counts)
        first = size * runs(np.zeros_like(counts), counts)
        bounds = np.append(route.offsets[path] + first, len(route.steps))
        bases, visits = np.zeros(len(path), np.int64), np.empty((len(route.steps), 2), np.int64)
        last_visitor = nones(int(groups.max()) + 1)
        found = _survey(route.steps, bounds, (graph.lengths, groups, last_visitor), bases, visits)
        if len(route.shared):
            bases -= np.diff(offsets_of(route.shared)[bounds])
        before, by_path = offsets_of(bases), offsets_of(bases)[offsets_of(counts)]
        stretches = np.column_stack(
            (rows[path], first, np.diff(bounds), before[:-1] - by_path[path])
        )
        advance(len(route.steps))
        return _Indexed(stretches, visits[:found].copy(), np.diff(by_path))

    with stage("Indexing paths", int(graph.paths.offsets[-1])) as advance:
        parts = list(in_parallel(index, graph.paths.batches(), ahead=1))
    if not parts:
        return PathIndex({}, np.zeros(0, np.int64))
    shifts = offsets_of(np.array([len(part.stretches) for part in parts]))
    stretches = np.concatenate([part.stretches for part in parts])
    visitors = np.concatenate(
        [part.visits[:, 0] + shift for part, shift in zip(parts, shifts, strict=False)]
    )
    visited = np.concatenate([part.visits[:, 1] for part in parts]).astype(np.int32)
    offsets, order = group_by(visited, int(groups.max()) + 1)
    lengths = np.zeros((len(offsets) - 1) << GROUP_SHIFT, np.int64)
    lengths[ordinals] = graph.lengths

    def group_block(group: int) -> Row:
        own = stretches[visitors[order[offsets[group] : offsets[group + 1]]]]
        own[:, PATH] = numbers[own[:, PATH]]
        return {
            "lengths": lengths[group << GROUP_SHIFT : group + 1 << GROUP_SHIFT],
            "stretches": own,
        }

    def shared_block(number: int) -> Row:
        return {"shared": junctions.follow(graph.paths, np.searchsorted(numbers, [number])).shared}

    of_path = np.searchsorted(stretches[:, PATH], np.arange(len(numbers) + 1))

    def path_block(number: int) -> Row:
        row = int(np.searchsorted(numbers, number))
        own = stretches[of_path[row] : of_path[row + 1]].copy()
        own[:, PATH] = number
        return {"stretches": own}

    jumping = [row for row, record in enumerate(graph.paths.records) if record.jumps]
    sharing = numbers if len(junctions.overlaps) else numbers[jumping]
    tables = {
        "groups": BlockTable(np.flatnonzero(np.diff(offsets)).tolist(), group_block, small=True),
        "shared": BlockTable(sharing.tolist(), shared_block, small=True),
        "stretches": BlockTable(numbers[np.diff(of_path) > 1].tolist(), path_block, small=True),
    }
    return PathIndex(tables, np.concatenate([part.lengths for part in parts]))


@kernel
def _survey(
    steps: Int32, bounds: Int64, segments: tuple[Int64, Int32, Int32], bases: Int64, visits: Int64
) -> int:
    (lengths, groups, last_visitor), found = segments, 0
    for stretch in range(len(bases)):
        total = 0
        for at in range(np.uint64(bounds[stretch]), np.uint64(bounds[stretch + 1])):
            segment = np.uint64(steps[at] >> 1)
            total += lengths[segment]
            if last_visitor[np.uint64(groups[segment])] != stretch:
                last_visitor[groups[segment]] = stretch
                visits[found, 0], visits[found, 1], found = stretch, groups[segment], found + 1
        bases[stretch] = total
    return found
