"""S lines."""

import re
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Bytes, Int64
from ultralca.arrays.name_index import NameIndex, same_texts
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa.checks import TAG, UNTYPED_TAG, check_segments, scan_tags
from ultralca.formats.gfa.faults import TO_GFA1, Fault, earliest, glimpse
from ultralca.formats.gfa.fields import split_fields, whole_lines
from ultralca.formats.gfa.windows import Window, rows_by_window
from ultralca.formats.source import Source, quoted
from ultralca.graph.pangenome import SegmentText


class Segments(NamedTuple):
    """One row an S line, repeats too."""

    names: Texts  # a packed copy, so that finding a name never brings the file back into memory
    lengths: Int64
    ranked: bool
    wrong_lengths: int  # LN tags that the sequence contradicts
    untyped: bool  # some tag has no type
    fault: Fault | None


def read_segments(source: Source, windows: list[Window]) -> Segments:
    parts, total = rows_by_window(windows, b"S")

    def read(part: tuple[Window, slice]) -> Segments:
        batch = _read_lines(source.text, part[0].starts(b"S"))
        source.release(part[0].begin, part[0].end)
        return batch

    offsets, lengths = np.zeros(total + 1, np.int64), np.empty(total, np.int64)
    letters, ranked, wrong_lengths, fault = [np.zeros(0, np.uint8)], False, 0, None
    untyped = False
    with progress.stage("Reading segments", total) as advance:
        for (_, rows), batch in zip(parts, in_parallel(read, parts), strict=True):
            np.add(batch.names.end, offsets[rows.start], out=offsets[1:][rows])
            letters.append(batch.names.data)
            lengths[rows] = batch.lengths
            ranked, fault = ranked or batch.ranked, fault or batch.fault
            wrong_lengths, untyped = wrong_lengths + batch.wrong_lengths, untyped or batch.untyped
            advance(len(batch.lengths))
        names = Texts.packed(np.concatenate(letters), offsets)
    return Segments(names, lengths, ranked, wrong_lengths, untyped, fault)


def _read_lines(text: Bytes, starts: Int64) -> Segments:
    names, sequences, tags = split_fields(text, starts, 2)
    lengths, faults = np.zeros(len(starts), np.int64), []
    if (row := check_segments(names, sequences, tags, lengths)) != NONE:
        faults.append(Fault(starts[row], _explain(names, sequences, row)))
    scan = scan_tags(tags)
    if scan.bad_row != NONE:
        faults.append(Fault(starts[scan.bad_row], scan.cause))
    unknown = np.flatnonzero(lengths == NONE)
    lengths[unknown] = np.maximum(scan.lengths[unknown], 0)
    wrong = int(np.count_nonzero((scan.lengths != NONE) & (scan.lengths != lengths)))
    return Segments(join([names]), lengths, scan.ranked, wrong, scan.untyped, earliest(faults))


def conflict(text: Bytes, starts: Int64, index: NameIndex) -> Fault | None:
    """The first S line that defines a segment again, differently."""
    again = starts[index.repeats]
    same = same_texts(whole_lines(text, again), whole_lines(text, starts[index.originals]))
    if same.all():
        return None
    start = again[~same][:1]
    name = quoted(glimpse(split_fields(text, start, 1)[0], 0))
    return Fault(start[0], f"the segment {name} is defined a second time, with different content")


def segment_text(source: Source, windows: list[Window], repeats: Int64) -> SegmentText:
    """Packed copies, as the lines around them take several times the memory."""

    def read(part: tuple[Window, slice]) -> list[Texts]:
        window = part[0]
        packed = [join([texts]) for texts in split_fields(source.text, window.starts(b"S"), 2)[1:]]
        source.release(window.begin, window.end)
        return packed

    parts = list(in_parallel(read, rows_by_window(windows, b"S")[0]))
    columns = [Texts.stack([part[column] for part in parts]) for column in range(2)]
    if len(repeats):
        kept = np.delete(np.arange(len(columns[0])), repeats)
        columns = [column.take(kept) for column in columns]
    return SegmentText(*columns)


def _explain(names: Texts, sequences: Texts, row: int) -> str:
    name, sequence = glimpse(names, row), glimpse(sequences, row)
    if not name or not sequence:
        return "the S line has too few fields; it needs a name, and a sequence or `*`"
    if ord(" ") in names.data[names.begin[row] : names.end[row]]:
        return f"the segment name {quoted(name)} holds a space, which GFA does not allow"
    if TAG.match(sequence) or UNTYPED_TAG.match(sequence):
        return f"the tag {quoted(sequence)} stands where the sequence should be; put `*` before it"
    if sequence.isascii() and sequence.isdigit():
        return f"the S line has a length where its sequence should be, as in GFA 2; {TO_GFA1}"
    bases = sequences.data[sequences.begin[row] : sequences.end[row]]
    at = next(re.finditer(rb"[^A-Za-z=.]", bases.data)).start()
    letter = bases[at : at + 4].tobytes().decode(errors="replace")[0]
    return f"the sequence of segment {quoted(name)} has {quoted(letter)} for base {at + 1:,}"
