"""Alleles that differ only by small variants are one structure."""

import random
from collections import Counter, defaultdict
from itertools import permutations

import pytest

from tests.data import PUBLIC, needs_public
from tests.plain_gfa import PlainGfa, haplotype_of, read_text
from tests.variants.genomes import Segments
from tests.variants.reading import found_in
from ultralca import Selection

EVERY_SNARL = Selection(rejected=True)


def groups_of(results, snarl):
    """The haplotypes of each structure."""
    names = results.records(EVERY_SNARL)
    (row,) = (at for at, record in enumerate(names) if record["id"] == snarl)
    structures = results.arrays(EVERY_SNARL, columns=["allele_structures"])["allele_structures"][
        row
    ]
    groups = defaultdict(set)
    for allele, carriers in enumerate(names[row]["carriers"]):
        groups[structures[allele] if structures else 0].update(carriers)
    assert sorted(groups) == list(range(len(groups)))
    assert not structures or structures[0] == 0
    return {frozenset(group) for group in groups.values()}


@pytest.mark.parametrize("reference", ["none", "half", "whole"])
def test_a_ladder_of_small_steps_does_not_chain(tmp_path, reference):
    s = Segments()
    a, b, x, y = s.new(100), s.new(100), s.new(30), s.new(30)
    paths = {"none": [a, b], "half": [a, x, b], "half2": [a, x, b], "whole": [a, x, y, b]}
    graphs = (s.graph({n: paths[n] for n in order}) for order in permutations(paths))
    results = (found_in(graph, tmp_path, reference=reference) for graph in graphs)
    found = {frozenset(groups_of(own, ">1>2")) for own in results}
    (groups,) = found
    assert len(groups) == 2
    assert not any({"none", "whole"} <= group for group in groups)


def test_order_and_copies_count_though_the_segments_are_the_same(tmp_path):
    s = Segments()
    a, b, x, y = (s.new(100) for _ in range(4))
    paths = {"xy": [x, y], "yx": [y, x], "xyy": [x, y, y], "inverted": [x, f"-{y}"]}
    text = s.graph({name: [a, *steps, b] for name, steps in paths.items()})
    assert len(groups_of(found_in(text, tmp_path), ">1>2")) == 4


@pytest.mark.parametrize(("size", "structures"), [(49, 2), (50, 3)])
def test_fifty_bases_make_another_structure(tmp_path, size, structures):
    s = Segments()
    a, b, x, y, added = (s.new(n) for n in (100, 100, 100, 100, size))
    text = s.graph({"none": [a, b], "plain": [a, x, y, b], "more": [a, x, added, y, b]})
    assert len(groups_of(found_in(text, tmp_path), ">1>2")) == structures


def test_long_segments_that_differ_by_a_snp_are_one_structure(tmp_path):
    s = Segments()
    a, b, long, unrelated = (s.new(size) for size in (100, 100, 900, 900))
    mutated = s.of(s[long][:400] + ("A" if s[long][400] != "A" else "C") + s[long][401:])
    text = s.graph({"p": [a, long, b], "q": [a, mutated, b], "r": [a, unrelated, b]})
    assert groups_of(found_in(text, tmp_path), ">1>2") == {frozenset("pq"), frozenset("r")}


def copies_of(gfa, segments):
    """For each haplotype, the median over these segments' bases of how often it visits them."""
    copies = {}
    for name, steps in gfa.paths:
        visits = Counter(step[1:] for step in steps)
        counts = sorted(visits[s] for s in segments for _ in gfa.sequences[s])
        copies[haplotype_of(name)] = counts[len(counts) // 2]
    return copies


def segments_of(gfa, path_prefix, begin, end):
    ((name, steps),) = (path for path in gfa.paths if path[0].startswith(path_prefix))
    position, found = int(name.rpartition(":")[2].partition("-")[0]), set()
    for step in steps:
        if begin <= position < end:
            found.add(step[1:])
        position += len(gfa.sequences[step[1:]])
    return found


@needs_public
def test_c4(tmp_path):
    text = read_text(PUBLIC / "chr6.C4.gfa.gz")
    gfa, groups = PlainGfa.parse(text), groups_of(found_in(text, tmp_path), ">214>1548")
    herv = segments_of(gfa, "grch38", 31_985_101, 31_991_058)
    gene = segments_of(gfa, "grch38", 31_982_057, 32_002_681) - herv
    assert len(groups) <= 10
    for copies in (copies_of(gfa, gene), copies_of(gfa, herv)):
        assert len(set(copies.values())) > 2
        assert all(len({copies[haplotype] for haplotype in group}) == 1 for group in groups)
    lines = text.splitlines(keepends=True)
    random.Random(0).shuffle(paths := [line for line in lines if line[0] == "P"])
    shuffled = "".join([line for line in lines if line[0] != "P"] + paths)
    assert groups_of(found_in(shuffled, tmp_path), ">214>1548") == groups


@needs_public
def test_lpa(tmp_path):
    text = read_text(PUBLIC / "LPA.gfa.gz")
    gfa, groups = PlainGfa.parse(text), groups_of(found_in(text, tmp_path), ">1545>2713")
    visits = Counter(step[1:] for step in gfa.paths[0][1])
    copies = copies_of(gfa, [segment for segment, count in visits.items() if count > 10])
    assert len(set(copies.values())) > 5
    assert len(groups) < len(gfa.paths)
    assert all(len({copies[haplotype] for haplotype in group}) == 1 for group in groups)
