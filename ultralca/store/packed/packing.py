"""Named columns as one string of bytes: a line of JSON, then arrays in numpy's own format."""

import io
import json
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import offsets_of
from ultralca.arrays.table import Values
from ultralca.arrays.texts import Texts, join

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Parts = dict[str, Any]
"""Each is an array, `Texts`, `Values`, or anything that JSON has."""

# A long window, as the alleles of a large site repeat each other.
_OPTIONS: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 1,
    zstd.CompressionParameter.window_log: 22,
    zstd.CompressionParameter.checksum_flag: 1,
}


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
    """None if it is damaged. The checksum stands in for the bounds that kernels do not check."""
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
