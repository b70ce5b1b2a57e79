"""Each query against answers read off the graphs of `graphs.py`."""

from itertools import accumulate

import pytest

from tests.store.queries import graphs
from tests.store.queries.graphs import LENGTHS, SIZE


def test_summary(ask):
    assert ask("summary", "segments links bases paths haplotypes") == [(13, 18, 83, 8, 6)]
    assert ask("summary", "ultrabubbles trivial rejected reference") == [(4, 0, 1, "ref")]


def test_kinds(ask):
    assert ask("kinds", "kind ultrabubbles max_length") == [
        ("SNP", 1, 1),
        ("complex", 1, 2),
        ("indel", 1, 4),
        ("structural", 1, 60),
    ]


def test_largest(ask):
    assert ask("largest", "id") == [">11>13", ">4>9", ">5>8", ">1>4"]
    assert ask("largest", "min_length max_length segments alleles ref_start", limit=2) == [
        (0, 60, 1, 2, 18),
        (0, 4, 4, 3, 7),
    ]


@pytest.mark.parametrize("contig", ["chr1", "ref#0#chr1"])
def test_each_base_of_a_region(ask, contig):
    found = {at: ask("in_region", "id", contig=contig, start=at, end=at) for at in range(1, 21)}
    assert {at: ids for at, ids in found.items() if ids} == {
        5: [">1>4"],
        8: [">4>9"],
        9: [">4>9", ">5>8"],
        10: [">4>9"],
        **{at: [">9>11"] for at in (14, 15, 16)},
        18: [">11>13"],
    }
    assert len(ask("in_region", "id", contig=contig)) == 5


def test_regions_reach_snarls_of_every_size_class(ask, large):
    starts = list(accumulate((length + 1 for length in LENGTHS), initial=2))
    spans = {f">a{i}>a{i + 1}": (starts[i] + 1, starts[i] + LENGTHS[i]) for i in range(SIZE)}
    edges = [
        base + step for span in list(spans.values())[700:707] for base in span for step in (0, 1)
    ]
    for first, last in [*zip(edges, edges, strict=True), (1000, 9000)]:
        expected = [id for id, (begin, end) in spans.items() if begin <= last and end >= first]
        found = ask("in_region", "id", graph=large, contig="wide", start=first, end=last)
        assert found == [">s>t", *expected]


def test_holders(ask, large):
    assert ask("holders", "role id", segment="7") == [("inside", ">5>8"), ("inside", ">4>9")]
    assert ask("holders", "role id", segment="5") == [("boundary", ">5>8"), ("inside", ">4>9")]
    assert ask("holders", "role id", segment="4") == [("boundary", ">1>4"), ("boundary", ">4>9")]
    assert ask("holders", "id kind", segment="10") == [(">9>11", "rejected")]
    # Past the first block of 4,096 segments.
    assert ask("holders", "id", graph=large, segment="c1400") == [">a1400>a1401", ">s>t"]
    assert ask("holders", "id", graph=large, segment="y900", limit=2) == [
        ">x900>y900",
        ">x899>y899",
    ]


def edges_of(rows):
    def name(node):
        properties = node["properties"]
        return properties.get("id") or properties["segment"] + node["labels"][0]

    return sorted(f"{name(source)} {edge['type']} {name(target)}" for source, edge, target in rows)


def test_subgraph(ask):
    links = [(4, 5), (5, 6), (5, 7), (6, 8), (7, 8), (8, 9), (4, 9)]
    assert edges_of(ask("subgraph", "source edge target", id=">4>9")) == sorted(
        [f"{segment}L BLACK {segment}R" for segment in range(4, 10)]
        + [f"{a}R GREY {b}L" for a, b in links]
        + [">4>9 START 4R", ">4>9 END 9L", ">5>8 START 5R", ">5>8 END 8L", ">5>8 PARENT >4>9"]
    )
    inverted = edges_of(ask("subgraph", "source edge target", id=">9>11"))
    assert sum("GREY" in edge for edge in inverted) == 4


def test_a_cut_subgraph_says_so(ask):
    assert set(ask("subgraph", "complete", id=">4>9", max_sides=10)) == {True}
    assert set(ask("subgraph", "complete", id=">4>9", max_sides=9)) == {False}


def test_a_subgraph_with_too_many_walks_to_list(ask, large):
    edges = ask("subgraph", "edge", graph=large, id=">s>t", max_sides=10 * SIZE)
    assert sum(edge["type"] == "GREY" for edge in edges) == 4 * SIZE + 3


def test_ancestors(ask, large):
    assert ask("ancestors", "id depth", id=">5>8") == [(">4>9", 0)]
    assert ask("ancestors", "id", id=">4>9") == []
    outwards = [f">x{i}>y{i}" for i in reversed(range(1400))]
    assert ask("ancestors", "id", graph=large, id=">x1400>y1400") == outwards[:100]
    assert ask("ancestors", "id", graph=large, id=">x1400>y1400", limit=SIZE) == outwards


