"""Variants and structures in Neo4j."""

import pytest

import ultralca
from tests.conftest import open_database
from tests.data import PUBLIC, needs_public
from tests.store.tools import census, edit
from tests.variants.genomes import Segments
from tests.variants.reading import written
from ultralca import GraphStateError, InputError, Selection

C4, FILES = PUBLIC / "chr6.C4.gfa.gz", PUBLIC.parent / "annotations"


def ask(database, name, query, columns, **parameters):
    records = database.query(query, {"graph": name, **parameters}).records()
    return [tuple(row[column] for column in columns.split()) for row in records]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A gene at 1000-4000 with an exon at 1200-1400, which a deletion takes, and an intron that
    gets an insertion. An inversion lies outside the gene."""
    s = Segments()
    a, lost, b, c, flipped, d, added = map(s.new, (1100, 500, 1400, 2000, 1500, 100, 6400))
    paths = {
        "ref#1#chr1": [a, lost, b, c, flipped, d],
        "x#1#c": [a, b, c, flipped, d],
        "x#2#c": [a, b, added, c, f"-{flipped}", d],
        "y#1#c": [a, lost, b, added, c, flipped, d],
        "y#2#c": [c, flipped, d],
    }
    folder = tmp_path_factory.mktemp("variants")
    (folder / "graph.gfa").write_text(s.graph(paths))
    (folder / "genes.bed").write_text("chr1\t1000\t4000\tG\t0\t+\t0\t0\t0\t2\t200,100\t200,2900\n")
    (folder / "samples.tsv").write_text("sample\tplace\nx\tnorth\ny\tsouth\n")
    return folder


@pytest.fixture(scope="module")
def small(database, folder):
    database.run(folder / "graph.gfa", name="three variants")
    database.annotate("three variants", genes=folder / "genes.bed", samples=folder / "samples.tsv")
    return "three variants"


@pytest.fixture(scope="module")
def pinned(pinned_server):
    with open_database(pinned_server) as database:
        yield database


def test_nodes(database, small):
    rows = database.query(
        """
        MATCH (v:Variant {graph: $g})-[:IN_SNARL]->(s:Snarl) WHERE v.snarl = s.id
        RETURN v.type, v.length, v.ref_start, v.ref_end, v.carriers, v.uncalled, v.summary, s.id
        ORDER BY v.ref_start
        """,
        {"g": small},
    ).rows
    assert rows == [
        ["DEL", 500, 1100, 1600, ["x#1", "x#2"], ["ref#1", "y#2"], "-500 bp at chr1:1,101", ">1>3"],
        [
            "INS",
            6400,
            3000,
            3000,
            ["x#2", "y#1"],
            ["ref#1", "y#2"],
            "+6.4 kb at chr1:3,000",
            ">3>4",
        ],
        ["INV", 1500, 5000, 6500, ["x#2"], ["ref#1"], "1.5 kb inverted at chr1:5,001", ">4>6"],
    ]


def test_which_deletions_hit_an_exon(database, small):
    def variants(columns, **parameters):
        return ask(database, small, "structural_variants", columns, **parameters)

    assert variants("type genes exons_of", contig="chr1") == [
        ("DEL", ["G"], ["G"]),
        ("INS", ["G"], []),
        ("INV", [], []),
    ]
    assert variants("type", gene="G") == [("DEL",), ("INS",)]
    assert variants("type", contig="chr1", hits="gene", type="ins") == [("INS",)]
    assert variants("type", contig="chr1", start=1600, end=2999) == [("DEL",)]
    assert variants("count total frequency", gene="G", hits="exon") == [(2, 3, 2 / 3)]
    assert variants("group carriers total frequency", gene="G", hits="exon", by="place") == [
        ("north", ["x#1", "x#2"], 2, 1.0),
        ("south", [], 1, 0.0),
    ]
    with pytest.raises(InputError, match="SNP"):
        variants("type", contig="chr1", type="SNP")


def test_no_haplotype_of_the_reference_is_counted(database, tmp_path):
    s = Segments()
    a, lost, b, c, d = map(s.new, (100, 500, 100, 100, 100))
    paths = {"ref#1#chr1": [a, lost, b], "other#1#chr2": [c, d], "x#1#c": [a, b]}
    (tmp_path / "graph.gfa").write_text(s.graph(paths))
    database.run(tmp_path / "graph.gfa", name="two references", reference=["ref", "other"])
    found = ask(database, "two references", "structural_variants", "carriers total", contig="chr1")
    assert found == [(["x#1"], 1)]
    database.drop("two references")


@pytest.mark.parametrize(
    "change",
    ["SET v.carriers = ['y#1']", "DETACH DELETE v", "MATCH (v)-[r:IN_SNARL]->() DELETE r"],
)
def test_an_edit_is_found_and_mended(pinned, folder, change):
    before = census(pinned)
    pinned.run(folder / "graph.gfa", name="edited variants")
    edit(pinned, "edited variants", f"MATCH (v:Variant {{graph: $g, type: 'DEL'}}) {change}")
    assert pinned.verify("edited variants") == [
        "A fresh computation differs in the Variant or Repeat nodes."
    ]
    pinned.classify("edited variants")
    assert pinned.verify("edited variants") == []
    pinned.drop("edited variants")
    assert census(pinned) == before


def test_a_graph_with_no_bases_says_that_it_has_no_variants(pinned, tmp_path):
    text = "S 1 * LN:i:9\nS 2 * LN:i:90\nS 3 * LN:i:9\nL 1 + 2 + 0M\nL 2 + 3 + 0M\nL 1 + 3 + 0M\n"
    (tmp_path / "no bases.gfa").write_text(
        f"{text}P r 1+,3+ *\nP s 1+,2+,3+ *\n".replace(" ", "\t")
    )
    pinned.run(tmp_path / "no bases.gfa")
    with pytest.raises((InputError, GraphStateError), match="no variants"):
        ask(pinned, "no bases", "structural_variants", "id", contig="r")
    assert ask(pinned, "no bases", "structures", "haplotypes difference", id=">1>3") == [
        (["r"], "as the reference"),
        (["s"], "+90 bp in all"),
    ]


@pytest.fixture(scope="module")
def c4(pinned):
    pinned.run(C4, name="C4 variants", reference="grch38")
    return "C4 variants"


@needs_public
def test_the_structures_of_c4(pinned, c4):
    rows = pinned.query("structures", {"graph": c4, "id": ">214>1548"}).records()
    assert [row["structure"] for row in rows] == list(range(len(rows)))
    assert sorted(name for row in rows for name in row["haplotypes"]) == sorted(
        pinned.query("MATCH (g:UltraLCA {name: $g}) RETURN g.haplotypes", {"g": c4}).rows[0][0]
    )
    assert "grch38" in rows[0]["haplotypes"]
    # The loss of C4B's HERV, and of a whole copy of C4 with its HERV.
    differences = {
        row["difference"].partition(",")[0] for row in rows if ";" not in row["difference"]
    }
    assert {"-6.4 kb at chr6:32", "-32.7 kb at chr6:31"} <= differences
    text = pinned.describe(c4, ">214>1548")
    lead = text.split("\n\n")[0]
    assert "\n8 structures;" in lead
    assert all(f"  {row['difference']}" in lead for row in rows)


@needs_public
@pytest.mark.parametrize(
    ("selection", "options"),
    [
        (Selection(), {}),
        (Selection(region="chr6:32,017,000-32,019,000", samples=["HG00438"]), {}),
        (Selection(), {"merge_similar": True, "star_alleles": True}),
    ],
)
def test_a_file_and_the_database_give_the_same_bytes(pinned, c4, selection, options):
    stored = written(pinned.results(c4), selection, **options)
    assert stored == written(ultralca.find(C4, reference="grch38"), selection, **options)
    assert "SVTYPE=DEL" in stored
