"""The records of level 0 rebuild each haplotype, base for base."""

import random
import re

import pytest

from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import (
    bases_of,
    bcftools,
    fasta_records,
    graph_of,
    needs_bcftools,
    parse,
    plain,
    vcf_of,
)
from tests.plain_gfa import PlainGfa, read_text, turned


def rebuilt(reference, sites, sample, begin, end):
    """Bases `begin` to `end` of the reference, with the sample's alleles in place."""
    pieces, at = [], begin
    for site in sites:
        start, (bases,) = int(site["POS"]) - 1, bases_of(site, sample)
        if begin <= start and start + len(site["REF"]) <= end:
            assert start >= at, "records of level 0 overlap"
            assert bases != ".", (sample, site["ID"])
            assert reference[start:].startswith(site["REF"])
            pieces += [reference[at:start], bases]
            at = start + len(site["REF"])
    return "".join(pieces) + reference[at:end]


def top_level(vcf):
    samples, sites = parse(vcf)
    return samples, [site for site in sites if site["INFO"]["LV"] == "0"]


@needs_public
@pytest.mark.parametrize(("name", "haplotypes"), [("chr6.C4", 89), ("LPA", 12)])
def test_public_haplotypes(cli, name, haplotypes):
    # Each path is made a sample, and the reference starts at 1.
    text = re.sub(
        r"(?m)^P\t[^\t]+", lambda m: f"P\tp{m.start()}", read_text(PUBLIC / f"{name}.gfa.gz")
    )
    gfa, (_, sites) = PlainGfa.parse(text), top_level(vcf_of(cli, text).stdout)
    (_, reference), *others = gfa.paths
    inside = {at for s in sites for at in range(int(s["POS"]), int(s["POS"]) + len(s["REF"]) - 1)}
    inside |= {
        int(s["POS"]) - 1
        for s in sites
        if len(set(map(len, s["ALT"].split(","))) | {len(s["REF"])}) == 1
    }
    places, position = {}, 0
    for step in reference:
        if position not in inside:
            places[step] = position
        position += len(gfa.spell([step]))
    for sample, steps in others:
        steps = max(steps, turned(steps), key=lambda steps: len(places.keys() & set(steps)))
        first, *_, last = (at for at, step in enumerate(steps) if step in places)
        ends = places[steps[first]], places[steps[last]] + len(gfa.spell([steps[last]]))
        expected = plain(gfa.spell(steps[first : last + 1]))
        assert len(expected) > 40_000
        assert rebuilt(plain(gfa.spell(reference)), sites, sample, *ends) == expected, sample
    assert len(others) == haplotypes


def mutated_genomes(seed):
    """A reference and haplotypes that descend from each other, each with both ends intact."""
    rng = random.Random(seed)
    sequences = {}

    def segment(size):
        sequences[str(len(sequences) + 1)] = "".join(rng.choices("ACGT", k=size))
        return str(len(sequences))

    def mutate(steps):
        begin = rng.randrange(len(steps) + 1)
        end = min(begin + rng.choice((1, 1, 2, 5, 9)), len(steps))
        part = steps[begin:end]
        changed = {
            "SNP": lambda: [segment(1), *part[1:]],
            "deletion": list,
            "inversion": lambda: [s[1:] if s[0] == "-" else f"-{s}" for s in reversed(part)],
            "duplication": lambda: part * rng.choice((2, 3)),
        }[rng.choice(("SNP", "SNP", "deletion", "inversion", "duplication"))]()
        return steps[:begin] + changed + steps[end:]

    left, right = segment(40), segment(40)
    genomes = [[segment(rng.choice((1, 1, 4, 12))) for _ in range(rng.randint(3, 40))]]
    for _ in range(6):
        genomes.append(rng.choice(genomes))
        for _ in range(rng.randint(0, 4)):
            genomes[-1] = mutate(genomes[-1])
    rng.shuffle(genomes)
    paths = {f"h{n}": " ".join([left, *steps, right]) for n, steps in enumerate(genomes)}
    used = {step.lstrip("-") for path in paths.values() for step in path.split()}
    return graph_of({name: bases for name, bases in sequences.items() if name in used}, paths)


