"""Walks, alleles, carriers and positions, beside a plain reading of the paths."""

import random
import re
from itertools import pairwise

import pytest

import ultralca
from benchmarks.support import shapes
from tests import definition
from tests.data import PUBLIC, needs_public
from tests.plain_gfa import PlainGfa, haplotype_of, read_text, steps_of, turned
from ultralca.graph.pangenome import PathRecord
from ultralca.variation.paths.path_names import parse_path_name

EVERY_SNARL = ultralca.Selection(rejected=True)


@pytest.fixture
def bubbles(tmp_path):
    def find(text, selection=None, **options):
        (tmp_path / "graph.gfa").write_text(text)
        results = ultralca.find(tmp_path / "graph.gfa", threads=1, **options)
        return {row["id"]: row for row in results.records(selection or ultralca.Selection())}

    return find


def random_pangenome(seed, paths=5):
    """Paths wander on either strand, stop anywhere, and now and then step over a missing link."""
    rng = random.Random(seed)
    segments, links = definition.random_graph(seed)
    neighbours = definition.neighbours_of(segments, links)
    sequences = ["".join(rng.choices("ACGT", k=rng.choice((1, 1, 2, 30)))) for _ in range(segments)]
    text = definition.as_gfa(segments, links, sequences)
    for number in range(paths):
        steps = [rng.randrange(2 * segments)]
        while neighbours[steps[-1] ^ 1] and rng.random() < 0.95:
            follows = sorted(neighbours[steps[-1] ^ 1]) if rng.random() < 0.97 else [0, 1]
            steps.append(rng.choice(follows))
        walk = ",".join(f"{(step >> 1) + 1}{'+-'[step & 1]}" for step in steps)
        text += f"P\ts{rng.randrange(paths - 2)}#1#c{number}\t{walk}\t*\n"
    return text, neighbours, sequences


def in_full(found, walk):
    """Replace each `[n]` by the child bubble's allele n."""

    def child(match):
        bounds = (match[1], match[3])
        if "".join(bounds) in found:
            steps = in_full(found, found["".join(bounds)]["alleles"][int(match[2])])
        else:
            steps = turned(in_full(found, found["".join(turned(bounds))]["alleles"][int(match[2])]))
        return "".join(steps[:-1])

    return steps_of(re.sub(r"([<>][^<>\[]+)\[(\d+)\](?=([<>][^<>\[]+))", child, walk))


def check_against_paths(found, text, is_reference):
    gfa = PlainGfa.parse(text)
    for snarl, crossings in gfa.crossings(found).items():
        row, carriers = found[snarl], {}
        for name, _, walk in crossings:
            carriers.setdefault(walk, set()).add(haplotype_of(name))
        assert set(row["ends_inside"] or ()) == carriers.pop(None, set()), snarl
        walks = [in_full(found, walk) for walk in row["alleles"] or ()]
        assert len(walks) == len(carriers)
        assert dict(zip(walks, map(set, row["carriers"] or ()), strict=True)) == carriers, snarl
        assert (row["allele_counts"] or []) == [len(carriers[walk]) for walk in walks]
        assert (row["allele_lengths"] or []) == [len(gfa.spell(walk[1:-1])) for walk in walks]
        on_reference = [
            crossing for crossing in crossings if crossing[2] and is_reference(crossing[0])
        ]
        assert row["on_reference"] == bool(on_reference)
        if on_reference:
            assert walks[0] == on_reference[0][2]
            assert row["ref_end"] - row["ref_start"] == row["allele_lengths"][0]


def test_alleles_and_positions_on_random_pangenomes(bubbles):
    several = inside = 0
    for seed in range(500):
        text, _, _ = random_pangenome(seed)
        gfa = PlainGfa.parse(text)
        reference, steps = gfa.paths[0]
        found = bubbles(text, EVERY_SNARL, reference=reference)
        check_against_paths(found, text, reference.__eq__)
        for snarl, crossings in gfa.crossings(found).items():
            if begins := [begin for name, begin, walk in crossings if walk and name == reference]:
                assert found[snarl]["ref_start"] == len(gfa.spell(steps[: begins[0] + 1])), seed
            carriers = [name for allele in found[snarl]["carriers"] or () for name in allele]
            several += len(carriers) > len(set(carriers))
            inside += bool(found[snarl]["ends_inside"])
    assert min(several, inside) > 50


def test_walk_counts_and_lengths_on_random_pangenomes(bubbles):
    for seed in range(500):
        text, neighbours, sequences = random_pangenome(seed)
        for row in bubbles(text).values():
            start, end = (2 * int(s[:-1]) - 1 - (s[-1] == "-") for s in (row["start"], row["end"]))
            walks = definition.walks(neighbours, start, end)
            lengths = [sum(len(sequences[step >> 1]) for step in walk) for walk in walks]
            expected = len(lengths), min(lengths), max(lengths)
            assert (row["walks"], row["min_length"], row["max_length"]) == expected, seed


@needs_public
@pytest.mark.parametrize(
    ("name", "reference"),
    [("micb-kir3dl1", "CHM13#"), ("LPA", "chm13__"), ("DRB1-3123", "gi|568815592:")],
)
def test_alleles_of_public_graphs(bubbles, name, reference):
    text = read_text(PUBLIC / f"{name}.gfa.gz")
    check_against_paths(bubbles(text, EVERY_SNARL), text, lambda path: path.startswith(reference))


