"""Reads a snarl and its surroundings, or some segments, as a graph of their own."""

from collections.abc import Collection
from functools import partial

import numpy as np

from ultralca.arrays import Int32, Int64
from ultralca.arrays.texts import Texts
from ultralca.conversions.subgraphs import segments_named, with_true_flags
from ultralca.conversions.subpaths import Piece, Subpath, gather_paths, name_spans
from ultralca.graph.ids import parse_side
from ultralca.graph.neighbourhood import BOUNDARY, CONTEXT, INSIDE
from ultralca.graph.pangenome import LinkText, Pangenome, Paths, SegmentText
from ultralca.store.access.catalog import edited
from ultralca.store.access.connection import Connection, Row
from ultralca.store.graph.export import read_lines
from ultralca.store.graph.grey import LinkLines, spread_text
from ultralca.store.graph.model_checks import GREY_RULES, SEGMENT_RULES, first_wrong
from ultralca.store.graph.paths import record_of
from ultralca.store.packed.segment_names import names_of
from ultralca.store.packed.stretches import Stretch, stretches_near

MOST_SEGMENTS = 200_000  # beyond this, reading the whole graph is as quick


def read_neighbourhood(
    connection: Connection, record: Row, snarl: Row, context: int
) -> tuple[Pangenome, Int32] | None:
    """Returns the graph, and each of its segments' roles. None if it would be too large."""
    name, read = record["name"], partial(connection.read, graph=record["name"])
    if snarl.get("segments", MOST_SEGMENTS) >= MOST_SEGMENTS:
        return None
    frontiers = [parse_side(snarl[key]) for key in ("start", "end")]
    inside = read("export/interior", id=snarl["id"], most=2 * snarl["segments"] + 3)[0]["segments"]
    roles = dict.fromkeys(inside, INSIDE) | {segment: BOUNDARY for segment, _ in frontiers}
    rows = {row["segment"]: row for row in read("export/segments", names=list(roles))}
    if len(roles) != snarl["segments"] + 2 or len(rows) != len(roles):
        raise edited(name)
    wave = [(segment, 1 - end) for segment, end in frontiers]
    for _ in range(context):
        reached = {
            link[0] for segment, end in wave for link in rows[segment]["links"][end]
        } - roles.keys()
        if not reached:
            break
        if len(roles) + len(reached) > MOST_SEGMENTS:
            return None
        roles |= dict.fromkeys(reached, CONTEXT)
        rows |= {row["segment"]: row for row in read("export/segments", names=list(reached))}
        wave = [(segment, end) for segment in reached & rows.keys() for end in range(2)]
    if len(rows) != len(roles) or any(type(row["ordinal"]) is not int for row in rows.values()):
        raise edited(name)
    if not all(map(_is_sound, rows.values())):
        return None  # reading the whole graph names the node
    ordered = sorted(rows.values(), key=lambda row: row["ordinal"])
    graph = _graph(connection, record, ordered)
    return graph, np.array([roles[row["segment"]] for row in ordered], np.int32)


def read_part(
    connection: Connection, record: Row, ordinals: Int64, paths: Collection[int]
) -> Pangenome | None:
    """Returns these sorted segments with the pieces of these paths.

    None if they are too many, or their names are not stored.
    """
    name, asked = record["name"], ordinals.tolist()
    if len(asked) > MOST_SEGMENTS or not (names := names_of(connection, name, ordinals)):
        return None
    rows = connection.read("export/segments", graph=name, names=names)
    rows.sort(key=lambda row: row["ordinal"])
    if [row["ordinal"] for row in rows] != asked:
        raise edited(record["name"])
    return _graph(connection, record, rows, set(paths)) if all(map(_is_sound, rows)) else None


def _is_sound(row: Row) -> bool:
    greys = (details for links in row["links"] for *_, details in links if details)
    return not first_wrong(row, SEGMENT_RULES) and not any(
        first_wrong(g, GREY_RULES) for g in greys
    )


