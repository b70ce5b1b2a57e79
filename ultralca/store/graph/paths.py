"""P and W lines as Path nodes with blocks of packed steps, and back."""

from collections.abc import Iterator, Sequence
from operator import index
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from ultralca.arrays import NONE, Int32, Int64, Integers, by_weight, offsets_of
from ultralca.errors import GraphStateError
from ultralca.graph.pangenome import BATCH_STEPS, PathRecord, Paths
from ultralca.progress import log, stage
from ultralca.store.access.batches import concurrently, cut
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.store.graph.model_checks import are_overlaps, check, path_rules
from ultralca.variation.paths.path_names import parse_path_name

BLOCK_STEPS = 1 << 16
_LONGEST_PLAIN_OVERLAPS = 1000


class PathNode(NamedTuple):
    id: int
    properties: Row


Span = tuple[PathNode, int, int]
"""A path, the place of a step in it, and a number of steps."""


def pack_steps(steps: Int32) -> bytes:
    """Returns a zlib stream of the differences between steps, as little-endian 32-bit integers."""
    return isal_zlib.compress(np.diff(steps, prepend=np.int32(0)).astype("<i4", copy=False).data, 2)


def unpack_steps(packed: bytes) -> Int32:
    return np.cumsum(np.frombuffer(isal_zlib.decompress(packed), "<i4"), dtype=np.int32)


def write_paths(writer: Writer, name: str, paths: Paths) -> None:
    ids: list[int] = []

    def write(rows: Int64) -> None:
        steps, blocks = paths.read(rows), []
        for row, own in zip(rows, np.split(steps, np.cumsum(paths.sizes[rows])[:-1]), strict=True):
            for first in range(0, len(own), BLOCK_STEPS):
                part = own[first : first + BLOCK_STEPS]
                blocks.append(
                    {
                        "path": ids[row],
                        "first": first,
                        "count": len(part),
                        "packed": pack_steps(part),
                    }
                )
        for batch in cut(np.array([len(block["packed"]) for block in blocks], np.int64)):
            writer.write("ingest/steps", blocks=blocks[batch])
        advance(len(steps))

    with stage("Storing paths", int(paths.offsets[-1])) as advance:
        for rows in cut(np.array([len(record.tags) for record in paths.records], np.int64)):
            nodes = [
                _node(row, paths.records[row], int(paths.sizes[row]))
                for row in range(rows.start, rows.stop)
            ]
            ids += writer.write("ingest/paths", graph=name, paths=nodes)[0]["ids"]
        concurrently(write, paths.batches())


def path_nodes(
    connection: Connection, name: str, numbers: list[int] | None = None
) -> dict[int, PathNode]:
    """Returns the Path nodes by number, in the order of the file."""
    rows = connection.read("export/paths", graph=name, numbers=numbers)
    nodes: dict[int, PathNode] = {}
    for row in rows:
        path = row["path"]
        label = f"the Path {path.get('name', path.get('number'))!r}"
        check(name, label, path, path_rules(path))
        check(
            name,
            label,
            path,
            {"number": lambda number: number not in nodes, "packed_overlaps": _holds_overlaps},
        )
        nodes[path["number"]] = PathNode(row["id"], path)
    return nodes


def read_paths(connection: Connection, name: str, segment_of_ordinal: Int32) -> tuple[Paths, Int64]:
    """Returns the paths and their numbers.

    One over a deleted segment is left out, with a warning.
    """
    nodes = list(path_nodes(connection, name).values())
    sizes = np.array([node.properties["steps"] for node in nodes], np.int64)
    renumbered = not np.array_equal(segment_of_ordinal, np.arange(len(segment_of_ordinal)))

    def read(rows: Integers) -> Int32:
        spans = [(nodes[row], 0, int(sizes[row])) for row in rows]
        parts = list(read_spans(connection, name, spans, len(segment_of_ordinal)))
        steps = parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.int32), *parts])
        return 2 * segment_of_ordinal[steps >> 1] + (steps & 1) if renumbered else steps

    paths = Paths([record_of(node.properties) for node in nodes], offsets_of(sizes), read)
    numbers = np.array([node.properties["number"] for node in nodes], np.int64)
    if not (segment_of_ordinal == NONE).any():
        return paths, numbers
    whole = np.array([steps.min(initial=0) >= 0 for _, steps in paths.each()], np.bool_)
    if not whole.all():
        example = nodes[int(whole.argmin())].properties["name"]
        log.warning(
            "Left out %d path(s) over deleted segments, such as %r.", (~whole).sum(), example
        )
    return paths.take(np.flatnonzero(whole)), numbers[whole]


def read_spans(
    connection: Connection, name: str, spans: Sequence[Span], ordinals: int = 2**30
) -> Iterator[Int32]:
    """Yields the steps of each span, by ordinal."""
    for batch in by_weight(np.array([count + 100 for *_, count in spans], np.int64), BATCH_STEPS):
        wanted = [[node.id, first, first + count] for node, first, count in spans[batch]]
        blocks = {
            row["span"]: row["blocks"] for row in connection.read("export/steps", spans=wanted)
        }
        for at, (node, first, count) in enumerate(spans[batch]):
            # Kernels check no bounds, and anyone may have edited the blocks.
            steps = _joined(blocks.get(at, []), first, count)
            if steps is None or steps.min(initial=0) < 0 or steps.max(initial=0) >= 2 * ordinals:
                raise GraphStateError(
                    f"The steps of the path {node.properties['name']!r} in the graph {name!r} are "
                    "damaged; delete that Path node, or load the graph again with --replace."
                )
            yield steps


def record_of(node: Row) -> PathRecord:
    packed = node.get("packed_overlaps")
    overlaps = isal_zlib.decompress(packed).decode() if packed else node.get("overlaps", "")
    fields, jumps = tuple(node["fields"]), tuple(node.get("jumps", ()))
    return PathRecord(node["record"], fields, overlaps, node.get("tags", ""), jumps)


def _holds_overlaps(packed: bytes | None) -> bool:
    try:
        return packed is None or are_overlaps(isal_zlib.decompress(packed).decode())
    except (isal_zlib.error, ValueError):  # type: ignore[misc]
        return False


def _joined(blocks: list[tuple[int, bytes]], first: int, count: int) -> Int32 | None:
    """Returns the steps, or None unless the blocks follow each other and cover the span."""
    try:
        parts = [(index(begin), unpack_steps(packed)) for begin, packed in sorted(blocks)]
    except (isal_zlib.error, TypeError, ValueError):  # type: ignore[misc]
        return None
    begins = [begin for begin, _ in parts]
    edges = offsets_of(np.array([len(part) for _, part in parts], np.int64))
    edges += begins[0] if parts else first
    if edges[:-1].tolist() != begins or edges[0] > first or edges[-1] < first + count:
        return None
    steps = np.concatenate([np.zeros(0, np.int32), *(part for _, part in parts)])
    return steps[first - edges[0] :][:count]


def _node(number: int, record: PathRecord, steps: int) -> Row:
    name, overlaps = parse_path_name(record), record.overlaps
    is_long = len(overlaps) > _LONGEST_PLAIN_OVERLAPS
    return {
        "number": number,
        "name": name.name,
        "sample": name.sample,
        "haplotype": name.haplotype,
        "contig": name.contig,
        "steps": steps,
        "record": record.kind,
        "fields": list(record.fields),
        "overlaps": None if is_long else overlaps or None,
        "packed_overlaps": isal_zlib.compress(overlaps.encode()) if is_long else None,
        "jumps": list(record.jumps) or None,
        "tags": record.tags or None,
    }
