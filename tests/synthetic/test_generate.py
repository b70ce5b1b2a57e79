"""Synthetic graphs: the engine against their truth, and their truth against the definition."""

import hashlib
import inspect
import io
import itertools
import random
import re
import shlex
from collections import Counter

import numpy as np
import pytest

import ultralca
from tests import definition
from tests.data import ROOT, parse_pairs
from ultralca.cli import files
from ultralca.engine.vocabulary import METHODS
from ultralca.variation.vocabulary import KINDS

DEMO = ROOT / "examples" / "demo.gfa"
EVERY_SNARL = ultralca.Selection(rejected=True)


class Generated:
    """A generated file, read with none of the project's code."""

    def __init__(self, folder, **options):
        self.path, truth = folder / "graph.gfa", folder / "graph.pairs"
        ultralca.generate(self.path, truth=truth, **options)
        self.truth = parse_pairs(truth.read_text())
        rows = [line.split("\t") for line in self.path.read_text().splitlines()]
        self.header = rows[0]
        self.sequences = [row[2] for row in rows if row[0] == "S"]
        self.links = [
            (side(row[1], row[2] == "+"), side(row[3], row[4] == "-"))
            for row in rows
            if row[0] == "L"
        ]
        self.walks = [row[1:] for row in rows if row[0] == "W"]

    def snarls(self):
        return ultralca.find(self.path).records(EVERY_SNARL)

    def counts(self):
        (component,) = ultralca.stats(self.path).components
        return component


def side(name, is_right):
    return 2 * (int(name) - 1) + is_right


def steps_of(walk):
    return [side(name, arrow == "<") for arrow, name in re.findall(r"([<>])(\d+)", walk[-1])]


def random_options(seed, most_spare):
    rng = random.Random(seed)
    flaws = {name: rng.choice((0, 0, 1, 3)) for name in ("cycles", "tips", "inversions")}
    alleles, nesting = rng.choice((2, 3, 6)), rng.choice((0, 1, 2, 4))
    least = alleles + 2 + (2 * nesting + 3 if nesting else 0) + 2 * sum(flaws.values())
    return {
        "segments": least + rng.choice((0, 1, 2, rng.randint(3, most_spare), most_spare)),
        "alleles": alleles,
        "nesting": nesting,
        "density": rng.choice((0, 0.3, 1)),
        "haplotypes": rng.choice((0, 1, 4, 9)),
        "seed": seed,
        **flaws,
    }


def found_pairs(path, method):
    out = io.BytesIO()
    ultralca.find(path, method=method).write(out, "pairs")
    return parse_pairs(out.getvalue().decode())


def generated_bytes(**options):
    out = io.BytesIO()
    ultralca.generate(out, **options)
    return out.getvalue()


@pytest.fixture
def generate(tmp_path):
    return lambda **options: Generated(tmp_path, **options)


@pytest.mark.parametrize("seed", range(60))
def test_every_method_finds_the_truth(generate, seed):
    options = random_options(seed, 1500)
    graph = generate(**options)
    assert len(graph.sequences) == options["segments"]
    for method in METHODS:
        assert found_pairs(graph.path, method) == graph.truth, method


@pytest.mark.parametrize(
    "options",
    [
        {"segments": 60_000, "nesting": 5, "cycles": 500, "tips": 500, "inversions": 500},
        {"segments": 5000, "nesting": 2000, "tips": 1, "cycles": 1},
        {"segments": 500, "alleles": 200, "density": 1},
    ],
    ids=["many flaws", "deep", "dense"],
)
def test_every_method_finds_the_truth_of_extremes(generate, options):
    graph = generate(haplotypes=0, **options)
    for method in METHODS:
        assert found_pairs(graph.path, method) == graph.truth, method


@pytest.mark.parametrize("seed", range(60))
def test_the_truth_is_what_the_definition_gives(generate, seed):
    graph = generate(**random_options(seed, 25))
    truth = {frozenset(side(end[:-1], end[-1] == "+") for end in pair) for pair in graph.truth}
    assert truth == definition.ultrabubbles(len(graph.sequences), graph.links)


