"""L lines."""

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Bytes, Int32, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa.checks import add_strands, check_overlaps, scan_tags
from ultralca.formats.gfa.faults import Fault, earliest, glimpse, undefined
from ultralca.formats.gfa.fields import split_fields
from ultralca.formats.gfa.windows import Window, last_fields, rows_by_window
from ultralca.formats.source import Source, quoted
from ultralca.graph.pangenome import LinkText


def read_links(
    source: Source, windows: list[Window], index: NameIndex
) -> tuple[Int32, bool, bool, Fault | None]:
    """The sides of every link, whether all overlaps are blunt, and whether a tag has no type."""
    parts, total = rows_by_window(windows, b"L")
    links = np.empty((total, 2), np.int32)

    def read(part: tuple[Window, slice]) -> tuple[bool, bool, Fault | None]:
        window, rows = part
        result = _read_lines(source.text, window.starts(b"L"), index, links[rows])
        source.release(window.begin, window.end)
        advance(rows.stop - rows.start)
        return result

    with progress.stage("Reading links", total) as advance:
        results = list(in_parallel(read, parts))
    blunt, untyped = all(result[0] for result in results), any(result[1] for result in results)
    return links, blunt, untyped, earliest(result[2] for result in results)


def _read_lines(
    text: Bytes, starts: Int64, index: NameIndex, links: Int32
) -> tuple[bool, bool, Fault | None]:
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
    return blunt, scan.untyped, earliest(faults)


def link_text(source: Source, windows: list[Window]) -> LinkText:
    overlaps, tags = last_fields(source, windows, b"L", 5)
    check_overlaps(overlaps, tags)
    return LinkText(overlaps, tags)


def _explain(ends: list[Texts], row: int, end: int) -> str:
    fields = [glimpse(column, row) for column in ends]
    if not all(fields):
        return "the L line has too few fields; it needs two segments, each with its orientation"
    for sign in fields[1::2]:
        if sign not in ("+", "-"):
            return f"the link's orientation {quoted(sign)} is neither + nor -"
    return undefined("the link", fields[2 * end])
