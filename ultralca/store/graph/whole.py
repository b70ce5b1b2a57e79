"""The Whole node: what a locus or a component keeps of the file that it was cut from."""

import json
import zlib

from ultralca.arrays import Int64
from ultralca.errors import GraphStateError
from ultralca.graph.pangenome import Whole
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer


def write_whole(writer: Writer, name: str, whole: Whole) -> None:
    packed = zlib.compress(json.dumps(whole._asdict()).encode(), 1)
    writer.write("graphs/write_whole", graph=name, packed=packed)


def read_whole(connection: Connection, record: Row, path_numbers: Int64) -> Whole | None:
    """For the paths that the graph still has."""
    if "cut" not in record:
        return None
    rows = connection.read("graphs/read_whole", graph=record["name"])
    try:
        whole = Whole(**json.loads(zlib.decompress(rows[0]["packed"])))
        return whole._replace(pieces=[whole.pieces[number] for number in path_numbers.tolist()])
    except (zlib.error, IndexError, TypeError, ValueError):
        raise GraphStateError(
            f"The graph {record['name']!r} was cut from a larger file, and its paths no longer fit "
            "what it keeps of that; load it again with --replace."
        ) from None
