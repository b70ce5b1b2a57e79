"""Writes a graph's segments, links and remaining lines."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32, Int64, Integers
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import Values
from ultralca.engine.statistics import cycle_closing_nodes, tips
from ultralca.errors import GraphStateError, InputError
from ultralca.graph.adjacency import Adjacency
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import are_known
from ultralca.machine import return_freed_memory
from ultralca.progress import stage
from ultralca.store.access import catalog, removal
from ultralca.store.access.batches import (
    EdgePlan,
    batch_numbers,
    concurrently,
    cut,
    cut_rows,
    parameter,
)
from ultralca.store.access.connection import Row, Transaction
from ultralca.store.access.schema import (
    MAX_NAME_BYTES,
    PACKED_INDEXES,
    RESULT_INDEXES,
    SIDE_INDEXES,
    create_indexes,
    ensure_indexes,
)
from ultralca.store.access.writer import Writer
from ultralca.store.graph.export import StoredGraph, write_whole
from ultralca.store.graph.grey import GreyEdges
from ultralca.store.graph.paths import write_paths
from ultralca.store.results.snarl_writer import SnarlWriter
from ultralca.variation.analysis import Analysis

_SAMPLE = 50_000
_NEAR = 1000


class Ingested(NamedTuple):
    stored: StoredGraph  # with the node ids of only those sides that results refer to
    has_snarls: bool


def store_graph(
    writer: Writer, graph: Pangenome, provenance: Row, analysis: Analysis | None, *, replace: bool
) -> Ingested | None:
    """Store under the writer's name. With an analysis, the graph is left as being classified.

    Gives None if an earlier run of the same file had got that far.
    """
    name, state = writer.name, catalog.CLASSIFYING if analysis else catalog.LOADED
    removal.settle(writer)
    old = catalog.find(writer.connection, name)
    if old and old["state"] in (catalog.LOADING, catalog.DROPPING):
        removal.drop(writer, old)
        old = None
    if old and not replace:
        if state == old["state"] == catalog.CLASSIFYING and catalog.is_from(old, provenance):
            return None
        raise GraphStateError(
            f"A graph is named {name!r} already; add --replace, or choose another --name."
        )
    target = catalog.incoming(name) if old else name
    if writer.connection.read("graphs/name_in_use", graph=target)[0]["used"]:
        raise GraphStateError(
            f"Nodes that UltraLCA did not make have graph = {target!r}; choose another --name."
        )
    snarls = SnarlWriter(analysis) if analysis and not old else None  # else they would be renamed
    ids = _write(
        _Ingest(writer, target, graph, GreyEdges.of(graph), snarls),
        provenance,
        _wanted(graph, analysis),
    )
    if old or not analysis:  # else they are built while the results are written
        ensure_indexes(writer.connection, SIDE_INDEXES)
    catalog.update(writer, target, state=state)
    if old:
        removal.replace_by_incoming(writer)
    ordinals, numbers = np.arange(len(graph.names)), np.arange(len(graph.paths.records))
    return Ingested(StoredGraph(graph, ids, ordinals, ordinals[:0], numbers), snarls is not None)


class _Ingest(NamedTuple):
    writer: Writer
    name: str
    graph: Pangenome
    grey: GreyEdges
    snarls: SnarlWriter | None


def _wanted(graph: Pangenome, analysis: Analysis | None) -> Flags:
    """Returns the sides that results refer to."""
    wanted = np.zeros(graph.adjacency.sides, np.bool_)
    if search := analysis and analysis.search:
        for sides in (
            search.snarls.start,
            search.snarls.end,
            tips(search),
            cycle_closing_nodes(search),
        ):
            wanted[sides] = True
    return wanted


def _write(job: _Ingest, provenance: Row, wanted: Flags) -> Int64:
    writer, name, graph, grey, snarls = job
    properties = {
        **provenance,
        "format_version": catalog.FORMAT_VERSION,
        "state": catalog.LOADING,
        "header": graph.header,
        "default_overlap": grey.default_overlap,
        "ranked": graph.ranked,
        "cut": graph.whole is not None or None,
        "ordinals": len(graph.names),
        "segments": len(graph.names),
        "links": len(grey.ends),
        "bases": int(graph.lengths.sum()),
        "paths": len(graph.paths.records),
    }
    writer.write("graphs/create", graph=name, properties=properties)
    ensure_indexes(writer.connection, PACKED_INDEXES)
    ids, waiting = _write_segments(job, wanted)
    if snarls:
        snarls.finish(writer, ids)
    create_indexes(writer.connection, SIDE_INDEXES + (RESULT_INDEXES if snarls else ()))
    _write_links(writer, grey, ids, waiting)
    write_paths(writer, name, graph.paths)
    if graph.whole:
        write_whole(writer, name, graph.whole)
    lines = graph.other_lines()
    for rows in cut(lines.sizes, 500):
        writer.write("ingest/lines", graph=name, first=rows.start, lines=lines.take(rows).to_list())
    return ids


def _write_segments(job: _Ingest, needed: Flags) -> tuple[Int64, Int64]:
    """Returns the node ids of the sides that are `needed` or have links to write, and those."""
    writer, name, graph, grey, snarls = job
    text, order = graph.segment_text(), compact_order(graph.adjacency, grey.ends)
    place = np.empty_like(order)
    place[order] = np.arange(len(order), dtype=np.int32)
    batches = cut((text.sequences.sizes + text.tags.sizes)[order])
    batch_of = batch_numbers(batches)[place]
    plan = EdgePlan.of(batch_of[grey.ends[:, 0] >> 1], batch_of[grey.ends[:, 1] >> 1], len(batches))
    ids, needed[grey.ends[plan.waiting]] = np.zeros(2 * len(order), np.int64), True
    if snarls:
        snarls.plan(batch_of, len(batches))

    return_freed_memory()

    def write(batch: int) -> None:
        segments, links = order[batches[batch]], plan.within(batch)

        def local(sides: Integers) -> list[int]:
            found = place[sides >> 1] - batches[batch].start + (sides & 1) * len(segments)
            return list(found.tolist())

        plain, detailed = grey.ends[links[~grey.detailed[links]]], links[grey.detailed[links]]
        sides = np.concatenate((2 * segments, 2 * segments + 1))
        wanted, (sources, targets) = sides[needed[sides]], grey.ends[detailed].T
        sequences = text.sequences.take(segments)
        sequences, own = sequences.only(are_known(sequences)), snarls and snarls.planned(batch)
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

        def create(tx: Transaction) -> list[int]:  # the last attempt is the one that is committed
            ids[wanted] = tx.run("ingest/segments", graph=name, batch=columns)[0]["ids"]
            return own.create(tx, name, ids) if own else []

        made = writer.transact(create)
        if own:
            own.keep(made)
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


def check_storable(subject: str, graph: Pangenome, contigs: Iterable[str] = ()) -> None:
    """`contigs` are those of the reference, which rGFA's SN tags or a path map may name."""
    longest = {
        "segment": int(graph.names.sizes.max(initial=0)),
        "path": max((len("".join(r.fields).encode()) for r in graph.paths.records), default=0),
        "contig": max((len(contig.replace("#", "", 2).encode()) for contig in contigs), default=0),
    }
    for what, size in longest.items():
        if size > MAX_NAME_BYTES:
            raise InputError(
                f"{subject} has a {what} name of {size:,} bytes, and Neo4j's indexes allow "
                f"{MAX_NAME_BYTES:,}; shorten it, or use `ultralca find`."
            )


def compact_order(adjacency: Adjacency, links: Int32) -> Int32:
    """Returns the file's order or breadth first, whichever has the shorter links."""
    in_file = np.arange(adjacency.sides // 2, dtype=np.int32)
    by_breadth, place = np.empty((2, len(in_file)), np.int32)
    _breadth_first(*adjacency, np.zeros(len(in_file), np.bool_), by_breadth)
    place[by_breadth] = in_file
    sample = links[:: len(links) // _SAMPLE | 1] >> 1
    return by_breadth if _stretch(place[sample]) < _stretch(sample) else in_file


def _stretch(ends: Int32) -> int:
    """All links that are far apart cost the same."""
    return int(np.abs(ends[:, 0] - ends[:, 1]).clip(max=_NEAR).sum())


@kernel
def _breadth_first(first: Int32, neighbours: Int32, seen: Flags, order: Int32) -> None:
    seed = queued = 0
    for head in range(len(order)):
        if head == queued:
            while seen[seed]:
                seed += 1
            seen[seed], order[queued] = True, seed
            queued += 1
        for at in range(first[2 * order[head]], first[2 * order[head] + 2]):
            segment = neighbours[at] >> 1
            if not seen[segment]:
                seen[segment], order[queued] = True, segment
                queued += 1
