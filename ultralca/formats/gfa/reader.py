"""Reads GFA in two passes over its windows: lines and segments, then links and paths."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.engine.arrays import Int32, Int64, offsets_of
from ultralca.engine.names import NameIndex
from ultralca.engine.pangenome import MAX_LINKS, MAX_SEGMENTS, LinkText, Pangenome, SegmentText
from ultralca.engine.parallel import in_parallel
from ultralca.engine.texts import Texts, join
from ultralca.errors import InputError
from ultralca.formats.gfa import links, others, segments
from ultralca.formats.gfa.faults import Fault, earliest
from ultralca.formats.gfa.fields import ODD, whole_lines
from ultralca.formats.gfa.missing_links import warn_of_missing_links
from ultralca.formats.gfa.paths import read_paths
from ultralca.formats.gfa.respace import respaced
from ultralca.formats.gfa.windows import Window, all_starts, open_window, window_bounds
from ultralca.formats.source import Source, spooling


def read_gfa(source: Source) -> Pangenome:
    """Read a whole graph, or raise an `InputError` that names the first bad line."""
    others.refuse_foreign(source)
    result = _read(source)
    if isinstance(result, Fault) and (mended := respaced(source)):
        source, result = mended, _read(mended)
    if isinstance(result, Fault):
        raise source.error(*result)
    warn_of_missing_links(result, source.name)
    return result


class _FirstPass(NamedTuple):
    windows: list[Window]
    names: Texts
    lengths: Int64
    ranked: bool
    wrong_lengths: int
    fault: Fault | None


@dataclass(frozen=True, eq=False)
class _Remainder:
    """The text that a graph fetches only on call."""

    source: Source
    windows: list[Window]
    repeats: Int64  # the S lines that repeat an earlier one, counted among S lines

    def segment_text(self) -> SegmentText:
        starts = np.delete(all_starts(self.windows, b"S"), self.repeats)
        return segments.segment_text(self.source.text, starts)

    def link_text(self) -> LinkText:
        return links.link_text(self.source.text, all_starts(self.windows, b"L"))

    def other_lines(self) -> Texts:
        starts = all_starts(self.windows, others.KEPT_KINDS)
        if len(self.repeats):
            starts = np.union1d(starts, all_starts(self.windows, b"S")[self.repeats])
        return whole_lines(self.source.text, starts)


def _read(source: Source) -> Pangenome | Fault:
    windows, names, lengths, ranked, wrong_lengths, line_fault = _first_pass(source)
    with progress.stage("Indexing names"):
        index, conflict = NameIndex(names), None
        remainder = _Remainder(source, windows, index.repeats)
        if len(index.repeats):
            conflict = segments.conflict(source.text, all_starts(windows, b"S"), index)
            kept = np.delete(np.arange(len(names)), index.repeats)
            names, lengths = join([names.take(kept)]), lengths[kept]
            index = NameIndex(names)
    header, header_fault = others.read_header(source.text, all_starts(windows, b"H"))
    sides, blunt, link_fault = _read_links(source, windows, index)
    paths, path_fault = read_paths(source, all_starts(windows, b"PW"), index)
    if fault := earliest([line_fault, conflict, header_fault, link_fault, path_fault]):
        return fault
    if not len(names):
        raise InputError(f"{source.name} has no S line, so it holds no graph.")
    _warn(source.name, windows, wrong_lengths)
    on_call = remainder.segment_text, remainder.link_text, remainder.other_lines
    return Pangenome(names, lengths, sides, paths, header, blunt, ranked, *on_call)


def _first_pass(source: Source) -> _FirstPass:
    def scan(
        bounds: tuple[int, int],
    ) -> tuple[Window, segments.SegmentBatch, Fault | None, Fault | None]:
        window, bad_byte = open_window(source, *bounds)
        batch = segments.read_segments(source.text, window.starts(b"S"))
        stray = others.stray_line(source.text, window.starts(bytes([ODD])))
        source.release(*bounds)
        return window, batch, bad_byte, stray

    windows, batches, bad_bytes, faults = [], [], [], []
    limits = _Limits(source)
    with progress.stage("Reading segments", len(source.text)) as advance:
        for window, batch, bad_byte, stray in in_parallel(scan, window_bounds(len(source.text))):
            limits.admit(window)
            windows.append(window)
            batches.append(batch)
            bad_bytes.append(bad_byte)
            faults += [batch.fault, stray]
            advance(window.end - window.begin)
        if bad_byte := earliest(bad_bytes):  # listed first, as it explains any other fault there
            faults.insert(0, Fault(source.line_start(bad_byte.offset), bad_byte.cause))
        return _FirstPass(
            windows,
            segments.gather_names(batches),
            np.concatenate([batch.lengths for batch in batches]),
            any(batch.ranked for batch in batches),
            sum(batch.wrong_lengths for batch in batches),
            earliest(faults),
        )


class _Limits:
    """Refuses a file at the first window that takes it past a limit."""

    def __init__(self, source: Source) -> None:
        self._source, self._line_start = source, 0
        self._counts = np.zeros(256, np.int64)

    def admit(self, window: Window) -> None:
        line_end = window.begin + int(window.offsets[0]) - 1 if len(window.offsets) else window.end
        if line_end - self._line_start > spooling.MAX_LINE:
            raise self._source.error(self._line_start, spooling.line_too_long())
        if len(window.offsets):
            self._line_start = window.begin + int(window.offsets[-1])
        for kind, what, most in ((b"S", "segments", MAX_SEGMENTS), (b"L", "links", MAX_LINKS)):
            room = most - self._counts[ord(kind)]
            if window.counts[ord(kind)] > room:
                cause = f"the graph passes the limit of {most:,} {what}; split it by chromosome"
                raise self._source.error(window.starts(kind)[room], cause)
        self._counts += window.counts


def _read_links(
    source: Source, windows: list[Window], index: NameIndex
) -> tuple[Int32, bool, Fault | None]:
    windows = [window for window in windows if window.counts[ord("L")]]
    offsets = offsets_of(np.array([window.counts[ord("L")] for window in windows], np.int64))
    sides = np.empty((offsets[-1], 2), np.int32)

    def read(place: int) -> tuple[bool, Fault | None]:
        window, rows = windows[place], sides[offsets[place] : offsets[place + 1]]
        result = links.read_links(source.text, window.starts(b"L"), index, rows)
        source.release(window.begin, window.end)
        advance(len(rows))
        return result

    with progress.stage("Reading links", len(sides)) as advance:
        results = list(in_parallel(read, range(len(windows))))
    return sides, all(blunt for blunt, _ in results), earliest(fault for _, fault in results)


def _warn(name: str, windows: list[Window], wrong_lengths: int) -> None:
    if unused := others.unused_records(windows):
        progress.log.warning(f"{name}: records kept, but left out of the topology: {unused}.")
    if wrong_lengths:
        progress.log.warning(
            f"{name}: the LN tag differs from the sequence's length, which is used instead, "
            f"in {wrong_lengths:,} of its segments."
        )
