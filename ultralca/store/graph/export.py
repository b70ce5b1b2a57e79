"""Reads a stored graph back into arrays, as it is now, and names what breaks the data model."""

import json
import zlib
from dataclasses import dataclass
from functools import partial
from typing import NoReturn

import numpy as np

from ultralca.arrays import NONE, Int32, Int64, nones
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import both
from ultralca.errors import GraphStateError
from ultralca.graph.pangenome import LinkText, Pangenome, SegmentText, Whole
from ultralca.graph.sequences import overlap_lengths
from ultralca.progress import Advance, stage
from ultralca.store.access.batches import concurrently, cut, page_starts
from ultralca.store.access.catalog import edited
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.store.graph.grey import LinkLines, spread_text
from ultralca.store.graph.model_checks import (
    GRAPH_RULES,
    GREY_RULES,
    LINES_RULES,
    SEGMENT_PATTERNS,
    broken,
    check,
    first_wrong,
)
from ultralca.store.graph.paths import read_paths

PAGE_SEGMENTS = 20_000

_FAULTS = {
    "name": "has a name that is empty or not a string",
    "both": "is labelled both L and R",
    "type": "has an ordinal, length, sequence or tags of the wrong type",
    "space": "has a space or a control character in its name",
    "sequence": "has a negative length, or a sequence that is not letters (leave it out for `*`)",
    "tags": "has tags that are not like LN:i:4, with tabs between them",
    "no black": "has no BLACK",
    "many black": "has more than one BLACK",
    "stray black": "has a BLACK to a node that is not its other side",
    "stray grey": "has a GREY into another graph, or to a node that is no side",
}


@dataclass(frozen=True, eq=False)
class StoredGraph:
    graph: Pangenome
    node_ids: Int64  # for each side, Neo4j's id of its node
    ordinals: Int64  # for each segment
    unnumbered: Int64  # the segments whose ordinal is not stored yet
    path_numbers: Int64


@dataclass(frozen=True, eq=False)
class _SegmentPage:
    names: Texts
    ordinals: Int64
    lengths: Int64
    ids: Int64  # (n, 2)
    links: LinkLines
    sound: bool
    unmatched: int  # links that arrive, less links that leave


def read_graph(connection: Connection, record: Row) -> StoredGraph:
    name = record["name"]
    check(name, "its Graph node", record, GRAPH_RULES)
    with stage("Exporting the graph", record["segments"]) as advance:
        starts = page_starts(connection, "export/next_segment_page", name, PAGE_SEGMENTS)
        pages, counts = both(
            lambda: concurrently(partial(_read_page, connection, record, advance), starts),
            lambda: connection.read("export/count_sides", graph=name)[0],
        )
        names = Texts.stack([page.names for page in pages])
        _check_segments(connection, name, pages, names, counts)
        ordinals = np.concatenate([page.ordinals for page in pages])
        added = _number_added_segments(record, names, ordinals)
        order = np.argsort(ordinals)
        names, ordinals = Texts.stack([names.take(order)]), ordinals[order]
        lengths = np.concatenate([page.lengths for page in pages])[order]
        node_ids = np.concatenate([page.ids for page in pages])[order].ravel()
        links = _to_sides(node_ids, [page.links.ends for page in pages])
        if (links == NONE).any() or sum(page.unmatched for page in pages):
            _explain_fault(connection, name)
        text, text_rows = spread_text([page.links for page in pages], record["default_overlap"])
        del pages
    segment_of = nones(max(record["ordinals"], int(ordinals.max(initial=0)) + 1))
    segment_of[ordinals] = np.arange(len(ordinals), dtype=np.int32)
    paths, path_numbers = read_paths(connection, name, segment_of)
    lines = read_lines(connection, name)
    graph = Pangenome(
        names=names,
        lengths=lengths,
        links=links,
        paths=paths,
        header=record["header"],
        blunt=not any(side.any() for side in overlap_lengths(text.overlaps)[:2]),
        ranked=record["ranked"],
        segment_text=partial(_read_segment_text, connection, name, node_ids[::2], lengths),
        link_text=lambda: LinkText(text.overlaps.take(text_rows), text.tags.take(text_rows)),
        other_lines=lambda: lines,
        whole=read_whole(connection, record, path_numbers),
    )
    return StoredGraph(
        graph, node_ids, ordinals, np.arange(len(order) - added, len(order)), path_numbers
    )


def check_unedited(connection: Connection, record: Row) -> None:
    """Count the segments, bases and links on the server, which is far quicker than reading them."""
    lefts, rights = both(
        lambda: connection.read("export/count_lefts", graph=record["name"])[0],
        lambda: connection.read("export/count_rights", graph=record["name"])[0],
    )
    counts = lefts | {"links": lefts["links"] + rights["links"]}
    # Two GREY for one link count as one, so only the graph itself can show that nothing differs.
    if (
        not counts.items() <= record.items()
        and read_graph(connection, record).graph.fingerprint != record["topology"]
    ):
        raise edited(record["name"])


