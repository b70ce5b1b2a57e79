"""L lines."""

import numpy as np

from ultralca.engine.arrays import NONE, Bytes, Int32, Int64
from ultralca.engine.names import NameIndex
from ultralca.engine.pangenome import LinkText
from ultralca.engine.texts import Texts
from ultralca.formats.gfa.checks import add_strands, check_overlaps, scan_tags
from ultralca.formats.gfa.faults import Fault, earliest, glimpse, undefined
from ultralca.formats.gfa.fields import split_fields
from ultralca.formats.source import quoted


def read_links(
    text: Bytes, starts: Int64, index: NameIndex, links: Int32
) -> tuple[bool, Fault | None]:
    """Fill `links` with these lines' sides, and tell whether all their overlaps are blunt."""
    *ends, overlaps, tags = split_fields(text, starts, 5)
    sides, faults = np.empty(len(starts), np.int32), []
    for end in range(2):
        segments = index.find(ends[2 * end])
        if (row := add_strands(segments, ends[2 * end + 1], 1 - end, sides)) != NONE:
            faults.append(Fault(starts[row], _explain(ends, row, end)))
        links[:, end] = sides
    row, blunt = check_overlaps(overlaps, tags)
    if row != NONE:
        cause = (
            f"the overlap {quoted(glimpse(overlaps, row))} is neither a CIGAR such as 0M nor `*`"
        )
        faults.append(Fault(starts[row], cause))
    if (scan := scan_tags(tags)).bad_row != NONE:
        faults.append(Fault(starts[scan.bad_row], scan.cause))
    return blunt, earliest(faults)


def link_text(text: Bytes, starts: Int64) -> LinkText:
    overlaps, tags = split_fields(text, starts, 5)[4:]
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
