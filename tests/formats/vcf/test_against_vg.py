"""Beside the VCF that `vg deconstruct` made of the same graph."""

from collections import Counter

import pytest

from tests.data import PUBLIC
from tests.formats.vcf.reading import bases_of, parse
from tests.plain_gfa import read_text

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
