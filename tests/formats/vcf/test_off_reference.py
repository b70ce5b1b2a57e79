"""Sites that the reference lacks get records on contigs that are cut from haplotypes."""

import random
import re
from collections import defaultdict

import pytest

from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import (
    alleles_of,
    bases_of,
    bcftools,
    fasta_records,
    graph_of,
    needs_bcftools,
    parse,
    plain,
    spelled_out,
    vcf_of,
)
from tests.formats.vcf.test_lossless import mutated_genomes
from tests.plain_gfa import PlainGfa, read_text, steps_of, turned
from ultralca.graph import pangenome
from ultralca.variation.tables import site_batches

BASES = {"a": "ACGTAC", "i": "GG", "A": "A", "C": "C", "j": "TTT", "z": "CAGA", "T": "T", "y": "GA"}
IN_INSERTION = graph_of(
    BASES, {"ref": "a z y", "s#1#c:100-118": "a i A j z y", "s#2#d": "a i C j z y", "t": "a z T y"}
)
IN_REPEAT = graph_of(
    BASES | {"y2": "CC", "A2": "A"},
    {
        "ref": "y a z T a z y2",
        "s": "y a A2 z T a i A j z y2",
        "t": "y a z T a i C j z y2",
        "u": "y y2",
    },
)
PUBLIC_GRAPHS = [
    PUBLIC / "DRB1-3123.gfa.gz",
    *(PUBLIC.parent / "vg-vcf" / f"{name}.gfa.gz" for name in ("yeast", "finch")),
]


def reference_of(cli, text, *options):
    return cli("find", "-", "--format", "reference", "--off-reference", *options, input=text).stdout


def test_a_snp_in_an_insertion(cli):
    result = vcf_of(cli, IN_INSERTION, "--off-reference", "--star-alleles")
    assert spelled_out(result.stdout)[-1] == "s#1#c_107-112 3 LV=1 A s=A|C t=*"
    assert "##contig=<ID=s#1#c_107-112,length=6>" in result.stdout
    info = parse(result.stdout)[1][-1]["INFO"]
    assert [info[key] for key in ("PS", "REFCHROM", "REFSTART", "REFEND")] == [">a>z", "ref", *"66"]
    assert fasta_records(reference_of(cli, IN_INSERTION))["s#1#c_107-112"] == "GGATTT"
    assert "--off-reference" not in result.stderr


@pytest.mark.parametrize(("region", "ids"), [("ref:6-6", [">a>z", ">i>j"]), ("ref:8-12", [">z>y"])])
def test_a_region_finds_it_by_its_place_on_the_reference(cli, region, ids):
    vcf = vcf_of(cli, IN_INSERTION, "--off-reference", "--region", region).stdout
    assert [site["ID"] for site in parse(vcf)[1]] == ids
    assert ("##contig=<ID=s#1#c_" in vcf) == (">i>j" in ids)


def test_its_place_is_the_copy_that_has_the_insertion(cli):
    info = parse(vcf_of(cli, IN_REPEAT, "--off-reference").stdout)[1][-1]["INFO"]
    assert (info["PS"], info["REFSTART"]) == (">a>z", "19")


def test_segments_that_overlap(cli):
    bases = {"a": "AACC", "i": "CCGG", "A": "GGATT", "C": "GGCTT", "j": "TTGCC", "z": "CCTA"}
    text = graph_of(bases, {"ref": "a z", "s": "a i A j z", "t": "a i C j z"}, "2M")
    assert spelled_out(vcf_of(cli, text, "--off-reference").stdout)[-1] == (
        "s_3-12 5 LV=1 A s=A t=C"
    )
    assert fasta_records(reference_of(cli, text))["s_3-12"] == "CCGGATTGCC"


def test_a_graph_with_no_sample_is_refused(cli):
    text = "S\ta\tACGT\tSN:Z:chr1\tSO:i:0\tSR:i:0\n"
    result = cli("find", "-", "--format", "vcf", "--off-reference", input=text, status=1)
    assert "paths of samples, and this graph has none" in result.stderr


def as_samples(text, reference=""):
    """Each path is a sample of its own, named p0, p1 and so on. p0 is the reference."""
    paths = PlainGfa.parse(text).paths
    paths.sort(key=lambda path: not path[0].startswith(reference))
    lines = [re.sub(r"\tS[NOR]:\S+", "", line) for line in text.splitlines() if line[0] in "SL"]
    for number, (_, steps) in enumerate(paths):
        walk = ",".join(step[1:] + "+-"[step[0] == "<"] for step in steps)
        lines.append(f"P\tp{number}\t{walk}\t*")
    return "\n".join([*lines, ""])


