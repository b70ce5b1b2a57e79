"""PackedBlock nodes: results as exports read them, each found by its table and key."""

import io
import json
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import by_weight, offsets_of
from ultralca.arrays.table import Values
from ultralca.arrays.texts import Texts, join
from ultralca.errors import GraphStateError
from ultralca.progress import stage
from ultralca.store.access.batches import concurrently
from ultralca.store.access.connection import Connection
from ultralca.store.access.writer import Writer

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


Key = tuple[str, int]
_BATCH_WEIGHT = 64

Parts = dict[str, Any]
"""Each is an array, `Texts`, `Values`, or anything that JSON has."""

# A long window, as the alleles of a large site repeat each other.
_OPTIONS: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 1,
    zstd.CompressionParameter.window_log: 22,
    zstd.CompressionParameter.checksum_flag: 1,
}


class BlockTable(NamedTuple):
    keys: Sequence[int]
    make: Callable[[int], Mapping[str, Any]]
    small: bool = False  # many blocks fit in a transaction

    @classmethod
    def of(cls, parts: Mapping[str, Any]) -> "BlockTable":
        return cls([0], lambda key: parts, small=True)


def read_blocks(
    connection: Connection, name: str, table: str, keys: Iterable[int]
) -> dict[int, Parts]:
    """Returns the stored blocks that have these keys."""
    found = {}
    for row in connection.read("packed/read", graph=name, keys=[[table, int(key)] for key in keys]):
        if (data := decompress(row["data"])) is None:
            raise _damaged(name)
        found[row["key"]] = deserialise(data)
    return found


def read_block(connection: Connection, name: str, table: str, key: int = 0) -> Parts:
    if not (found := read_blocks(connection, name, table, [key])):
        raise _damaged(name)
    return found[key]


def check_blocks(connection: Connection, name: str) -> None:
    """Fails if a block does not match its checksum."""
    for row in connection.read("packed/keys", graph=name):
        for key in row["keys"]:
            read_block(connection, name, row["table"], key)


def stale_blocks(connection: Connection, name: str, tables: Mapping[str, BlockTable]) -> list[Key]:
    """Returns the blocks that are missing, differ, or should not be there."""
    rows = connection.read("packed/keys", graph=name)
    stored = [(row["table"], key) for row in rows for key in row["keys"]]
    fresh = {(table, key) for table, blocks in tables.items() for key in blocks.keys}

    def differing(keys: list[Key]) -> list[Key]:
        rows = connection.read("packed/read", graph=name, keys=list(map(list, keys)))
        advance(len(keys))
        found = [((row["table"], row["key"]), row["data"]) for row in rows]
        return [key for key, data in found if decompress(data) != _made(tables, key)]

    shared = sorted(fresh.intersection(stored))
    with stage("Comparing with the packed results", len(shared)) as advance:
        changed = [
            key for keys in concurrently(differing, _batches(tables, shared)) for key in keys
        ]
    return sorted(fresh.symmetric_difference(stored).union(changed), key=str)


def renew_blocks(writer: Writer, tables: Mapping[str, BlockTable], stale: list[Key]) -> None:
    fresh = {(table, key) for table, blocks in tables.items() for key in blocks.keys}

    def write(keys: list[Key]) -> None:
        blocks = [[*key, compress(_made(tables, key)) if key in fresh else None] for key in keys]
        writer.write("packed/write", graph=writer.name, blocks=blocks)
        advance(len(keys))

    with stage("Packing results for exports", len(stale)) as advance:
        concurrently(write, _batches(tables, stale))


def _made(tables: Mapping[str, BlockTable], key: Key) -> bytes:
    return serialise(tables[key[0]].make(key[1]))


def _batches(tables: Mapping[str, BlockTable], keys: list[Key]) -> list[list[Key]]:
    weights = [
        1 if table not in tables or tables[table].small else _BATCH_WEIGHT for table, _ in keys
    ]
    return [keys[rows] for rows in by_weight(np.array(weights, np.int64), _BATCH_WEIGHT)]


def _damaged(name: str) -> GraphStateError:
    return GraphStateError(
        f"A PackedBlock of the graph {name!r} is missing or damaged; classify it again."
    )


def serialise(parts: Mapping[str, Any]) -> bytes:
    """Equal parts give equal bytes."""
    heads: dict[str, list[Any]] = {}
    arrays: list[NDArray[Any]] = []
    for name, part in parts.items():
        own: list[NDArray[Any]]
        if isinstance(part, Texts):
            heads[name], own = ["texts", None], [part.sizes, join([part]).data]
        elif isinstance(part, Values):
            heads[name], own = ["values", None], [part.values * part.present, part.present]
        elif isinstance(part, np.ndarray):
            heads[name], own = ["array", part.dtype.name], [part]
        else:
            heads[name], own = ["json", part], []
        arrays += own
    out = io.BytesIO()
    out.write(json.dumps(heads).encode() + b"\n")
    for array in arrays:
        np.save(out, _narrowed(array), allow_pickle=False)
    return out.getvalue()


def deserialise(data: bytes) -> Parts:
    stream, parts = io.BytesIO(data), Parts()

    def array(dtype: Any = None) -> NDArray[Any]:
        found: NDArray[Any] = np.load(stream, allow_pickle=False)
        return found.astype(
            dtype or (np.bool_ if found.dtype == np.bool_ else np.int64), copy=False
        )

    for name, (kind, detail) in json.loads(stream.readline()).items():
        if kind == "texts":
            offsets = offsets_of(array())
            parts[name] = Texts.packed(array(np.uint8), offsets)
        elif kind == "values":
            parts[name] = Values(array(), array())
        else:
            parts[name] = array(detail) if kind == "array" else detail
    return parts


def compress(data: bytes) -> bytes:
    return bytes(zstd.compress(data, options=_OPTIONS))


def decompress(packed: object) -> bytes | None:
    """Returns None if it is damaged.

    The checksum stands in for bounds that kernels do not check.
    """
    try:
        return bytes(zstd.decompress(packed)) if isinstance(packed, bytes) and packed else None
    except (zstd.ZstdError, EOFError):
        return None


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype.itemsize == 1:
        return np.ascontiguousarray(array)
    least, most = int(array.min(initial=0)), int(array.max(initial=0))
    fitting = (
        t
        for t in ("i1", "<i2", "<i4", "<i8")
        if np.iinfo(t).min <= least and most <= np.iinfo(t).max
    )
    return array.astype(next(fitting))
