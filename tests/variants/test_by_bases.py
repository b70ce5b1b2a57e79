"""The same genomes give the same calls, whoever built the graph."""

import io
import random
from collections import defaultdict
from pathlib import Path

import pytest

import ultralca
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import bcftools, fasta_records, needs_bcftools
from tests.variants.genomes import Segments, reverse_complement, turn
from tests.variants.populations import BUILDERS, HAPLOTYPES, Population
from tests.variants.reading import briefly, found_in, read, rebuilt, written
from ultralca import Selection, VcfOptions

CASES = Path(__file__).parent / "sequence-cases"


def without_snarls(records):
    return [(*record[:5], record.info | {"PS": ""}, record.calls) for record in records]


def with_snps(bases, places):
    changed = list(bases)
    for at in places:
        changed[at] = "C" if bases[at] == "A" else "A"
    return "".join(changed)


@pytest.fixture
def between_flanks(variants):
    """The records of alleles that each have a segment of their own. The first is the reference."""

    def of(*alleles, left="", right="", selection=None, **options):
        s = Segments(seed=99)
        a, b = s.of(s[s.new(300)] + left), s.of(right + s[s.new(300)])
        paths = {f"h{n}": [a, s.of(own), b] if own else [a, b] for n, own in enumerate(alleles)}
        return variants(s.graph(paths), selection, **options)

    return of


def random_bases(*sizes):
    rng = random.Random(sum(sizes))
    return ["".join(rng.choices("ACGT", k=size)) for size in sizes]


@pytest.mark.parametrize("case", sorted(CASES.glob("*.calls")), ids=lambda case: case.stem)
def test_cases(cli, case):
    options, *lines = (line.split() for line in case.read_text().splitlines())
    graph = case.with_suffix(".gfa")
    records = read(cli("find", graph, "--format", "vcf", "--decompose", *options[1:]).stdout)
    found = [
        (
            list(r.calls.values()),
            "DUP" if "TANDEM" in r.info else r.info["TYPE"],
            len(r.ref or r.alt),
        )
        for r in records
    ]
    expected = sorted((calls, kind, int(size)) for kind, size, *calls in lines)
    assert sorted(found) == [(*own, pytest.approx(size, rel=0.1)) for *own, size in expected]


def test_an_array_that_loses_and_gains_copies_has_no_snp():
    records = read(written(ultralca.find(CASES / "array-lost-and-gained.gfa")))
    lost, gained = (record for record in records if "SVTYPE" in record.info)
    assert not [r for r in records if lost.begin < r.begin < gained.begin]


@pytest.mark.parametrize("name", ["chopping", "line-order", "strand"])
def test_one_graph_written_in_two_ways(name):
    one, other = (read(written(ultralca.find(CASES / f"{name}.{way}.gfa"))) for way in "ab")
    assert one and without_snarls(one) == without_snarls(other)


@pytest.mark.parametrize("seed", [*range(40), 78, 294])
def test_one_population_as_several_graphs(variants, seed):
    population = Population(seed)
    first, *others = (variants(population.graph(builder)) for builder in BUILDERS)
    for builder, records in zip(BUILDERS[1:], others, strict=True):
        assert without_snarls(records) == without_snarls(first), builder.__name__
    reference = population.sequence(0)
    for haplotype in range(1, HAPLOTYPES):
        if "N" not in (bases := population.sequence(haplotype)):
            carried = [record for record in first if f"h{haplotype}" in record.carriers]
            assert rebuilt(reference, carried, 0, len(reference)) == bases


def calls_by_kind(graph):
    calls = defaultdict(set)
    for record in read(written(ultralca.find(graph, reference="CASBJU01"))):
        small = "SNP" if record.info["TYPE"] == "SNP" else "indel"
        kind = "structural" if "SVTYPE" in record.info else small
        calls[kind] |= {(sample, *record[:4]) for sample in record.carriers}
    return calls


@needs_public
def test_two_graphs_of_the_same_yeasts_agree():
    folder = PUBLIC.parent / "vg-vcf"
    one, other = (calls_by_kind(folder / f"{n}.gfa.gz") for n in ("yeast", "yeast-second-build"))
    for kind, least in {"SNP": 0.95, "indel": 0.92, "structural": 0.75}.items():
        assert 2 * len(one[kind] & other[kind]) >= least * (len(one[kind]) + len(other[kind]))


@needs_public
@pytest.mark.parametrize(
    ("graph", "begin", "ref", "alt", "counts"),
    [("DRB1-3123", 32587863, "A", "T", ("9", "11")), ("chr6.C4", 31827484, "A", "", ("17", "89"))],
)
def test_public_frequencies(graph, begin, ref, alt, counts):
    records = read(written(ultralca.find(PUBLIC / f"{graph}.gfa.gz")))
    (record,) = (record for record in records if record[1:4] == (begin, ref, alt))
    assert (record.info["AC"], record.info["AN"]) == counts


