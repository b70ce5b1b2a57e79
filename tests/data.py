"""Where the tests' graphs are, and their right answers."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "tests" / "cases"
PUBLIC = ROOT.parent / "shared" / "graphs"

PUBLIC_FILES = [
    "lpa120.gfa.gz",
    "LPA.gfa.gz",
    "chr6.C4.gfa.gz",
    "DRB1-3123.gfa.gz",
    "DRB1-3123_unsorted.gfa.gz",
    "cactus-BRCA2.gfa.gz",
    "micb-kir3dl1.gfa.gz",
    "MT.rgfa.gz",
    "plasmids.gfa.gz",
]

needs_public = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public graphs are not in ../shared/graphs"
)

CASE_GRAPHS = [pytest.param(path, id=path.stem) for path in sorted(CASES.glob("*.gfa"))]
PUBLIC_GRAPHS = [pytest.param(PUBLIC / name, id=name, marks=needs_public) for name in PUBLIC_FILES]
ALL_GRAPHS = CASE_GRAPHS + PUBLIC_GRAPHS


def parse_pairs(text):
    """The `pairs` format as a set of unordered pairs."""
    count, *lines = text.splitlines()
    pairs = {frozenset(line.split()) for line in lines}
    assert len(pairs) == len(lines) == int(count)
    return pairs


def expected_pairs(graph_path):
    stem = graph_path.name.removesuffix(".gz").rsplit(".", 1)[0]
    return parse_pairs((graph_path.parent / f"{stem}.ultrabubbles").read_text())


# Real graphs with their references.
GRAPHS = {
    "C4": (PUBLIC / "chr6.C4.gfa.gz", "grch38"),
    "LPA": (PUBLIC / "LPA.gfa.gz", None),
    "yeast": (PUBLIC.parent / "vg-vcf" / "yeast.gfa.gz", "CASBJU01"),
    "finch": (PUBLIC.parent / "vg-vcf" / "finch.gfa.gz", "bTaeGut7_mat"),
}
