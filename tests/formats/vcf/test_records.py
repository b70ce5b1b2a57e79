"""The VCF, against the paths that it was made from and against bcftools."""

import re

import pytest

from benchmarks.support import shapes
from tests.cli.test_find import SITES
from tests.data import CASES, PUBLIC, needs_public
from tests.formats.vcf.reading import bcftools, needs_bcftools, parse, plain, vcf_of
from tests.plain_gfa import PlainGfa, haplotype_of, read_text, steps_of, turned
from tests.variation.test_alleles import bubble, random_pangenome

WITH_PATHS = [
    pytest.param(PUBLIC / f"{name}.gfa.gz", id=name, marks=needs_public)
    for name in (
        "micb-kir3dl1",
        "chr6.C4",
        "LPA",
        "DRB1-3123",
        "DRB1-3123_unsorted",
        "cactus-BRCA2",
    )
]


def check_against_paths(vcf, text):
    """Rebuild each haplotype across each site, and return how many were rebuilt."""
    gfa, (samples, sites) = PlainGfa.parse(text), parse(vcf)
    crossings, rebuilt = gfa.crossings({site["ID"] for site in sites}), 0
    contigs = re.findall(r"##contig=<ID=(.+),length", vcf)
    references = {contig: reference_of(gfa, contig) for contig in contigs}
    order = [(contigs.index(site["#CHROM"]), int(site["POS"])) for site in sites]
    assert order == sorted(order)
    for site in sites:
        offset, reference = references[site["#CHROM"]]
        at, alleles = int(site["POS"]) - 1 - offset, [site["REF"], *site["ALT"].split(",")]
        assert reference[at:][: len(site["REF"])] == site["REF"]
        assert len(set(alleles)) == len(alleles)
        walks = [steps_of(walk) for walk in site["INFO"]["AT"].split(",")]
        padded = len(set(map(len, alleles))) > 1
        before = at + padded - len(gfa.spell(walks[0][:1]))
        after = at + len(site["REF"]) + len(gfa.spell(walks[0][-1:]))
        spelled = [
            reference[before:at] + a + reference[at + len(site["REF"]) : after] for a in alleles
        ]
        assert spelled == [plain(gfa.spell(walk)) for walk in walks]
        taken = {}
        for name, _, walk in crossings[site["ID"]]:
            walk = walk and (walk if walk[0] == walks[0][0] else turned(walk))
            taken.setdefault(haplotype_of(name), set()).add(walk and plain(gfa.spell(walk)))
        called = check_genotypes(site, samples, taken, spelled)
        assert int(site["INFO"]["AN"]) == len(called)
        assert site["INFO"]["AC"] == ",".join(str(called.count(n)) for n in range(1, len(alleles)))
        rebuilt += len(called)
    return rebuilt


def check_genotypes(site, samples, taken, spelled):
    called = []
    for sample in samples:
        for phase, genotype in enumerate(site[sample].split("|"), 1):
            labels = (sample, f"{sample}#0", f"{sample}#{phase}")
            sequences = next((taken[label] for label in labels if label in taken), set())
            if "RC" in site["INFO"]:  # test_copies.py checks which crossing it is
                assert genotype == "." or spelled[int(genotype)] in sequences
                called += [int(genotype)] if genotype != "." else []
                continue
            if genotype == ".":
                assert len(sequences) != 1 or sequences == {None}
            else:
                assert sequences == {spelled[int(genotype)]}
                called.append(int(genotype))
            if len(sequences) > 1:
                assert sample in site["INFO"]["CONFLICT"].split(",")
    return called


def reference_of(gfa, contig):
    name, steps = next(path for path in gfa.paths if re.sub(r":\d+-\d+$", "", path[0]) == contig)
    bases = plain(gfa.spell(steps))
    end = re.search(r":\d+-(\d+)$", name)
    return int(end[1]) - len(bases) if end else 0, bases


