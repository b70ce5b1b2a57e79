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
from ultralca.formats.gfa.fields import TO_GFA1, Fault, earliest, glimpse, split_fields, whole_lines
from ultralca.formats.gfa.windows import TextWindow, packed_columns, rows_by_window
from ultralca.formats.source import Source, quoted
from ultralca.graph.pangenome import SegmentText


class SegmentLines(NamedTuple):
    """One row an S line, repeats too."""

    names: Texts  # a packed copy, so that finding a name never brings the file back into memory
    lengths: Int64
    ranked: bool
    wrong_lengths: int  # LN tags that the sequence contradicts
    untyped: bool  # some tag has no type
    fault: Fault | None


def read_segments(source: Source, windows: list[TextWindow]) -> SegmentLines:
    parts, total = rows_by_window(windows, b"S")

    def read(window: TextWindow) -> SegmentLines:
        batch = _read_lines(source.text, window.starts(b"S"))
        source.release(window.begin, window.end)
        return batch

    offsets = np.zeros(total + 1, np.int64)
    lengths = np.empty(total, np.int64)
    letters = [np.zeros(0, np.uint8)]
    ranked = untyped = False
    wrong_lengths = 0
    fault = None
    with progress.stage("Reading segments", total) as advance:
        batches = in_parallel(read, (window for window, _ in parts))
        for (_, rows), batch in zip(parts, batches, strict=True):
            np.add(batch.names.end, offsets[rows.start], out=offsets[1:][rows])
            letters.append(batch.names.data)
            lengths[rows] = batch.lengths
            ranked |= batch.ranked
            untyped |= batch.untyped
            wrong_lengths += batch.wrong_lengths
            fault = fault or batch.fault
            advance(len(batch.lengths))
        names = Texts.packed(np.concatenate(letters), offsets)
    return SegmentLines(names, lengths, ranked, wrong_lengths, untyped, fault)


def _read_lines(text: Bytes, starts: Int64) -> SegmentLines:
    names, sequences, tags = split_fields(text, starts, 2)
    lengths = np.zeros(len(starts), np.int64)
    faults = []
    if (row := check_segments(names, sequences, tags, lengths)) != NONE:
        faults.append(Fault(starts[row], _explain(names, sequences, row)))
    scan = scan_tags(tags)
    if scan.bad_row != NONE:
        faults.append(Fault(starts[scan.bad_row], scan.cause))
    unknown = np.flatnonzero(lengths == NONE)
    lengths[unknown] = np.maximum(scan.lengths[unknown], 0)
    wrong = int(np.count_nonzero((scan.lengths != NONE) & (scan.lengths != lengths)))
    return SegmentLines(join([names]), lengths, scan.ranked, wrong, scan.untyped, earliest(faults))


def conflict(text: Bytes, starts: Int64, index: NameIndex) -> Fault | None:
    """Returns the first S line that defines a segment again, differently."""
    again = starts[index.repeats]
    same = same_texts(whole_lines(text, again), whole_lines(text, starts[index.originals]))
    if same.all():
        return None
    start = again[~same][:1]
    name = quoted(glimpse(split_fields(text, start, 1)[0], 0))
    return Fault(start[0], f"the segment {name} is defined a second time, with different content")


def segment_text(source: Source, windows: list[TextWindow], repeats: Int64) -> SegmentText:
    columns = packed_columns(source, windows, b"S", lambda at: split_fields(source.text, at, 2)[1:])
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