def test_children(ask, large):
    assert ask("children", "id", id=">4>9") == ask("children", "id", id="<9<4") == [">5>8"]
    assert ask("children", "id", id=">1>4") == []
    assert ask("children", "id", graph=large, id=">s>t", limit=2) == [">a0>a1", ">a1>a2"]


def test_chain(ask):
    assert ask("chain", "id", id=">4>9") == [">1>4", ">4>9", ">9>11", ">11>13"]
    assert ask("chain", "id", id=">4>9", reach=1) == [">1>4", ">4>9", ">9>11"]
    assert ask("chain", "id", id=">5>8") == [">5>8"]


def test_alleles_keep_mixed_carriers_apart(ask):
    assert ask("alleles", "reference length haplotypes walk carriers mixed", id=">1>4") == [
        (True, 1, 4, ">1>2>4", ["A#2", "C#1", "ref#0"], ["B#1"]),
        (False, 1, 2, ">1>3>4", ["A#1"], ["B#1"]),
    ]
    assert ask("alleles", "length carriers", id=">4>9") == [
        (3, ["ref#0"]),
        (0, ["A#1"]),
        (4, ["A#2"]),
    ]
    assert ask("alleles", "walk carriers", id=">9>11") == [
        (">9>10>11", ["A#1", "ref#0"]),
        (">9<10>11", ["A#2"]),
    ]


def test_carriers_show_two_alleles_and_none(ask):
    assert ask("carriers", "sample haplotype alleles crossings", id=">1>4") == [
        ("A", "A#1", [1], [1]),
        ("A", "A#2", [0], [1]),
        ("B", "B#1", [0, 1], [1, 1]),
        ("B", "B#2", [], []),
        ("C", "C#1", [0], [2]),
        ("ref", "ref#0", [0], [1]),
    ]
    rows = ask("carriers", "haplotype alleles ends_inside", id=">4>9")
    assert [row for row in rows if row[2]] == [("B#1", [], True)]
    rows = ask("carriers", "haplotype alleles", id=">9>11")
    assert [row for row in rows if row[1]] == [("A#1", [0]), ("A#2", [1]), ("ref#0", [0])]


def test_sample_differences(ask):
    columns = "id sample_genotype other_genotype"
    assert ask("sample_differences", columns, sample="A", other="B") == [
        (">11>13", [[1], [0]], [[], [0]])
    ]
    assert ask("sample_differences", columns, sample="C", other="B") == [
        (">1>4", [[0]], [[0, 1], []])
    ]
    assert ask("sample_differences", "id", sample="ref", other="C") == []
    everywhere = [">1>4", ">4>9", ">5>8", ">9>11", ">11>13"]
    assert ask("sample_differences", "id", sample="ref", other="A") == everywhere


def test_private_variants(ask):
    assert ask("private_variants", "id length carriers", sample="A") == [
        (">4>9", 0, ["A#1"]),
        (">4>9", 4, ["A#2"]),
        (">5>8", 2, ["A#2"]),
        (">9>11", 3, ["A#2"]),
        (">11>13", 60, ["A#1"]),
    ]
    assert ask("private_variants", "id", sample="B") == []


def test_rejected(ask):
    assert ask("rejected", "id reason ref_start") == [(">9>11", "inversion", 13)]
    # Each of these has a link that changes strand.
    assert ask("rejected", "witness")[0] == "10"


def test_a_tip_is_its_snarls_witness(ask, database, tmp_path):
    tip = "S\tstub\tA\nL\t2\t+\tstub\t+\t0M\n"
    name = graphs.store(database, tmp_path, "queries tip", graphs.SMALL + tip)
    assert ask("rejected", "id reason witness", graph=name)[0] == (">1>4", "tip", "stub")


def test_density(ask):
    assert ask("density", "start end ultrabubbles SNP indel complex structural", window=6) == [
        (1, 6, 1, 1, 0, 0, 0),
        (7, 12, 2, 0, 1, 1, 0),
        (13, 18, 1, 0, 0, 0, 1),
    ]


def test_compare_graphs(ask, other):
    assert ask(
        "compare_graphs", "kind in_graph in_other graph_matched other_matched", other=other
    ) == [
        ("SNP", 1, 2, 1, 1),
        ("complex", 1, 0, 0, 0),
        ("indel", 1, 0, 0, 0),
        ("structural", 1, 0, 0, 0),
    ]


def test_foreign_nodes_are_in_no_answer(ask, database, tmp_path):
    name = graphs.store(database, tmp_path, "queries foreign", graphs.OTHER)
    database.query(
        "CREATE (:Graph {name: $name}), (:Snarl {graph: $name, id: 'x'}), "
        "(:L {graph: $name, segment: '2'})",
        {"name": name},
        write=True,
    )
    assert ask("summary", "segments", graph=name) == [7]
    assert ask("rejected", "id", graph=name) == []
    assert ask("holders", "id", graph=name, segment="2") == [">1>4"]