def test_the_records_of_a_small_graph(cli):
    result = vcf_of(cli, SITES)
    assert [line.split("\t") for line in result.stdout.splitlines()[-3:]] == [
        ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", "a"],
        [
            *("ref#0#chr1", "105", ">1>4", "C", "T", ".", "."),
            *(
                "AC=1;AF=0.5;AN=2;NS=1;AT=>1>2>4,>1>3>4;LV=0;TYPE=SNP;DLEN=0;SNARL=ultrabubble",
                "GT",
                "1|0",
            ),
        ],
        [
            *("ref#0#chr1", "107", ">4>9", "G", "GTAT,GTCT", ".", "."),
            "AC=1,1;AF=0.5,0.5;AN=2;NS=1;AT=>4>9,>4>5>6>8>9,>4>5>7>8>9;LV=0"
            ";TYPE=INS,INS;DLEN=3,3;SNARL=ultrabubble",
            *("GT", "1|2"),
        ],
    ]
    assert "##contig=<ID=ref#0#chr1,length=113>" in result.stdout
    assert result.stdout.startswith("##fileformat=VCFv4.3\n")
    assert (
        "No variation on the reference is missing from the 2 records written. --off-reference "
        "looks into 1 site in sequence that the reference lacks.\n"
    ) in result.stderr


def test_nested_sites_name_their_parent_and_top_level_drops_them(cli):
    _, sites = parse(vcf_of(cli, SITES, "--reference", "a#2").stdout)
    levels = [(site["ID"], site["INFO"]["LV"], site["INFO"].get("PS")) for site in sites]
    assert levels == [(">4>9", "0", None), (">5>8", "1", ">4>9"), (">1>4", "0", None)]
    assert (sites[1]["REF"], sites[1]["ALT"], sites[1]["INFO"]["AT"]) == ("G", "T", "<8<7<5,<8<6<5")
    _, outermost = parse(vcf_of(cli, SITES, "--reference", "a#2", "--top-level").stdout)
    assert [site["ID"] for site in outermost] == [">4>9", ">1>4"]


def test_a_bubble_inside_an_inversion_is_a_site(cli):
    text = (CASES / "inversion-around-bubble.gfa").read_text()
    text += "P\tref\ta+,b+,c+,e+,f+\t*\nP\tinverted\ta+,e-,d-,b-,f+\t*\n"
    vcf = vcf_of(cli, text).stdout
    assert [(site["ID"], site["inverted"]) for site in parse(vcf)[1]] == [
        (">a>f", "1"),
        (">b>e", "1"),
    ]
    assert check_against_paths(vcf, text) == 2


def test_haplotypes_are_rebuilt_from_random_pangenomes(cli):
    texts = [random_pangenome(seed, paths=30)[0] for seed in range(400)] + [shapes.nested(40)]
    assert sum(check_against_paths(vcf_of(cli, text).stdout, text) for text in texts) > 100


@pytest.mark.parametrize("graph", WITH_PATHS)
def test_haplotypes_are_rebuilt_from_public_graphs(cli, graph):
    text = read_text(graph)
    assert check_against_paths(vcf_of(cli, text).stdout, text) > 100


@needs_bcftools
@pytest.mark.parametrize("graph", WITH_PATHS)
def test_bcftools_reads_and_indexes_it_without_a_warning(cli, tmp_path, graph):
    result = cli("find", graph, "--format", "vcf", "-o", tmp_path / "sites.vcf.gz")
    bcftools("index", tmp_path / "sites.vcf.gz")
    sites = len(bcftools("view", "-H", tmp_path / "sites.vcf.gz").splitlines())
    assert f" {sites:,} records" in result.stderr


@needs_bcftools
def test_odd_names_stay_text(cli, tmp_path):
    text = bubble("A", "C").replace("\tz\t", "\tz;=%`$\t")
    text += "W\t=<script>'\"\t0\tc\t0\t17\t>a>x0>z;=%`$\nW\t=s;`$\t1\tc\t0\t17\t>a>x1>z;=%`$\n"
    (tmp_path / "odd.vcf").write_text(vcf_of(cli, text).stdout)
    assert bcftools("query", "-f", "%CHROM %ID [%SAMPLE %GT]", tmp_path / "odd.vcf").split() == [
        *("%3D%3Cscript%3E%27%22#0#c", ">a>z%3B%3D%25`$", "=s;`$", "1")
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            bubble("CGTAACG", "CGACACG", overlap=3) + "P\tp\ta+,x0+,z+\t*\n",
            "'a' and 'x1' is no exact",
        ),
        (bubble("A", "*") + "P\tp\ta+,x0+,z+\t*\n", "'x1' has no sequence"),
        (bubble("A", "C"), "needs a reference"),
    ],
)
def test_what_cannot_be_spelled_is_refused(cli, text, cause):
    result = cli("find", "-", "--format", "vcf", input=text, status=1)
    assert result.stdout == ""
    assert cause in result.stderr
