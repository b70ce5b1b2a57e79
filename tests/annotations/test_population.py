"""Fst and diversity against scikit-allel on all sites, and the table of genes by haplotypes."""

import allel
import numpy as np
import pytest

import ultralca
from tests.annotations.conftest import ask
from tests.data import PUBLIC, ROOT, needs_public
from ultralca import InputError
from ultralca.dataset.analysing import analyse, read
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.request import Recipe

GRAPHS = [
    pytest.param(ROOT / "examples" / "demo.gfa", id="demo"),
    pytest.param(PUBLIC / "chr6.C4.gfa.gz", id="C4", marks=needs_public),
    pytest.param(PUBLIC.parent / "vg-vcf" / "yeast.gfa.gz", id="yeast", marks=needs_public),
]
GROUPS = {"by": "pop", "group": "p0,p2", "other": "p1"}


class Peer:
    """What scikit-allel makes of genotypes at every base. Every third sample is in group two.

    A haplotype has no call where it is not aligned, or where a variant takes the base away. The
    indels and larger variants at a position are a further site, which adds no base.
    """

    def __init__(self, graph, only_snps):
        results = ultralca.find(graph)
        variants, genotypes = results.variants(), results.genotypes()
        analysis = analyse(read(graph), Recipe())
        coverage, names = analysis.decomposition.coverage, haplotypes_of(analysis.metadata)
        self.first = int(analysis.reference.begin.min()) + 1
        bases = np.full((int(analysis.reference.sizes.sum()), genotypes.shape[1]), -1)
        for column, name in enumerate(genotypes):
            number = [own.name for own in names].index(name)
            for row in range(*coverage.offsets[number : number + 2]):
                begin, end = coverage.begin[row], coverage.end[row]
                bases[begin + 1 - self.first : end + 1 - self.first, column] = 0
        others = {}
        for variant, calls in zip(variants.itertuples(), genotypes.to_numpy(), strict=True):
            at = variant.pos - self.first
            if variant.type == "SNP":
                bases[at, calls == 1] = 1 + "ACGT".index(variant.alt)
                continue
            padding = len(variant.ref) != len(variant.alt)
            bases[at + padding : at + len(variant.ref), calls == 1] = -1
            site = others.setdefault(at, np.zeros(len(calls), int))
            site[(calls == -1) & (site == 0)] = -1
            site[calls == 1] = site.max() + 1
        others = {} if only_snps else others
        self.positions = self.first + np.array([*range(len(bases)), *others])
        self.is_base = np.arange(len(self.positions)) < len(bases)
        sites = allel.HaplotypeArray(np.vstack([bases, *others.values()]))
        owners = [next(own.sample for own in names if own.name == name) for name in genotypes]
        self.samples = list(dict.fromkeys(owners))
        is_second = np.array([self.samples.index(owner) % 3 == 1 for owner in owners])
        self.everyone = sites.count_alleles()
        self.ours, self.theirs = (
            sites.count_alleles(subpop=np.flatnonzero(is_second == own)) for own in (False, True)
        )

    def diversity(self, start, end, counts, others=None):
        """The pairs that differ over those that can be compared, as pixy has it."""
        called = counts.sum(axis=1)
        chances, pairs = allel.mean_pairwise_difference(counts, fill=0), called * (called - 1) / 2
        if others is not None:
            chances = allel.mean_pairwise_difference_between(counts, others, fill=0)
            pairs = called * others.sum(axis=1)
        pairs = pairs * ((start <= self.positions) & (self.positions <= end))
        return chances @ pairs / total if (total := pairs @ self.is_base) else None

    def fst(self, start, end):
        above, below = allel.hudson_fst(self.ours, self.theirs)
        used = (start <= self.positions) & (self.positions <= end) & ~np.isnan(above)
        return above[used].sum() / below[used].sum() if below[used].any() else None

    def check(self, row, start, end):
        assert row["fst"] == pytest.approx(self.fst(start, end), abs=1e-7)
        for column, *counts in (
            ("group_diversity", self.ours),
            ("other_diversity", self.theirs),
            ("divergence", self.ours, self.theirs),
        ):
            assert row[column] == pytest.approx(self.diversity(start, end, *counts), rel=1e-7)


@pytest.mark.parametrize("graph", GRAPHS)
def test_against_scikit_allel(pinned, file, graph):
    name = pinned.run(graph, name=f"population {graph.name}").name
    peer = Peer(graph, only_snps=False)
    rows = "".join(f"{sample},p{at % 3}\n" for at, sample in enumerate(peer.samples))
    pinned.annotate(name, samples=file(f"sample,pop\n{rows}"))

    def records(query, **given):
        return pinned.query(query, {"graph": name, **given}).records()

    windows = records("fst", window=1500 if graph.name == "demo.gfa" else 5000, **GROUPS)
    assert sum(row["fst"] is not None for row in windows) > 2
    assert [row["start"] for row in windows[1:]] == [row["end"] + 1 for row in windows[:-1]]
    for row in windows:
        peer.check(row, row["start"], row["end"])
    contig, first, last = windows[0]["contig"], windows[0]["start"], windows[-1]["end"]
    peer.check(records("fst", per="total", **GROUPS)[0], first, last)
    (total,) = records("diversity", per="total")
    assert total["diversity"] == pytest.approx(peer.diversity(first, last, peer.everyone))

    start, end = first + 700, first + 4000
    pinned.annotate(name, genes=file(f"{contig}\t{start - 1}\t{end}\tG\n"))
    region = {"contig": contig, "start": start, "end": end, "per": "total"}
    for place in (region, {"per": "gene"}, {"gene": "G"}):
        (row,) = records("fst", **place, **GROUPS)
        peer.check(row, start, end)
    snps = Peer(graph, only_snps=True)
    snps.check(records("fst", per="total", kind="SNP", **GROUPS)[0], first, last)


@needs_public
def test_what_is_not_assembled_is_not_compared(pinned):
    name = pinned.run(PUBLIC.parent / "sequence-cases" / "diversity-unassembled.gfa").name
    assert ask(pinned, name, "diversity", "diversity call_rate", window=100) == [
        (pytest.approx(2 / 300), 1.0),
        (None, 0.3333),
    ]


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
