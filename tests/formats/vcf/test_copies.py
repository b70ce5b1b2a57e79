"""Sites that the reference crosses more than once."""

import gzip
import io
import random
import re

import pytest

import ultralca
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import alleles_of, bases_of, graph_of, parse, vcf_of
from tests.variants.reading import found_in, read, written
from ultralca.dataset.analysing import analyse
from ultralca.dataset.analysing import read as read_graph
from ultralca.variation.request import Recipe

SEQUENCES = {
    "left": "ACGTA" * 4,
    "a": "GG",
    "A": "A",
    "C": "C",
    "T": "T",
    "z": "TT",
    "right": "CATGC" * 4,
}
SEQUENCES |= {"spacer": "ACGT" * 5000, "near": "GATTACA", "far": "TGTAATC"}
SEQUENCES |= {"other": "AGGCT" * 100}


def copies(alleles):
    return " ".join(f"a {allele} z" for allele in alleles)


def backwards(path):
    return " ".join(s[1:] if s[0] == "-" else f"-{s}" for s in reversed(path.split()))


def calls(cli, paths, *options):
    """For each sample, its base at each copy of the SNP that has a record."""
    used = {step.lstrip("-") for path in paths.values() for step in path.split()}
    text = graph_of({name: bases for name, bases in SEQUENCES.items() if name in used}, paths)
    samples, sites = parse(vcf_of(cli, text, *options).stdout)
    sites = [site for site in sites if site["ID"] == ">a>z"]
    return {sample: "".join(bases_of(site, sample)[0] for site in sites) for sample in samples}


def compared_snps(results):
    """For each SNP genotype in a repeat that both VCFs call: whether they call the same."""
    results.write(out := io.BytesIO(), "vcf")
    samples, sites = parse(out.getvalue().decode())
    snps = {(r.contig, r.end, r.alt): r for r in read(written(results)) if r.info["TYPE"] == "SNP"}
    agree = []
    for site in sites:
        if "COPY" in site["INFO"] and set(map(len, alleles_of(site))) == {1}:
            for alt in alleles_of(site)[1:]:
                snp = snps[site["#CHROM"], int(site["POS"]), alt]
                for sample in samples:
                    pairs = zip(
                        bases_of(site, sample), re.split("[|/]", snp.calls[sample]), strict=True
                    )
                    agree += [call == str(int(base == alt)) for base, call in pairs if base != "."]
    return agree


@needs_public
@pytest.mark.parametrize(
    ("file", "reference", "least"),
    [
        ("graphs/chr6.C4", "grch38", 41_000),
        ("graphs/chr6.C4", "chm13", 41_000),
        ("graphs/LPA", None, 8000),
        ("vg-vcf/yeast", "CASBJU01", 4000),
    ],
)
def test_the_two_vcfs_call_the_same_snps_in_repeats(file, reference, least):
    agree = compared_snps(ultralca.find(PUBLIC.parent / f"{file}.gfa.gz", reference=reference))
    assert agree.count(False) == 0
    assert len(agree) > least


def test_the_two_vcfs_agree_where_indels_explain_an_array_best(tmp_path):
    rng = random.Random(1)
    paths = {
        name: f"left {copies(rng.choices('AC', k=10_000))} right" for name in ("ref", "x", "y")
    }
    agree = compared_snps(found_in(graph_of(SEQUENCES, paths), tmp_path))
    assert agree.count(False) == 0
    assert len(agree) > 1000


def test_as_many_copies_are_matched_in_order_on_either_strand(cli):
    paths = {"ref": copies("ACA"), "x": copies("TAC"), "y": backwards(copies("CTT"))}
    paths = {
        name: f"left {p} right" if name != "y" else f"-right {p} -left" for name, p in paths.items()
    }
    assert calls(cli, paths) == {"x": "TAC", "y": "CTT"}


def test_an_inverted_repeat_is_matched_in_order(cli):
    def genome(one, other):
        return f"left {copies(one)} near {backwards(copies(other))} right"

    paths = {"ref": genome("A", "A"), "x": genome("C", "T"), "y": backwards(genome("T", "C"))}
    assert calls(cli, paths) == {"x": "CA", "y": "TG"}  # the second copy is on the other strand


