"""Fst and diversity against scikit-allel on our own VCF, and the table of genes by haplotypes."""

import allel
import numpy as np
import pytest

from tests.annotations.conftest import ask
from tests.data import PUBLIC, ROOT, needs_public
from ultralca import InputError, Selection

GRAPHS = [
    pytest.param(ROOT / "examples" / "demo.gfa", id="demo"),
    pytest.param(PUBLIC / "chr6.C4.gfa.gz", id="C4", marks=needs_public),
    pytest.param(PUBLIC.parent / "vg-vcf" / "yeast.gfa.gz", id="yeast", marks=needs_public),
]
GROUPS = {"by": "pop", "group": "p0,p2", "other": "p1"}


class Peer:
    """What scikit-allel makes of the VCF. Every third sample is in the second group."""

    def __init__(self, database, name, path, selection):
        database.results(name).write(path, "vcf", selection)
        vcf = allel.read_vcf(str(path), alt_number=120)
        self.samples, self.positions = list(vcf["samples"]), vcf["variants/POS"]
        genotypes, numbers = allel.GenotypeArray(vcf["calldata/GT"]), range(len(self.samples))
        self.everyone = genotypes.count_alleles()
        self.ours, self.theirs = (
            genotypes.count_alleles(subpop=[n for n in numbers if (n % 3 == 1) == second])
            for second in (False, True)
        )

    def diversity(self, counts, start, end):
        own = counts[(start <= self.positions) & (self.positions <= end)]
        return allel.mean_pairwise_difference(own, fill=0).sum() / (end - start + 1)

    def fst(self, start, end):
        above, below = allel.hudson_fst(self.ours, self.theirs)
        used = (start <= self.positions) & (self.positions <= end) & ~np.isnan(above)
        return above[used].sum() / below[used].sum() if below[used].any() else None

    def check(self, row, start, end):
        assert row["fst"] == pytest.approx(self.fst(start, end), abs=1e-7)
        for column, counts in (("group_diversity", self.ours), ("other_diversity", self.theirs)):
            assert row[column] == pytest.approx(self.diversity(counts, start, end), rel=1e-7)


@pytest.mark.parametrize("graph", GRAPHS)
def test_against_scikit_allel(pinned, file, tmp_path, graph):
    name = pinned.run(graph, name=f"population {graph.name}").name
    peer = Peer(pinned, name, tmp_path / "all.vcf", Selection())
    rows = "".join(f"{sample},p{at % 3}\n" for at, sample in enumerate(peer.samples))
    pinned.annotate(name, samples=file(f"sample,pop\n{rows}"))

    def records(query, **given):
        return pinned.query(query, {"graph": name, **given}).records()

    windows = records("fst", window=1500, **GROUPS)
    assert sum(row["fst"] is not None for row in windows) > 2
    assert [row["start"] for row in windows[1:]] == [row["end"] + 1 for row in windows[:-1]]
    for row in windows:
        peer.check(row, row["start"], row["end"])
    contig, first, last = windows[0]["contig"], windows[0]["start"], windows[-1]["end"]
    peer.check(records("fst", per="total", **GROUPS)[0], first, last)
    (total,) = records("diversity", per="total")
    assert total["diversity"] == pytest.approx(peer.diversity(peer.everyone, first, last))

    start, end = first + 700, first + 4000
    pinned.annotate(name, genes=file(f"{contig}\t{start - 1}\t{end}\tG\n"))
    region = {"contig": contig, "start": start, "end": end, "per": "total"}
    for place in (region, {"per": "gene"}, {"gene": "G"}):
        (row,) = records("fst", **place, **GROUPS)
        peer.check(row, start, end)
    snps = Peer(pinned, name, tmp_path / "snps.vcf", Selection(kinds=["SNP"]))
    snps.check(records("fst", per="total", kind="SNP", **GROUPS)[0], first, last)


def test_each_group_has_its_diversity(database, small):
    # Of 20 bases, the two haplotypes of the south differ at one, and those of the north at none.
    place = {"contig": "chr6", "start": 1, "end": 20, "by": "place"}
    assert ask(database, small, "diversity", "group sites diversity call_rate", **place) == [
        ("north", 0, 0.0, 1.0),
        ("south", 1, 0.05, 1.0),
    ]


def test_the_table_of_genes(database, small):
    def row(gene, **given):
        records = database.query("gene_matrix", {"graph": small, **given}).records()
        (found,) = (record for record in records if record["gene"] == gene)
        return [found[key] for key in ("class", "A#1", "B#1", "C#1", "C#2")]

    assert row("LOST") == ["shell", 1, 0, 1, None]
    assert row("LOST", core=0.7)[0] == "core"
    assert row("TWIN") == ["shell", 2, 2, 3, None]
    assert row("TWIN", value="present")[1:] == [1, 1, 1, None]
    assert row("FIRST", value="share") == ["core", 0.9615, 0.6538, 1, 0.6538]
    south = {"by": "place", "group": "south"}
    assert ask(database, small, "gene_classes", "gene class present absent", **south) == [
        ("FIRST", "core", 2, 0),
        ("LOST", "private", 1, 1),
        ("TWIN", "core", 2, 0),
        ("EDGE", "core", 2, 0),
    ]


@pytest.mark.parametrize(
    ("query", "given", "message"),
    [
        ("diversity", {"group": "north"}, "add by="),
        ("diversity", {"per": "exon"}, "choose from window, gene, total"),
        ("diversity", {"kind": "snp"}, "choose from"),
        ("diversity", {"contig": "chr7"}, "no reference contig 'chr7'"),
        ("diversity", {"contig": "chr6", "start": 500}, "outside the graph"),
        ("diversity", {"contig": "chr6", "gene": "LOST"}, "not both"),
        ("fst", {"by": "place", "group": "north", "other": "north,south"}, "two different"),
        ("fst", {"by": "place", "group": "", "other": ""}, "place is ''"),
        ("gene_matrix", {"value": "size"}, "choose from copies"),
    ],
)
def test_a_mistake_is_named(database, small, query, given, message):
    with pytest.raises(InputError, match=message):
        database.query(query, {"graph": small, **given})