@needs_public
def test_the_herv_of_c4b_is_one_deletion():
    records = read(written(ultralca.find(PUBLIC / "chr6.C4.gfa.gz", reference="grch38")))
    lost = [r.info["AC"] for r in records if r.info.get("SVLEN") == "-6367"]
    assert lost == ["2", "57"]  # from C4A, and from C4B


@pytest.mark.parametrize(("old", "new"), [(60, 60), (400, 900), (21_600, 10_900)])
def test_unrelated_sequences_are_one_replacement(between_flanks, old, new):
    (record,) = between_flanks(*random_bases(old, new))
    assert record.info["SVTYPE"] == "CPX"
    assert (len(record.ref), len(record.alt)) == pytest.approx((old, new), abs=8)


def test_an_element_that_both_have_does_not_cut_a_replacement(between_flanks):
    a, b, c, d, element = random_bases(8000, 9000, 5000, 6000, 300)
    (record,) = between_flanks(a + element + b, c + element + d)
    assert record.info["SVTYPE"] == "CPX"


def test_a_few_edits_in_a_long_allele_are_not_structural(between_flanks):
    (bases,) = random_bases(341)
    edited = with_snps(bases, [0, 60, 61, 200, 250, 340])
    records = between_flanks(bases, edited[:120] + edited[123:])
    assert sorted(record.info["TYPE"] for record in records) == ["DEL", *["SNP"] * 6]


def test_dense_snps_that_need_no_gap_are_no_replacement(between_flanks):
    (bases,) = random_bases(70)
    places = [at for at in range(70) if at % 8 in (0, 3, 5)]
    records = between_flanks(bases, with_snps(bases, places))
    assert [(r.begin - 300, r.info["TYPE"]) for r in records] == [(at, "SNP") for at in places]


@pytest.mark.parametrize("size", [200, 3000, 140_000])
def test_an_inversion_with_snps_and_ragged_ends(between_flanks, size):
    bases, lost, added = random_bases(size, 17, 30)
    turned = reverse_complement(with_snps(bases, range(40, size, 90)))
    (record,) = between_flanks(lost + bases, turned + added)
    assert record.info["SVTYPE"] == "INV"
    assert int(record.info["SVLEN"]) == pytest.approx(size + 17, abs=8)


@needs_public
def test_lpa_has_palindromes_and_no_inversion():
    records = read(written(ultralca.find(PUBLIC / "LPA.gfa.gz")))
    assert {record.info.get("SVTYPE") for record in records} == {None, "INS", "DEL"}


def long_inversion(segments):
    loci = [(segments.new(800), *segments.snp(), segments.new(800)) for _ in range(30)]
    old = [step for a, base, _, b in loci for step in (a, base, b)]
    new = [step for a, _, base, b in loci for step in (a, base, b)]
    return old, turn(new)


@pytest.mark.parametrize("flank", [100, 3000])
def test_an_inversion_between_short_unique_flanks(variants, flank):
    s = Segments()
    left, right, (old, new) = s.new(flank), s.new(flank), long_inversion(s)
    (record,) = variants(s.graph({"ref": [left, *old, right], "x": [left, *new, right]}))
    assert record.info["SVTYPE"] == "INV"
    assert int(record.info["SVLEN"]) == pytest.approx(30 * 1601, abs=8)


def test_a_path_on_the_other_strand_whose_ends_are_alike(variants):
    s = Segments()
    left, (old, new) = s.new(1000), long_inversion(s)
    right = s.of(with_snps(reverse_complement(s[left]), range(50, 1000, 100)))
    records = variants(s.graph({"ref": [left, *old, right], "x": [left, *new, right]}))
    assert briefly(records) == [("SNP", 1, 1, "1")] * 30


def test_tandem_is_told_from_the_bases(between_flanks):
    unit, other = random_bases(200, 201)
    rotated = with_snps(unit[70:] + unit[:70], [10, 90, 150])
    records = between_flanks("", rotated, unit * 3, other, left=unit)
    tandem = {record.carriers[0]: "TANDEM" in record.info for record in records if record.alt[1:]}
    assert tandem == {"h1": True, "h2": True, "h3": False}


def test_an_indel_is_moved_left_out_of_its_bubble(between_flanks):
    records = between_flanks("CAT", "", "CATCAT", left="G" + "CAT" * 40, right="G")
    assert [(record.begin, record.ref, record.alt) for record in records] == [
        (301, "", "CAT"),
        (301, "CAT", ""),
    ]
    assert {record.info["PS"] for record in records} == {">2>4"}


@pytest.mark.parametrize("gap", [1, 100, 5000])
def test_a_gap_is_no_variant(between_flanks, gap):
    (bases,) = random_bases(700)
    snp = with_snps(bases, [350])
    assert briefly(between_flanks(bases, "N" * gap, snp)) == [("SNP", 1, 1, ".1")]
    assert not between_flanks("N" * gap, bases, "", "N" * 77)


