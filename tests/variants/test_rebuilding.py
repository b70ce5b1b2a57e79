"""Variants rebuild what the paths spell."""

import random
import re
from functools import cache

import pytest

import ultralca
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import bcftools, fasta_records, needs_bcftools, plain
from tests.formats.vcf.test_lossless import mutated_genomes
from tests.plain_gfa import PlainGfa, read_text, turned
from tests.variants.reading import (
    between_anchors,
    each_path_a_sample,
    found_in,
    read,
    rebuilt,
    written,
)

GRAPHS = {
    "yeast": (PUBLIC.parent / "vg-vcf" / "yeast.gfa.gz", "CASBJU01"),
    "finch": (PUBLIC.parent / "vg-vcf" / "finch.gfa.gz", "bTaeGut7_mat"),
    "C4": (PUBLIC / "chr6.C4.gfa.gz", "grch38"),
    "LPA": (PUBLIC / "LPA.gfa.gz", "chm13"),
}


@cache
def public(name):
    """The graph's text with each path a sample, its plain reading, and the reference's number."""
    path, reference = GRAPHS[name]
    names = [name for name, _ in PlainGfa.parse(read_text(path)).paths]
    (number,) = (n for n, name in enumerate(names) if name.startswith(reference))
    text = each_path_a_sample(read_text(path))
    return text, PlainGfa.parse(text), number


def runs_of(results):
    """{haplotype's number: [(begin, end, backward)]} on a reference of one contig."""
    with results._dataset(None, True) as dataset:
        offsets, _, *columns = dataset.members[0].origin.found.decomposition.coverage
    runs = list(zip(*(column.tolist() for column in columns), strict=True))
    return {
        number: runs[offsets[number] : offsets[number + 1]] for number in range(len(offsets) - 1)
    }


def check_runs(gfa, reference_number, results, samples):
    """Each run, with its variants, is a stretch of its path. Gives the share of bases in runs."""
    records, reference = read(written(results)), plain(gfa.spell(gfa.paths[reference_number][1]))
    in_runs = total = 0
    for number, runs in runs_of(results).items():
        if number == reference_number:
            continue
        steps, sample = gfa.paths[number][1], samples[number]
        strands = plain(gfa.spell(steps)), plain(gfa.spell(turned(steps)))
        carried = [record for record in records if record.calls[sample] == "1"]
        assert all(any(b < r.begin and r.end < e for b, e, _ in runs) for r in carried)
        for begin, end, backward in runs:
            bases = rebuilt(reference, carried, begin, end)
            assert bases in strands[backward], sample
            in_runs += len(bases)
        total += len(strands[0])
    assert in_runs <= total
    return in_runs / total


def test_random_mutations_are_rebuilt_whole(tmp_path):
    for seed in range(200):
        gfa = PlainGfa.parse(text := mutated_genomes(seed))
        records, reference = read(written(found_in(text, tmp_path))), gfa.spell(gfa.paths[0][1])
        for sample, steps in gfa.paths[1:]:
            carried = [record for record in records if record.calls[sample] == "1"]
            assert rebuilt(reference, carried, 0, len(reference)) == gfa.spell(steps), seed


def test_pieces_of_mutated_genomes_are_rebuilt_run_by_run(tmp_path):
    for seed in range(200):
        rng, text = random.Random(seed), mutated_genomes(seed)
        for number, (_, steps) in enumerate(PlainGfa.parse(text).paths):
            begin, end = sorted(rng.sample(range(len(steps) + 1), 2))
            piece = rng.choice((steps[begin:end], turned(steps[begin:end])))
            text += f"W\tpiece{number}\t0\tc\t*\t*\t{''.join(piece)}\n"
        gfa = PlainGfa.parse(text)
        samples = [name.partition("#")[0] for name, _ in gfa.paths]
        results = found_in(text, tmp_path, reference="h0")
        check_runs(gfa, 0, results, samples)
        assert not any(record.calls["piece0"] == "1" for record in read(written(results))), seed


def test_the_order_of_paths_does_not_matter(tmp_path):
    for seed in range(60):
        lines = mutated_genomes(seed).splitlines(keepends=True)
        paths = [line for line in lines if line[0] == "P"]
        orders = (lines, [line for line in lines if line[0] != "P"] + paths[::-1])
        one, other = (written(found_in("".join(o), tmp_path, reference="h0")) for o in orders)
        assert one == other, seed


@needs_public
@pytest.mark.parametrize("name", GRAPHS)
def test_public_haplotypes(name, tmp_path):
    text, gfa, number = public(name)
    results = found_in(text, tmp_path, reference=f"p{number}")
    assert check_runs(gfa, number, results, [f"p{n}" for n in range(len(gfa.paths))]) > 0.96


@needs_public
@pytest.mark.parametrize("name", GRAPHS)
def test_what_lies_between_anchors(name, tmp_path):
    text, gfa, number = public(name)
    records = read(written(found_in(text, tmp_path, reference=f"p{number}")))
    steps = gfa.paths[number][1]
    reference = plain(gfa.spell(steps))
    for other, (_, own) in enumerate(gfa.paths):
        carried = [r for r in records if r.calls.get(f"p{other}") == "1"]
        made = rebuilt(reference, carried, 0, len(reference))
        for contig in re.split("N+", between_anchors(gfa, steps, own)):
            assert contig in made, other


@needs_bcftools
@needs_public
@pytest.mark.parametrize("name", GRAPHS)
def test_bcftools(name, tmp_path):
    text, gfa, number = public(name)
    results = found_in(text, tmp_path, reference=f"p{number}")
    vcf, fasta = tmp_path / "variants.vcf.gz", tmp_path / "reference.fa"
    results.write(vcf, "vcf", vcf=ultralca.VcfOptions(decompose=True))
    results.write(fasta, "reference")
    bcftools("index", vcf)
    aligned = bcftools("norm", "-c", "e", "-f", fasta, vcf, says=r"Lines +total[^\n]*\n")
    before, after = (
        {tuple(line.split()[:5]) for line in text.splitlines() if line[0] != "#"}
        for text in (bcftools("view", vcf), aligned)
    )
    assert len(before - after) < len(before) / 100
    size = len(gfa.spell(gfa.paths[number][1]))
    checked = 0
    for other, runs in list(runs_of(results).items())[:15]:
        if other != number and len(runs) == 1:
            arguments = "consensus", "-f", fasta, "-s", f"p{other}", "-H", "1", vcf
            (made,) = fasta_records(bcftools(*arguments, says=r"Applied \d+ variants\n")).values()
            ((begin, end, backward),) = runs
            steps = turned(gfa.paths[other][1]) if backward else gfa.paths[other][1]
            assert made[begin : len(made) - (size - end)] in plain(gfa.spell(steps))
            checked += 1
    assert checked > 2