def test_a_lone_crossing_goes_to_the_copy_whose_surroundings_it_shares(cli):
    paths = {
        "ref": f"left {copies('A')} near spacer far {copies('A')} right",
        "first": f"left {copies('C')} near",
        "second": backwards(f"far {copies('T')}"),
        "bare": copies("T"),
        "both sides": f"left {copies('C')} right",
    }
    # Either copy may be the one that "both sides" has lost. A deletion lies as far left as it can.
    assert calls(cli, paths) == {"first": "C.", "second": ".T", "bare": "..", "both sides": ".C"}


def test_copies_inside_an_inversion_are_called(cli):
    def genome(middle):
        return f"spacer {middle} other"

    paths = {"ref": genome(f"left {copies('AA')} right")}
    paths["x"] = genome(backwards(f"left {copies('CT')} right"))
    assert calls(cli, paths) == {"x": "CT"}


def test_a_graph_with_no_sequences_is_aligned_by_segments(tmp_path):
    paths = {"ref": f"left {copies('A')} near {copies('A')} right"}
    paths["x"] = backwards(f"near {copies('C')} right")
    text = re.sub(r"(?m)^(S\t\w+\t)\w+", r"\1*", graph_of(SEQUENCES, paths))
    (tmp_path / "bare.gfa").write_text(text)
    found = analyse(read_graph(tmp_path / "bare.gfa"), Recipe())
    columns = found.alleles.column[found.sites.copies[found.sites.snarl] > 1]
    at_copies = found.alleles.calls.take(columns)
    assert at_copies.offsets.tolist() == [0, 1, 3]
    assert at_copies.allele.tolist() == [0, 0, 1]


def test_links_that_overlap(tmp_path):
    """Each segment begins with the last base of the one before."""
    rng = random.Random(2)
    sizes = {"left": 60, "a": 40, "z": 40, "near": 60, "right": 60}
    sequences = {name: f"G{''.join(rng.choices('ACGT', k=k))}G" for name, k in sizes.items()}
    sequences |= {base: f"G{base}G" for base in "ACT"}
    paths = {"ref": f"left {copies('AA')} near {copies('A')} right"}
    paths["x"] = backwards(f"left {copies('AC')} near {copies('T')} right")
    found_in(graph_of(sequences, paths, "1M"), tmp_path).write(out := io.BytesIO(), "vcf")
    sites = [site["INFO"] | site for site in parse(out.getvalue().decode())[1]]
    at_copies = [(site["COPY"], *bases_of(site, "x")) for site in sites if site["ID"] == ">a>z"]
    assert at_copies == [("2", "C"), ("3", "T")]


def test_repeats_that_lie_far_apart(cli):
    """What is between them is not aligned."""
    sequences = SEQUENCES | {f"u{n}": "ACGGT" * (1000 + n) for n in range(12)}
    between = " ".join(f"u{n}" for n in range(12))
    paths = {name: f"left {copies(a)} {between} {copies(b)} right" for name, a, b in ("pAA", "xCT")}
    paths["y"] = backwards(f"{between} {copies('C')}")
    _, sites = parse(vcf_of(cli, graph_of(sequences, paths)).stdout)
    at_copies = [bases_of(s, "x") + bases_of(s, "y") for s in sites if s["ID"] == ">a>z"]
    assert at_copies == [["C", "."], ["T", "C"]]


def test_a_distant_flank_still_counts(cli):
    """Hundreds of shared segments lie between the site and the flank that tells its copy."""
    shared = [f"s{n}" for n in range(800)]
    sequences = SEQUENCES | dict.fromkeys(shared, "ACGTACGTAC")
    unit = " ".join(shared) + " {} "
    paths = {"ref": f"left {unit} far {unit} right".format(copies("A"), copies("A"))}
    paths["x"] = f"far {unit}".format(copies("C"))
    _, sites = parse(vcf_of(cli, graph_of(sequences, paths)).stdout)
    assert [(s["ID"], s["INFO"]["COPY"], s["ALT"], s["x"]) for s in sites] == [
        (">a>z", "2", "C", "1")
    ]


