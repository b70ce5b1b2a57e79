"""Sites that the reference crosses more than once."""

import gzip
import random
import re

import ultralca
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import bases_of, graph_of, parse, vcf_of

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
    assert calls(cli, paths) == {"first": "C.", "second": ".T", "bare": "..", "both sides": ".."}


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
    alleles = {name: rng.choices("AC", k=10_000) for name in ("ref", "x", "y")}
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
