"""Which sites are records, how they nest, and what their alleles are."""

import random

import pytest

import ultralca
from benchmarks.support import shapes
from tests import definition
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import (
    alleles_of,
    fasta_records,
    graph_of,
    parse,
    spelled_out,
    vcf_of,
)
from tests.formats.vcf.test_lossless import mutated_genomes, rebuilt, top_level
from tests.plain_gfa import PlainGfa, read_text, steps_of

BASES = {
    name: "".join(random.Random(name).choices("ACGT", k=100)) for name in ("a", "m", "n", "q", "z")
}
BASES |= {"A": "A", "C": "C", "AC": "AC", "GT": "GT", "TA": "TA", "T": "T", "GGG": "GGG"}
BASES["m'"] = BASES["m"][::-1].translate(str.maketrans("ACGT", "TGCA"))

NESTED = graph_of(
    {name: BASES[name] for name in ("a", "m", "A", "C", "n", "z")},
    {"ref": "a m A n z", "s#1#c": "a m C n z", "s#2#c": "a m A n z", "t#1#c": "a -n -A -m z"},
)


@pytest.mark.parametrize(
    ("reference", "other", "kind", "change"),
    [
        ("A", "C", "SNP", 0),
        ("AC", "GT", "MNP", 0),
        ("TA", "T", "DEL", -1),
        ("", "GGG", "INS", 3),
        ("AC", "GGG", "complex", 1),
        ("m", "-m", "INV", 0),
        ("m", "m'", "INV", 0),
        ("m A n", "-n -C -m", "INV", 0),
        ("m", "m m", "DUP", 100),
        ("m A n", "m C n m A n", "DUP", 201),
        ("m A n m A n", "m C n", "DEL", -201),
        ("m", "n q", "complex", 100),
    ],
)
def test_types(cli, tmp_path, reference, other, kind, change):
    paths = {"ref": f"a {reference} z", "x": f"a {other} z"}
    used = {step.lstrip("-") for path in paths.values() for step in path.split()}
    (tmp_path / "graph.gfa").write_text(
        text := graph_of({n: BASES[n] for n in sorted(used)}, paths)
    )
    ((site,),) = top_level(vcf_of(cli, text).stdout)[1:]
    assert (site["INFO"]["TYPE"], site["INFO"]["DLEN"]) == (kind, str(change))
    selection = ultralca.Selection(rejected=True, max_depth=0, allele_types=[kind])
    columns = ultralca.find(tmp_path / "graph.gfa").arrays(
        selection, columns=["allele_types", "allele_changes"]
    )
    assert [list(column) for column in columns.values()] == [[["REF", kind]], [[0, change]]]


@pytest.mark.parametrize(
    ("options", "records"),
    [
        ("", [(">a>z", "inversion", "0", None), (">m>n", "ultrabubble", "1", ">a>z")]),
        ("--ultrabubbles-only", [(">m>n", "ultrabubble", "0", None)]),
        ("--max-allele-length 200 --top-level", [(">m>n", "ultrabubble", "0", None)]),
        ("--max-allele-length 201 --top-level", [(">a>z", "inversion", "0", None)]),
        ("--allele-type inv", [(">a>z", "inversion", "0", None)]),
        ("--min-length 50", [(">a>z", "inversion", "0", None)]),
        ("--samples t", [(">a>z", "inversion", "0", None)]),
        ("--exclude-samples t,s#1", []),
    ],
)
def test_filters_and_levels(cli, options, records):
    _, sites = parse(vcf_of(cli, NESTED, *options.split()).stdout)
    assert [(s["ID"], *map(s["INFO"].get, ("SNARL", "LV", "PS"))) for s in sites] == records


def test_parents_exist_under_every_filter(cli):
    nested = 0
    for seed in range(60):
        for options in ("--max-allele-length 12", "--samples h1,h2", "--allele-type SNP,DUP"):
            around = {}
            for site in parse(vcf_of(cli, mutated_genomes(seed), *options.split()).stdout)[1]:
                info, begin = site["INFO"], int(site["POS"])
                level, first, last = around[info["PS"]] if "PS" in info else (-1, begin, 10**6)
                assert int(info["LV"]) == level + 1
                assert first <= begin <= begin + len(site["REF"]) <= last
                around[site["ID"]] = level + 1, begin, begin + len(site["REF"])
                nested += level >= 0
    assert nested > 10


