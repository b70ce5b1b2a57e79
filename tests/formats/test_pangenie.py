"""The panel keeps PanGenie's rules, and its alleles are the variants that they list."""

import gzip
import re
from collections import defaultdict

import pytest

from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import alleles_of, bases_of, fasta_records, graph_of, parse, plain
from tests.formats.vcf.test_lossless import mutated_genomes
from tests.formats.vcf.test_off_reference import as_samples
from tests.plain_gfa import PlainGfa, read_text
from ultralca.variation.tables import variant_batches

BASES = {"a": "ACGT", "i": "CC", "A": "A", "G": "G", "j": "TT", "z": "GACA", "N": "N", "y": "CT"}
NESTED = {"ref": "a i A j z", "s#1#c": "a z", "s#2#c": "a i G j z", "t": "a i A j z"}


@pytest.fixture
def files(cli, tmp_path):
    def write(text, *options):
        output = tmp_path / "panel.vcf"
        said = cli("find", "-", "--format", "pangenie", "-o", output, *options, input=text).stderr
        biallelic = gzip.decompress((tmp_path / "panel.biallelic.vcf.gz").read_bytes()).decode()
        return output.read_text(), biallelic, said

    return write


def records(vcf):
    return [line.split("\t") for line in vcf.splitlines() if line[0] != "#"]


def fields(site):
    return dict(field.partition("=")[::2] for field in site[7].split(";"))


def check(panel, biallelic, reference):
    """Gives how many variants there are."""
    variants = {fields(variant)["ID"]: variant for variant in records(biallelic)}
    assert len(variants) == len(records(biallelic))
    reached = defaultdict(int)
    listed = set()
    for site in records(panel):
        contig, begin, ref, alts = site[0], int(site[1]) - 1, site[3], site[4].split(",")
        assert begin >= reached[contig]
        reached[contig] = begin + len(ref)
        assert reference[contig][begin : begin + len(ref)] == ref
        assert len({ref, *alts}) == 1 + len(alts)
        assert all(re.fullmatch("[ACGT]+", bases) for bases in (ref, *alts))
        assert all(re.fullmatch(r"(\d+|\.)\|(\d+|\.)", call) for call in site[9:])
        ids = [[], *(own.split(":") for own in fields(site)["ID"].split(","))]
        assert [applied(ref, begin, [variants[id] for id in own]) for own in ids[1:]] == alts
        calls = "|".join(site[9:]).split("|")
        for id in {id for own in ids for id in own}:
            expected = [c if c == "." else str(int(id in ids[int(c)])) for c in calls]
            assert "|".join(variants[id][9:]).split("|") == expected
            listed.add(id)
    assert listed == variants.keys()
    return len(variants)


def applied(ref, begin, variants):
    pieces, at = [], 0
    for _, position, _, old, new, *_ in variants:
        start = int(position) - 1 - begin
        assert start >= 0
        assert ref[start : start + len(old)] == old
        padding = len(old) != len(new)
        assert start + padding >= at
        pieces += [ref[at : start + padding], new[padding:]]
        at = start + len(old)
    return "".join(pieces) + ref[at:]


def reference_of(cli, text):
    return fasta_records(cli("find", "-", "--format", "reference", input=text).stdout)


def test_a_snp_under_a_deletion(files):
    panel, biallelic, said = files(graph_of(BASES, NESTED))
    assert [[*site[:5], fields(site)["ID"], *site[9:]] for site in records(panel)] == [
        ["ref", "3", ">a>z", "GTCCATT", "GT,GTCCGTT", "ref-3-DEL-1,ref-7-SNP-1", "1|2", "0|."]
    ]
    assert [[*site[1:5], *site[9:]] for site in records(biallelic)] == [
        ["3", "ref-3-DEL-1", "GTCCAT", "G", "1|0", "0|."],
        ["7", "ref-7-SNP-1", "A", "G", "0|1", "0|."],
    ]
    assert "--homozygous writes it twice" in said
    assert "panel.biallelic.vcf.gz" in said
    assert records(files(graph_of(BASES, NESTED), "--homozygous")[0])[0][-1] == "0|0"