def _graph(
    connection: Connection, record: Row, rows: list[Row], paths: set[int] | None = None
) -> Pangenome:
    numbers = {row["segment"]: number for number, row in enumerate(rows)}
    greys = [
        (2 * number + end, 2 * numbers[other] + other_end, details)
        for number, row in enumerate(rows)
        for end in range(2)
        for other, other_end, details in row["links"][end]
        if details is not None and other in numbers
    ]
    greys.sort(key=lambda grey: grey[:2])
    ends = np.array([grey[:2] for grey in greys], np.int64).reshape(-1, 2)
    lines = LinkLines.of(
        ends, {at: g[2] for at, g in enumerate(greys) if g[2]}, record["default_overlap"]
    )
    text, text_rows = spread_text([lines], record["default_overlap"])
    ordinals, lengths = (
        np.array([row[key] for row in rows], np.int64) for key in ("ordinal", "length")
    )
    graph = Pangenome(
        names=Texts.of(list(numbers)),
        lengths=lengths,
        links=lines.ends.astype(np.int32),
        paths=_paths(connection, record["name"], ordinals, lengths, paths),
        header=record["header"],
        blunt=False,
        ranked=record["ranked"],
        segment_text=lambda: SegmentText(
            *(Texts.of([row[key] for row in rows]) for key in ("sequence", "tags"))
        ),
        link_text=lambda: LinkText(text.overlaps.take(text_rows), text.tags.take(text_rows)),
        other_lines=lambda: _lines_about(connection, record["name"], set(numbers)),
    )
    return with_true_flags(graph)


def _paths(
    connection: Connection, name: str, ordinals: Int64, lengths: Int64, wanted: set[int] | None
) -> Paths:
    """Returns the pieces that lie on these segments, of the wanted paths or of all."""
    by_path: dict[int, tuple[Row, list[Subpath]]] = {}
    for stretch in stretches_near(connection, name, ordinals) if wanted != set() else ():
        if wanted is not None and stretch.path["number"] not in wanted:
            continue
        spans = by_path.setdefault(stretch.path["number"], (stretch.path, []))[1]
        near = np.flatnonzero(
            (2 * ordinals[0] <= stretch.steps) & (stretch.steps <= 2 * ordinals[-1] + 1)
        )
        segments = np.searchsorted(ordinals, stretch.steps[near] >> 1)
        kept = ordinals[segments] == stretch.steps[near] >> 1
        near, segments = near[kept], segments[kept]
        if (stretch.ends[near] - stretch.begins[near] != lengths[segments]).any():
            raise edited(name)
        _add_spans(
            spans, stretch, near, (2 * segments + (stretch.steps[near] & 1)).astype(np.int32)
        )
    pieces: list[Piece] = []
    for node, spans in by_path.values():
        if len(spans) == 1 and len(spans[0].steps) == node["steps"]:
            pieces.append((record_of(node), spans[0].steps))
        else:
            pieces += name_spans(record_of(node), node["steps"], node["length"], spans)
    return gather_paths(pieces)


def _add_spans(spans: list[Subpath], stretch: Stretch, places: Int64, steps: Int32) -> None:
    """A run of steps may go on from the stretch before."""
    if not len(places):
        return
    cuts = np.flatnonzero(np.diff(places) > 1) + 1
    for run, own in zip(np.split(places, cuts), np.split(steps, cuts), strict=True):
        span = Subpath(
            stretch.first + int(run[0]),
            own,
            int(stretch.begins[run[0]]),
            int(stretch.ends[run[-1]]),
        )
        if spans and spans[-1].first + len(spans[-1].steps) == span.first:
            before = spans.pop()
            span = before._replace(steps=np.append(before.steps, own), end=span.end)
        spans.append(span)


def _lines_about(connection: Connection, name: str, kept: set[str]) -> Texts:
    """Returns the other lines, as `conversions.records.lines_about` chooses them."""
    lines = read_lines(connection, name)
    first, second = segments_named(lines)
    named = sorted({*first, *second} - kept)
    found = connection.read("export/segments", graph=name, names=named) if named else []
    gone = {row["segment"] for row in found}
    return lines.take(
        np.array([gone.isdisjoint(pair) for pair in zip(first, second, strict=True)], np.bool_)
    )
