"""The name of each ordinal, by which a segment's nodes are found, as no index has ordinals."""

import numpy as np

from ultralca.arrays import Int64
from ultralca.arrays.texts import Texts
from ultralca.store.access.connection import Connection
from ultralca.store.packed.blocks import BlockTable, Parts, read_blocks

_TABLE, _SHIFT = "segment_names", 16


def name_tables(names: Texts, ordinals: Int64) -> dict[str, BlockTable]:
    def block(key: int) -> Parts:
        rows = np.flatnonzero(ordinals >> _SHIFT == key)
        rows = rows[np.argsort(ordinals[rows])]
        return {"steps": np.diff(ordinals[rows], prepend=0), "names": names.take(rows)}

    return {_TABLE: BlockTable(np.unique(ordinals >> _SHIFT).tolist(), block, small=True)}


def names_of(connection: Connection, graph: str, ordinals: Int64) -> list[str]:
    """Returns none for an older format."""
    blocks = read_blocks(connection, graph, _TABLE, np.unique(ordinals >> _SHIFT)).values()
    own = (block["names"].take(np.isin(np.cumsum(block["steps"]), ordinals)) for block in blocks)
    return [name for names in own for name in names.to_list()]
