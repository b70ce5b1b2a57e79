"""Runs the commands of the pages on exports, and checks what the recipes give."""

import gzip
import itertools
import random
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.data import ROOT
from tests.formats.vcf.reading import fasta_records, needs_bcftools
from tests.formats.vcf.test_options import needs_plink2
from tests.plain_gfa import PlainGfa

DEMO = PlainGfa.parse((ROOT / "examples" / "demo.gfa").read_text())
SAMPLE1 = [DEMO.spell(steps) for name, steps in DEMO.paths if name.startswith("sample1#")]


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """Runs a page's shell commands, or those under one heading, and gives that text."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(page, heading=None):
        text = (ROOT / "docs" / page).read_text()
        if heading:
            text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
        for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.S)).splitlines():
            if line.startswith("ultralca "):
                cli(*shlex.split(line)[1:])
            else:
                subprocess.run(line, shell=True, check=True, capture_output=True)
        return text

    return run


def records(text):
    return [line.split("\t") for line in text.splitlines() if line[0] != "#"]


def info(record):
    return dict(field.partition("=")[::2] for field in record[7].split(";"))


@needs_bcftools
def test_bcftools(follow):
    follow("recipes.md", "bcftools")
    assert list(fasta_records(Path("sample1.fa").read_text()).values()) == SAMPLE1[:1]
    large = [line.split() for line in Path("large.txt").read_text().splitlines()]
    assert {"INS", "DEL"} <= {type for _, type, _, _ in large}
    assert all(abs(int(length)) >= 50 for _, _, length, _ in large)


@needs_bcftools
def test_consequences(follow):
    follow("recipes.md", "Consequences")
    snps = [r for r in records(Path("consequences.vcf").read_text()) if info(r)["TYPE"] == "SNP"]
    coding = [r[1] for r in snps if re.search(r"missense|synonymous|stop|@", r[7])]
    assert coding and coding == [r[1] for r in snps if 301 <= int(r[1]) <= 600]


@needs_bcftools
def test_ones_own_calls(follow):
    follow("recipes.md", "Your own calls")
    everyone = records(gzip.decompress(Path("pangenome.vcf.gz").read_bytes()).decode())
    known = {r[2]: float(info(r)["PAN_AF"]) for r in records(Path("known.vcf").read_text())}
    assert known == pytest.approx({r[2]: float(info(r)["AF"]) for r in everyone if "1" in r[10]})


@needs_bcftools
@pytest.mark.skipif(not shutil.which("truvari"), reason="truvari is not on PATH")
def test_truvari(follow):
    follow("recipes.md", "truvari")
    events, matched, new = (
        records(gzip.decompress(Path(f"{name}.vcf.gz").read_bytes()).decode())
        for name in ("catalogue", "matched/tp-base", "matched/fp")
    )
    assert matched and not new
    assert [r[2] for r in matched] == [r[2] for r in events if "SVTYPE" in r[7] and "1" in r[10]]


def test_a_tree(follow, cli):
    names = {}
    exec(re.search(r"```python\n(.*?)```", follow("recipes.md", "A tree"), re.S)[1], names)
    vcf = cli("find", "examples/demo.gfa", "--format", "vcf", "--decompose", "--allele-type", "SNP")
    calls = [own for r in records(vcf.stdout) if "." not in (own := "|".join(r[9:]).split("|"))]
    pairs = itertools.combinations(range(8), 2)
    nearest = min(sum(own[a] != own[b] for own in calls) for a, b in pairs)
    leaves = names["Phylo"].read("tree.nwk", "newick").get_terminals()
    assert len(leaves) == 8 and 2 * min(leaf.branch_length for leaf in leaves) == nearest


@needs_plink2
def test_plink2(follow):
    follow("recipes.md", "plink2")
    pairs = zip(
        *(records(Path(f).read_text()) for f in ("demo.acount", "diploid.vcf")), strict=True
    )
    whole = [(row, own) for row, own in pairs if all(c.count(".") != 1 for c in own[9:])]
    assert len(whole) > 100
    assert [row[-2:] for row, _ in whole] == [
        [info(own)["AC"], info(own)["AN"]] for _, own in whole
    ]


@pytest.mark.skipif(
    not all(map(shutil.which, ("PanGenie", "PanGenie-index", "convert-to-biallelic.py"))),
    reason="PanGenie and its script are not on PATH",
)
def test_pangenie(follow):
    """Reads of a sample of the panel get that sample's genotypes."""
    dice = random.Random(1)
    starts = [(bases, dice.randrange(len(bases) - 100)) for bases in SAMPLE1 * 1000]
    Path("reads.fa").write_text("".join(f">read\n{bases[at : at + 100]}\n" for bases, at in starts))
    follow("recipes.md", "PanGenie")
    ours = gzip.decompress(Path("panel.biallelic.vcf.gz").read_bytes()).decode()
    truth = {record[2]: record[9].count("1") for record in records(ours)}
    called = {r[2]: r[9].partition(":")[0].count("1") for r in records(Path("new.vcf").read_text())}
    assert sum(truth[id] == count for id, count in called.items()) > 0.9 * len(truth)


def test_scikit_allel(follow):
    pytest.importorskip("allel")
    names = {}
    exec(re.search(r"```python\n(.*?)```", follow("recipes.md", "scikit-allel"), re.S)[1], names)
    counts = [info(record) for record in records(Path("snps.vcf").read_text())]
    assert (names["coast"] + names["highland"]).tolist() == [
        [int(own["AN"]) - int(own["AC"]), int(own["AC"])] for own in counts
    ]
    assert -1 < names["fst"] < 1


@needs_bcftools
def test_the_options_of_the_vcf(follow):
    text = follow("exports.md", "VCF options")
    site = next(r for r in records(Path("all.vcf").read_text()) if r[2] == ">148>151")
    assert f"`CHROM` `{site[0]}`" in text
    assert f"`POS` {site[1]} " in text
    assert SAMPLE1[0][2293 - 1] == site[3]
    assert "`PS={PS}`".format(**info(site)) in text
    assert "REFSTART={REFSTART};REFEND={REFEND}`".format(**info(site)) in text


def test_the_page_of_formats(follow):
    follow("exports.md")
    assert len(records(Path("demo.vcf").read_text())) > 100
    assert len(Path("rearranged.bed").read_text().splitlines()) == 2
