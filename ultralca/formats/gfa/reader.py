"""Reads GFA in passes over its windows: lines, then segments, then links and paths."""

from dataclasses import dataclass

import numpy as np

from ultralca import progress
from ultralca.arrays import Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.errors import InputError
from ultralca.formats.gfa import links, others, segments
from ultralca.formats.gfa.checks import TAG, UNTYPED_TAG
from ultralca.formats.gfa.faults import Fault, earliest
from ultralca.formats.gfa.fields import whole_lines
from ultralca.formats.gfa.paths import read_paths, warn_of_missing_links
from ultralca.formats.gfa.respace import respaced
from ultralca.formats.gfa.windows import Window, all_starts, find_windows
from ultralca.formats.source import Source
from ultralca.graph.adjacency import build_adjacency
from ultralca.graph.pangenome import LinkText, Pangenome, SegmentText


def read_gfa(source: Source) -> Pangenome:
    """Read a whole graph, or raise an `InputError` that names the first bad line."""
    others.refuse_foreign(source)
    result = _read(source)
    if isinstance(result, Fault) and (mended := respaced(source)):
        source, result = mended, _read(mended)
    if isinstance(result, Fault):
        raise source.error(*result)
    return result


@dataclass(frozen=True, eq=False)
class _Remainder:
    """The text that a graph fetches only on call."""

    source: Source
    windows: list[Window]
    repeats: Int64  # the S lines that repeat an earlier one, counted among S lines

    def segment_text(self) -> SegmentText:
        return segments.segment_text(self.source, self.windows, self.repeats)

    def link_text(self) -> LinkText:
        return links.link_text(self.source, self.windows)

    def other_lines(self) -> Texts:
        starts = all_starts(self.windows, others.KEPT_KINDS)
        if len(self.repeats):
            starts = np.union1d(starts, all_starts(self.windows, b"S")[self.repeats])
        return whole_lines(self.source.text, starts)


def _read(source: Source) -> Pangenome | Fault:
    windows, bad_byte = find_windows(source)
    names, lengths, ranked, wrong_lengths, untyped, segment_fault = segments.read_segments(
        source, windows
    )
    with progress.stage("Indexing names"):
        index, conflict = NameIndex(names), None
        remainder = _Remainder(source, windows, index.repeats)
        if len(index.repeats):
            conflict = segments.conflict(source.text, all_starts(windows, b"S"), index)
            kept = np.delete(np.arange(len(names)), index.repeats)
            names, lengths = join([names.take(kept)]), lengths[kept]
            index = NameIndex(names)
    header, header_fault = others.read_header(source.text, all_starts(windows, b"H"))
    sides, blunt, untyped_link, link_fault = links.read_links(source, windows, index)
    path_starts, adjacency = all_starts(windows, b"PW"), None
    if len(path_starts) and not link_fault:
        with progress.stage("Indexing links"):
            adjacency = build_adjacency(len(names), sides)
    paths, unlinked, path_fault = read_paths(source, path_starts, index, adjacency)
    stray = others.stray_line(source.text, windows)
    # A bad byte is listed first, as it explains whatever else is wrong with its line.
    faults = bad_byte, segment_fault, conflict, header_fault, link_fault, path_fault, stray
    if fault := earliest(faults):
        return fault
    if not len(names):
        raise InputError(f"{source.name} has no S line, so it holds no graph.")
    _warn(source.name, windows, wrong_lengths)
    tags = "\t".join([*header, *(record.tags for record in paths.records)]).split("\t")
    if untyped or untyped_link or any(UNTYPED_TAG.match(t) and not TAG.match(t) for t in tags):
        progress.log.warning(
            f"{source.name}: some tags have no type, like LN:100 for LN:i:100; "
            "they are kept as they are."
        )
    on_call = remainder.segment_text, remainder.link_text, remainder.other_lines
    graph = Pangenome(names, lengths, sides, paths, header, blunt, ranked, *on_call)
    if adjacency is not None:
        graph.keep_adjacency(adjacency)
    warn_of_missing_links(graph, unlinked, source.name)
    return graph


def _warn(name: str, windows: list[Window], wrong_lengths: int) -> None:
    if unused := others.unused_records(windows):
        progress.log.warning(f"{name}: records kept, but left out of the topology: {unused}.")
    if wrong_lengths:
        progress.log.warning(
            f"{name}: the LN tag differs from the sequence's length, which is used instead, "
            f"in {wrong_lengths:,} of its segments."
        )
