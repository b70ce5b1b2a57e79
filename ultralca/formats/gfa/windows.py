"""The text, cut into windows that threads read on their own. A line belongs where it starts."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ultralca import progress
from ultralca.arrays import Bytes, Int32, Int64
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa.fields import Fault, Landmarks, find_lines
from ultralca.formats.source import Source, spooling
from ultralca.graph.pangenome import MAX_LINKS, MAX_SEGMENTS

WINDOW_SIZE = 1 << 22  # smaller costs more in Python calls, and larger in cache misses
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]|\r(?!\n)")


@dataclass(frozen=True, eq=False)
class TextWindow:
    begin: int
    end: int
    offsets: Int32  # of each line, from `begin`
    kinds: Bytes
    counts: Int64  # of the lines of each kind
    landmark: int

    def starts(self, kinds: bytes) -> Int64:
        """Returns where the lines of these kinds start in the text."""
        present = [kind for kind in kinds if self.counts[kind]]
        if not present:
            return np.zeros(0, np.int64)
        if self.counts[present].sum() == len(self.kinds):
            return np.add(self.offsets, self.begin, dtype=np.int64)
        rows = np.flatnonzero(np.logical_or.reduce([self.kinds == kind for kind in present]))
        return np.add(self.offsets[rows], self.begin, dtype=np.int64)


def all_starts(windows: list[TextWindow], kinds: bytes) -> Int64:
    return np.concatenate([window.starts(kinds) for window in windows])


def landmarks_of(windows: list[TextWindow]) -> Landmarks:
    return Landmarks(WINDOW_SIZE, np.array([window.landmark for window in windows], np.int64))


def rows_by_window(
    windows: list[TextWindow], kind: bytes
) -> tuple[list[tuple[TextWindow, slice]], int]:
    """Returns the windows with lines of this kind, with those lines' numbers; and the total."""
    found = []
    total = 0
    for window in windows:
        if count := int(window.counts[ord(kind)]):
            found.append((window, slice(total, total + count)))
            total += count
    return found, total


def packed_columns(
    source: Source, windows: list[TextWindow], kind: bytes, split: Callable[[Int64], list[Texts]]
) -> list[Texts]:
    """Returns the two columns that `split` gives of the lines of this kind.

    They are copies, as the lines around them take several times the memory.
    """

    def read(window: TextWindow) -> list[Texts]:
        packed = [join([texts]) for texts in split(window.starts(kind))]
        source.release(window.begin, window.end)
        return packed

    parts = list(in_parallel(read, (window for window, _ in rows_by_window(windows, kind)[0])))
    return [Texts.stack_packed([part[column] for part in parts]) for column in range(2)]


def find_windows(source: Source) -> tuple[list[TextWindow], Fault | None]:
    """Find every line, and the first that is not text. A file past a limit is refused at once."""
    text = source.text

    def scan(begin: int) -> tuple[TextWindow, Fault | None]:
        end = min(begin + WINDOW_SIZE, len(text))
        offsets, kinds, counts, plain, landmark = find_lines(text, begin, end)
        bad_byte = None if plain else _bad_byte(text, begin, end)
        source.release(begin, end)
        return TextWindow(begin, end, offsets, kinds, counts, landmark), bad_byte

    windows = []
    first_bad = None
    limits = _Limits(source)
    with progress.stage("Finding lines", len(text)) as advance:
        for window, bad_byte in in_parallel(scan, range(0, len(text), WINDOW_SIZE)):
            limits.admit(window)
            windows.append(window)
            first_bad = first_bad or bad_byte
            advance(window.end - window.begin)
    return windows, first_bad and Fault(source.line_start(first_bad.offset), first_bad.cause)


class _Limits:
    """Refuses a file at the first window that takes it past a limit."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._line_start = 0
        self._counts = np.zeros(256, np.int64)

    def admit(self, window: TextWindow) -> None:
        next_start = window.begin + int(window.offsets[0]) if len(window.offsets) else window.end
        if next_start - 1 - self._line_start > spooling.MAX_LINE:
            raise self._source.error(self._line_start, spooling.line_too_long())
        if len(window.offsets):
            self._line_start = window.begin + int(window.offsets[-1])
        for kind, what, most in ((b"S", "segments", MAX_SEGMENTS), (b"L", "links", MAX_LINKS)):
            room = most - self._counts[ord(kind)]
            if window.counts[ord(kind)] > room:
                cause = f"the graph passes the limit of {most:,} {what}; split it by chromosome"
                raise self._source.error(window.starts(kind)[room], cause)
        self._counts += window.counts


def _bad_byte(text: Bytes, begin: int, end: int) -> Fault | None:
    for _ in range(3):  # back to the first byte of a letter that the window's edge cuts
        begin -= bool(begin and text[begin] & 0xC0 == 0x80)
    data = text[begin : end + 1].tobytes()
    faults = []
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data, final=end + 1 >= len(text))
    except UnicodeDecodeError as error:
        cause = f"the byte 0x{data[error.start]:02X} is not UTF-8 text; save the file as UTF-8"
        faults.append(Fault(begin + error.start, cause))
    if (control := _CONTROL.search(data)) and begin + control.start() < end:
        cause = f"the control character 0x{control[0][0]:02X} has no place in a GFA file"
        faults.append(Fault(begin + control.start(), cause))
    return min(faults, default=None)
