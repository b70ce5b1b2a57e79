"""Writes a graph's segments, links and remaining lines."""

import numpy as np

from ultralca.arrays import Flags, Int64, Integers
from ultralca.arrays.table import Values
from ultralca.arrays.texts import Texts
from ultralca.errors import GraphStateError, InputError
from ultralca.graph.locality import compact_order
from ultralca.graph.pangenome import Pangenome
from ultralca.progress import stage
from ultralca.store import catalog, removal
from ultralca.store.batches import EdgePlan, batch_numbers, concurrently, cut, cut_rows, parameter
from ultralca.store.connection import Row
from ultralca.store.export import StoredGraph
from ultralca.store.grey import GreyEdges
from ultralca.store.paths import write_paths
from ultralca.store.schema import MAX_NAME_BYTES, SIDE_INDEXES, create_indexes, ensure_indexes
from ultralca.store.writer import Writer


def check_storable(graph: Pangenome, source: str) -> None:
    longest_path = max((len("".join(r.fields).encode()) for r in graph.paths.records), default=0)
    for what, size in (("segment", graph.names.sizes.max(initial=0)), ("path", longest_path)):
        if size > MAX_NAME_BYTES:
            raise InputError(
                f"{source} has a {what} name of {size:,} bytes, and Neo4j's indexes allow "
                f"{MAX_NAME_BYTES:,}; shorten it, or use `ultralca find`."
            )


def store_graph(
    writer: Writer, graph: Pangenome, provenance: Row, *, replace: bool, wanted: Flags | None
) -> StoredGraph | None:
    """Store under the writer's name. None if an earlier run had got that far.

    With the sides whose node ids are `wanted`, the graph is about to be classified.
    """
    state = catalog.LOADED if wanted is None else catalog.CLASSIFYING
    name = writer.name
    removal.settle(writer)
    old = catalog.find(writer.connection, name)
    if old and old["state"] in (catalog.LOADING, catalog.DROPPING):
        removal.drop(writer, old)
        old = None
    if old and not replace:
        if state == old["state"] == catalog.CLASSIFYING and old["sha256"] == provenance["sha256"]:
            return None  # the same run was cut short after loading
        raise GraphStateError(
            f"A graph is named {name!r} already; add --replace, or choose another --name."
        )
    target = catalog.incoming(name) if old else name
    if writer.connection.read("graphs/name_in_use", graph=target)[0]["used"]:
        raise GraphStateError(
            f"Nodes that UltraLCA did not make have graph = {target!r}; choose another --name."
        )
    ids = _write(writer, target, graph, provenance, wanted)
    ensure_indexes(writer.connection, SIDE_INDEXES)
    catalog.update(writer, target, state=state)
    if old:
        removal.replace_by_incoming(writer)
    ordinals = np.arange(len(graph.names))
    return StoredGraph(graph, ids, ordinals, ordinals[:0], np.arange(len(graph.paths.records)))


def _write(
    writer: Writer, name: str, graph: Pangenome, provenance: Row, wanted: Flags | None
) -> Int64:
    grey = GreyEdges.of(graph)
    properties = {
        **provenance,
        "format_version": catalog.FORMAT_VERSION,
        "state": catalog.LOADING,
        "header": graph.header,
        "default_overlap": grey.default_overlap,
        "ranked": graph.ranked,
        "ordinals": len(graph.names),
        "segments": len(graph.names),
        "links": len(grey.ends),
        "bases": int(graph.lengths.sum()),
        "paths": len(graph.paths.records),
    }
    writer.write("graphs/create", graph=name, properties=properties)
    ids, waiting = _write_segments(writer, name, graph, grey, wanted)
    create_indexes(writer.connection, SIDE_INDEXES)
    _write_links(writer, grey, ids, waiting)
    write_paths(writer, name, graph.paths)
    lines = graph.other_lines()
    for rows in cut(lines.sizes, 500):
        writer.write("ingest/lines", graph=name, first=rows.start, lines=lines.take(rows).to_list())
    return ids


def _write_segments(
    writer: Writer, name: str, graph: Pangenome, grey: GreyEdges, also: Flags | None
) -> tuple[Int64, Int64]:
    """Returns the links that are left to write, after the node ids of the sides that they join."""
    text, order = graph.segment_text(), compact_order(graph.adjacency, grey.ends)
    place = np.empty_like(order)
    place[order] = np.arange(len(order), dtype=np.int32)
    batches = cut((text.sequences.sizes + text.tags.sizes)[order])
    batch_of = batch_numbers(batches)[place]
    plan = EdgePlan.of(batch_of[grey.ends[:, 0] >> 1], batch_of[grey.ends[:, 1] >> 1], len(batches))
    ids, needed = np.zeros(2 * len(order), np.int64), np.zeros(2 * len(order), np.bool_)
    needed[grey.ends[plan.waiting]] = True
    if also is not None:
        needed |= also

    def write(batch: int) -> None:
        segments, links = order[batches[batch]], plan.within(batch)

        def local(sides: Integers) -> list[int]:
            found = place[sides >> 1] - batches[batch].start + (sides & 1) * len(segments)
            return list(found.tolist())

        plain, detailed = grey.ends[links[~grey.detailed[links]]], links[grey.detailed[links]]
        sides = np.concatenate((2 * segments, 2 * segments + 1))
        wanted, (sources, targets) = sides[needed[sides]], grey.ends[detailed].T
        sequences = _without_stars(text.sequences.take(segments))
        columns = {
            "segment": graph.names.take(segments).to_list(),
            "ordinal": segments.tolist(),
            # One property fewer saves Neo4j a record for most segments.
            "length": parameter(Values(graph.lengths[segments], sequences.sizes == 0)),
            "sequence": parameter(sequences),
            "tags": parameter(text.tags.take(segments)),
            "source": local(plain[:, 0]),
            "target": local(plain[:, 1]),
            "detailed": list(
                zip(local(sources), local(targets), grey.details(detailed), strict=True)
            ),
            "wanted": local(wanted),
        }
        ids[wanted] = writer.write("ingest/segments", graph=name, batch=columns)[0]["ids"]
        advance(len(segments))

    with stage("Storing segments and links", len(order)) as advance:
        concurrently(write, range(len(batches)))
    return ids, plan.waiting


def _write_links(writer: Writer, grey: GreyEdges, ids: Int64, links: Int64) -> None:
    links = links[np.argsort(ids[grey.ends[links, 0]])]
    with stage("Storing long-range links", len(links)) as advance:
        for batch in cut_rows(len(links)):  # in turn: batches that share a node would deadlock
            source, target = ids[grey.ends[links[batch]]].T.tolist()
            details = grey.details(links[batch])
            writer.write("ingest/links", source=source, target=target, details=details)
            advance(len(details))


def _without_stars(sequences: Texts) -> Texts:
    return sequences.only(sequences.data[sequences.begin] != ord("*"))
