"""Beside the VCF that `vg deconstruct` made of the same graph."""

import re
import shutil
import subprocess
from collections import Counter

import pytest

from tests.data import PUBLIC
from tests.formats.vcf.reading import bases_of, parse
from tests.plain_gfa import PlainGfa, read_text

FOLDER = PUBLIC.parent / "vg-vcf"

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="vg's VCFs are not in ../shared")


def compare(cli, name, reference):
    options = "--format", "vcf", "--reference", reference, "--contig-names", "short"
    samples, ours = parse(cli("find", FOLDER / f"{name}.gfa.gz", *options).stdout)
    their_samples, theirs = parse(read_text(FOLDER / f"{name}.vg.vcf.gz"))
    assert samples == their_samples
    by_place, counts = {(s["#CHROM"], s["POS"], s["REF"]): s for s in ours}, Counter()
    for site in theirs:
        twin = by_place.get((site["#CHROM"], site["POS"], site["REF"]))
        counts["theirs"] += 1
        counts["shared"] += twin is not None
        for sample in samples if twin else ():
            for one, other in zip(bases_of(site, sample), bases_of(twin, sample), strict=True):
                both = "." not in (one, other)
                counts["both call"] += both
                counts["differ"] += both and one != other
                counts["only vg calls"] += one != "." == other
                counts["only we call"] += other != "." == one
    return counts + Counter(ours=len(ours))


def test_finch_agrees_in_full(cli):
    counts = compare(cli, "finch", "bTaeGut7_mat")
    assert counts["ours"] == counts["shared"] == counts["theirs"] == 17_368
    assert counts["differ"] == counts["only vg calls"] == counts["only we call"] == 0


def test_yeast_agrees_in_its_repeats_too(cli):
    counts = compare(cli, "yeast", "CASBJU01")
    assert counts["shared"] >= 0.97 * counts["theirs"]
    assert counts["differ"] <= 0.005 * counts["both call"]


def aligned_bases(folder, reference, sequence):
    """By 0-based position, the base that minimap2 puts there. A longer alignment goes first."""
    for name, bases in ("reference", reference), ("sample", sequence):
        (folder / name).write_text(f">{name}\n{bases}\n")
    command = [
        "minimap2",
        "-t1",
        "-cx",
        "asm20",
        "--cs=long",
        "--secondary=no",
        "reference",
        "sample",
    ]
    output = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    found = {}
    for line in sorted(output.splitlines(), key=lambda line: int(line.split("\t")[9])):
        at = int(line.split("\t")[7])
        for kind, bases in re.findall(r"([=*-])(\w+)", line.partition("cs:Z:")[2].split("\t")[0]):
            own = bases[1].upper() if kind == "*" else bases
            found |= {} if kind == "-" else dict(enumerate(own, at))
            at += len(own)
    return found


@pytest.mark.skipif(not shutil.which("minimap2"), reason="minimap2 is not on PATH")
def test_where_we_differ_from_vg_minimap2_is_on_our_side(cli, tmp_path):
    options = "--format", "vcf", "--reference", "CASBJU01"
    samples, ours = parse(cli("find", FOLDER / "yeast.gfa.gz", *options).stdout)
    theirs = {(s["POS"], s["REF"]): s for s in parse(read_text(FOLDER / "yeast.vg.vcf.gz"))[1]}
    gfa = PlainGfa.parse(read_text(FOLDER / "yeast.gfa.gz"))
    sequences = {name: gfa.spell(steps) for name, steps in gfa.paths}
    sides = Counter()
    for sample in samples:
        aligned = aligned_bases(tmp_path, sequences["CASBJU01"], sequences[sample])
        for site in ours:
            if len(site["REF"]) == 1 and (twin := theirs.get((site["POS"], site["REF"]))):
                (we,), (vg,) = bases_of(site, sample), bases_of(twin, sample)
                if we != vg and {we, vg} <= set("ACGT"):
                    sides[{we: "we", vg: "vg"}.get(aligned.get(int(site["POS"]) - 1))] += 1
    assert sides["we"] > 10 * sides["vg"]
