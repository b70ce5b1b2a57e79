"""P and W lines."""

import re
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import Bytes, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.gfa import windows
from ultralca.formats.gfa.checks import TAG, UNTYPED_TAG, scan_tags
from ultralca.formats.gfa.fields import Fault, Landmarks, earliest, glimpse, split_fields, undefined
from ultralca.formats.gfa.named_steps import BadStep
from ultralca.formats.gfa.pieces import batches_of
from ultralca.formats.gfa.steps import StepText
from ultralca.formats.source import Source, quoted
from ultralca.graph.adjacency import Adjacency
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths

_OVERLAPS = re.compile(r"(?:(?:(?:[0-9]+[MIDNSHPX=])++|[*.]|[-+]?[0-9]+J)(?:,|$))*+")
_NUMBER = re.compile(r"[0-9]{1,18}")
_MOST_NAMED = 10


class PathLine(NamedTuple):
    start: int
    record: PathRecord
    steps_begin: int
    steps_end: int
    cause: str | None


def find_paths(source: Source, text_windows: list[windows.TextWindow]) -> list[PathLine]:
    """Returns all of each line but its steps."""
    starts, landmarks = windows.all_starts(text_windows, b"PW"), windows.landmarks_of(text_windows)
    if not len(starts):
        return []
    batches = (starts[batch] for batch in batches_of(starts, windows.WINDOW_SIZE))
    with progress.stage("Finding paths"):
        parts = in_parallel(lambda batch: _lines(source, batch, landmarks), batches)
        return [line for part in parts for line in part]


def read_paths(
    source: Source, lines: list[PathLine], index: NameIndex, adjacency: Adjacency | None
) -> tuple[Paths, Int64, Fault | None]:
    """Check every step. Also gives `Findings.unlinked`."""
    if not lines:
        none = np.zeros((0, 2), np.int64)
        return Paths.of([], np.zeros(1, np.int64), np.zeros(0, np.int32)), none, None
    records = [line.record for line in lines]
    begin, end = np.array([(line.steps_begin, line.steps_end) for line in lines]).T
    is_walk = np.array([record.kind == "W" for record in records])
    text = StepText(source, Texts(source.text, begin, end), is_walk, index)
    with progress.stage("Checking paths", int((end - begin).sum())) as advance:
        found = text.check(adjacency, advance)
    faults = [Fault(line.start, line.cause) for line in lines if line.cause]
    if found.bad:
        path, step = found.bad
        faults.append(Fault(lines[path].start, _explain_step(records[path], step)))
    for path, jumps in groupby(found.jumps.tolist(), itemgetter(0)):
        records[path] = replace(records[path], jumps=tuple(step for _, step in jumps))
    paths = Paths(records, found.offsets, text.read, linked=not len(found.unlinked))
    return paths, found.unlinked, earliest(faults)


def warn_of_missing_links(graph: Pangenome, unlinked: Int64, file_name: str) -> None:
    for path, step in unlinked[:_MOST_NAMED].tolist():
        ends = graph.paths.steps_of(path)[step - 1 : step + 1]
        left, entered = (quoted(graph.names[side >> 1] + "+-"[side & 1]) for side in ends)
        progress.log.warning(
            f"{file_name}: {path_label(graph.paths.records[path])} steps from {left} to {entered}, "
            "which no link joins."
        )
    if (more := len(unlinked) - _MOST_NAMED) > 0:
        progress.log.warning(f"{file_name}: {more:,} more of its paths step over a missing link.")


def path_label(record: PathRecord) -> str:
    if record.kind == "P":
        return f"the path {quoted(record.fields[0], 200)}"
    sample, haplotype, contig, start, end = record.fields
    span = "" if start == "*" else f":{start}-{end}"
    return f"the walk {quoted(f'{sample}#{haplotype}#{contig}{span}', 200)}"


def _lines(source: Source, starts: Int64, landmarks: Landmarks) -> list[PathLine]:
    is_walk = source.text[starts] == ord("W")
    lines = _p_lines(source.text, starts[~is_walk], landmarks)
    lines += _w_lines(source.text, starts[is_walk], landmarks)
    lines.sort(key=lambda line: line.start)
    source.release(lines[0].start, lines[-1].steps_end)
    return lines


