"""Lists of snarls: vg's JSON, as `vg view -Rj` prints it, or a count and then a pair a line."""

import json
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Int32, Integers
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import ReadRows, to_records
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.formats.source import Source, decoded, quoted
from ultralca.formats.tables import write_batches

_BETWEEN_OBJECTS = re.compile(r"[\s,\ufeff]*")
_LINE = re.compile(r"^[ \t\ufeff]*+([^\n]*[^ \t\n])", re.MULTILINE)
_PAIR = re.compile(r"([^ \t]+)([-+])[ \t]+([^ \t]+)([-+])")

VG_COLUMNS = ("id", "parent", "ultrabubble", "reason")

_NUMERIC_ID = re.compile(r"([<>])([1-9][0-9]{0,18})([<>])([1-9][0-9]{0,18})")
_ULTRABUBBLE = {"type": 1, "start_end_reachable": True, "directed_acyclic_net_graph": True}


class _ListedSide(NamedTuple):
    place: int  # in the text
    segment: str
    is_right: bool


class _BadTextError(Exception):
    """Its arguments are the place in the text, and the cause."""


def read_snarl_pairs(source: Source, names: Texts) -> Int32:
    """Shape (k, 2): the two sides that face each snarl's interior, in the order of the file."""
    with progress.stage("Reading snarls"):
        text = decoded(source)
        if not (first := re.search(r"\S", text)):
            raise InputError(f"{source.name} is empty; a list of no snarls is `0` or `[]`.")
        try:
            return _resolved(_vg_sides(text) if first[0] in "[{" else _pair_sides(text), names)
        except _BadTextError as error:
            place, cause = error.args
            line = text.count("\n", 0, place) + 1
            raise InputError(f"{source.name}, line {line}: {cause}.") from None


def _resolved(sides: Iterator[_ListedSide], names: Texts) -> Int32:
    places, segments, ends, fault = [], [], [], None
    try:
        for side in sides:
            places.append(side.place)
            segments.append(side.segment)
            ends.append(side.is_right)
    except _BadTextError as error:  # an unknown segment may come before it
        fault = error
    found = NameIndex(names).find(Texts.of(segments))
    for row in np.flatnonzero(found == NONE)[:1]:
        raise _BadTextError(places[row], f"the graph has no segment {quoted(segments[row])}")
    if fault:
        raise fault
    return (2 * found + np.array(ends, np.bool_)).astype(np.int32).reshape(-1, 2)


def _pair_sides(text: str) -> Iterator[_ListedSide]:
    count, count_place, pairs = None, 0, 0
    for line in _LINE.finditer(text):
        pair = _PAIR.fullmatch(line[1])
        if line[1][0] == "#" and not pair:  # a segment's name may start with it too
            continue
        if count is None:
            if not re.fullmatch("[0-9]{1,18}", line[1]):
                cause = "is neither vg's JSON nor the count that starts a list of pairs"
                raise _BadTextError(line.start(), f"{quoted(line[1])} {cause}")
            count, count_place = int(line[1]), line.start()
        elif pair:
            pairs += 1
            yield _ListedSide(line.start(), pair[1], pair[2] == "+")
            yield _ListedSide(line.start(), pair[3], pair[4] == "+")
        else:
            raise _BadTextError(line.start(), f"{quoted(line[1])} is not a pair such as `1+ 4-`")
    if count is None:
        raise _BadTextError(0, "the file holds only comments; a list of no snarls is `0`")
    if count != pairs:
        raise _BadTextError(count_place, f"the count is {count:,}, but the list holds {pairs:,}")


def _vg_sides(text: str) -> Iterator[_ListedSide]:
    for place, snarl in _objects(text):
        for key in ("start", "end"):
            segment, backward = _visit(snarl.get(key) if isinstance(snarl, dict) else None)
            if segment is None:
                cause = f'the snarl has no "{key}" with a "node_id" or a "name"'
                raise _BadTextError(place, f"{cause}, as `vg view -Rj` writes it")
            if not isinstance(backward, bool):
                raise _BadTextError(place, f'"backward" in the "{key}" is neither true nor false')
            # vg walks in through the start and out through the end.
            yield _ListedSide(place, segment, backward == (key == "end"))


def _visit(visit: Any) -> tuple[str | None, Any]:
    if not isinstance(visit, dict):
        return None, False
    segment = visit.get("name") or visit.get("node_id", visit.get("nodeId"))
    backward = False if visit.get("backward") is None else visit["backward"]
    if not isinstance(segment, str):
        return None, backward
    return segment.encode(errors="backslashreplace").decode(), backward  # JSON allows surrogates


def _objects(text: str) -> Iterator[tuple[int, Any]]:
    """Yields each value and its place, whether they come one after another or in arrays."""
    decode = json.JSONDecoder(parse_int=str).raw_decode
    place, in_array = 0, False
    while (gap := _BETWEEN_OBJECTS.match(text, place)) and (place := gap.end()) < len(text):
        if text[place] == "[]"[in_array]:
            place, in_array = place + 1, not in_array
            continue
        try:
            value, end = decode(text, place)
        except json.JSONDecodeError as error:
            cause = f"the JSON is damaged or cut off ({error.msg.removesuffix(' at')})"
            raise _BadTextError(min(error.pos, len(text.rstrip())), cause) from None
        except RecursionError:
            raise _BadTextError(place, "the JSON is nested too deeply to be a snarl") from None
        yield place, value
        place = end
    if in_array:
        raise _BadTextError(len(text.rstrip()), "the JSON array is cut off before its `]`")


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
    return {"start": _visit_text(found[1], found[2]), "end": _visit_text(found[3], found[4])}


def _visit_text(arrow: str, name: str) -> dict[str, Any]:
    return {"node_id": name, "backward": True} if arrow == "<" else {"node_id": name}
