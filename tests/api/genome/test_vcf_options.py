"""A GBZ in pieces gives the bytes and the messages of it read whole, under each VCF option."""

import gzip

import pytest

from tests.api.genome.genomes import COMPONENTS
from tests.api.genome.test_components import both_ways, shuffled_gbz  # noqa: F401
from ultralca.dataset import shards

OPTIONS = [
    "--format vcf --off-reference --star-alleles",
    "--format vcf --off-reference --region chr2:20-5040 --contig-names short",
    "--format reference --off-reference",
    "--format vcf --ploidy 2 --homozygous --max-missing 0.4",
    "--format vcf --merge-similar --structure-size 4",
    "--format vcf --decompose --star-alleles --ploidy 2",
    "--format vcf --decompose --merge-similar --structure-size 4",
    "--format repeats --min-length 1",
]


@pytest.mark.parametrize(("seed", "options"), list(enumerate(OPTIONS)))
def test_one_file(both_ways, tmp_path, seed, options):  # noqa: F811
    pieces, said, said_whole = both_ways(shuffled_gbz(tmp_path, seed=seed), *options.split())
    assert pieces == len(COMPONENTS)
    assert said.splitlines() == list(dict.fromkeys(said_whole.splitlines()))


def test_several_files_have_contigs_off_the_reference(cli, genome):
    options = "--format", "vcf", "--off-reference", "--star-alleles"
    vcf = cli("find", *genome.files, *options).stdout
    assert "\na#1#chrUn_" in vcf or "\nb#2#chrUn_" in vcf or "\ne#1#chrUn_" in vcf
    assert sorted(vcf.splitlines()) == sorted(
        cli("find", genome.whole, *options).stdout.splitlines()
    )


@pytest.mark.parametrize(
    "options", ["vcf --decompose", "vcf --off-reference", "reference --off-reference"]
)
def test_one_graph_with_no_sample_stops_no_genome(cli, genome, tmp_path, options):
    alone = tmp_path / "alone.gfa"
    alone.write_text(
        "S\t9001\tACGT\tSN:Z:ref#0#chrE\tSO:i:0\tSR:i:0\nW\tref\t0\tchrE\t0\t4\t>9001\n"
    )
    arguments = "--reference", "ref", "--format", *options.split()
    assert "this graph has none" in cli("find", alone, *arguments, status=1).stderr
    result = cli("find", genome.files[0], alone, *arguments)
    assert "A graph of this genome has no sample's path" in result.stderr
    assert "ref#0#chrE" in result.stdout
    assert "ref#0#chr2" in result.stdout


def test_both_files_of_pangenie(cli, tmp_path, monkeypatch, worked):
    def written(name):
        cli("find", file, "--format", "pangenie", "-o", tmp_path / f"{name}.vcf")
        biallelic = (tmp_path / f"{name}.biallelic.vcf.gz").read_bytes()
        return (tmp_path / f"{name}.vcf").read_bytes(), gzip.decompress(biallelic)

    file = shuffled_gbz(tmp_path)
    in_pieces = written("pieces")
    assert len(worked) == len(COMPONENTS)
    monkeypatch.setattr(shards, "SHARD_NODES", 10**9)
    assert in_pieces == written("whole")
    assert all(text.count(b"\nref#0#chr2\t") > 10 for text in in_pieces)
