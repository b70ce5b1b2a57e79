"""L lines."""

from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa.checks import add_strands, check_overlaps, scan_tags
from ultralca.formats.gfa.fields import Fault, earliest, glimpse, split_fields, undefined
from ultralca.formats.gfa.windows import TextWindow, packed_columns, rows_by_window
from ultralca.formats.source import Source, quoted
from ultralca.graph.pangenome import LinkText


class Links(NamedTuple):
    sides: Int32  # (m, 2), as in `Pangenome.links`
    blunt: bool  # no overlap is longer than 0
    untyped: bool  # some tag has no type
    fault: Fault | None


def read_links(source: Source, windows: list[TextWindow], index: NameIndex) -> Links:
    parts, total = rows_by_window(windows, b"L")
    links = np.empty((total, 2), np.int32)

    def read(part: tuple[TextWindow, slice]) -> Links:
        window, rows = part
        result = _read_lines(source.text, window.starts(b"L"), index, links[rows])
        source.release(window.begin, window.end)
        advance(rows.stop - rows.start)
        return result

    with progress.stage("Reading links", total) as advance:
        results = list(in_parallel(read, parts))
    return Links(
        links,
        blunt=all(result.blunt for result in results),
        untyped=any(result.untyped for result in results),
        fault=earliest(result.fault for result in results),
    )


def _read_lines(text: Bytes, starts: Int64, index: NameIndex, links: Int32) -> Links:
    *ends, overlaps, tags = split_fields(text, starts, 5)
    faults = []
    for end in range(2):
        segments = index.find(ends[2 * end])
        if (row := add_strands(segments, ends[2 * end + 1], end, links)) != NONE:
            faults.append(Fault(starts[row], _explain(ends, row, end)))
    row, blunt = check_overlaps(overlaps, tags)
    if row != NONE:
        cause = (
            f"the overlap {quoted(glimpse(overlaps, row))} is neither a CIGAR such as 0M nor `*`"
        )
        faults.append(Fault(starts[row], cause))
    if (scan := scan_tags(tags)).bad_row != NONE:
        faults.append(Fault(starts[scan.bad_row], scan.cause))
    return Links(links, blunt, scan.untyped, earliest(faults))


def link_text(source: Source, windows: list[TextWindow]) -> LinkText:
    def split(starts: Int64) -> list[Texts]:
        columns = split_fields(source.text, starts, 5)[4:]
        check_overlaps(*columns)
        return columns

    return LinkText(*packed_columns(source, windows, b"L", split))


def _explain(ends: list[Texts], row: int, end: int) -> str:
    fields = [glimpse(column, row) for column in ends]
    if not all(fields):
        return "the L line has too few fields; it needs two segments, each with its orientation"
    for sign in fields[1::2]:
        if sign not in ("+", "-"):
            return f"the link's orientation {quoted(sign)} is neither + nor -"
    return undefined("the link", fields[2 * end])
