"""The C4 locus, against plain counts and against the VCF's calls."""

import csv
import gzip
import io
import random
import re
from collections import Counter

import pytest

from tests.annotations.conftest import ask
from tests.annotations.plain import PlainGraph, hudson
from tests.data import PUBLIC
from ultralca import Selection, VcfOptions

GRAPH, FILES = PUBLIC / "chr6.C4.gfa.gz", PUBLIC.parent / "annotations"
GENES, TABLE = FILES / "chr6.C4.bed", FILES / "hprc-year1-samples.txt"

pytestmark = pytest.mark.skipif(
    not (GRAPH.exists() and FILES.is_dir()), reason="the public files are not in ../shared"
)


@pytest.fixture(scope="module")
def c4(pinned):
    """Its reference is chm13, so the genes are on another haplotype."""
    pinned.run(GRAPH, name="annotated C4")
    report = pinned.annotate("annotated C4", genes=GENES, samples=TABLE)
    assert (report.genes, report.samples, report.only_in_graph) == (4, 44, ["chm13", "grch38"])
    yield "annotated C4"
    pinned.drop("annotated C4")


@pytest.fixture(scope="module")
def plain():
    return PlainGraph(GRAPH)


def test_copies(pinned, c4, plain):
    found = {}
    for contig, start, end, gene in map(str.split, GENES.read_text().splitlines()):
        found[gene] = dict(ask(pinned, c4, "gene_copies", "haplotype copies", gene=gene))
        assert found[gene] == plain.copies(contig, int(start) + 1, int(end))
    assert Counter(found["C4A"].values()) == {1: 13, 2: 72, 3: 5}
    assert Counter(found["C4A_HERV-K"].values()) == {0: 2, 1: 68, 2: 19, 3: 1}


def test_each_gene_has_its_own_copy_of_the_sites(pinned, c4):
    for gene, copy in (("C4A", 1), ("C4B", 2)):
        rows = ask(pinned, c4, "in_gene", "copy on_reference", gene=gene)
        assert {row[0] for row in rows if row[1]} == {None, copy}


def test_locate(pinned, c4, plain):
    rows = pinned.locate(c4, "GRCh38#0#chr6:31,990,000")
    found = {(r["contig"], r["position"], r["strand"]) for r in rows if r["position"]}
    assert found == plain.places("grch38#chr6", 31_990_000)
    assert [row["absent_in"] for row in rows if not row["position"]] == [">315>455"] * 2


def test_frequencies_and_fst_agree_with_the_vcf(pinned, c4):
    table = csv.DictReader(TABLE.read_text().splitlines(), delimiter="\t")
    group_of = {row["Sample"]: row["Superpopulation"] for row in table}
    pinned.results(c4).write(out := io.BytesIO(), "vcf", Selection(kinds=["SNP"]))
    header, *records = (
        line.split("\t") for line in out.getvalue().decode().splitlines() if line[:2] != "##"
    )
    groups = {"by": "Superpopulation", "group": "AFR", "other": "AMR", "min_call_rate": 0}
    groups |= {"contig": "chr6", "limit": 9999}
    by_variant = dict(ask(pinned, c4, "differentiated", "id fst", **groups))
    genotypes = pinned.results(c4).genotypes(vcf=VcfOptions(merge_similar=True))
    owners = genotypes.columns.map(lambda name: group_of.get(name.partition("#")[0]))
    for id, calls in zip(genotypes.index, genotypes.to_numpy(), strict=True):
        ours, theirs = (calls[(owners == own) & (calls >= 0)].tolist() for own in ("AFR", "AMR"))
        assert by_variant.get(id) == pytest.approx(hudson(ours, theirs), abs=1e-9)

    rows = ask(pinned, c4, "differentiated", "id ref_end fst", per="snarl", **groups)
    assert [row[2] for row in rows] == sorted((row[2] for row in rows), reverse=True)
    found, seen = {row[:2]: row[2] for row in rows}, Counter(record[2] for record in records)
    assert len(records) > 500 and max(seen.values()) == 2
    for at, record in enumerate(records):
        ours, theirs = (
            [
                allele
                for sample, genotype in zip(header[9:], record[9:], strict=True)
                for allele in genotype.split("|")
                if group_of.get(sample) == group and allele != "."
            ]
            for group in ("AFR", "AMR")
        )
        assert found.get((record[2], int(record[1]))) == pytest.approx(
            hudson(ours, theirs), abs=1e-9
        )
        if at % 40 == 0:
            columns = "group reference count total"
            counts = ask(pinned, c4, "frequencies", columns, id=record[2], by="Superpopulation")
            assert ("AFR", True, ours.count("0"), len(ours)) in counts


def test_the_large_site_is_counted_by_structure(pinned, c4):
    table = csv.DictReader(TABLE.read_text().splitlines(), delimiter="\t")
    group_of = {row["Sample"]: row["Superpopulation"] for row in table}
    taken = {"AFR": [], "AMR": []}
    for structure, names in ask(pinned, c4, "structures", "structure haplotypes", id=">214>1548"):
        for name in names:
            taken.get(group_of.get(name.partition("#")[0]), []).append(structure)
    asked = {"by": "Superpopulation", "group": "AFR", "count": "structures"}
    counts = dict(ask(pinned, c4, "frequencies", "structure count", id=">214>1548", **asked))
    assert len(counts) <= 10 and +Counter(counts) == Counter(taken["AFR"])
    rows = dict(ask(pinned, c4, "differentiated", "id fst", contig="chr6", other="AMR", **asked))
    assert len(rows) < 10  # no SNP is among them
    assert rows[">214>1548"] == pytest.approx(hudson(taken["AFR"], taken["AMR"]))


def reverse_complement(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def contigs_of(graph):
    """Each P line's first position and bases."""
    rows = [line.split("\t") for line in gzip.decompress(graph.read_bytes()).decode().splitlines()]
    steps = {f"{row[1]}+": row[2] for row in rows if row[0] == "S"}
    steps |= {f"{step[:-1]}-": reverse_complement(bases) for step, bases in steps.items()}
    contigs = {}
    for _, path, walk, *_ in (row for row in rows if row[0] == "P"):
        name, start = re.fullmatch(r"(.*?)(?::(\d+)-\d+)?", path).groups()
        contigs[name] = int(start or 0), "".join(steps[step] for step in walk.split(","))
    return contigs


def test_what_is_lifted_whole_has_the_same_bases(pinned, c4, file):
    contigs = contigs_of(GRAPH)
    start, bases = contigs["grch38#chr6"]
    begins = random.Random(1).sample(range(len(bases) - 60), 40)
    bed = file("".join(f"grch38#chr6\t{start + b}\t{start + b + 60}\t{b}\t0\t+\n" for b in begins))
    strands = set()
    for sample in ("HG00438", "HG01243", "chm13"):
        out = io.BytesIO()
        assert len(pinned.lift(c4, bed, out, to=sample, min_share=1)) < 10
        for contig, begin, end, own, _, strand in map(
            str.split, out.getvalue().decode().splitlines()
        ):
            offset, theirs = contigs[contig]
            found = theirs[int(begin) - offset : int(end) - offset]
            assert (found if strand == "+" else reverse_complement(found)) == bases[int(own) :][:60]
            strands.add(strand)
    assert strands == {"+", "-"}
