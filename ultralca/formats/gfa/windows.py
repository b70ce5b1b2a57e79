"""The text, cut into windows that threads read on their own. A line belongs where it starts."""

import codecs
import re
from dataclasses import dataclass

import numpy as np

from ultralca.engine.arrays import Bytes, Int32, Int64
from ultralca.formats.gfa.faults import Fault
from ultralca.formats.gfa.fields import find_lines
from ultralca.formats.source import Source

WINDOW_SIZE = 1 << 21  # the arrays made from one window stay in the processor's cache
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\r(?!\n)")


@dataclass(frozen=True, eq=False)
class Window:
    begin: int
    end: int
    offsets: Int32  # of each line, from `begin`
    kinds: Bytes
    counts: Int64  # of the lines of each kind

    def starts(self, kinds: bytes) -> Int64:
        """Where the lines of these kinds start in the text."""
        present = [kind for kind in kinds if self.counts[kind]]
        if not present:
            return np.zeros(0, np.int64)
        if self.counts[present].sum() == len(self.kinds):
            return np.add(self.offsets, self.begin, dtype=np.int64)
        rows = np.flatnonzero(np.logical_or.reduce([self.kinds == kind for kind in present]))
        return np.add(self.offsets[rows], self.begin, dtype=np.int64)


def window_bounds(size: int) -> list[tuple[int, int]]:
    return [(begin, min(begin + WINDOW_SIZE, size)) for begin in range(0, size, WINDOW_SIZE)]


def all_starts(windows: list[Window], kinds: bytes) -> Int64:
    return np.concatenate([window.starts(kinds) for window in windows])


def open_window(source: Source, begin: int, end: int) -> tuple[Window, Fault | None]:
    """Find the window's lines, and its first byte that is not text, at that byte's offset."""
    offsets, kinds, plain = find_lines(source.text, begin, end)
    counts = np.bincount(kinds, minlength=256)
    fault = None if plain else _bad_byte(source.text, begin, end)
    return Window(begin, end, offsets, kinds, counts), fault


def _bad_byte(text: Bytes, begin: int, end: int) -> Fault | None:
    for _ in range(3):  # back to the first byte of a letter that the window's edge cuts
        begin -= bool(begin and text[begin] & 0xC0 == 0x80)
    data, faults = text[begin : end + 1].tobytes(), []
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=end + 1 >= len(text))
    except UnicodeDecodeError as error:
        cause = f"the byte 0x{data[error.start]:02X} is not UTF-8 text; save the file as UTF-8"
        faults.append(Fault(begin + error.start, cause))
    if (control := _CONTROL.search(data)) and begin + control.start() < end:
        cause = f"the control character 0x{control[0][0]:02X} has no place in a GFA file"
        faults.append(Fault(begin + control.start(), cause))
    return min(faults, default=None)
