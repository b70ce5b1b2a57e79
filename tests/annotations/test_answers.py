"""Answers on a graph that is small enough to work them out by eye."""

import io

import pytest

import ultralca
from tests.annotations.conftest import ask
from tests.annotations.plain import PlainGraph
from ultralca import InputError, Selection


def test_the_sites_of_a_gene(database, small):
    assert ask(database, small, "in_gene", "id exon ref_start", gene="FIRST") == [
        (">1>4", True, 10),
        (">4>6", False, 21),
    ]
    twin = ask(database, small, "in_gene", "id exon ref_start copy", gene="TWIN")
    assert [row for row in twin if row[0] == ">7>10"] == [(">7>10", None, 81, 1)]
    assert "genes     FIRST (exon)\n" in database.describe(small, ">1>4")
    assert "genes     FIRST, LOST\n" in database.describe(small, ">4>6")


def test_a_deleted_gene_has_no_copy_and_an_unassembled_one_no_count(database, small):
    def copies(gene):
        return dict(ask(database, small, "gene_copies", "haplotype copies", gene=gene))

    usual = ["ref#0", "A#1", "A#2", "B#1", "B#2", "C#1"]
    assert copies("LOST") == dict.fromkeys(usual, 1) | {"B#1": 0, "C#2": None}
    assert copies("TWIN") == dict.fromkeys(usual, 2) | {"C#1": 3, "C#2": None}
    rows = ask(
        database, small, "gene_copies", "haplotype group ends_inside", gene="FIRST", by="place"
    )
    assert {("A#1", "north", False), ("C#2", None, True)} < set(rows)


def test_frequencies_are_those_of_each_copy(database, small):
    columns = "copy group allele count total frequency"
    assert ask(database, small, "frequencies", columns, id=">1>4", by="place") == [
        (None, "north", 0, 0, 2, 0.0),
        (None, "north", 1, 2, 2, 1.0),
        (None, "south", 0, 1, 2, 0.5),
        (None, "south", 1, 1, 2, 0.5),
    ]
    rows = ask(database, small, "frequencies", "copy group allele count", id=">7>10", by="place")
    assert [row[:3] for row in rows if row[3] == 2] == [
        (1, "north", 0),
        (1, "south", 1),
        (2, "north", 1),
        (2, "south", 0),
    ]


def test_a_difference_that_pooling_the_copies_would_hide(database, small):
    groups = {"by": "place", "group": "north", "other": "south"}
    rows = ask(database, small, "differentiated", "id fst", contig="chr6", limit=2, **groups)
    assert rows == [("ref#0#chr6-82-SNP-1", 1.0), ("ref#0#chr6-103-SNP-1", 1.0)]
    groups["per"] = "snarl"
    rows = ask(database, small, "differentiated", "id copy fst", contig="chr6", **groups)
    assert rows[:3] == [(">6>11", None, 1.0), (">7>10", 1, 1.0), (">7>10", 2, 1.0)]
    assert (">1>4", None, 0.0) in rows
    rows = ask(database, small, "differentiated", "id copy", gene="TWIN", **groups)
    assert (">7>10", 1) in rows and (">7>10", 2) not in rows


@pytest.mark.parametrize("contig", ["ref#0#chr6", "B#2#b2"])
def test_the_bases_at_both_ends_of_every_step_are_located(database, small, small_gfa, contig):
    plain = PlainGraph(small_gfa)
    for position in {base for step in plain.steps[contig] for base in step[2:]}:
        rows = database.locate(small, f"{contig}:{position}")
        found = {(r["contig"], r["position"], r["strand"]) for r in rows if r["position"]}
        assert found == plain.places(contig, position)


def test_an_absent_base_is_given_its_site(database, small):
    rows = database.locate(small, "6:30")
    assert {r["haplotype"]: r["absent_in"] for r in rows if not r["position"]} == {
        "B#1": ">4>6",
        "C#2": None,
    }
    assert [r["haplotype"] for r in database.locate(small, "a1:30", on="B")] == ["B#1", "B#2"]


@pytest.mark.parametrize(
    ("region", "starts"),
    [
        ("A#1#a1:11-11", [10]),  # an allele that the reference lacks
        ("a2:130-140", [123]),  # inside an insertion
        ("B#1#b1:20-25", [21]),  # across a deletion
        ("B#1#b1:60-65", [102]),  # the second of two copies
        ("B#2#b2:30-32", [102]),  # the same, on the other strand
        ("C#1#c1:102-104", [81]),  # the second of three, as the first is the inserted one
        ("6:5-15", [10]),
    ],
)
def test_a_region_of_any_haplotype(database, small, small_gfa, region, starts):
    written = []
    for results in (database.results(small), ultralca.find(small_gfa)):
        results.write(out := io.BytesIO(), "bed", Selection(region=region, trivial=False))
        written.append(out.getvalue())
    assert written[0] == written[1]
    assert [int(line.split()[1]) for line in written[0].splitlines()] == starts


def test_a_gene_stands_for_its_region(database, small, small_gfa):
    def vcf(results, **place):
        results.write(out := io.BytesIO(), "vcf", Selection(**place))
        return out.getvalue()

    stored, other = database.results(small), database.results(small, reference="B#1")
    assert vcf(stored, gene="FIRST") == vcf(stored, region="chr6:5-30") != vcf(stored)
    assert vcf(other, gene="FIRST") == vcf(other, region="b1:5-22") != vcf(other)
    nodes = database.subgraph(small, gene="LOST").nodes
    assert {node["segment"] for node in nodes} == {"4", "5", "6", None}
    assert len(database.subgraph(small, region="b1:20-25").nodes) == len(nodes)
    with pytest.raises(InputError, match="A file has no genes"):
        vcf(ultralca.find(small_gfa), gene="FIRST")


FST = {"by": "place", "group": "north", "other": "south"}


@pytest.mark.parametrize(
    ("query", "given", "message"),
    [
        ("in_gene", {"gene": "twin"}, r"no gene 'twin' \(it has: TWIN"),
        ("in_gene", {"gene": "BEYOND"}, "no gene 'BEYOND'"),
        ("frequencies", {"id": ">1>4", "by": "Place"}, "no column 'Place'.*place"),
        ("frequencies", {"id": ">1>4", "by": ""}, "no column ''"),
        ("differentiated", FST, "either gene"),
        ("differentiated", FST | {"gene": "TWIN", "contig": "chr6"}, "either gene"),
        (
            "differentiated",
            FST | {"gene": "TWIN", "other": "east"},
            "place is 'east'.*north, south",
        ),
        ("differentiated", FST | {"gene": "TWIN", "other": "north"}, "two different"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(database, small, query, given, message):
    with pytest.raises(InputError, match=message):
        database.query(query, {"graph": small, **given})


@pytest.mark.parametrize(
    ("position", "message"),
    [
        ("chr6", "no position"),
        ("chr6:0", "no position"),
        ("chr6:5-1", "ends before it starts"),
        ("chr6:134", "outside the graph, which has ref#0#chr6:1-133"),
        ("other#0#chr6:5", "no region"),
    ],
)
def test_so_is_a_position(database, small, position, message):
    with pytest.raises(InputError, match=message):
        database.locate(small, position)
