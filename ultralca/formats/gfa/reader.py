"""Reads GFA in passes over its windows: lines, then segments, then links and paths."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import both
from ultralca.errors import InputError
from ultralca.formats.gfa import links, others, segments
from ultralca.formats.gfa.checks import TAG, UNTYPED_TAG
from ultralca.formats.gfa.faults import Fault, earliest
from ultralca.formats.gfa.fields import whole_lines
from ultralca.formats.gfa.paths import find_paths, read_paths, warn_of_missing_links
from ultralca.formats.gfa.respace import respaced
from ultralca.formats.gfa.windows import Window, all_starts, find_windows
from ultralca.formats.source import Source
from ultralca.graph.adjacency import Adjacency, build_adjacency
from ultralca.graph.pangenome import LinkText, Pangenome, Paths, SegmentText


def read_gfa(source: Source) -> Pangenome:
    """Read a whole graph, or raise an `InputError` that names the first bad line."""
    others.refuse_foreign(source)
    result = _read(source)
    if isinstance(result, Fault) and (mended := respaced(source)):
        source = mended
        result = _read(mended)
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


class _Distinct(NamedTuple):
    """The segments, without the S lines that repeat an earlier one."""

    names: Texts
    lengths: Int64
    name_index: NameIndex
    repeats: Int64
    conflict: Fault | None


def _read(source: Source) -> Pangenome | Fault:
    windows, bad_byte = find_windows(source)
    s_lines = segments.read_segments(source, windows)
    with progress.stage("Indexing names"):
        distinct = _without_repeats(source, windows, s_lines)
    header, header_fault = others.read_header(source.text, all_starts(windows, b"H"))
    l_lines = links.read_links(source, windows, distinct.name_index)
    path_starts = all_starts(windows, b"PW")
    path_lines, adjacency = both(
        lambda: find_paths(source, path_starts),
        lambda: _index_links(len(distinct.names), l_lines) if len(path_starts) else None,
    )
    paths, unlinked, path_fault = read_paths(source, path_lines, distinct.name_index, adjacency)
    faults = [
        bad_byte,  # first, as it explains whatever else is wrong with its line
        s_lines.fault,
        distinct.conflict,
        header_fault,
        l_lines.fault,
        path_fault,
        others.stray_line(source.text, windows),
    ]
    if fault := earliest(faults):
        return fault
    if not len(distinct.names):
        raise InputError(f"{source.name} has no S line, so it holds no graph.")
    untyped = s_lines.untyped or l_lines.untyped or _has_untyped_tag(header, paths)
    _warn(source.name, windows, s_lines.wrong_lengths, untyped)
    remainder = _Remainder(source, windows, distinct.repeats)
    graph = Pangenome(
        distinct.names,
        distinct.lengths,
        l_lines.sides,
        paths,
        header,
        l_lines.blunt,
        s_lines.ranked,
        remainder.segment_text,
        remainder.link_text,
        remainder.other_lines,
    )
    if adjacency is not None:
        graph.keep_adjacency(adjacency)
    warn_of_missing_links(graph, unlinked, source.name)
    return graph


def _without_repeats(
    source: Source, windows: list[Window], s_lines: segments.Segments
) -> _Distinct:
    index = NameIndex(s_lines.names)
    if not len(index.repeats):
        return _Distinct(s_lines.names, s_lines.lengths, index, index.repeats, None)
    conflict = segments.conflict(source.text, all_starts(windows, b"S"), index)
    kept = np.delete(np.arange(len(s_lines.names)), index.repeats)
    names = join([s_lines.names.take(kept)])
    return _Distinct(names, s_lines.lengths[kept], NameIndex(names), index.repeats, conflict)


def _index_links(segment_count: int, l_lines: links.Links) -> Adjacency | None:
    if l_lines.fault:
        return None
    with progress.stage("Indexing links"):
        return build_adjacency(segment_count, l_lines.sides)


def _has_untyped_tag(header: list[str], paths: Paths) -> bool:
    tags = "\t".join([*header, *(record.tags for record in paths.records)]).split("\t")
    return any(UNTYPED_TAG.match(tag) and not TAG.match(tag) for tag in tags)


def _warn(name: str, windows: list[Window], wrong_lengths: int, untyped: bool) -> None:
    if unused := others.unused_records(windows):
        progress.log.warning(f"{name}: records kept, but left out of the topology: {unused}.")
    if wrong_lengths:
        progress.log.warning(
            f"{name}: the LN tag differs from the sequence's length, which is used instead, "
            f"in {wrong_lengths:,} of its segments."
        )
    if untyped:
        progress.log.warning(
            f"{name}: some tags have no type, like LN:100 for LN:i:100; they are kept as they are."
        )
