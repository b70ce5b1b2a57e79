"""The header and path names of a GFA file, for a fraction of the cost of reading it."""

from ultralca.formats.gfa import others, segments
from ultralca.formats.gfa.paths import read_records
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.gfa.windows import all_starts, find_windows
from ultralca.formats.source import Source
from ultralca.variation.paths.fragments import needs_steps
from ultralca.variation.paths.joint_roster import Outline


def read_outline(source: Source) -> Outline:
    """An rGFA file is read in full, and so is one with two paths of one name, or one that the
    reader may mend or will refuse."""
    others.refuse_foreign(source)
    windows, bad_byte = find_windows(source)
    names, _, ranked, *_, segment_fault = segments.read_segments(source, windows)
    header, header_fault = others.read_header(source.text, all_starts(windows, b"H"))
    records = read_records(source, all_starts(windows, b"PW"))
    faults = bad_byte, segment_fault, header_fault, others.stray_line(source.text, windows)
    if records is None or ranked or any(faults) or not len(names) or needs_steps(records):
        return Outline.of(read_gfa(source))
    return Outline.of_names(header, records)