def test_the_counts_follow_the_samples(cli):
    samples, sites = parse(vcf_of(cli, NESTED, "--samples", "s").stdout)
    assert samples == ["s"]
    assert {(s["s"], *map(s["INFO"].get, ("AC", "AN", "AF", "NS"))) for s in sites} == {
        ("1|0", "1", "2", "0.5", "1")
    }
    rows = cli("find", "-", "--exclude-samples", "s#1,ref", input=NESTED).stdout.splitlines()
    assert rows[1].split("\t")[-1] == "2,0"
    fasta = cli(
        "find", "-", "--format", "fasta", "--samples", "s#1", "--ultrabubbles-only", input=NESTED
    )
    assert fasta.stdout == ">bubble>m>n_0 haplotypes=0\nA\n>bubble>m>n_1 haplotypes=1\nC\n"
    paths = cli("find", "-", "--format", "fasta", "--paths", "--samples", "s", input=NESTED)
    assert list(fasta_records(paths.stdout)) == ["s#1#c", "s#2#c"]
    assert (
        "no sample 'u' (it has: ref, s, t)"
        in cli("find", "-", "--samples", "u", input=NESTED, status=1).stderr
    )


def test_the_message_tells_the_causes_apart(cli):
    sequences = {
        name: BASES[name] for name in ("a", "A", "C", "m", "AC", "GT", "n", "T", "GGG", "z")
    }
    paths = {"ref": "a A m AC n T z", "x": "a C m AC n", "unused": "m GT n GGG z"}
    text = "".join(
        line for line in graph_of(sequences, paths).splitlines(True) if "unused" not in line
    )
    said = "No variation on the reference is missing from the 1 record written.\n"
    assert vcf_of(cli, text).stderr.endswith(said)
    filtered = vcf_of(cli, NESTED, "--ultrabubbles-only").stderr
    assert "The filters left out 1 site (201 bp at ref:101-301)." in filtered


def test_the_origin_of_a_circular_genome_is_accounted_for(cli):
    sequences = {name: BASES[name] for name in ("q", "n", "a", "A", "C", "z")}
    text = graph_of(sequences, {"ref": "q a A z", "x": "a C z n a", "y": "z q"})
    result = vcf_of(cli, text)
    assert [site["ID"] for site in parse(result.stdout)[1]] == [">a>z"]
    assert (
        "Some variation is missing from the 1 record written. It is in a complex region in "
        "which the "
        "reference begins, ends or turns back (100 bp at ref:1-100). --decompose gets the variants "
        "there."
    ) in result.stderr


def de_bruijn(genomes, k):
    names = {}
    paths = {
        name: " ".join(
            names.setdefault(bases[at : at + k], str(len(names)))
            for at in range(len(bases) - k + 1)
        )
        for name, bases in genomes.items()
    }
    return graph_of({name: kmer for kmer, name in names.items()}, paths, f"{k - 1}M")


def on_p_lines(text, link_overlap):
    lines = [line.split("\t") for line in text.splitlines()]
    overlap = next(line[5] for line in lines if line[0] == "L")
    for line in lines:
        if line[0] != "S":
            line[-1] = link_overlap if line[0] == "L" else ",".join([overlap] * line[2].count(","))
    return "".join("\t".join(line) + "\n" for line in lines)


def test_de_bruijn_graphs_are_lossless_wherever_the_overlap_is_given(cli):
    for seed in range(60):
        rng = random.Random(seed)
        genomes = {"ref": "".join(rng.choices("ACG", k=60))}
        for name in "xyz":
            at, cut = rng.randrange(50), rng.randrange(4)
            genomes[name] = (
                genomes["ref"][:at]
                + "".join(rng.choices("ACG", k=rng.randrange(4)))
                + genomes["ref"][at + cut :]
            )
        genomes = {name: f"TTTTTAT{bases}TCTTGTT" for name, bases in genomes.items()}
        vcf = vcf_of(cli, text := de_bruijn(genomes, 6)).stdout
        reference, (_, sites) = genomes["ref"], top_level(vcf)
        for name in "xyz":
            assert rebuilt(reference, sites, name, 0, len(reference)) == genomes[name], seed
        assert vcf_of(cli, on_p_lines(text, rng.choice(["*", "0M"]))).stdout == vcf


def test_fasta_alleles_of_boundaries_that_overlap_stay_apart(cli):
    text = graph_of({"a": "TACGT", "x": "CGTAACGT", "z": "CGTCC"}, {"p": "a z", "q": "a x z"}, "3M")
    fasta = cli("find", "-", "--format", "fasta", input=text).stdout
    assert list(fasta_records(fasta).values()) == ["", "AACGT"]
    assert spelled_out(vcf_of(cli, text).stdout) == ["p 5 LV=0 T q=TAACGT"]


def test_paths_that_give_a_link_two_overlaps_are_refused(cli):
    text = "S\ta\tCAAA\nS\tz\tAAAC\nL\ta\t+\tz\t+\t*\nP\tp\ta+,z+\t3M\nP\tq\ta+,z+\t2M\n"
    assert (
        "no exact match of one length"
        in cli("find", "-", "--format", "vcf", input=text, status=1).stderr
    )


def ranked(text, reference):
    """The same graph as rGFA, with these segments as its rank 0."""
    gfa, tags, offset = PlainGfa.parse(text), {}, 0
    for name in reference:
        tags[name], offset = f"\tSN:Z:chr\tSO:i:{offset}\tSR:i:0", offset + len(gfa.sequences[name])
    lines = (line.split("\t") for line in text.splitlines() if line[0] != "P")
    return "".join("\t".join(f) + tags.get(f[1], "") * (f[0] == "S") + "\n" for f in lines)


