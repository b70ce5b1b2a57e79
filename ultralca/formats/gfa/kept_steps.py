"""Keeps the steps that have been checked, at about a byte each, to spare them a second parsing."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import Int32
from ultralca.arrays.kernel import inline, kernel, wide

FEWEST_STEPS = 1000  # of a piece that is worth keeping
_SLAB = 1 << 25  # bytes; so large that the allocator gives a freed one back to the system
_FAR = -128  # stands for a change that no byte holds
_STRIDE = 256  # steps that are searched for a far one at once


class _Packed(NamedTuple):
    changes: NDArray[np.int8]  # from the step before
    far: Int32  # the first step, and each other whose change is _FAR


class KeptSteps:
    """Holds pieces until `room` bytes have been filled, each until it is first read."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._pieces: dict[int, _Packed] = {}
        self._slab = np.empty(0, np.int8)  # the part that is still free
        self._filling = threading.Lock()

    def offer(self, piece: int, steps: Int32) -> None:
        if len(steps) < FEWEST_STEPS or (changes := self._reserve(len(steps))) is None:
            return
        far = np.empty(_pack(steps, changes), np.int32)
        _pick_far(steps, changes, far)
        with self._filling:
            self._room -= far.nbytes
        self._pieces[piece] = _Packed(changes, far)

    def close(self) -> None:
        """Take no more, so that the last slab too is freed with its pieces."""
        self._room = 0
        self._slab = np.empty(0, np.int8)

    def _reserve(self, size: int) -> NDArray[np.int8] | None:
        with self._filling:
            if size > self._room:
                return None
            if size > len(self._slab):
                self._slab = np.empty(max(size, min(_SLAB, self._room)), np.int8)
            self._room -= size
            reserved = self._slab[:size]
            self._slab = self._slab[size:]
            return reserved

    def take(self, pieces: list[int], steps: Int32) -> bool:
        """Write the steps of these pieces, one after another, if all are kept. Forgets them."""
        kept = [packed for piece in pieces if (packed := self._pieces.pop(piece, None))]
        if len(kept) < len(pieces):
            return False
        for packed in kept:
            _unpack(packed, steps)
            steps = steps[len(packed.changes) :]
        return True


@kernel
def _pack(steps: Int32, changes: NDArray[np.int8]) -> int:
    """Gives the number of far steps. It stays in 32 bits and has no branch, to be vectorised."""
    changes[0] = _FAR
    earlier, later, of_later = steps[:-1], steps[1:], changes[1:]
    far = np.int32(1)
    for at in range(len(later)):
        change = np.int32(later[at] - earlier[at])
        is_far = (change <= np.int32(_FAR)) | (change >= np.int32(-_FAR))
        of_later[at] = np.int32(_FAR) if is_far else change
        far = np.int32(far + is_far)
    return wide(far)


@kernel
def _pick_far(steps: Int32, changes: NDArray[np.int8], far: Int32) -> None:
    found = 0
    for begin in range(0, len(steps), _STRIDE):
        some = changes[begin : begin + _STRIDE]
        if not _has_far(some):
            continue
        for at in range(len(some)):
            if some[at] == _FAR:
                far[found] = steps[begin + at]
                found += 1


@inline
def _has_far(changes: NDArray[np.int8]) -> bool:
    found = False
    for at in range(len(changes)):
        found |= changes[at] == np.int8(_FAR)
    return found


@kernel
def _unpack(packed: _Packed, steps: Int32) -> None:
    step = 0
    far_done = 0
    for at in range(len(packed.changes)):
        if packed.changes[at] == _FAR:
            step = packed.far[far_done]
            far_done += 1
        else:
            step += packed.changes[at]
        steps[at] = step
