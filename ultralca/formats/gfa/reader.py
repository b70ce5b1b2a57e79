"""Reads GFA in passes over its windows: lines, then segments, then links and paths."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import Bytes, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import both
from ultralca.errors import InputError
from ultralca.formats.gfa import links, segments, windows
from ultralca.formats.gfa.checks import TAG, UNTYPED_TAG
from ultralca.formats.gfa.fields import (
    ODD,
    READ_KINDS,
    TO_GFA1,
    Fault,
    earliest,
    glimpse,
    whole_lines,
)
from ultralca.formats.gfa.paths import find_paths, read_paths, warn_of_missing_links
from ultralca.formats.gfa.windows import TextWindow, all_starts, find_windows, rows_by_window
from ultralca.formats.source import BYTE_ORDER_MARK, Source, quoted
from ultralca.graph.adjacency import Adjacency, build_adjacency
from ultralca.graph.pangenome import LinkText, Pangenome, Paths, SegmentText
from ultralca.variation.paths.fragments import needs_steps
from ultralca.variation.paths.joint_metadata import Outline

_TAG = TAG.pattern.encode()
_REQUIRED = {b"S": 3, b"L": 5, b"P": 3, b"W": 7}  # fields, with the record's type
_NAMES = {b"S": [1], b"L": [], b"P": [1], b"W": [1, 3]}  # the fields that keep their spaces
_STEPS = re.compile(rb"[-+],?$")
_FIRST_TAG = re.compile(rb"[ \t](?=%b)" % _TAG)
_BEFORE_TAG = re.compile(rb"(?<! ) +(?=%b)" % _TAG)
_RETURNS = re.compile(rb"\r++\n?")

UNUSED_KINDS = bytes(kind for kind in ascii_letters.encode() if kind not in READ_KINDS)
KEPT_KINDS = UNUSED_KINDS + bytes([ODD]) + b"#"

_FOREIGN = {
    rb"\s*>": "is FASTA, not GFA; build a graph from it with `pggb` or `minigraph -cxggs`",
    rb"@[^\n]*\n[^\n]*\n\+": "is FASTQ, not GFA; assemble the reads into a graph first",
    rb"\s*(##fileformat=VCF|#CHROM\t)": (
        "is VCF, not GFA; "
        "convert it with `vg construct -r reference.fa -v FILE | vg convert -f - > graph.gfa`"
    ),
    rb"\s*(\[\s*)?\{": "is JSON, not GFA; convert vg's JSON graph with `vg view -Jg FILE`",
    rb"(?i)\s*<(!doctype|html)": "is a web page, not GFA; download the raw file",
    rb"version https://git-lfs": "is a Git LFS pointer, not GFA; fetch it with `git lfs pull`",
}
_UNKNOWN_RECORD = re.compile(r"[A-Za-z]\w+\t", re.ASCII)


def read_gfa(source: Source) -> Pangenome:
    """Read a whole graph, or raise an `InputError` that names the first bad line."""
    refuse_foreign(source)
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
    windows: list[TextWindow]
    repeats: Int64  # the S lines that repeat an earlier one, counted among S lines

    def segment_text(self) -> SegmentText:
        return segments.segment_text(self.source, self.windows, self.repeats)

    def link_text(self) -> LinkText:
        return links.link_text(self.source, self.windows)

    def other_lines(self) -> Texts:
        starts = all_starts(self.windows, KEPT_KINDS)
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
    header, header_fault = read_header(source.text, all_starts(windows, b"H"))
    l_lines = links.read_links(source, windows, distinct.name_index)
    has_paths = any(window.counts[kind] for window in windows for kind in b"PW")
    path_lines, adjacency = both(
        lambda: find_paths(source, windows),
        lambda: _index_links(len(distinct.names), l_lines) if has_paths else None,
    )
    paths, unlinked, path_fault = read_paths(source, path_lines, distinct.name_index, adjacency)
    faults = [
        bad_byte,  # first, as it explains whatever else is wrong with its line
        s_lines.fault,
        distinct.conflict,
        header_fault,
        l_lines.fault,
        path_fault,
        stray_line(source.text, windows),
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
    source: Source, windows: list[TextWindow], s_lines: segments.SegmentLines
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


def _warn(name: str, windows: list[TextWindow], wrong_lengths: int, untyped: bool) -> None:
    if unused := unused_records(windows):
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


def read_outline(source: Source) -> Outline:
    """An rGFA file is read in full, and so is one with two paths of one name, or one that the
    reader may mend or will refuse."""
    refuse_foreign(source)
    windows, bad_byte = find_windows(source)
    names, _, ranked, *_, segment_fault = segments.read_segments(source, windows)
    header, header_fault = read_header(source.text, all_starts(windows, b"H"))
    lines = find_paths(source, windows)
    records = [line.record for line in lines]
    faults = [bad_byte, segment_fault, header_fault, stray_line(source.text, windows)]
    if (
        any(line.cause for line in lines)
        or ranked
        or any(faults)
        or not len(names)
        or needs_steps(records)
    ):
        return Outline.of(read_gfa(source))
    return Outline.of_names(header, records)


def respaced(source: Source) -> Source | None:
    """Yields the same lines with tabs between their fields, or None if that changes nothing."""
    if all(_mend_block(block) == block.replace(b"\r\n", b"\n") for block in _blocks(source)):
        return None
    with progress.stage("Turning spaces into tabs", len(source.text)) as advance:

        def mended() -> Iterator[bytes]:
            for block in _blocks(source):
                advance(len(block))
                yield _mend_block(block)

        return source.rewritten(mended())


def _blocks(source: Source) -> Iterator[bytes]:
    begin = 0
    while begin < len(source.text):
        end = source.line_end(begin + windows.WINDOW_SIZE) + 1
        yield source.text[begin:end].tobytes()
        source.release(begin, end)
        begin = end


def _mend_block(block: bytes) -> bytes:
    if b"\r" in block:  # two returns before a newline are one line end that was converted twice
        block = _RETURNS.sub(lambda m: b"\n" * (1 if m[0][-1:] == b"\n" else len(m[0])), block)
    if b" " in block or BYTE_ORDER_MARK in block or b"\n\t" in block or block[:1] == b"\t":
        return b"\n".join(map(_mend_line, block.split(b"\n")))
    return block


def _mend_line(line: bytes) -> bytes:
    line = line.removeprefix(BYTE_ORDER_MARK).lstrip(b" \t")
    kind = line[:1]
    if b" " not in line or not kind.isalpha() or line[1:2] not in b" \t":
        return line
    tag = _FIRST_TAG.search(line, 1 if kind == b"H" else 3) if b":" in line else None
    head, tags = (line[: tag.end()], line[tag.end() :].split(b"\t")) if tag else (line, [])
    after_tab = head.rstrip(b" ").endswith(b"\t")
    tags = [_tags(field.strip(b" "), after_tab or place > 0) for place, field in enumerate(tags)]
    return b"\t".join(_fields(head.rstrip(b" ").removesuffix(b"\t")) + tags)


def _fields(head: bytes) -> list[bytes]:
    """Returns the fields before the tags. Where tabs part them all, a space is part of a name."""
    if head[:1] == b"P":
        head = re.sub(rb"(?<=[-+][,;]) +", b"", head)
    if b"\t" in head:
        fields = [field.strip(b" ") for field in head.split(b"\t")]
        if len(fields) >= _REQUIRED.get(fields[0], 1) and _parted_by_tabs(fields):
            return fields
    return head.split()


def _parted_by_tabs(fields: list[bytes]) -> bool:
    if fields[0] not in _REQUIRED:
        return b" " not in fields[0]
    if fields[0] == b"P" and _STEPS.search(fields[1]) and not _STEPS.search(fields[2]):
        return False  # the steps are in the name's field
    return all(b" " not in field or at in _NAMES[fields[0]] for at, field in enumerate(fields))


def _tags(field: bytes, after_tab: bool) -> bytes:
    """A text tag that follows a tab reaches to the next tab, whatever it holds."""
    if after_tab and re.match(rb"\w+:[ZJ]:", field):
        return field
    return _BEFORE_TAG.sub(b"\t", field)


def refuse_foreign(source: Source) -> None:
    head = source.text[: 1 << 16].tobytes()
    if len(head) == len(source.text) and not head.strip():
        raise InputError(f"{source.name} is empty.")
    for signature, cause in _FOREIGN.items():
        if re.match(signature, head):
            raise source.error(len(head) - len(head.lstrip()), f"the file {cause}")


def read_header(text: Bytes, starts: Int64) -> tuple[list[str], Fault | None]:
    lines = whole_lines(text, starts)
    header = [glimpse(lines, row, len(text)) for row in range(len(lines))]
    for start, line in zip(starts, header, strict=True):
        if re.search(r"\sVN:Z:2", line):
            return header, Fault(start, f"the header says that this is GFA 2; {TO_GFA1}")
        if re.search(r"[SLPW]\t(?![^\t]*:)", line):  # two files joined with no newline between
            return header, Fault(start, "the header runs into another record; start a new line")
    return header, None


def stray_line(text: Bytes, windows: list[TextWindow]) -> Fault | None:
    """Returns the first odd line that is not a record with a longer type."""
    for window, _ in rows_by_window(windows, bytes([ODD]))[0]:
        lines = whole_lines(text, window.starts(bytes([ODD])))
        for row, start in enumerate(lines.begin):
            if not _UNKNOWN_RECORD.match(line := glimpse(lines, row)):
                cause = f"{quoted(line)} is not a GFA record, which starts with a letter and a tab"
                return Fault(start, cause)
    return None


def unused_records(windows: list[TextWindow]) -> str:
    """Returns counts such as `2 C, 1 J`, or nothing."""
    counts = np.sum([window.counts for window in windows], axis=0)
    found = Counter({chr(kind): counts[kind] for kind in UNUSED_KINDS} | {"other": counts[ODD]})
    return ", ".join(f"{count:,} {kind}" for kind, count in (+found).items())