def test_a_variant_with_a_gap_inside_is_marked(tmp_path):
    s = Segments()
    a, b, c, x, y = (s.new(300) for _ in range(5))
    paths = {"ref": [a, b, c], "x": [a, x, s.of("N" * 100), y, b, x, c]}
    text = written(found_in(s.graph(paths), tmp_path))
    rows = [line.split("\t") for line in text.splitlines() if line[0] != "#"]
    assert [(len(row[4]) - 1, row[6]) for row in rows] == [(700, "GAP"), (300, ".")]
    assert "##FILTER=<ID=GAP," in text


def test_the_closing_message_counts_the_gaps(cli):
    said = cli("find", CASES / "scaffold-gap.gfa", "--format", "vcf", "--decompose").stderr
    assert "271 bases of N" in said


def test_a_star_lies_only_under_a_deletion(tmp_path):
    s = Segments()
    a, b, x, y, unrelated = (s.new(size) for size in (300, 300, 200, 200, 500))
    old, new = s.snp()
    paths = {"ref": [a, x, old, y, b], "1": [a, x, new, y, b], "2": [a, b], "3": [a, unrelated, b]}
    paths["4"] = [a, *turn([x, old, y]), b]
    text = written(found_in(s.graph(paths), tmp_path), star_alleles=True)
    (snp,) = (line.split("\t") for line in text.splitlines() if "TYPE=SNP" in line)
    assert (snp[4], snp[9:]) == (f"{s[new]},*", ["1", "2", ".", "."])


def yeast_files(folder, **options):
    results = ultralca.find(PUBLIC.parent / "vg-vcf" / "yeast.gfa.gz", reference="CASBJU01")
    vcf, fasta = folder / "variants.vcf.gz", folder / "reference.fa"
    results.write(vcf, "vcf", vcf=VcfOptions(decompose=True, **options))
    results.write(fasta, "reference")
    bcftools("index", vcf)
    return vcf, fasta


@needs_bcftools
@needs_public
def test_bcftools_puts_no_star_into_a_haplotype(tmp_path):
    vcf, fasta = yeast_files(tmp_path, star_alleles=True)
    assert ",*" in bcftools("view", vcf)
    for sample in bcftools("query", "-l", vcf).split():
        made = bcftools("consensus", "-f", fasta, "-s", sample, "-H", "1", vcf, says=".*")
        assert "*" not in "".join(fasta_records(made).values()), sample


@needs_bcftools
def test_fields_follow_their_alleles_through_bcftools(tmp_path):
    s = Segments()
    a, b = s.of(s[s.new(100)] + "G"), s.of("T" + s[s.new(100)])
    one, more = s.of("A"), s.of("C" + s[s.new(175)] + "C")
    results = found_in(
        s.graph({"ref": [a, one, more, b], "x": [a, more, b], "y": [a, b]}), tmp_path
    )
    files = [tmp_path / f"{sample}.vcf.gz" for sample in "xy"]
    for sample, file in zip("xy", files, strict=True):
        results.write(file, "vcf", Selection(samples=[sample]), vcf=VcfOptions(decompose=True))
        bcftools("index", file)
    bcftools("merge", "-o", tmp_path / "merged.vcf", *files)
    bcftools("norm", "-m-", "-o", tmp_path / "split.vcf", tmp_path / "merged.vcf", says=".*")
    fields = bcftools("query", "-f", "%INFO/TYPE %SVLEN\n", tmp_path / "split.vcf")
    assert sorted(fields.splitlines()) == ["DEL -178", "DEL ."]


@pytest.mark.parametrize("format", ["vcf", "pangenie"])
def test_a_haplotype_is_not_missing_on_a_contig_that_it_lacks(tmp_path, format):
    def contigs_of(text):
        found_in(text, tmp_path).write(out := tmp_path / "x.vcf", format, vcf=options)
        return [line.split()[0] for line in out.read_text().splitlines() if line[0] != "#"]

    options = VcfOptions(max_missing=0.1)
    text = (CASES / "sex-chromosomes.gfa").read_text()
    assert contigs_of(text) == ["ref#0#chrX", "ref#0#chrY"]
    assert contigs_of(text + "W\tm3\t1\ty\t*\t*\t>c\n") == ["ref#0#chrX"]


def test_a_segment_with_no_sequence_stops_a_vcf_if_a_path_has_it(tmp_path):
    text = (CASES / "placeholder-segments.gfa").read_text()
    found_in(text, tmp_path).write(out := io.BytesIO(), "vcf")
    assert b"\tA\tC\t" in out.getvalue()
    with pytest.raises(ultralca.InputError, match="'g2' has no sequence"):
        written(found_in(text + "P\tlone\tg2+\t*\n", tmp_path))
