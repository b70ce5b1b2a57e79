"""Genes in the layouts of common tools, on a ring with a SNP at 50, 150, 250 and so on."""

import csv
import io
from pathlib import Path

import pytest

from tests.annotations.conftest import ask
from tests.annotations.test_files import features
from ultralca import InputError, Selection

CASES = Path(__file__).parent / "gene-cases"
ANSWERS = list(csv.reader((CASES / "answers.tsv").read_text().splitlines()[1:], delimiter="\t"))


@pytest.fixture(scope="module")
def ring(pinned):
    return pinned.run(CASES / "ring.gfa", name="annotated ring").name


def snps(database, name, gene):
    rows = ask(database, name, "in_gene", "kind ref_end", gene=gene)
    return [end for kind, end in rows if kind == "SNP"]


@pytest.mark.parametrize(("case", "gene", "answer"), ANSWERS)
def test_a_case(pinned, ring, case, gene, answer):
    report = pinned.annotate(ring, genes=CASES / case)
    assert snps(pinned, ring, gene) == list(map(int, answer.split(",")))
    assert report.genes_partial == []
    assert ask(pinned, ring, "gene_copies", "copies ends_inside", gene=gene)[0] == (1, False)
    assert pinned.verify(ring) == []


@pytest.mark.parametrize("reference", [None, "a"])
def test_an_export_has_only_the_parts(pinned, ring, reference):
    pinned.annotate(ring, genes=CASES / "over-the-origin.gff3")
    results = pinned.results(ring, reference=reference)
    results.write(out := io.BytesIO(), "bed", Selection(gene="repA", trivial=False))
    assert [int(line.split()[2]) for line in out.getvalue().splitlines()] == [50, 150, 1950]


def test_an_ensembl_id_in_any_spelling(pinned, ring, file):
    rows = [
        ("1", "gene", 201, 300, "ID=gene:ENSG00000000001;Name=A;version=10"),
        ("1", "gene", 401, 500, "ID=ENSG00000000002.7;gene_name=B"),
        ("1", "gene", 601, 700, "ID=gene-AB.1;Name=AB.1"),
    ]
    pinned.annotate(ring, genes=file(features(*rows)))
    for prefix in ("", "gene:"):
        for version in ("", ".10"):
            assert snps(pinned, ring, f"{prefix}ENSG00000000001{version}") == [250]
            assert snps(pinned, ring, f"{prefix}ENSG00000000002{version}") == [450]
    for other in ("AB", "ENSG0000000000"):
        with pytest.raises(InputError, match="no gene"):
            snps(pinned, ring, other)


def test_the_graph_says_where_a_ring_closes(pinned, ring, file):
    rows = [("chr1", "gene", 1901, 2000, "ID=g"), ("chr1", "gene", 1, 100, "ID=g")]
    assert pinned.annotate(ring, genes=file(features(*rows))).genes == 1
    assert snps(pinned, ring, "g") == [50, 1950]


def test_a_file_for_each_strain(cli, pinned_server, pinned, ring, file):
    ours = file(features(("chr1", "CDS", 201, 500, "ID=R_1;gene=gyrA")))
    theirs = file(
        features(
            ("chr1", "CDS", 231, 500, "ID=A_1;gene=gyrA"),
            ("chr1", "CDS", 491, 600, "ID=A_2;gene=gyrB"),
        )
    )
    pinned.annotate(ring, genes=ours)
    files = ["--genes", theirs, "--on", "a", "--genes", ours]
    assert (
        "2 --genes and 1 --on"
        in cli("annotate", ring, *files, server=pinned_server, status=1).stderr
    )
    done = cli("annotate", ring, *files, "--on", "ref", server=pinned_server)
    assert "3 genes on a#1#chr1, ref#1#chr1" in done.stdout
    assert "replace the 1 that" in done.stderr
    assert snps(pinned, ring, "gyrA") == snps(pinned, ring, "A_1") == [250, 350, 450]
    assert snps(pinned, ring, "gyrB") == [550]
    cypher = "MATCH (g:Gene {graph: $g}) RETURN g.id, g.same_as ORDER BY g.id"
    assert pinned.query(cypher, {"g": ring}).rows == [["A_1", "R_1"], ["A_2", None], ["R_1", None]]