@pytest.mark.parametrize(("size", "alleles", "marked"), [(8, 64, False), (9, 2, True)])
def test_with_no_paths_all_walks_are_alleles_up_to_a_hundred(cli, size, alleles, marked):
    links = [line for line in shapes.dense(size).splitlines(True) if line[0] == "L"]
    text = "".join([f"S\t{n}\t{'A' * 2**n}\n" for n in range(size)] + links)
    (site,) = parse(vcf_of(cli, ranked(text, ["0", str(size - 1)])).stdout)[1]
    lengths = sorted(map(len, alleles_of(site)))
    assert (len(lengths), lengths[0], lengths[-1]) == (alleles, 1, 2 ** (size - 1) - 1)
    assert ("WALKS" in site["INFO"]) == marked
    fasta = fasta_records(cli("find", "-", "--format", "fasta", input=text).stdout)
    assert [name.endswith(" walks=some") for name in fasta] == [marked] * alleles


def test_fasta_of_random_graphs_with_no_paths_has_their_walks(tmp_path):
    for seed in range(150):
        segments, links = definition.random_graph(seed)
        rng, neighbours = random.Random(seed), definition.neighbours_of(segments, links)
        sequences = ["".join(rng.choices("ACGT", k=rng.randint(1, 9))) for _ in range(segments)]
        (tmp_path / "graph.gfa").write_text(text := definition.as_gfa(segments, links, sequences))
        results, gfa, found = (
            ultralca.find(tmp_path / "graph.gfa", threads=1),
            PlainGfa.parse(text),
            {},
        )
        results.write(tmp_path / "alleles.fa", "fasta")
        lines = (tmp_path / "alleles.fa").read_text().splitlines()
        for head, bases in zip(lines[::2], lines[1::2], strict=True):
            found.setdefault(head[7:].split("_")[0], []).append(bases)
        for row in results.records():
            start, end = (2 * int(s[:-1]) - 1 - (s[-1] == "-") for s in (row["start"], row["end"]))
            walks = definition.walks(neighbours, start, end)
            spelled = [gfa.spell([f"{'><'[s & 1]}{(s >> 1) + 1}" for s in walk]) for walk in walks]
            assert sorted(found[row["id"]]) == sorted(spelled), seed


def test_an_rgfa_inversion_and_cycle_are_records(cli):
    sequences = {name: BASES[name] for name in ("a", "m", "q", "n", "z")}
    text = ranked(graph_of(sequences, {"p": "a m q n z", "x": "a -m q n n z"}), "amqnz")
    samples, sites = parse(vcf_of(cli, text).stdout)
    assert samples == []
    assert [(s["INFO"]["TYPE"], s["INFO"].get("WALKS")) for s in sites] == [
        ("INV", None),
        ("DUP", "some"),
    ]


@needs_public
def test_minigraphs_own_file_gives_records_whose_walks_exist(cli):
    gfa = PlainGfa.parse(text := read_text(PUBLIC / "MT.rgfa.gz"))
    _, sites = parse(vcf_of(cli, text).stdout)
    assert [site["ID"] for site in sites] == [
        ">MTh0>MTh4502",
        ">MTh4502>MTh9505",
        ">MTh9505>MTh13516",
    ]
    for site in sites:
        for walk, bases in zip(site["INFO"]["AT"].split(","), alleles_of(site), strict=True):
            steps = steps_of(walk)
            assert all(steps[at : at + 2] in gfa.links for at in range(len(steps) - 1))
            assert bases[1:] == gfa.spell(steps[1:-1]).upper()


def test_records_that_begin_together_are_sorted_whatever_the_batches(cli, monkeypatch):
    """`a` overlaps all of `b`, so the insertion after `b` is padded to before its parent."""
    segments = {"a": "TTAC", "b": "AC", "i": "G", "c": "T", "x": "C", "z": "AA"}
    links = "a b 2M", "b i 0M", "i c 0M", "b c 0M", "c z 0M", "a x 0M", "x z 0M"
    paths = {"ref": "a+,b+,c+,z+", "s": "a+,x+,z+", "t": "b+,i+,c+"}
    text = "".join(
        [
            *(f"S\t{name}\t{bases}\n" for name, bases in segments.items()),
            *("L\t{}\t+\t{}\t+\t{}\n".format(*link.split()) for link in links),
            *(f"P\t{name}\t{steps}\t*\n" for name, steps in paths.items()),
        ]
    )
    monkeypatch.setattr("ultralca.variation.tables.site_batches.BATCH_BYTES", 1)
    sites = parse(vcf_of(cli, text).stdout)[1]
    assert [(site["POS"], site["ID"]) for site in sites] == [("4", ">b>c"), ("5", ">a>z")]