def _read_page(connection: Connection, record: Row, advance: Advance, page: Row) -> _SegmentPage:
    row = connection.read("export/topology", patterns=SEGMENT_PATTERNS, **page)[0]
    numbers = np.array([row["ordinal"], row["length"]]).reshape(2, -1)
    if numbers.size and numbers.dtype.kind != "i":
        _explain_fault(connection, record["name"])
    ends = np.array([row["source"], row["target"]], np.int64).T
    for link, details in row["details"]:
        if first_wrong(details, GREY_RULES):
            sides = connection.read("export/name_sides", ids=ends[link].tolist())[0]["sides"]
            check(
                record["name"],
                f"the GREY between {' and '.join(map(repr, sides))}",
                details,
                GREY_RULES,
            )
    advance(len(row["segment"]))
    return _SegmentPage(
        Texts.of(row["segment"]),
        numbers[0].astype(np.int64),
        numbers[1].astype(np.int64).clip(0),
        np.array(row["ids"], np.int64).reshape(2, -1).T,
        LinkLines.of(ends, dict(row["details"]), record["default_overlap"]),
        row["sound"] == len(row["segment"]),
        row["arriving"] - len(ends),
    )


def _check_segments(
    connection: Connection, name: str, pages: list[_SegmentPage], names: Texts, counts: Row
) -> None:
    repeats = NameIndex(names).repeats
    whole = counts["lefts"] == counts["rights"] == len(names) and names.sizes.all()
    if len(repeats) or not whole or not all(page.sound for page in pages):
        twice = f"two segments are named {names[repeats[0]]!r}" if len(repeats) else None
        _explain_fault(connection, name, twice)


def _number_added_segments(record: Row, names: Texts, ordinals: Int64) -> int:
    """Give the next ordinals to the segments that have none, and return how many those are."""
    issued = record["ordinals"]
    numbered = ordinals[ordinals != NONE]
    wrong = (ordinals < NONE) | (ordinals >= issued)
    if not wrong.any():
        wrong[ordinals != NONE] = np.bincount(numbered)[numbered] > 1
    if wrong.any():
        problem = f"segment {names[int(wrong.argmax())]!r} has an ordinal that is not its own"
        raise broken(record["name"], f"{problem} (leave it out on a new segment)")
    added = len(ordinals) - len(numbered)
    ordinals[ordinals == NONE] = issued + np.arange(added)
    return added


def _to_sides(node_ids: Int64, pages: list[Int64]) -> Int32:
    """Returns each node's side, or NONE for one that is no side of this graph."""
    order = np.argsort(node_ids).astype(np.int32)
    known = np.append(node_ids[order], NONE)
    sides = np.append(order, np.int32(NONE))

    def look_up(ids: Int64) -> Int32:
        at = np.searchsorted(known[:-1], ids)
        return np.where(known[at] == ids, sides[at], np.int32(NONE))

    return np.ascontiguousarray(np.concatenate([look_up(ids) for ids in pages]))


def _explain_fault(connection: Connection, name: str, otherwise: str | None = None) -> NoReturn:
    for row in connection.read("export/first_fault", graph=name, patterns=SEGMENT_PATTERNS):
        side = f"the {row['end']} node of segment {row['segment']!r}"
        raise broken(name, f"{side} {_FAULTS[row['fault']]}")
    if otherwise:
        raise broken(name, otherwise)
    raise GraphStateError(f"The graph {name!r} changed while it was read; try again.")


def _read_segment_text(
    connection: Connection, name: str, left_ids: Int64, lengths: Int64
) -> SegmentText:
    def read(rows: slice) -> tuple[Texts, Texts]:
        row = connection.read("export/segment_text", ids=left_ids[rows].tolist())[0]
        if len(row["tags"]) != rows.stop - rows.start:
            _explain_fault(connection, name)
        advance(len(row["tags"]))
        return Texts.of(row["sequence"]), Texts.of(list(map(str, row["tags"])))

    with stage("Exporting sequences", len(lengths)) as advance:
        pages = concurrently(read, cut(lengths, PAGE_SEGMENTS))
    return SegmentText(*(Texts.stack([page[column] for page in pages]) for column in (0, 1)))


def read_lines(connection: Connection, name: str) -> Texts:
    blocks = connection.read("export/lines", graph=name)
    for block in blocks:
        check(name, f"the Lines node with first = {block['first']!r}", block, LINES_RULES)
    return Texts.stack([Texts.of(block["lines"]) for block in blocks])


def write_whole(writer: Writer, name: str, whole: Whole) -> None:
    packed = zlib.compress(json.dumps(whole._asdict()).encode(), 1)
    writer.write("graphs/write_whole", graph=name, packed=packed)


def read_whole(connection: Connection, record: Row, path_numbers: Int64) -> Whole | None:
    """Returns what is kept of the source file, for the paths that the graph still has."""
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