def test_two_reference_genomes_each_get_every_call(cli):
    paths = {name: f"left {copies(base)} right" for name, base in zip("pqx", "ACT", strict=True)}
    assert calls(cli, paths, "--reference", "p", "--reference", "q") == {"x": "TT"}


def test_ten_thousand_copies(cli):
    rng = random.Random(1)
    alleles = {"ref": rng.choices("AC", k=10_000)}
    for name in "xy":  # far enough apart that no indel explains them better
        changed = range(rng.randrange(20), 10_000, 20)
        alleles[name] = [
            rng.choice("ACT") if n in changed else b for n, b in enumerate(alleles["ref"])
        ]
    paths = {name: f"left {copies(bases)} right" for name, bases in alleles.items()}
    paths["piece"] = f"left {copies(alleles['ref'][:9_000])}"
    found = calls(cli, paths)
    varying = [bases for bases in zip(*alleles.values(), strict=True) if len(set(bases)) > 1]
    assert list(zip(found["x"], found["y"], strict=True)) == [bases[1:] for bases in varying]
    assert all(base in (".", bases[0]) for base, bases in zip(found["piece"], varying, strict=True))
    assert "." not in found["piece"][:100]


def test_regions_and_bed_find_every_copy(cli):
    paths = {"ref": f"left {copies('AA')} right", "x": f"left {copies('CC')} right"}
    text = graph_of({k: SEQUENCES[k] for k in ("left", "a", "A", "C", "z", "right")}, paths)

    def written(*options):
        return cli("find", "-", *options, input=text).stdout.splitlines()

    assert [row.split("\t")[1:4] for row in written("--format", "bed")] == [
        ["22", "23", ">a>z"],
        ["27", "28", ">a>z"],
    ]
    assert [row.split("\t")[1] for row in written("--format", "bed", "--region", "ref:28-28")] == [
        "27"
    ]
    assert written("--format", "pairs", "--region", "ref:28-28") == ["1", "a+ z-"]
    assert written("--format", "pairs", "--region", "ref:24-27") == ["0"]
    sites = parse("\n".join(written("--format", "vcf", "--region", "ref:28-28")))[1]
    assert [(s["POS"], s["ID"]) for s in sites] == [("21", ">left>right"), ("28", ">a>z")]


@needs_public
def test_c4_has_a_carrier_for_every_record_and_bubbles_in_both_genes(cli):
    graph = PUBLIC / "chr6.C4.gfa.gz"
    _, sites = parse(cli("find", graph, "--format", "vcf").stdout)
    assert all(set(site["INFO"]["AC"].split(",")) != {"0"} for site in sites)
    results = ultralca.find(graph, reference="grch38")
    c4a, c4b = (
        set(results.arrays(ultralca.Selection(region=region), columns=["id"])["id"])
        for region in ("chr6:31,982,057-32,002,680", "chr6:32,014,795-32,035,418")
    )
    text = gzip.decompress(graph.read_bytes()).decode()
    steps = re.search(r"^P\tgrch38#chr6:31972046-\d+\t(\S+)", text, re.M)[1]
    bases = dict(re.findall(r"^S\t(\w+)\t(\w+)", text, re.M))
    passes, position = {}, 31_972_046
    for step in steps.split(","):
        name = step[:-1]
        passes.setdefault(name, []).append((position, position + len(bases[name])))
        position += len(bases[name])

    def in_both(segment):
        spans = passes.get(segment, [])
        genes = (31_982_056, 32_002_680), (32_014_794, 32_035_418)
        return len(spans) == 2 and all(
            low <= start and end <= high
            for (start, end), (low, high) in zip(spans, genes, strict=True)
        )

    bubbles = results.arrays(columns=["id"])["id"]
    in_genes = {id for id in bubbles if all(map(in_both, re.split("[<>]", id)[1:]))}
    assert in_genes
    assert in_genes <= c4a & c4b
    found = results.arrays(
        ultralca.Selection(rejected=True), columns=["allele_copies", "allele_counts"]
    )
    ((numbers, counts),) = [row for row in zip(*found.values(), strict=True) if row[0]]
    pairs = list(zip(numbers, counts, strict=True))
    assert [sum(count for n, count in pairs if n == copies) for copies in (1, 2, 3)] == [13, 72, 5]