def check_against_paths(cli, text):
    """Gives the VCF, the FASTA, and how many records lie off the reference."""
    gfa = PlainGfa.parse(text)
    header, *rows = (
        r.split("\t") for r in cli("find", "-", "--all", input=text).stdout.splitlines()
    )
    snarls = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    crossings = gfa.crossings([id for id, row in snarls.items() if row["on_reference"] == "false"])
    vcf = vcf_of(cli, text, "--off-reference").stdout
    samples, sites = parse(vcf)
    off = [site for site in sites if site["#CHROM"] != "p0"]
    assert sorted(site["ID"] for site in off) == sorted(
        id
        for id, found in crossings.items()
        if len({plain(gfa.spell(walk[1:-1])) for *_, walk in found if walk}) > 1
    )
    fasta = reference_of(cli, text)
    contigs = fasta_records(fasta)
    spelled = {name: plain(gfa.spell(steps)) for name, steps in gfa.paths}
    for name in list(contigs)[1:]:
        path, first, last = re.fullmatch(r"(.+)_(\d+)-(\d+)", name).groups()
        assert contigs[name] == spelled[path][int(first) - 1 : int(last)]
    written = {site["ID"] for site in sites}
    for site in off:
        assert contigs[site["#CHROM"]][int(site["POS"]) - 1 :].startswith(site["REF"])
        check_calls(gfa, site, samples, crossings[site["ID"]])
        around = snarls[site["ID"]]["parent"]
        while around and around not in written:
            around = snarls[around]["parent"]
        assert site["INFO"].get("PS", "") == around
    return vcf, fasta, len(off)


def check_calls(gfa, site, samples, crossings):
    is_turned = steps_of(site["INFO"]["AT"].split(",")[0])[0] != steps_of(site["ID"])[0]
    is_padded = len(set(map(len, alleles_of(site)))) > 1
    taken = defaultdict(set)
    for path, _, walk in crossings:
        inside = walk and (turned(walk) if is_turned else walk)[1:-1]
        taken[path].add("." if walk is None else site["REF"][:is_padded] + plain(gfa.spell(inside)))
    for sample in samples:
        assert bases_of(site, sample) == (list(taken[sample]) if len(taken[sample]) == 1 else ["."])


@needs_public
@needs_bcftools
@pytest.mark.parametrize("graph", PUBLIC_GRAPHS, ids=lambda path: path.name)
def test_public_graphs(cli, tmp_path, graph):
    vcf, fasta, count = check_against_paths(cli, as_samples(read_text(graph), "bTaeGut7_mat"))
    assert count > 3 * (fasta.count(">") - 1) > 0, "few contigs"
    (tmp_path / "x.vcf").write_text(vcf)
    (tmp_path / "x.fa").write_text(fasta)
    bcftools("norm", "-c", "e", "-f", tmp_path / "x.fa", tmp_path / "x.vcf", says="Lines.*")


def test_random_graphs_in_many_batches(cli, monkeypatch):
    monkeypatch.setattr(site_batches, "BATCH_BYTES", 2000)
    monkeypatch.setattr(pangenome, "BATCH_STEPS", 1)
    counts = []
    for seed in range(1, 60, 2):
        lines = as_samples(mutated_genomes(seed)).splitlines()
        first = next(at for at, line in enumerate(lines) if line[0] == "P")
        steps = lines[first].split("\t")[2].split(",")
        # a reference that lacks much
        lines[first] = f"P\tp0\t{','.join(steps[: len(steps) // 2])}\t*"
        counts.append(check_against_paths(cli, "\n".join([*lines, ""]))[2])
    assert sum(counts) > 50


@needs_public
def test_the_order_of_paths_does_not_matter(cli):
    text = as_samples(read_text(PUBLIC_GRAPHS[0]))
    lines = text.splitlines(True)
    paths = [line for line in lines if line[0] == "P"]
    random.Random(1).shuffle(paths)
    shuffled = "".join([*(line for line in lines if line[0] != "P"), *paths])
    options = "--reference", "p0"
    assert reference_of(cli, shuffled, *options) == reference_of(cli, text, *options)
    one, other = (vcf_of(cli, t, "--off-reference", *options).stdout for t in (text, shuffled))
    assert spelled_out(one) == spelled_out(other)
