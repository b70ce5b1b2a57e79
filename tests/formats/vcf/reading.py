"""A plain reading of VCF text, and the peers that judge it."""

import re
import shutil
import subprocess

import pytest

from tests.data import ROOT

CASES = sorted((ROOT / "tests" / "vcf_cases").glob("*.gfa"))

needs_bcftools = pytest.mark.skipif(not shutil.which("bcftools"), reason="bcftools is not on PATH")


def vcf_of(cli, text, *options):
    return cli("find", "-", "--format", "vcf", *options, input=text)


def parse(vcf):
    lines = [line.split("\t") for line in vcf.splitlines() if not line.startswith("##")]
    sites = [dict(zip(lines[0], line, strict=True)) for line in lines[1:]]
    for site in sites:
        site["INFO"] = dict(field.split("=") for field in site["INFO"].split(";"))
    return lines[0][9:], sites


def alleles_of(site):
    return [site["REF"], *site["ALT"].split(",")]


def bases_of(site, sample):
    """Each haplotype's bases, or `.`."""
    return [g if g == "." else alleles_of(site)[int(g)] for g in re.split("[|/]", site[sample])]


def spelled_out(vcf):
    """The records as the `.records` files have them."""
    samples, sites = parse(vcf)
    return [
        " ".join(
            [site["#CHROM"], site["POS"], f"LV={site['INFO']['LV']}", site["REF"]]
            + ([f"{s}={'|'.join(bases_of(site, s))}" for s in samples] or [f"ALT={site['ALT']}"])
        )
        for site in sites
    ]


def plain(bases):
    return re.sub("[^ACGT]", "N", bases.upper())


def graph_of(sequences, paths, overlap="0M"):
    """GFA text with the links that the paths take. A path is like `a b -c`."""
    signed = {
        name: [(step.lstrip("-"), "-" if step[0] == "-" else "+") for step in path.split()]
        for name, path in paths.items()
    }
    links = {(*a, *b) for steps in signed.values() for a, b in zip(steps, steps[1:], strict=False)}  # noqa: RUF007
    lines = [("S", *segment) for segment in sequences.items()]
    lines += [("L", *link, overlap) for link in sorted(links)]
    lines += [("P", name, ",".join(map("".join, steps)), "*") for name, steps in signed.items()]
    return "".join("\t".join(line) + "\n" for line in lines)


def fasta_records(text):
    records = (record.partition("\n") for record in text.removeprefix(">").split("\n>"))
    return {name: bases.replace("\n", "") for name, _, bases in records}


def bcftools(*arguments, says=""):
    """`says` is a pattern for all that it may print as messages."""
    done = subprocess.run(["bcftools", *arguments], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert re.fullmatch(says, done.stderr, re.S), done.stderr
    return done.stdout
