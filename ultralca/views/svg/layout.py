"""Places a diagram with Graphviz's dot, which is given sizes and numbers but never any text."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pygraphviz

from ultralca.views.diagram import Box, Diagram, Wire
from ultralca.views.model import Snarl
from ultralca.views.svg.curves import Point, Rectangle, compass_points, joined, nearest

Size = tuple[float, float]

_POINTS_PER_INCH = 72
_ONE_AT_A_TIME = threading.Lock()  # Graphviz has global state


@dataclass(frozen=True)
class Sizes:
    boxes: Mapping[Box, Size]
    captions: Mapping[Snarl, Size]  # of the shaded snarls, each after its parent
    labels: Mapping[Wire, Size]


@dataclass(frozen=True)
class Layout:
    size: Size
    boxes: dict[Box, Rectangle]
    shades: dict[Snarl, Rectangle]
    curves: dict[Wire, list[Point]]  # a start, then three points for each cubic piece
    labels: dict[Wire, Point]


def lay_out(diagram: Diagram, sizes: Sizes) -> Layout:
    with _ONE_AT_A_TIME:
        # Without `newrank`, dot lets a link between clusters point backwards.
        graph = pygraphviz.AGraph(
            directed=True, strict=False, rankdir="LR", nodesep=0.16, ranksep=0.42, newrank=True
        )
        try:
            return _place(graph, diagram, sizes)
        finally:
            graph.close()


def _place(graph: Any, diagram: Diagram, sizes: Sizes) -> Layout:
    clusters = _add_clusters(graph, diagram, sizes.captions)
    nodes = _add_nodes(graph, clusters, diagram, sizes.boxes)
    edges = {
        wire: _add_edge(graph, nodes, wire, str(key), sizes.labels.get(wire))
        for key, wire in enumerate(diagram.wires)
    }
    _keep_outermost(graph, *(nodes[box] for box in diagram.boxes[:2]))
    graph.layout("dot")
    (left, bottom), (right, top) = _corners(graph)

    def point(text: str) -> Point:
        x, y = map(float, text.split(","))
        return x - left, top - y

    def shade(cluster: Any) -> Rectangle:
        (x0, y0), (x1, y1) = _corners(cluster)
        return Rectangle(x0 - left, top - y1, x1 - x0, y1 - y0)

    boxes = {box: _around(point(n.attr["pos"]), sizes.boxes[box]) for box, n in nodes.items()}
    curves = {
        wire: joined([point(text) for text in (edge.attr["pos"] or "").split()], wire, boxes)
        for wire, edge in edges.items()
    }
    return Layout(
        (right - left, top - bottom),
        boxes,
        {snarl: shade(clusters[snarl]) for snarl in sizes.captions},
        curves,
        {wire: nearest(curves[wire], point(edges[wire].attr["lp"])) for wire in sizes.labels},
    )


def _add_clusters(graph: Any, diagram: Diagram, captions: Mapping[Snarl, Size]) -> dict[Snarl, Any]:
    clusters = {diagram.root: graph}
    for number, (snarl, size) in enumerate(captions.items()):
        clusters[snarl] = clusters[diagram.parents[snarl]].add_subgraph(
            name=f"cluster{number}", label=_blank(size), margin=7
        )
    return clusters


def _add_nodes(
    graph: Any, clusters: dict[Snarl, Any], diagram: Diagram, sizes: Mapping[Box, Size]
) -> dict[Box, Any]:
    graph.node_attr.update(shape="box", fixedsize=True, label="")
    # Nodes of one group are kept in a line.
    in_line = {p.box for w in diagram.wires if w.use.reference for p in (w.tail, w.head)}
    for number, box in enumerate(diagram.boxes):
        width, height = (length / _POINTS_PER_INCH for length in sizes[box])
        group = "reference" if box in in_line else ""
        clusters.get(box.holder, graph).add_node(number, width=width, height=height, group=group)
    return {box: graph.get_node(number) for number, box in enumerate(diagram.boxes)}


def _add_edge(graph: Any, nodes: dict[Box, Any], wire: Wire, key: str, label: Size | None) -> Any:
    tail, head = (wire.head, wire.tail) if wire.course == "back" else (wire.tail, wire.head)
    leaves, enters = compass_points(wire)
    style = {"tailport": leaves, "headport": enters, "dir": "none"}
    if label:
        style["label"] = _blank(label)
    weight = 1 if wire.course != "onward" else 20 if wire.use.reference else 3
    graph.add_edge(nodes[tail.box], nodes[head.box], key, weight=weight, **style)
    return graph.get_edge(nodes[tail.box], nodes[head.box], key)


def _keep_outermost(graph: Any, start: Any, end: Any) -> None:
    """Edges that are never drawn put tips and cycles between the boundaries."""
    for node in graph.nodes():
        if node != start and not set(graph.predecessors(node)) - {node}:
            graph.add_edge(start, node, weight=0, dir="none")
        if node != end and not set(graph.successors(node)) - {node}:
            graph.add_edge(node, end, weight=0, dir="none")


def _blank(size: Size) -> str:
    """A label that only takes up room. Real text would make the layout depend on fonts."""
    cell = f'<td fixedsize="true" width="{size[0]:.0f}" height="{size[1]:.0f}"></td>'
    return f'<<table border="0" cellpadding="0" cellspacing="0"><tr>{cell}</tr></table>>'


def _corners(graph: Any) -> tuple[Point, Point]:
    x0, y0, x1, y1 = map(float, graph.graph_attr["bb"].split(","))
    return (x0, y0), (x1, y1)


def _around(centre: Point, size: Size) -> Rectangle:
    return Rectangle(centre[0] - size[0] / 2, centre[1] - size[1] / 2, *size)