def test_a_long_site_is_replaced_by_what_is_in_it(files):
    panel, _, said = files(graph_of(BASES, NESTED), "--max-allele-length", "3")
    assert [[*site[1:5], *site[9:]] for site in records(panel)] == [
        ["7", ".", "A", "G", ".|1", "0|."]
    ]
    assert "It lacks 1 variant in overlong alleles (5 bp at ref:4-8)" in said


def test_a_haplotype_with_an_n_has_no_call(files):
    for path in ("a i N j z", "a i A y N y j z"):  # a gap, and an insertion with one inside
        panel, _, said = files(graph_of(BASES, NESTED | {"t": path}), "--homozygous")
        assert [[site[4], *site[9:]] for site in records(panel)] == [["GT,GTCCGTT", "1|2", ".|."]]
    assert "It lacks 1 variant with an N (5 bp at ref:7), as PanGenie takes none." in said


def test_a_haplotype_that_spans_part_of_a_site_has_no_call(files):
    panel, _, said = files(graph_of(BASES, NESTED | {"s#2#c": "i G j z"}))
    assert [[site[4], site[9]] for site in records(panel)] == [["GT", "1|."]]
    assert "It lacks 1 variant of haplotypes that span only part of a site" in said


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("", "writes two files; name the panel"),
        ("-o x.vcf --kind SNP", "--kind does not apply to PanGenie's panel"),
        ("-o x.vcf --star-alleles", "--star-alleles goes with --format vcf."),
        ("-o x.vcf --samples ref", "needs a sample besides the reference"),
    ],
)
def test_refusals(cli, tmp_path, monkeypatch, options, said):
    monkeypatch.chdir(tmp_path)
    arguments = "find", "-", "--format", "pangenie", *options.split()
    assert said in cli(*arguments, input=graph_of(BASES, NESTED), status=1).stderr
    assert not list(tmp_path.iterdir())


def test_random_graphs_in_many_batches(cli, files, monkeypatch):
    total = 0
    for seed in range(32):
        text = mutated_genomes(seed)
        options = ["--max-allele-length", "12"] if seed % 3 == 0 else []
        whole = files(text, *options)
        with monkeypatch.context() as patch:
            patch.setattr(variant_batches, "BATCH_BYTES", 250)
            assert files(text, *options) == whole
            part = records(files(text, *options, "--region", "h0:50-70")[0])
        assert part == [
            site for site in records(whole[0]) if 50 - len(site[3]) < int(site[1]) <= 70
        ]
        total += check(*whole[:2], reference_of(cli, text))
    assert total > 200


@needs_public
@pytest.mark.parametrize("graph", ["vg-vcf/finch", "vg-vcf/yeast", "graphs/chr6.C4"])
def test_public_graphs(cli, files, graph):
    text = read_text(PUBLIC.parent / f"{graph}.gfa.gz")
    assert check(*files(text)[:2], reference_of(cli, text)) > 500


@needs_public
def test_the_panel_rebuilds_the_haplotypes_of_c4(files):
    text = as_samples(read_text(PUBLIC / "chr6.C4.gfa.gz"))
    gfa = PlainGfa.parse(text)
    spelled = {name: plain(gfa.spell(steps)) for name, steps in gfa.paths}
    samples, sites = parse(files(text)[0])
    assert max(len(alleles_of(site)) for site in sites) > 50
    for sample in samples:
        pieces, at = [], None
        for site in (site for site in sites if bases_of(site, sample)[0] != "."):
            begin = int(site["POS"]) - 1
            pieces += ["" if at is None else spelled["p0"][at:begin], bases_of(site, sample)[0]]
            at = begin + len(site["REF"])
        rebuilt = "".join(pieces)
        turned = rebuilt.translate(str.maketrans("ACGT", "TGCA"))[::-1]
        assert len(rebuilt) > 40_000
        assert rebuilt in spelled[sample] or turned in spelled[sample]
