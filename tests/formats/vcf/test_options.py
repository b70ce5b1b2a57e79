"""Star alleles, ploidy, missing calls and merged structures."""

import io
import random
import shutil
import subprocess

import pytest

import ultralca
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import alleles_of, bases_of, graph_of, parse, spelled_out, vcf_of
from tests.formats.vcf.test_off_reference import as_samples
from tests.plain_gfa import PlainGfa, read_text
from ultralca.variation.selection import VcfOptions
from ultralca.variation.tables import site_batches

needs_plink2 = pytest.mark.skipif(not shutil.which("plink2"), reason="plink2 is not on PATH")

BASES = {name: "".join(random.Random(name).choices("ACGT", k=60)) for name in "aijmnqz"}
BASES |= {"A": "A", "C": "C", "G": "G", "T": "T"}
UNDER_DELETION = graph_of(
    BASES,
    {"ref": "a i A j z", "s#1#c": "a z", "s#2#c": "a i G j z", "t#2#c": "a i A j z", "u": "z"},
)


def calls(cli, text, *options):
    samples, sites = parse(vcf_of(cli, text, *options).stdout)
    return [" ".join(site[sample] for sample in samples) for site in sites]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", ["1|2 .|0 .", ".|1 .|0 ."]),
        ("--star-alleles", ["1|2 .|0 .", "2|1 .|0 ."]),
        ("--star-alleles --kind SNP", ["2|1 .|0 ."]),
        ("--ploidy 3", ["1|2|. .|0|. .|.|.", ".|1|. .|0|. .|.|."]),
        ("--ploidy 1 --samples t,s#1", ["1 0"]),
        ("--homozygous", ["1|2 0|0 .|.", ".|1 0|0 .|."]),
        ("--max-missing 0.25 --ploidy 2", ["1|2 .|0 .|."]),
        ("--max-missing 0.25 --star-alleles", ["1|2 .|0 .", "2|1 .|0 ."]),
        ("--max-missing 0.2", []),
        ("--decompose --star-alleles --homozygous", ["1|0 0|0 .|.", "2|1 0|0 .|."]),
    ],
)
def test_calls(cli, options, expected):
    assert calls(cli, UNDER_DELETION, *options.split()) == expected


def test_a_star_has_a_value_in_every_field_of_alleles(cli):
    site = parse(vcf_of(cli, UNDER_DELETION, "--star-alleles", "--homozygous").stdout)[1][1]
    assert site["ALT"] == "G,*"
    fields = [site["INFO"][key] for key in ("AC", "AN", "NS", "AT", "TYPE", "DLEN")]
    assert fields == ["1,1", "4", "2", ">i>A>j,>i>G>j,.", "SNP,.", "0,."]


def test_what_max_missing_leaves_out_is_no_parent(cli):
    text = graph_of(BASES, {"ref": "a i A j z", "s": "a z", "t": "i G j", "u": "i A j"})
    result = vcf_of(cli, text, "--max-missing", "0.5")
    assert spelled_out(result.stdout) == ["ref 121 LV=0 A s=. t=G u=A"]
    assert "--max-missing left out 1 site (121 bp at ref:61-181)" in result.stderr


def test_in_a_repeat_only_a_copy_that_is_lost_gets_a_star(cli):
    """`one` has the first copy. `unsure` has one copy too, and nothing tells which."""
    paths = {
        "ref": "a m i A j q i A j n z",
        "both": "a m i G j q i G j n z",
        "one": "a m i A j q z",
        "unsure": "a i A j z",
    }
    _, sites = parse(vcf_of(cli, graph_of(BASES, paths), "--star-alleles", "--kind", "SNP").stdout)
    assert [bases_of(site, "one") + bases_of(site, "unsure") for site in sites] == [
        ["A", "."],
        ["*", "."],
    ]


@needs_public
@pytest.mark.parametrize("graph", ["graphs/DRB1-3123", "vg-vcf/yeast"])
def test_stars_of_public_graphs(cli, monkeypatch, graph):
    monkeypatch.setattr(site_batches, "BATCH_BYTES", 1 << 18)
    text = as_samples(read_text(PUBLIC.parent / f"{graph}.gfa.gz"))
    samples, sites = parse(vcf_of(cli, text, "--star-alleles", "--off-reference").stdout)
    crossings = PlainGfa.parse(text).crossings({site["ID"] for site in sites})
    single = {site["ID"]: site for site in sites if "RC" not in site["INFO"]}
    stars = 0
    for site in sites:
        parent = single.get(site["INFO"].get("PS"))
        for sample in samples:
            passes = sum(name == sample for name, *_ in crossings[site["ID"]])
            is_star = bases_of(site, sample) == ["*"]
            stars += is_star
            if is_star:
                assert passes < int(site["INFO"].get("RC", 1))
            if not passes and parent and bases_of(parent, sample) != ["."]:
                assert is_star
    assert stars > 1000


@needs_public
def test_a_region_has_the_records_of_the_whole(cli, monkeypatch):
    def records(*more):
        options = "--format", "vcf", "--star-alleles", "--off-reference", "--max-missing", "0.8"
        return parse(cli("find", PUBLIC.parent / "vg-vcf/yeast.gfa.gz", *options, *more).stdout)[1]

    monkeypatch.setattr(site_batches, "BATCH_BYTES", 1 << 18)
    part = records("--region", "CASBJU01:20000-60000")
    places = {(site["#CHROM"], site["POS"], site["ID"]) for site in part}
    whole = records()
    assert part == [site for site in whole if (site["#CHROM"], site["POS"], site["ID"]) in places]
    placed = [site for site in whole if "REFCHROM" in site["INFO"]]
    inside = [
        s
        for s in placed
        if int(s["INFO"]["REFSTART"]) <= 60000 and int(s["INFO"]["REFEND"]) >= 20000
    ]
    assert inside
    assert [site for site in part if "REFCHROM" in site["INFO"]] == inside


