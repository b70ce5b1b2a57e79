"""Counts that could mislead: broken contigs, partial deletions, few calls, and edits."""

import random

import pytest

from tests.annotations.conftest import GENES, ask
from tests.store.queries.graphs import gfa
from ultralca import InputError

# The gene is 2 to 6, of 20 bases each, with 2 and 6 as its exons. 8 and 9 are tips.
SEQUENCES = {n: "".join(random.Random(n).choices("ACGT", k=20)) for n in range(1, 10)}
PATHS = {
    "ref#0#c": "1+,2+,3+,4+,5+,6+,7+",
    "less40#1#c": "1+,2+,5+,6+,7+",
    "less60#1#c": "1+,2+,3+,7+",
    "early#1#c": "1+,2+,8+",
    "late#1#c": "9+,3+,4+,5+,6+,7+",
    "before#1#c": "1+",
    "after#1#c": "1+,2+,3+,4+,5+,6+",
}


def test_shares_and_contigs_that_end_in_a_tip(pinned, file):
    name = pinned.run(file(gfa(SEQUENCES, PATHS), ".gfa"), name="annotated tips").name
    pinned.annotate(name, genes=file("c\t20\t120\tG\t0\t+\t20\t120\t0\t2\t20,20\t0,80\n"))
    columns = "sample copies ends_inside share exon_share"
    assert {row[0]: row[1:] for row in ask(pinned, name, "gene_copies", columns, gene="G")} == {
        "ref": (1, False, 1, 1),
        "less40": (1, False, 0.6, 1),
        "less60": (0, False, 0.4, 0.5),
        "early": (None, True, 0.2, 0.5),
        "late": (1, True, 0.8, 0.5),
        "before": (None, None, None, None),
        "after": (1, False, 1, 1),
    }


TABLE = "sample\tplace\nA\tnorth\nB\tsouth\nC\tfar, far east\nref\twest\n"


@pytest.fixture(scope="module")
def grouped(pinned, small_gfa, file):
    name = pinned.run(small_gfa, name="annotated groups").name
    pinned.annotate(name, genes=file(GENES), samples=file(TABLE))
    return name


def test_pooled_groups(pinned, grouped):
    def counts(**groups):
        columns = "id group_counts other_counts"
        return ask(pinned, grouped, "differentiated", columns, by="place", gene="FIRST", **groups)

    pools = {"group": "north, south", "other": "far, far east"}
    assert counts(**pools) == [("ref#0#chr6-11-SNP-1", [1, 3], [2, 0])]
    assert (">1>4", [1, 3], [2, 0]) in counts(per="snarl", **pools)
    with pytest.raises(InputError, match="Both groups have 'south'"):
        counts(group="north,south", other="west,south")
    with pytest.raises(InputError, match="place is 'east'"):
        counts(group="north,east", other="south")
    pool = {"id": ">1>4", "by": "place", "group": "north,south"}
    assert ask(pinned, grouped, "frequencies", "group count total", **pool) == [
        ("north,south", 1, 4),
        ("north,south", 3, 4),
    ]


def test_a_least_call_rate(pinned, store, file, caplog):
    name = store(pinned)
    pinned.annotate(name, samples=file("sample,place\nA,x\nB,y\nC,y\n"))

    def sites(**more):
        columns = "id group_called other_called call_rate"
        given = {"by": "place", "group": "x", "other": "y", "contig": "chr6"}
        return ask(pinned, name, "differentiated", columns, **given, **more)

    assert ("ref#0#chr6-123-INS-1", 2, 3, 0.75) in sites()
    assert (">11>13", 2, 3, 0.75) in sites(per="snarl")
    assert "rest on few haplotypes" in caplog.text
    assert sites(min_call_rate=0.8) == [("ref#0#chr6-11-SNP-1", 2, 4, 1.0)]
    assert sites(min_call_rate=0.8, per="snarl") == [(">1>4", 2, 4, 1.0)]


EDITS = {
    "MATCH (:Gene {graph: $g, id: 'LOST'})-[r:HAS_SITE]->() DELETE r": "HAS_SITE of FIRST, LOST",
    "MATCH (:Gene {graph: $g, id: 'FIRST'})-[r:HAS_SITE]->() SET r.exon = 1": "HAS_SITE of FIRST",
    "MATCH (:Gene {graph: $g, id: 'TWIN'})<-[r:HAS_COPIES]-() SET r.copies = 7": "PART_OF of TWIN",
    "MATCH (n:Gene {graph: $g, id: 'EDGE'}) DETACH DELETE n": "Gene nodes of EDGE",
    "MATCH (n:Sample {graph: $g, name: 'B'}) SET n.place = 'moon'": "Haplotype nodes of B",
}


def test_edits_are_found_and_mended(pinned, grouped):
    def answers():
        return [
            pinned.query(query, {"graph": grouped, "gene": gene})
            for query in ("in_gene", "gene_copies")
            for gene in ("FIRST", "LOST", "TWIN", "EDGE")
        ]

    before = answers()
    for edit in EDITS:
        pinned.query(edit, {"g": grouped}, write=True)
    found = " ".join(pinned.verify(grouped))
    assert [difference for difference in EDITS.values() if difference not in found] == []
    pinned.classify(grouped)
    assert pinned.verify(grouped) == []
    assert answers() == before
