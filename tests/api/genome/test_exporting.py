"""`export` of a genome writes the bytes of `find` on its files."""

import pytest

import ultralca
from tests.api.genome.genomes import COMPONENTS, write_genome
from tests.api.genome.test_components import OPTIONS, shuffled_gbz
from tests.conftest import open_database
from ultralca.dataset import shards, stored_origin

MORE_OPTIONS = [
    "--format vcf --ploidy 2 --star-alleles",
    "--format vcf --max-missing 0.3",
    "--format vcf --off-reference",
    "--format reference --off-reference",
    "--format vcf --decompose",
    "--format vcf --decompose --merge-similar --region chr2 --samples a,e",
]


@pytest.fixture(scope="module")
def stored(pinned_server, tmp_path_factory):
    """The files of each genome."""
    files = write_genome(tmp_path_factory.mktemp("files")).files
    gbz = shuffled_gbz(tmp_path_factory.mktemp("gbz"))
    with pytest.MonkeyPatch.context() as patch, open_database(pinned_server) as database:
        patch.setattr(shards, "SHARD_NODES", 1)
        database.run_many(files[:4], genome="of files")
        database.run_many(files[4:], genome="of files")
        database.load(gbz, genome="of components")
        database.classify("of components")
    return {"of files": files, "of components": [gbz]}


@pytest.mark.parametrize("name", ["of files", "of components"])
@pytest.mark.parametrize("options", OPTIONS + MORE_OPTIONS)
def test_the_bytes_of_find(cli, pinned_server, stored, name, options):
    exported = cli("export", name, *options.split(), server=pinned_server).stdout
    assert exported == cli("find", *stored[name], *options.split()).stdout
    assert exported


def links_last(text):
    """The database keeps no order of links."""
    return sorted(text.splitlines(), key=lambda line: line if line.startswith("L\t") else "")


@pytest.mark.parametrize("options", ["--format gfa", "--format fasta --paths --samples e,b#2"])
def test_components_make_their_file_again(cli, pinned_server, stored, options):
    exported = cli("export", "of components", *options.split(), server=pinned_server).stdout
    found = cli("find", *stored["of components"], *options.split()).stdout
    assert links_last(exported) == links_last(found)


def test_paths_and_bubbles_of_several_files(cli, pinned_server, stored):
    files, paths = stored["of files"], ("--format", "fasta", "--paths", "--samples", "d")
    exported = cli("export", "of files", *paths, server=pinned_server).stdout
    assert exported == "".join(cli("find", files[at], *paths).stdout for at in (0, 4))
    bubble = "--format", "gfa", "--bubble", ultralca.find(files[1]).records()[0]["id"]
    exported = cli("export", "of files", *bubble, server=pinned_server).stdout
    assert exported == cli("find", files[1], *bubble).stdout
    refused = cli("export", "of files", "--format", "gfa", server=pinned_server, status=1)
    assert "give one of its members" in refused.stderr


def test_stored_results_are_read_and_not_worked_out(cli, pinned_server, stored, monkeypatch):
    monkeypatch.setattr(stored_origin, "read_graph", None)
    cli("export", "of components", "--format", "vcf", server=pinned_server)
    cli("export", "of files", "--format", "vcf", "--region", "chr2", server=pinned_server)


def test_a_region_of_another_haplotype(cli, pinned_server, stored):
    options = "--format", "bed", "--region", "b#2#chr2:5010-5030"
    exported = cli("export", "of files", *options, server=pinned_server).stdout
    alone = cli("find", stored["of files"][0], *options).stdout
    assert alone and exported == alone.replace("\n", "\tlate\n")


def test_tables_say_whose_each_row_is(pinned_server, stored):
    selection = ultralca.Selection(rejected=True)
    with open_database(pinned_server) as database:
        members = database.info("of files").members
        results = database.results("of files")
        records, frame = results.records(selection), results.frame(selection)
    ids = [
        (member, record["id"])
        for member, file in zip(members, stored["of files"], strict=True)
        for record in ultralca.find(file).records(selection)
    ]
    assert [(record["member"], record["id"]) for record in records] == ids
    assert list(zip(frame["member"], frame["id"], strict=True)) == ids


def test_components_are_named_after_their_contigs_and_verify(pinned_server, stored):
    with open_database(pinned_server) as database:
        members = database.info("of components").members
        assert len(members) == len(COMPONENTS)
        assert {"genome.chrY", "genome.chr10", "genome.chrM", "genome.piece3"} < set(members)
        assert database.verify("of components", stored["of components"]) == []
        assert database.verify("of files", stored["of files"]) == []


def test_both_files_of_pangenie(cli, pinned_server, stored, tmp_path):
    options = "--format", "pangenie", "--homozygous", "-o"
    cli("export", "of files", *options, tmp_path / "ours.vcf", server=pinned_server)
    cli("find", *stored["of files"], *options, tmp_path / "theirs.vcf")
    for suffix in ("vcf", "biallelic.vcf.gz"):
        ours, theirs = (tmp_path / f"{name}.{suffix}" for name in ("ours", "theirs"))
        assert ours.read_bytes() == theirs.read_bytes()
