"""Writes GFA in batches: the header, segments, links, paths, then every other line."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ultralca import progress
from ultralca.arrays import Int32, Int64, Integers, by_weight, offsets_of
from ultralca.arrays.texts import Texts, join, letters
from ultralca.arrays.threads import in_parallel
from ultralca.graph.pangenome import LinkText, Pangenome, PathRecord, Paths

_BATCH_SIZE = 1 << 21  # bytes, roughly
_ROW_SIZE = 32  # what a line or a step is reckoned to take beside its sequence and tags


def write_gfa(graph: Pangenome, out: BinaryIO) -> None:
    total = len(graph.names) + len(graph.links) + int(graph.paths.offsets[-1])
    with progress.stage("Writing GFA", total) as advance:
        out.write("".join(f"{line}\n" for line in graph.header).encode())
        for part in (_segments, _links, _paths, _other_lines):
            for rows, data in part(graph):
                out.write(data)
                advance(rows)


def link_lines(graph: Pangenome, rows: Integers | slice) -> Texts:
    """Returns these links as L lines, with no newline."""
    return join(_link_pieces(graph, graph.link_text(), rows))


def _batches(sizes: Int64) -> list[slice]:
    return by_weight(sizes + _ROW_SIZE, _BATCH_SIZE)


def _optional(field: Texts) -> list[Texts]:
    """Returns the field after a tab, or nothing where it is empty."""
    present = field.sizes > 0
    if not present.any():
        return []
    return [letters(b"\t", np.zeros(len(field), np.int64)).only(present), field]


def _lines(pieces: list[Texts | str]) -> tuple[int, memoryview]:
    lines = join([*pieces, "\n"])
    return len(lines), lines.data.data


def _segments(graph: Pangenome) -> Iterator[tuple[int, memoryview]]:
    text = graph.segment_text()

    def formatted(rows: slice) -> tuple[int, memoryview]:
        name, sequence = graph.names.take(rows), text.sequences.take(rows)
        return _lines(["S\t", name, "\t", sequence, *_optional(text.tags.take(rows))])

    return in_parallel(formatted, _batches(text.sequences.sizes + text.tags.sizes))


def _links(graph: Pangenome) -> Iterator[tuple[int, memoryview]]:
    text = graph.link_text()
    batches = _batches(text.overlaps.sizes + text.tags.sizes)
    return in_parallel(lambda rows: _lines(_link_pieces(graph, text, rows)), batches)


def _link_pieces(graph: Pangenome, text: LinkText, rows: Integers | slice) -> list[Texts | str]:
    left, entered = graph.links[rows].T
    return [
        *("L\t", graph.names.take(left >> 1), "\t", letters(b"-+", left & 1)),
        *("\t", graph.names.take(entered >> 1), "\t", letters(b"+-", entered & 1)),
        *_optional(text.overlaps.take(rows)),
        *_optional(text.tags.take(rows)),
    ]


def _other_lines(graph: Pangenome) -> Iterator[tuple[int, memoryview]]:
    lines = graph.other_lines()
    return ((0, _lines([lines.take(rows)])[1]) for rows in _batches(lines.sizes))


def _paths(graph: Pangenome) -> Iterator[tuple[int, memoryview]]:
    for rows in graph.paths.batches():
        yield from _path_lines(graph.names, graph.paths.take(rows))


def _path_lines(names: Texts, paths: Paths) -> Iterator[tuple[int, memoryview]]:
    """A batch is a range of steps, so it holds many short paths or a part of a long one."""
    all_steps = paths.steps
    size = _BATCH_SIZE // _ROW_SIZE + 1
    is_walk = np.array([record.kind == "W" for record in paths.records])
    starts = zip(paths.offsets.tolist(), paths.records, strict=False)
    jumps = np.array([start + step for start, path in starts for step in path.jumps], np.int64)

    def formatted(begin: int) -> tuple[int, memoryview]:
        first, last = np.searchsorted(paths.offsets, [begin, begin + size])
        # The path that began in an earlier batch comes first.
        owners = range(max(first - 1, 0), min(last, len(paths.records)))
        cuts = paths.offsets[owners.start : owners.stop + 1].clip(begin, begin + size) - begin
        steps = all_steps[begin : begin + size]
        separators = np.zeros(len(steps), np.int64)
        separators[jumps[slice(*np.searchsorted(jumps, [begin, begin + size]))] - begin] = 1
        walking = np.repeat(is_walk[owners.start : owners.stop], np.diff(cuts))
        text = _step_text(names, steps, np.where(walking, 2 + (steps & 1), separators))
        edges = offsets_of(text.sizes)[cuts].tolist()
        parts = zip(owners, edges, edges[1:], strict=False)
        within = range(begin, begin + size)
        lines = (_part(paths, path, within, text.data.data[low:high]) for path, low, high in parts)
        return len(steps), memoryview(b"".join(lines))

    return in_parallel(formatted, range(0, len(all_steps) + 1, size))


def _step_text(names: Texts, steps: Int32, represents: Int64) -> Texts:
    """Returns each step after its lead, one of `,;><`.

    The first two are a P line's, which has signs.
    """
    signs = letters(b"+-", steps & 1).only(represents < 2)
    return join([letters(b",;><", represents), names.take(steps >> 1), signs])


def _part(paths: Paths, path: int, within: range, steps: memoryview) -> bytes:
    """Returns what a batch holds of one line."""
    record = paths.records[path]
    begin, end = paths.offsets[path : path + 2].tolist()
    head = b""
    if begin in within:
        head = "\t".join([record.kind, *record.fields, "*" if begin == end else ""]).encode()
        steps = steps[record.kind == "P" :]  # the first step follows no comma
    return head + steps + (_tail(record) if end in within else b"")


def _tail(record: PathRecord) -> bytes:
    fields = (f"\t{field}" for field in (record.overlaps, record.tags) if field)
    return f"{''.join(fields)}\n".encode()
