"""Where each snarl lies on the reference."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, nones
from ultralca.arrays.kernel import kernel
from ultralca.engine.snarls import Snarls
from ultralca.engine.snarls.nesting import inherit
from ultralca.variation.reference import Reference
from ultralca.variation.walks import frontier_map

_CROSSINGS, _PATH, _LEFT_BY, _BEGIN, _END = range(5)


@dataclass(frozen=True, eq=False)
class Placement:
    """One row a snarl: the reference's first crossing of it, else of its nearest ancestor."""

    crossings: Int64  # of the snarl itself; 0 puts it off the reference
    backward: Flags  # the reference goes from its end to its start
    contig: Int32  # NONE where no ancestor is crossed either
    begin: Int64  # 0-based and half-open, between the boundary segments
    end: Int64


def place(snarls: Snarls, lengths: Int64, reference: Reference) -> Placement:
    nesting, paths, junctions = snarls.nesting, reference.paths, reference.junctions
    frontier = frontier_map(2 * len(lengths), snarls, nesting.top_down)
    found, opened = np.zeros((len(snarls), 5), np.int64), np.full((len(snarls), 3), NONE, np.int64)
    walk = paths.offsets, paths.steps, junctions.linked, junctions.overlap
    _scan(*walk, reference.begin, lengths, frontier, opened, found)
    crossings, placed_by = found[:, _CROSSINGS].copy(), nones(len(snarls))
    placed_by[crossings > 0] = np.flatnonzero(crossings)
    inherit(nesting.parent, nesting.top_down, placed_by)
    path = np.where(placed_by == NONE, NONE, found[placed_by, _PATH])
    one, other = found[placed_by, _BEGIN], found[placed_by, _END]
    backward = (crossings > 0) & (found[:, _LEFT_BY] != snarls.start)
    contig = np.append(reference.contig_numbers, np.int32(NONE))[path]
    # Boundary segments that overlap are placed at the bases that they share.
    return Placement(crossings, backward, contig, np.minimum(one, other), np.maximum(one, other))


@kernel
def _scan(
    offsets: Int64,
    steps: Int32,
    linked: Flags,
    overlap: Int64,
    origins: Int64,
    lengths: Int64,
    frontier: Int32,
    opened: Int64,
    found: Int64,
) -> None:
    """`opened` holds the unbroken run that last went into each snarl, by which side, and where."""
    run = 0
    for path in range(len(origins)):
        position = origins[path]
        for at in range(offsets[path], offsets[path + 1]):
            if not linked[at]:
                run += 1
            elif frontier[steps[at - 1] ^ 1] != NONE:
                snarl = frontier[steps[at - 1] ^ 1]
                opened[snarl, 0], opened[snarl, 1] = run, steps[at - 1] ^ 1
                opened[snarl, 2] = position
            if len(overlap):
                position -= overlap[at]
            snarl = frontier[steps[at]]
            if snarl != NONE and opened[snarl, 0] == run and opened[snarl, 1] != steps[at]:
                found[snarl, _CROSSINGS] += 1
                if found[snarl, _CROSSINGS] == 1:
                    found[snarl, _PATH], found[snarl, _LEFT_BY] = path, opened[snarl, 1]
                    found[snarl, _BEGIN], found[snarl, _END] = opened[snarl, 2], position
            position += lengths[steps[at] >> 1]
