"""Cuts a GBZ into pieces of whole components, which can be read and analysed one at a time."""

from typing import NamedTuple

import numpy as np

from ultralca.formats.gbz.components import list_components
from ultralca.formats.gbz.damage import reading
from ultralca.formats.gbz.layout import Gbz
from ultralca.formats.gbz.reader import read_part
from ultralca.formats.gbz.records import used_nodes
from ultralca.graph.pangenome import Pangenome


class Span(NamedTuple):
    """The nodes `begin:end`, and the paths on them."""

    begin: int
    end: int
    paths: list[int]


def list_spans(gbz: Gbz, most_nodes: int) -> list[Span]:
    """Small components share a span of up to `most_nodes`. So do those whose ids interleave,
    whatever their size, because only then do the spans' results follow in the whole's order."""
    if gbz.used_nodes <= most_nodes:
        return [Span(0, gbz.gbwt.nodes, list(range(gbz.gbwt.paths)))]
    spans: list[Span] = []
    nodes = 0
    for component in list_components(gbz):
        begin, end = int(component.ranges[0, 0]), int(component.ranges[-1, 1])
        if not spans or (begin >= spans[-1].end and nodes + component.nodes > most_nodes):
            spans.append(Span(begin, end, []))
            nodes = 0
        nodes += component.nodes
        spans[-1] = spans[-1]._replace(end=max(end, spans[-1].end))
        spans[-1].paths.extend(component.paths.tolist())
    return [span._replace(paths=sorted(span.paths)) for span in spans]


def read_span(gbz: Gbz, span: Span) -> Pangenome:
    with reading(gbz.name):
        nodes = np.concatenate(list(used_nodes(gbz.gbwt, span.begin, span.end)))
    return read_part(gbz, nodes, np.array(span.paths, np.int64))
