"""Snarls as `vg view -Rj` prints them: one Snarl message of vg.proto a line."""

import json
import re
from typing import Any, BinaryIO

from ultralca.arrays import Integers
from ultralca.arrays.table import ReadRows, to_records
from ultralca.errors import InputError
from ultralca.formats.tables import write_batches

VG_COLUMNS = ("id", "parent", "ultrabubble", "reason")

_NUMERIC_ID = re.compile(r"([<>])([1-9][0-9]{0,18})([<>])([1-9][0-9]{0,18})")
_ULTRABUBBLE = {"type": 1, "start_end_reachable": True, "directed_acyclic_net_graph": True}


def write_vg_json(read: ReadRows, rows: Integers, out: BinaryIO) -> None:
    def lines(batch: Integers) -> bytes:
        snarls = (s for s in to_records(read(batch, VG_COLUMNS)) if s["reason"] != "not-a-snarl")
        return "".join(json.dumps(_message(s), sort_keys=True) + "\n" for s in snarls).encode()

    write_batches(rows, out, lines)


def _message(snarl: dict[str, Any]) -> dict[str, Any]:
    """A rejected snarl keeps the default type, UNCLASSIFIED, and claims nothing on its walks."""
    parent = {"parent": _bounds(snarl["parent"])} if snarl["parent"] else {}
    return {**_bounds(snarl["id"]), **parent, **(_ULTRABUBBLE if snarl["ultrabubble"] else {})}


def _bounds(snarl_id: str) -> dict[str, Any]:
    found = _NUMERIC_ID.fullmatch(snarl_id)
    if not found or max(int(found[2]), int(found[4])) >= 2**63:
        raise InputError(
            f"vg's segments are positive 64-bit numbers, and those of {snarl_id!r} are not; "
            "use --format json, or renumber the graph."
        )
    return {"start": _visit(found[1], found[2]), "end": _visit(found[3], found[4])}


def _visit(arrow: str, name: str) -> dict[str, Any]:
    return {"node_id": name, "backward": True} if arrow == "<" else {"node_id": name}