@pytest.mark.parametrize("seed", range(40))
def test_haplotypes_follow_links_from_end_to_end(generate, seed):
    graph = generate(**{**random_options(seed, 1500), "haplotypes": 9})
    links = set(map(frozenset, graph.links))
    assert len(links) == len(graph.links)
    assert len(graph.walks) == 9
    for walk in graph.walks:
        steps = steps_of(walk)
        assert (steps[0], steps[-1]) == (0, 2 * len(graph.sequences) - 2)
        assert {frozenset((a ^ 1, b)) for a, b in itertools.pairwise(steps)} <= links
        assert walk[3:5] == ["0", str(sum(len(graph.sequences[step >> 1]) for step in steps))]


def test_haplotypes_are_a_reference_and_diploid_samples(generate):
    graph = generate(haplotypes=4)
    names = ["#".join(walk[:2]) for walk in graph.walks]
    assert names == ["reference#0", "sample1#1", "sample1#2", "sample2#1"]
    assert "RS:Z:reference" in graph.header
    bare = generate(haplotypes=0)
    assert (bare.walks, bare.header) == ([], ["H", "VN:Z:1.1"])
    assert (bare.sequences, bare.links) == (graph.sequences, graph.links)


def test_only_samples_repeat_or_invert_a_segment(generate):
    reference, *samples = map(steps_of, generate(cycles=5, inversions=5).walks)
    assert reference == sorted(set(reference))
    assert not any(step & 1 for step in reference)
    assert any(step & 1 for steps in samples for step in steps)
    assert any(len(set(steps)) < len(steps) for steps in samples)


@pytest.mark.parametrize("count", [0, 1, 17])
@pytest.mark.parametrize("reason", ["tip", "cycle", "inversion"])
def test_each_flaw_rejects_a_snarl_for_that_reason(generate, reason, count):
    graph = generate(nesting=0, **{f"{reason}s": count})
    rejected = [snarl["reason"] for snarl in graph.snarls() if not snarl["ultrabubble"]]
    assert rejected == [reason] * count
    assert graph.counts()["tips"] == 2 + count * (reason == "tip")
    assert graph.counts()["cycles"] == count * (reason == "cycle")


@pytest.mark.parametrize("nesting", [0, 1, 2, 30])
def test_nesting_is_the_greatest_depth(generate, nesting):
    snarls = generate(segments=3000, nesting=nesting).snarls()
    assert max(snarl["depth"] for snarl in snarls) == nesting


@pytest.mark.parametrize("alleles", [2, 3, 4, 5, 17, 70])
def test_alleles_is_the_widest_bubble_and_all_differ(generate, alleles):
    graph = generate(segments=3000, alleles=alleles, nesting=0)
    neighbours = definition.neighbours_of(len(graph.sequences), graph.links)
    widths = []
    for pair in graph.truth:
        start, end = sorted(side(name[:-1], name[-1] == "+") for name in pair)
        walks = definition.walks(neighbours, start, end)
        spelled = ["".join(graph.sequences[step >> 1] for step in walk) for walk in walks]
        assert len(set(spelled)) == len(spelled)
        widths.append(len(spelled))
    assert max(widths) == alleles
    assert np.median(widths) == 2


def test_density_adds_links_and_keeps_the_ultrabubbles(generate):
    sparse, some, dense = (generate(segments=5000, density=density) for density in (0, 0.25, 1))
    assert set(sparse.links) < set(some.links) < set(dense.links)
    added, possible = (len(graph.links) - len(sparse.links) for graph in (some, dense))
    assert added / possible == pytest.approx(0.25, abs=0.04)
    assert sparse.truth == dense.truth
    assert dense.counts()["cycles"] == 0


