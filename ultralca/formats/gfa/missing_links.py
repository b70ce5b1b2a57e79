"""Warns of paths that step from one segment to another where no link joins them."""

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Int64
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa.paths import path_label
from ultralca.formats.source import quoted
from ultralca.graph.adjacency import find_links
from ultralca.graph.pangenome import Pangenome

_BATCH_STEPS = 1 << 20
_MOST_NAMED = 10


def warn_of_missing_links(graph: Pangenome, file_name: str) -> None:
    paths = graph.paths
    if len(paths.steps) < 2:
        return
    with progress.stage("Checking paths", len(paths.steps)) as advance:
        unlinked = _first_unlinked(graph, advance)
    for path, step in list(unlinked.items())[:_MOST_NAMED]:
        ends = paths.steps[step - 1 : step + 1]
        left, entered = (quoted(graph.names[side >> 1] + "+-"[side & 1]) for side in ends)
        progress.log.warning(
            f"{file_name}: {path_label(paths.records[path])} steps from {left} to {entered}, "
            "which no link joins."
        )
    if len(unlinked) > _MOST_NAMED:
        more = len(unlinked) - _MOST_NAMED
        progress.log.warning(f"{file_name}: {more:,} more of its paths step over a missing link.")


def _first_unlinked(graph: Pangenome, advance: progress.Advance) -> dict[int, int]:
    """For each path that has one, the first step that neither a link nor a jump leads to."""
    paths, adjacency = graph.paths, graph.adjacency
    starts = zip(paths.offsets.tolist(), paths.records, strict=False)
    excused = np.array([start + step for start, path in starts for step in (0, *path.jumps)])

    def check(begin: int) -> tuple[Int64, Int64]:
        steps = paths.steps[begin : begin + _BATCH_STEPS + 1]
        unlinked = np.zeros(len(steps), np.bool_)
        unlinked[1:] = find_links(adjacency, steps[:-1] ^ 1, steps[1:]) == NONE
        low, high = np.searchsorted(excused, [begin, begin + len(steps)])
        unlinked[excused[low:high] - begin] = False
        found = begin + np.flatnonzero(unlinked)
        owners, first = np.unique(np.searchsorted(paths.offsets, found, "right"), return_index=True)
        advance(min(len(steps), _BATCH_STEPS))
        return owners - 1, found[first]

    first_steps: dict[int, int] = {}
    for owners, steps in in_parallel(check, range(0, len(paths.steps), _BATCH_STEPS)):
        for path, step in zip(owners.tolist(), steps.tolist(), strict=True):
            first_steps.setdefault(path, step)
    return first_steps