def test_one_allele_of_each_structure(cli):
    paths = {
        "ref": "a i A j z C n",
        "like_ref": "a i G j z T n",
        "long1": "a i A j m C q z C n",
        "long2": "a i G j m T q z C n",
        "long3": "a i G j m T q z C n",
    }
    bases = BASES | {"c": "C", "t": "T"}
    text = graph_of(
        bases,
        {name: path.replace("z C", "z c").replace("z T", "z t") for name, path in paths.items()},
    )
    text += "L\ta\t+\tz\t+\t0M\n"
    result = vcf_of(cli, text, "--merge-similar")
    _, (large, *small) = parse(result.stdout)
    spelled = ["".join(bases[step] for step in own) for own in ("iAj", "iGjmTq")]
    assert [allele[1:] for allele in alleles_of(large)] == spelled
    assert [large[name] for name in list(paths)[1:]] == [*"0111"]
    assert [site["INFO"]["TYPE"] for site in small] == ["SNP", "SNP"]
    assert "This loses bases" in result.stdout
    assert "No variation" not in result.stderr
    finer = vcf_of(cli, text, "--merge-similar", "--structure-size", "1").stdout
    assert spelled_out(finer) == spelled_out(vcf_of(cli, text).stdout)


@needs_public
def test_merged_alleles_do_not_depend_on_the_order_of_paths(cli):
    lines = as_samples(read_text(PUBLIC / "chr6.C4.gfa.gz")).splitlines(True)
    options = "--merge-similar", "--reference", "p1"
    forward, backward = (vcf_of(cli, "".join(own), *options).stdout for own in (lines, lines[::-1]))
    assert 3 < max(len(alleles_of(site)) for site in parse(forward)[1]) <= 10
    assert spelled_out(forward) == spelled_out(backward)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--format vcf --ploidy 1", "The sample 's' has 2 haplotypes, and the ploidy is 1"),
        ("--format vcf --ploidy 0", "--ploidy must be from 1"),
        ("--format vcf --max-missing 20", "--max-missing is a share from 0 to 1"),
        ("--format vcf --max-missing nan", "--max-missing is a share from 0 to 1"),
        ("--format vcf --structure-size 20", "--structure-size goes with --merge-similar"),
        ("--format vcf --decompose --off-reference", "Choose --decompose or --off-reference"),
        ("--format vcf --decompose --top-level", "--top-level chooses snarls"),
        ("--decompose", "--decompose goes with --format vcf."),
        ("--format bed --off-reference", "--off-reference goes with --format vcf or reference."),
        ("--format reference --max-missing 0", "goes with --format vcf or repeats or pangenie."),
    ],
)
def test_refusals(cli, options, said):
    assert said in cli("find", "-", *options.split(), input=UNDER_DELETION, status=1).stderr


def test_the_api_refuses_the_same(tmp_path):
    (file := tmp_path / "x.gfa").write_text(UNDER_DELETION)
    options = VcfOptions(star_alleles=True)
    with pytest.raises(ultralca.InputError, match="--star-alleles goes with --format vcf"):
        ultralca.find(file).write(io.BytesIO(), "tsv", vcf=options)
    with pytest.raises(ultralca.InputError, match="--star-alleles goes with --format vcf"):
        ultralca.find_many([file], io.BytesIO(), "tsv", vcf=options)
    group = ultralca.Selection(by="population", groups=["coast"])
    with pytest.raises(ultralca.InputError, match="A file has no table of samples"):
        ultralca.find_many([file, file], io.BytesIO(), "vcf", group)


@needs_public
@needs_plink2
@pytest.mark.parametrize("options", ["--homozygous", "--decompose --star-alleles --homozygous"])
def test_plink2_counts_as_we_do(cli, tmp_path, options):
    """plink2 has no half calls, so it counts none of the alleles that we have in those."""
    vcf = tmp_path / "x.vcf"
    arguments = "--format", "vcf", "--ploidy", "2", "--contig-names", "short", *options.split()
    cli("find", PUBLIC / "chr6.C4.gfa.gz", *arguments, "-o", vcf)
    command = "plink2 --vcf-half-call missing --threads 1 --memory 700 --freq counts --vcf"
    subprocess.run(
        [*command.split(), vcf, "--out", tmp_path / "x"], check=True, capture_output=True
    )
    theirs = [line.split("\t") for line in (tmp_path / "x.acount").read_text().splitlines()[1:]]
    ours = [line.split("\t") for line in vcf.read_text().splitlines() if line[0] != "#"]
    whole = 0
    for row, record in zip(theirs, ours, strict=True):
        counts, _, total = (field[3:] for field in record[7].split(";")[:3])
        halves = [call.strip(".|") for call in record[9:] if call.count(".") == 1]
        whole += not halves
        expected = [int(n) - halves.count(str(at)) for at, n in enumerate(counts.split(","), 1)]
        assert list(map(int, row[-2].split(","))) == expected
        assert int(row[-1]) == int(total) - len(halves)
    assert whole > 200