def test_variation_looks_like_biology(generate):
    snarls = generate(segments=10_000, haplotypes=41).snarls()
    kinds = Counter(snarl["kind"] for snarl in snarls)
    assert kinds["SNP"] > 0.7 * len(snarls)
    assert kinds["indel"] > kinds["MNP"] > kinds["structural"] > 0
    parents = {snarl["parent"] for snarl in snarls if snarl["kind"] == "SNP"}
    assert {snarl["kind"] for snarl in snarls if snarl["id"] in parents} == {"structural"}
    top = [snarl for snarl in snarls if snarl["kind"] == "SNP" and snarl["depth"] == 0]
    spectrum = np.bincount([(sum(snarl["allele_counts"][1:]) - 1) // 10 for snarl in top])
    assert spectrum[0] > 3 * spectrum[1] > 3 * spectrum[3] > 0


def test_the_seed_fixes_the_bytes():
    options = {"segments": 20_000, "alleles": 9, "nesting": 3, "density": 0.1, "haplotypes": 6}
    options |= {"cycles": 20, "tips": 20, "inversions": 20}
    first = generated_bytes(seed=2**64 - 1, **options)
    assert first != generated_bytes(seed=0, **options)
    # Users cite a seed for a graph, so no release, platform or numpy may change this.
    assert hashlib.sha256(first).hexdigest()[:16] == "76d82ee0814cebdc"


def test_the_command_has_the_defaults_of_the_api(cli):
    assert cli("generate").stdout_bytes == generated_bytes()
    command, function = map(inspect.signature, (files.generate, ultralca.generate))
    assert set(command.parameters) == set(function.parameters)


def test_the_truth_is_spelled_as_find_spells_it(cli, tmp_path):
    truth = cli("generate", "--tips", 3, "--haplotypes", 2, "-o", tmp_path / "g.gz", "--truth", "-")
    assert truth.stdout == cli("find", tmp_path / "g.gz", "--format", "pairs").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--segments 9", "need 10 segments, not 9"),
        ("--tips 500", "need 1,010 segments, not 1,000"),
        ("--segments 10000000000", "--segments must be"),
        ("--alleles 1", "--alleles must be"),
        ("--nesting -1", "--nesting must be"),
        ("--haplotypes -1", "--haplotypes must be"),
        ("--seed -1", "--seed must be"),
        ("--density 1.5", "--density must be"),
        ("--density nan", "--density must be"),
        ("--truth ./graph.gfa", "the same place"),
        ("--truth missing/graph.pairs", "Cannot write 'missing"),
    ],
)
def test_impossible_options_are_refused(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    assert cause in cli("generate", "-o", "graph.gfa", *arguments.split(), status=1).stderr
    assert not list(tmp_path.iterdir())


def test_the_api_takes_any_integer_and_no_float():
    given = generated_bytes(segments=np.int32(300), nesting=np.uint8(130), seed=np.uint64(4))
    assert given == generated_bytes(segments=300, nesting=130, seed=4)
    with pytest.raises(ultralca.InputError, match="whole number"):
        generated_bytes(segments=1e3)


def test_the_command_in_the_readme_makes_the_demo(cli, tmp_path, monkeypatch):
    (command,) = re.findall(
        r"^ultralca (generate .*)", (DEMO.parent / "README.md").read_text(), re.M
    )
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").mkdir()
    cli(*shlex.split(command))
    assert (tmp_path / "examples" / "demo.gfa").read_bytes() == DEMO.read_bytes()


def test_the_demo_has_what_its_readme_says():
    snarls = {snarl["id"]: snarl for snarl in ultralca.find(DEMO).records(EVERY_SNARL)}
    assert {snarl["kind"] for snarl in snarls.values() if snarl["ultrabubble"]} == set(KINDS)
    text = (DEMO.parent / "README.md").read_text()
    assert set(re.findall(r"`(>\d+>\d+)`", text)) <= set(snarls)
    rejected = {name: snarl["reason"] for name, snarl in snarls.items() if not snarl["ultrabubble"]}
    assert rejected == dict(re.findall(r"`(\S+)` \| rejected for an? (\w+)", text))
    assert snarls[">107>109"]["allele_lengths"] == [0, 191]
    assert snarls[">107>109"]["carriers"][1] == ["sample1#1", "sample1#2"]