def test_deep_nesting_keeps_the_alleles_linear(bubbles):
    text = shapes.nested(150)
    found = bubbles(text)
    assert max(row["depth"] for row in found.values()) == 149
    assert max(len(walk) for row in found.values() for walk in row["alleles"] or ()) < 150
    assert any("[" in walk for row in found.values() for walk in row["alleles"] or ())
    check_against_paths(found, text, "ref".__eq__)


def bubble(*alleles, overlap=0):
    lines = [f"S\t{name}\tACGTACGT" for name in "az"]
    for number, allele in enumerate(alleles):
        stops = ["a", f"x{number}", "z"] if allele else ["a", "z"]
        lines += [f"S\tx{number}\t{allele}"] * bool(allele)
        lines += [f"L\t{a}\t+\t{b}\t+\t{overlap}M" for a, b in pairwise(stops)]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("alleles", "kind"),
    [
        ([""], "trivial"),
        (["A", "C", "G"], "SNP"),
        (["AC", "GT"], "MNP"),
        (["", "A" * 49], "indel"),
        (["", "A" * 50], "structural"),
        (["A", "CC"], "complex"),
    ],
)
def test_kinds(bubbles, alleles, kind):
    assert bubbles(bubble(*alleles))[">a>z"]["kind"] == kind


def test_overlaps_are_spelled_once(bubbles):
    text = bubble("CGTAACG", "CGTCACG", overlap=3) + "P\tp\ta+,x0+,z+\t*\nP\tq\tz-,x1-,a-\t*\n"
    row = bubbles(text)[">a>z"]
    assert (row["kind"], row["ref_start"], row["ref_end"]) == ("SNP", 8, 9)
    assert row["allele_lengths"] == [1, 1]


def test_the_walk_count_saturates_and_says_so(bubbles):
    counts = [bubbles(shapes.dense(size))[f">0>{size - 1}"] for size in (51, 52, 90)]
    assert [(row["walks"], row["walks_saturated"]) for row in counts] == [
        (2**49, False),
        (10**15, True),
        (10**15, True),
    ]


INSERTION_WITH_SNP = (
    bubble("")
    + "S\ti\tTT\nS\tj\tA\nS\tk\tC\nS\tl\tGG\n"
    + "".join(f"L\t{a}\t+\t{b}\t+\t0M\n" for a, b in ("ai", "ij", "ik", "jl", "kl", "lz"))
    + "W\tother\t1\tctg\t500\t521\t>a>i>j>l>z\nW\tref\t0\tchr1\t100\t116\t>a>z\n"
)


@pytest.mark.parametrize(
    ("header", "asked", "place"),
    [
        ("", None, ("other#1#ctg", 510, 511, True)),
        ("H\tRS:Z:absent ref\n", None, ("ref#0#chr1", 108, 108, False)),
        ("H\tRS:Z:ref\n", "other#1", ("other#1#ctg", 510, 511, True)),
        ("", "ref#0#chr1", ("ref#0#chr1", 108, 108, False)),
    ],
)
def test_the_choice_of_reference_and_placement_by_ancestor(bubbles, header, asked, place):
    row = bubbles(header + INSERTION_WITH_SNP, reference=asked)[">i>l"]
    assert (row["contig"], row["ref_start"], row["ref_end"], row["on_reference"]) == place


def test_rank_zero_comes_before_the_first_path(bubbles):
    text = bubble("", "TTT").replace("S\tz\tACGTACGT", "S\tz\tAC\tSN:Z:chrM\tSO:i:48\tSR:i:0")
    text = text.replace("S\ta\tACGTACGT", "S\ta\tACGTACGT\tSR:i:0\tSO:i:40\tSN:Z:chrM")
    row = bubbles(text + "P\tp\ta+,x1+,z+\t*\n")[">a>z"]
    assert (row["contig"], row["ref_start"], row["ref_end"]) == ("chrM", 48, 48)
    assert (row["alleles"], row["carriers"]) == ([">a>z", ">a>x1>z"], [[], ["p"]])


def test_an_unknown_reference_is_refused_with_the_samples(bubbles):
    with pytest.raises(ultralca.InputError, match="'nobody'; its samples are other, ref"):
        bubbles(INSERTION_WITH_SNP, reference="nobody")


@pytest.mark.parametrize(
    ("name", "haplotype", "contig", "offset"),
    [
        ("HG002#2#chr6", "HG002#2", "chr6", 0),
        ("HG002#1#chr6:100-110", "HG002#1", "chr6", 100),
        ("chm13#chr6:100-110", "chm13", "chr6", 100),
        ("gi|5:101-110", "gi|5", "gi|5", 100),
        ("GRCh38#0#chr1[100]", "GRCh38#0", "chr1", 100),
        ("plain", "plain", "plain", 0),
    ],
)
def test_path_names(name, haplotype, contig, offset):
    parsed = parse_path_name(PathRecord("P", (name,)))
    assert (parsed.haplotype, parsed.contig, parsed.offset(10)) == (haplotype, contig, offset)