def test_haplotypes_made_by_random_mutations(cli):
    types, folded = set(), []
    for seed in range(300):
        gfa = PlainGfa.parse(text := mutated_genomes(seed))
        result, reference = vcf_of(cli, text), gfa.spell(gfa.paths[0][1])
        if "Some variation is missing" in result.stderr:
            folded.append(seed)
            continue
        _, sites = top_level(result.stdout)
        for sample, steps in gfa.paths[1:]:
            assert rebuilt(reference, sites, sample, 0, len(reference)) == gfa.spell(steps), seed
        assert parse(vcf_of(cli, text, "--top-level").stdout)[1] == sites
        types |= {name for site in sites for name in site["INFO"]["TYPE"].split(",")}
    assert types == {"SNP", "MNP", "INS", "DEL", "INV", "DUP", "complex"}
    assert folded == [230]  # >24>25>26<26<25>25>26>27, whose two turns are in different snarls


def test_no_piece_of_the_reference_has_a_variant(cli):
    calls = 0
    for seed in range(300):
        rng, text = random.Random(seed), mutated_genomes(seed)
        reference = PlainGfa.parse(text).paths[0][1]
        for piece in range(6):
            begin, end = sorted(rng.sample(range(len(reference) + 1), 2))
            steps = reference[begin:end] if piece else reference
            steps = turned(steps) if rng.random() < 0.5 else steps
            text += f"W\tpiece{piece}\t0\tc\t*\t*\t{''.join(steps)}\n"
        for site in parse(vcf_of(cli, text, "--reference", "h0").stdout)[1]:
            assert site["piece0"] == "0", seed
            assert {site[f"piece{n}"] for n in range(6)} <= {"0", "."}, seed
            calls += sum(site[f"piece{n}"] == "0" for n in range(1, 6)) * ("RC" in site["INFO"])
    assert calls > 20


def write_both(cli, folder, graph, *options):
    vcf, fasta = folder / "sites.vcf.gz", folder / "reference.fa"
    cli("find", graph, "--format", "vcf", "--top-level", "-o", vcf, *options)
    cli("find", graph, "--format", "reference", "-o", fasta, *options)
    bcftools("index", "-f", vcf)
    fasta.with_suffix(".fa.fai").unlink(missing_ok=True)
    return vcf, fasta


def consensus(vcf, fasta, sample, haplotype=1):
    arguments = "consensus", "-f", fasta, "-s", sample, "-H", str(haplotype), vcf
    return fasta_records(bcftools(*arguments, says=r"Applied \d+ variants\n"))


@needs_bcftools
def test_bcftools_consensus_agrees_on_random_mutations(cli, tmp_path):
    for seed in range(30):
        (tmp_path / "graph.gfa").write_text(text := mutated_genomes(seed))
        gfa, files = PlainGfa.parse(text), write_both(cli, tmp_path, tmp_path / "graph.gfa")
        for sample, steps in gfa.paths[1:]:
            assert consensus(*files, sample) == {"h0": gfa.spell(steps)}, seed


@needs_bcftools
@needs_public
@pytest.mark.parametrize(
    ("name", "options", "contigs", "haplotype"),
    [
        ("chr6.C4", [], ["chm13#chr6"], "HG00438#2"),
        ("chr6.C4", ["--contig-names", "short", "--reference", "grch38"], ["chr6"], "HG00735#1"),
        ("micb-kir3dl1", ["--contig-names", "short"], ["chr6", "chr19"], "HG00438#1"),
    ],
)
def test_the_reference_fasta_goes_with_the_vcf(cli, tmp_path, name, options, contigs, haplotype):
    graph = PUBLIC / f"{name}.gfa.gz"
    vcf, fasta = write_both(cli, tmp_path, graph, *options)
    # The consensus of bcftools 1.16 takes no record with over 63 alleles, and C4 has one.
    cli(
        "find", graph, "--format", "vcf", "--top-level", "--samples", haplotype, "-o", vcf, *options
    )
    bcftools("index", "-f", vcf)
    cli("find", graph, "--format", "vcf", "-o", tmp_path / "nested.vcf", *options)
    bcftools("norm", "-c", "e", "-f", fasta, tmp_path / "nested.vcf", says=r"Lines +total[^\n]*\n")
    made, gfa = consensus(vcf, fasta, *haplotype.split("#")), PlainGfa.parse(read_text(graph))
    assert sorted(made) == sorted(contigs)
    own = [steps for path, steps in gfa.paths if path.startswith(f"{haplotype}#")]
    spelled = {plain(gfa.spell(strand)) for steps in own for strand in (steps, turned(steps))}
    assert {bases.lstrip("N") for bases in made.values()} <= spelled