def _strings(column: Texts) -> list[str]:
    data = column.data.data
    bounds = zip(column.begin.tolist(), column.end.tolist(), strict=True)
    return [str(data[begin:end], "utf-8", "replace") for begin, end in bounds]


def _step_bounds(steps: Texts) -> list[tuple[int, int]]:
    """A `*` for the steps means none."""
    starred = steps.sizes == 1
    starred[starred] = steps.data[steps.begin[starred]] == ord("*")
    return list(zip(steps.begin.tolist(), (steps.end - starred).tolist(), strict=True))


def _p_lines(text: Bytes, starts: Int64, landmarks: Landmarks) -> list[PathLine]:
    names, steps, overlap_column, tags = split_fields(text, starts, 3, landmarks)
    overlaps = _strings(overlap_column)
    for row, overlap in enumerate(overlaps):
        if ":" in overlap and (TAG.match(overlap) or UNTYPED_TAG.match(overlap)):
            overlaps[row] = ""  # the field is left out, and the tags begin here
            tags.begin[row] = overlap_column.begin[row]
    scan = scan_tags(tags)
    lines = []
    columns = _strings(names), _step_bounds(steps), overlaps, _strings(tags)
    for row, (name, (begin, end), overlap, tag) in enumerate(zip(*columns, strict=True)):
        record = PathRecord("P", (name,), overlap, tag)
        cause = _explain_p(record, begin < end) or (scan.cause if row == scan.bad_row else None)
        lines.append(PathLine(starts[row], record, begin, end, cause))
    return lines


def _w_lines(text: Bytes, starts: Int64, landmarks: Landmarks) -> list[PathLine]:
    *heads, steps, tags = split_fields(text, starts, 6, landmarks)
    scan = scan_tags(tags)
    given = steps.sizes > 0
    lines = []
    columns = zip(*map(_strings, heads), strict=True), _step_bounds(steps), _strings(tags)
    for row, (fields, (begin, end), tag) in enumerate(zip(*columns, strict=True)):
        cause = _explain_w(fields, given[row]) or (scan.cause if row == scan.bad_row else None)
        lines.append(PathLine(starts[row], PathRecord("W", fields, tags=tag), begin, end, cause))
    return lines


def _explain_p(record: PathRecord, has_steps: bool) -> str | None:
    name = record.fields[0]
    if not name or (not has_steps and re.fullmatch(r"(?:[^ ,]+[-+],)++[^ ,]+[-+]", name)):
        return "the P line has too few fields; it needs a name and steps"
    if name.strip(" ") != name or (not has_steps and " " in name and re.search(r"[-+],?$", name)):
        return f"the name of {path_label(record)} holds a space where a tab may be meant"
    if not _OVERLAPS.fullmatch(record.overlaps):
        return f"the overlaps {quoted(record.overlaps)} of {path_label(record)} are not CIGARs"
    return None


def _explain_w(fields: tuple[str, ...], has_walk: bool) -> str | None:
    _, haplotype, _, start, end = fields
    if not all(fields) or not (has_walk or start == end != "*"):
        return (
            "the W line has too few fields; "
            "it needs a sample, a haplotype, a sequence name, a start, an end and a walk"
        )
    if any(field.strip(" ") != field for field in fields):
        return "the W line has a space beside a tab"
    if not _NUMBER.fullmatch(haplotype):
        return f"the walk's haplotype {quoted(haplotype)} is not a whole number"
    for position in (start, end):
        if position != "*" and not _NUMBER.fullmatch(position):
            return f"the walk's position {quoted(position)} is neither a whole number nor `*`"
    return None


def _explain_step(record: PathRecord, bad: BadStep) -> str:
    name = glimpse(bad.name, 0)
    signs = "+ or -" if record.kind == "P" else "> or <"
    if record.kind == "P" and re.search("[,;]", name):
        name = re.split("[,;]", name)[0]
    elif bad.oriented:
        return undefined(path_label(record), name)
    return f"the step {quoted(name)} of {path_label(record)} has no orientation ({signs})"
