"""Lists the weakly connected components of a GBZ, and reads some of them as a shard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import NONE, Int32, Int64, evenly, nones, runs
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.errors import InputError
from ultralca.formats.gbz.damage import reading, require
from ultralca.formats.gbz.layout import Gbz
from ultralca.formats.gbz.reader import WRONG_NODE_COUNT, read_part
from ultralca.formats.gbz.records import Edges, first_strands, read_edges, records_of, used_nodes
from ultralca.formats.gbz.vectors import CHUNK
from ultralca.graph.pangenome import Pangenome

_MAX_IDS = (1 << 31) - 1
_MISSING = "a link or path leads to a missing node"


class Component(NamedTuple):
    """Refers to no open file, so another process can be given it."""

    ranges: Int64  # (k, 2): the begin and the end of each stretch of its nodes
    paths: Int64  # their numbers in the file

    @property
    def nodes(self) -> int:
        return int(np.diff(self.ranges).sum())


def list_components(gbz: Gbz) -> list[Component]:
    """Returns the components by their first nodes.

    It takes 4 bytes a node id, and follows no path.
    """
    if gbz.gbwt.nodes > _MAX_IDS:
        raise InputError(f"{gbz.name} spans more than {_MAX_IDS:,} node ids, the limit.")
    with reading(gbz.name):
        roots, starts = _roots(gbz), first_strands(gbz.gbwt)[::2]
        ranges = _stretches(roots)
        owners = roots[ranges[:, 0]]
        # An empty path lies nowhere, so the first component takes it.
        path_owners = np.where(starts == NONE, owners[0], roots[starts >> 1])
        require((path_owners != NONE).all(), _MISSING)
    firsts = np.unique(owners)
    groups = zip(_rows_of(owners, firsts), _rows_of(path_owners, firsts), strict=True)
    return [Component(ranges[rows], paths) for rows, paths in groups]


def read_components(gbz: Gbz, components: Sequence[Component]) -> Pangenome:
    """Returns one or more components as one graph, with segments and paths in the file's order."""
    ranges = np.concatenate([component.ranges for component in components])
    begin, end = ranges[np.argsort(ranges[:, 0])].T
    paths = np.sort(np.concatenate([component.paths for component in components]))
    return read_part(gbz, runs(begin, end - begin), paths)


def _roots(gbz: Gbz) -> Int32:
    """Returns the first node of each node's component, and NONE for a gap."""
    gbwt, parents, used = gbz.gbwt, nones(gbz.gbwt.nodes), 0
    with progress.stage("Finding components", 2 * gbz.used_nodes) as advance:
        for nodes in used_nodes(gbwt):
            parents[nodes] = nodes
            used += len(nodes)
            advance(len(nodes))
        require(used == gbz.used_nodes, WRONG_NODE_COUNT)
        for part in evenly(gbwt.nodes, CHUNK):
            if len(nodes := part.start + np.flatnonzero(parents[part] != NONE)):
                edges, _ = read_edges(gbwt, records_of(gbwt, nodes))
                require(_unite(nodes, edges, parents), _MISSING)
                advance(len(nodes))
    _flatten(parents)
    return parents


def _stretches(roots: Int32) -> Int64:
    parts = evenly(len(roots) - 1, CHUNK)
    cuts = [1 + part.start + np.flatnonzero(roots[1:][part] != roots[part]) for part in parts]
    edges = np.concatenate([[0], *cuts, [len(roots)]])
    return np.compress(roots[edges[:-1]] != NONE, np.column_stack((edges[:-1], edges[1:])), axis=0)


def _rows_of(owners: Int32, firsts: Int32) -> list[Int64]:
    order = np.argsort(owners, kind="stable")
    return np.split(order, np.searchsorted(owners[order], firsts[1:]))


@inline
def _root(parents: Int32, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = wide(parents[node])
    return node


@kernel
def _unite(nodes: Int64, edges: Edges, parents: Int32) -> bool:
    for at in range(len(nodes)):
        for edge in range(edges.first[2 * at], edges.first[2 * at + 2]):
            if edges.target[edge] == NONE:
                continue
            if parents[edges.target[edge] >> 1] == NONE:
                return False
            one, other = _root(parents, nodes[at]), _root(parents, edges.target[edge] >> 1)
            parents[max(one, other)] = min(one, other)
    return True


@kernel
def _flatten(parents: Int32) -> None:
    """A parent comes before its children, so one pass is enough."""
    for node in range(len(parents)):
        if parents[node] != NONE:
            parents[node] = parents[parents[node]]


class NodeSpan(NamedTuple):
    """The nodes `begin:end`, and the paths on them."""

    begin: int
    end: int
    paths: list[int]


def list_spans(gbz: Gbz, most_nodes: int) -> list[NodeSpan]:
    """Small components share a span of up to `most_nodes`. So do those whose ids interleave,
    whatever their size, because only then do the spans' results follow in the whole's order."""
    if gbz.used_nodes <= most_nodes:
        return [NodeSpan(0, gbz.gbwt.nodes, list(range(gbz.gbwt.paths)))]
    spans: list[NodeSpan] = []
    nodes = 0
    for component in list_components(gbz):
        begin, end = int(component.ranges[0, 0]), int(component.ranges[-1, 1])
        if not spans or (begin >= spans[-1].end and nodes + component.nodes > most_nodes):
            spans.append(NodeSpan(begin, end, []))
            nodes = 0
        nodes += component.nodes
        spans[-1] = spans[-1]._replace(end=max(end, spans[-1].end))
        spans[-1].paths.extend(component.paths.tolist())
    return [span._replace(paths=sorted(span.paths)) for span in spans]


def read_span(gbz: Gbz, span: NodeSpan) -> Pangenome:
    with reading(gbz.name):
        nodes = np.concatenate(list(used_nodes(gbz.gbwt, span.begin, span.end)))
    return read_part(gbz, nodes, np.array(span.paths, np.int64))
