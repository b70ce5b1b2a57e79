"""P and W lines as Path nodes with blocks of packed steps, and back."""

from collections.abc import Iterator

import numpy as np
from isal import isal_zlib

from ultralca.arrays import NONE, Int32, offsets_of
from ultralca.errors import GraphStateError
from ultralca.graph.pangenome import PathRecord, Paths
from ultralca.progress import log, stage
from ultralca.store.batches import concurrently, cut
from ultralca.store.connection import Connection, Row
from ultralca.store.writer import Writer
from ultralca.variation.path_names import parse_path_name

_BLOCK_STEPS = 1 << 18
_LONGEST_PLAIN_OVERLAPS = 1000


def pack_steps(steps: Int32) -> bytes:
    """A zlib stream of the differences between steps, as little-endian 32-bit integers."""
    return isal_zlib.compress(np.diff(steps, prepend=np.int32(0)).astype("<i4").tobytes(), 2)


def unpack_steps(packed: bytes) -> Int32:
    return np.cumsum(np.frombuffer(isal_zlib.decompress(packed), "<i4"), dtype=np.int32)


def write_paths(writer: Writer, name: str, paths: Paths) -> None:
    sizes = np.diff(paths.offsets)
    ids: list[int] = []
    with stage("Storing paths", len(paths.steps)) as advance:
        for rows in cut(np.array([len(record.tags) for record in paths.records], np.int64)):
            nodes = [
                _node(row, paths.records[row], int(sizes[row])) for row in range(len(sizes))[rows]
            ]
            ids += writer.write("ingest/paths", graph=name, paths=nodes)[0]["ids"]
        spans = list(_spans(paths))

        def write(batch: slice) -> None:
            blocks = [
                {
                    "path": ids[path],
                    "first": first,
                    "count": len(steps),
                    "packed": pack_steps(steps),
                }
                for path, first, steps in spans[batch]
            ]
            writer.write("ingest/steps", blocks=blocks)
            advance(sum(len(steps) for _, _, steps in spans[batch]))

        concurrently(write, cut(np.array([len(steps) for _, _, steps in spans], np.int64)))


def read_paths(connection: Connection, name: str, segment_of_ordinal: Int32) -> Paths:
    """A path over a segment that has been deleted is left out, with a warning."""
    nodes = [row["path"] for row in connection.read("export/paths", graph=name)]
    rows = {node["number"]: row for row, node in enumerate(nodes)}
    sizes = np.array([node["steps"] for node in nodes], np.int64)
    offsets, found = offsets_of(sizes), np.zeros_like(sizes)
    steps, broken = np.empty(offsets[-1], np.int32), np.zeros(len(nodes), np.bool_)
    renumbered = not np.array_equal(segment_of_ordinal, np.arange(len(segment_of_ordinal)))
    with stage("Reading paths", len(steps)) as advance:
        for block in connection.read("export/steps", graph=name):
            row, part = rows[block["number"]], unpack_steps(block["packed"])
            _check_block(name, nodes[row], block["first"], part, len(segment_of_ordinal))
            if renumbered:
                segments = segment_of_ordinal[part >> 1]
                broken[row] |= (segments == NONE).any()
                part = 2 * segments + (part & 1)
            steps[offsets[row] + block["first"] :][: len(part)] = part
            found[row] += len(part)
            advance(len(part))
    if (found != sizes).any():
        raise _damaged(name, nodes[int((found != sizes).argmax())])
    if broken.any():
        example = nodes[int(broken.argmax())]["name"]
        log.warning("Left out %d path(s) over deleted segments, such as %r.", broken.sum(), example)
        steps, offsets = steps[np.repeat(~broken, sizes)], offsets_of(sizes[~broken])
    return Paths.of([_record(nodes[row]) for row in np.flatnonzero(~broken)], offsets, steps)


def _spans(paths: Paths) -> Iterator[tuple[int, int, Int32]]:
    for path in range(len(paths.records)):
        steps = paths.steps_of(path)
        for first in range(0, len(steps), _BLOCK_STEPS):
            yield path, first, steps[first : first + _BLOCK_STEPS]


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


def _record(node: Row) -> PathRecord:
    packed = node.get("packed_overlaps")
    overlaps = isal_zlib.decompress(packed).decode() if packed else node.get("overlaps", "")
    fields, jumps = tuple(node["fields"]), tuple(node.get("jumps", ()))
    return PathRecord(node["record"], fields, overlaps, node.get("tags", ""), jumps)


def _check_block(name: str, node: Row, first: int, steps: Int32, ordinals: int) -> None:
    # Kernels check no bounds, and anyone may have edited the block.
    inside = 0 <= first <= node["steps"] - len(steps)
    if not inside or steps.min(initial=0) < 0 or steps.max(initial=0) >= 2 * ordinals:
        raise _damaged(name, node)


def _damaged(name: str, node: Row) -> GraphStateError:
    return GraphStateError(
        f"The steps of the path {node['name']!r} in the graph {name!r} are damaged; delete that "
        "Path node, or load the graph again with --replace."
    )
