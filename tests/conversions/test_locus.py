"""A locus has the records of the whole graph, wherever it says that it has them."""

import io
import random
import re
from itertools import pairwise

import pytest

from tests.data import PUBLIC, needs_public
from tests.variants.genomes import Segments
from ultralca import Selection, VcfOptions
from ultralca.api.options import naming_of
from ultralca.conversions.locus import cut_locus
from ultralca.dataset.analysing import analyse, read
from ultralca.dataset.files import in_memory
from ultralca.dataset.resolver import resolve
from ultralca.dataset.writing import write_dataset
from ultralca.variation.request import Recipe, Request

SHARED = PUBLIC.parent
REAL = [
    ("graphs/chr6.C4.gfa.gz", "grch38"),
    ("graphs/DRB1-3123_unsorted.gfa.gz", None),
    ("graphs/micb-kir3dl1.gfa.gz", None),
    ("graphs/MT.rgfa.gz", None),
    ("vg-vcf/yeast.gfa.gz", "CASBJU01"),
    ("vg-vcf/finch.gfa.gz", "bTaeGut7_mat"),
]


def records(analysis, region, **options):
    out, selection = io.BytesIO(), Selection(region=region)
    write_dataset(in_memory(analysis), Request("vcf", selection, vcf=VcfOptions(**options)), out)
    # Of several reasons to reject a snarl, the one that is given depends on where the search began.
    text = re.sub(rb"SNARL=(cycle|inversion|tip|type)", b"SNARL=rejected", out.getvalue())
    return [line for line in text.splitlines() if not line.startswith(b"##")]


def check_loci(file, reference, tries, decomposed=False):
    """Gives the share of the segments that each locus has."""
    recipe = Recipe(naming=naming_of(reference, None, None, False))
    whole, dice, shares = analyse(read(file), recipe), random.Random(1), []
    for _ in range(tries):
        path = dice.randrange(len(whole.reference.names))
        name, size = whole.reference.names[path], int(whole.reference.sizes[path])
        first = name.start + dice.randrange(size) + 1
        region = f"{name.sequence}:{first}-{first + dice.randrange(size // 20 + 1)}"
        locus = cut_locus(whole, [resolve(in_memory(whole), Selection(region=region)).region])
        part = analyse(locus.graph, recipe)
        for asked in (region, *map(str, locus.ranges)):
            assert records(part, asked) == records(whole, asked), (region, asked)
        if decomposed:
            assert records(part, region, decompose=True) == records(whole, region, decompose=True)
        shares.append(locus.kept.mean())
    return shares


@needs_public
@pytest.mark.parametrize(("file", "reference"), REAL)
def test_real_graphs(file, reference):
    has_one_lining = "micb" not in file and "MT" not in file  # contigs overlap; there is no path
    shares = check_loci(SHARED / file, reference, 2, decomposed=has_one_lining)
    if "finch" in file or "micb" in file:
        assert max(shares) < 0.2


def differing_loci(file, reference, regions):
    recipe = Recipe(naming=naming_of(reference, None, None, False))
    whole = analyse(read(file), recipe)
    for region in regions:
        locus = cut_locus(whole, [resolve(in_memory(whole), Selection(region=region)).region])
        assert locus.kept.mean() < 0.5
        expected = records(whole, region, decompose=True)
        assert len(expected) > 1
        if records(analyse(locus.graph, recipe), region, decompose=True) != expected:
            yield region


def test_an_indel_slides_over_sites_that_were_not_asked_for(tmp_path):
    """The graph has it at the right end of a repeat, and the variant lies at the left end."""
    s = Segments()
    flanks = [[s.new(300) for _ in range(20)] for _ in range(2)]
    array = [s.of("CAGGT" * 4) for _ in range(10)]
    paths = {"ref": flanks[0] + array + flanks[1], "x": flanks[0] + array[:-1] + flanks[1]}
    (tmp_path / "array.gfa").write_text(s.graph(paths))
    assert not list(differing_loci(tmp_path / "array.gfa", None, ["ref:5995-6010"]))


@needs_public
def test_windows_that_reach_over_the_edge_of_a_region():
    regions = "732949-732999", "23659-24159", "176212-181212", "22437-22487", "700274-700324"
    finch = SHARED / "vg-vcf/finch.gfa.gz"
    assert not list(differing_loci(finch, "bTaeGut7_mat", [f"chr22:{own}" for own in regions]))


def changed(dice, backbone, changes):
    """Segment n + 1 is the other allele of the backbone's segment n."""
    walk = [step + (dice.random() < 0.3 and at % 2) for at, step in enumerate(backbone)]
    for _ in range(changes):
        begin = dice.randrange(1, len(walk) - 8)
        part = walk[begin : (end := begin + dice.randrange(1, 7))]
        walk[begin:end] = dice.choice([[], part * 2, part * 3, [-step for step in part[::-1]]])
    return walk


def tangled_gfa(seed):
    """With repeats, inversions, and broken contigs; and long tips, or for odd seeds a ring."""
    dice, backbone, paths = random.Random(seed), range(1, 801, 2), {}
    shared = changed(dice, backbone, 2)
    for sample in ("ref", "a", "b", "c", "d"):
        walk = changed(dice, shared, 0 if sample == "ref" else 3)
        if seed % 2:
            turn = dice.randrange(len(walk))
            walk = walk[turn:] + walk[: turn + 1]
        if sample in "cd":
            cut = dice.randrange(1, len(walk) - 1)
            paths[f"{sample}#1#other"] = [-step for step in reversed(walk[cut:])]
            walk = walk[:cut] + ([] if seed % 2 else [1000 + len(paths)])
        paths[f"{sample}#1#chr"] = walk
    segments = sorted({abs(step) for walk in paths.values() for step in walk})
    sizes = {n: 900 if n > 1000 else dice.choice([1, 1, 30, 900]) for n in segments}
    lines = [f"S\t{n}\t{''.join(dice.choices('ACGT', k=sizes[n]))}" for n in segments]
    links = {min((a, b), (-b, -a)) for walk in paths.values() for a, b in pairwise(walk)}
    lines += [f"L\t{abs(a)}\t{'+-'[a < 0]}\t{abs(b)}\t{'+-'[b < 0]}\t0M" for a, b in sorted(links)]
    for name, walk in paths.items():
        lines.append(f"P\t{name}\t{','.join(str(abs(s)) + '+-'[s < 0] for s in walk)}\t*")
    return "\n".join([*lines, ""])


@pytest.mark.parametrize("seed", range(6))
def test_tangled_graphs(tmp_path, seed):
    (tmp_path / "tangled.gfa").write_text(tangled_gfa(seed))
    assert min(check_loci(tmp_path / "tangled.gfa", None, 10)) < 0.5
