"""`export` writes the bytes of `find` under each VCF option, without reading the graph."""

import gzip

import pytest

from tests.data import PUBLIC, ROOT, needs_public
from tests.formats.vcf.reading import parse
from tests.formats.vcf.test_off_reference import IN_REPEAT
from ultralca.dataset import stored_origin
from ultralca.store.packed.sites import site_tables
from ultralca.store.results import renewal
from ultralca.variation.tables import site_batches

REGION = "--region", "gi|568815592:32580000-32585000"
STORED = [
    ("--off-reference", "--star-alleles", "--max-missing", "0.5"),
    ("--off-reference", "--star-alleles", *REGION),
    ("--merge-similar", "--off-reference", "--homozygous"),
    ("--decompose", "--ploidy", "2", *REGION),
]


@needs_public
def test_drb1(cli, pinned_server, name, tmp_path, monkeypatch):
    monkeypatch.setattr(site_batches, "BATCH_BYTES", 1 << 18)
    source = PUBLIC / "DRB1-3123.gfa.gz"
    cli("run", source, "--name", name, server=pinned_server)

    def assert_same(*options):
        exported = cli("export", name, *options, server=pinned_server)
        found = cli("find", source, *options)
        assert exported.stdout == found.stdout
        if found.stdout.startswith("##"):
            assert exported.stderr.splitlines()[-1] == found.stderr.splitlines()[-1]

    assert_same("--format", "reference", "--off-reference")
    assert_same("--format", "vcf", "--merge-similar", "--structure-size", "200")
    monkeypatch.setattr(stored_origin, "read_graph", None)
    for options in STORED:
        assert_same("--format", "vcf", *options)
    options = "--format", "pangenie", "--max-allele-length", "500", "-o"
    cli("export", name, *options, tmp_path / "a.vcf.gz", server=pinned_server)
    cli("find", source, *options, tmp_path / "b.vcf.gz")
    for suffix in (".vcf.gz", ".biallelic.vcf.gz"):
        one, other = (gzip.decompress((tmp_path / (s + suffix)).read_bytes()) for s in "ab")
        assert one == other


def tables_of_format_2(analysis):
    def without(parts, key):
        return {name: part for name, part in parts.items() if name != key}

    tables = site_tables(analysis)
    index, sites = tables["site_index"], tables["sites"]
    return {
        "alleles": tables["alleles"],
        "site_index": index._replace(make=lambda key: without(index.make(key), "omitted_places")),
        "sites": sites._replace(make=lambda key: without(sites.make(key), "leader_steps")),
    }


@pytest.mark.parametrize("stored", [2, 3])
def test_repeats_from_the_tables_of_each_format(cli, pinned_server, name, gfa, monkeypatch, stored):
    if stored == 2:
        monkeypatch.setattr(renewal, "site_tables", tables_of_format_2)
    source = gfa(IN_REPEAT)
    cli("run", source, "--name", name, server=pinned_server)
    options = "--format", "vcf", "--off-reference", "--star-alleles", "--merge-similar"
    if stored == 3:
        monkeypatch.setattr(stored_origin, "read_graph", None)
    exported = cli("export", name, *options, server=pinned_server).stdout
    assert exported == cli("find", source, *options).stdout
    assert all(text in exported for text in (",*\t", ";RC=", ";REFCHROM="))


@pytest.fixture(scope="module")
def export(pinned):
    examples = ROOT / "examples"
    pinned.run(examples / "demo.gfa", name="in groups")
    pinned.annotate(
        "in groups", genes=examples / "demo.gff3", samples=examples / "demo-samples.tsv"
    )
    return "export", "in groups", "--format", "vcf"


def test_an_export_of_a_group(cli, pinned_server, export):
    def samples(*options):
        return parse(cli(*export, "--by", "population", *options, server=pinned_server).stdout)[0]

    table = (ROOT / "examples" / "demo-samples.tsv").read_text().splitlines()[1:]
    coast = [row.split("\t")[0] for row in table if "\tcoast\t" in row]
    assert samples("--group", "coast") == coast
    assert len(samples("--group", "coast,highland")) == len(table)
    assert samples("--group", "coast", "--exclude-samples", coast[0]) == coast[1:]
    assert samples("--group", "coast", "--samples", "sample1#2,sample2") == ["sample1"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--group coast", "--group and --by go together"),
        ("--by population --group desert", "desert"),
        ("--by population --group coast --samples sample2", "No chosen sample is in the group"),
        ("--by population --group coast --samples sample1,nobody", "no sample 'nobody'"),
    ],
)
def test_a_wrong_group(cli, pinned_server, export, options, said):
    assert said in cli(*export, *options.split(), server=pinned_server, status=1).stderr
