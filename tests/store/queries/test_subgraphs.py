from collections import Counter

import py2neo
import pytest

from tests.store.queries.graphs import SIZE
from ultralca import InputError


def segments(subgraph):
    return {node["segment"] for node in subgraph.nodes if node.has_label("L")}


def test_a_bubble(database, small, other):
    subgraph = database.subgraph(small, bubble="<9<4")
    assert isinstance(subgraph, py2neo.Subgraph)
    assert len(subgraph.nodes) == 14
    sequences = {n["segment"]: n["sequence"] for n in subgraph.nodes if n.has_label("L")}
    assert sequences == {"4": "TT", "5": "A", "6": "C", "7": "GG", "8": "T", "9": "CCC"}
    assert {n["id"] for n in subgraph.nodes if n.has_label("ULTRABUBBLE")} == {">4>9", ">5>8"}
    types = Counter(type(edge).__name__ for edge in subgraph.relationships)
    assert types == {"BLACK": 6, "GREY": 7, "START": 2, "END": 2, "PARENT": 1}
    grey = [edge for edge in subgraph.relationships if type(edge).__name__ == "GREY"]
    links = {edge.start_node["segment"] + edge.end_node["segment"] for edge in grey}
    assert links == {"45", "56", "57", "68", "78", "89", "49"}


@pytest.mark.parametrize(
    ("region", "first", "last"),
    [("chr1:5-8", 1, 9), ("chr1:9-14", 4, 9), ("ref#0#chr1:14", 9, 13), ("chr1", 1, 13)],
)
def test_a_region(database, small, region, first, last):
    subgraph = database.subgraph(small, region=region)
    assert segments(subgraph) == {str(name) for name in range(first, last + 1)}
    assert sum(node.has_label("L") for node in subgraph.nodes) == last - first + 1


def test_a_large_bubble_is_whole(database, large):
    assert len(segments(database.subgraph(large, bubble=">s>t"))) == 3 * SIZE + 3


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({}, "either"),
        ({"bubble": ">1>4", "region": "chr1"}, "either"),
        ({"bubble": ">1>9"}, "no snarl"),
        ({"region": "chr2:1-5"}, "no reference contig 'chr2'"),
        ({"region": "chr1:1-2"}, "No bubble lies"),
    ],
)
def test_refusals(database, small, choice, message):
    with pytest.raises(InputError, match=message):
        database.subgraph(small, **choice)
