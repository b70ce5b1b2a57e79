"""A GBZ that is worked through in pieces gives the bytes and messages of it read whole."""

import random

import pytest

from tests.api.genome.genomes import COMPONENTS, Component, gbz_of, write_genome
from tests.formats.gbz.graphs import PUBLIC_GBZ, draft_of, needs_gbz, random_walks
from ultralca.dataset import shards
from ultralca.formats.gbz import reader

OPTIONS = [
    *(f"--format {name}" for name in ("pairs", "vg-json", "fasta", "reference")),
    *(f"--format {name} --all" for name in ("tsv", "json", "bed", "vcf")),
    *(f"--format {name} --region chr2:20-5040" for name in ("tsv", "pairs", "bed", "vcf")),
    "--format json --region chr10 --samples d",
    "--format vcf --samples e,a#2",
    "--format vcf --exclude-samples a --top-level --allele-type SNP,DEL",
    "--format vcf --max-allele-length 3 --contig-names short",
    "--format bed --contig-names short --kind snp",
    "--format fasta --samples e",
    "--format vcf --reference e",
    "--format vcf --reference d --reference a#1#chrUn",
    "--format reference --reference-prefix c#1#chr --contig-names short",
]


@pytest.fixture
def both_ways(cli, monkeypatch, worked):
    def compare(file, *options, status=0):
        worked.clear()
        in_pieces = cli("find", file, *options, status=status)
        pieces = len(worked)
        with monkeypatch.context() as patch:
            patch.setattr(shards, "SHARD_NODES", 10**9)
            whole = cli("find", file, *options, status=status)
        assert len(worked) == pieces
        assert in_pieces.stdout == whole.stdout
        return pieces, in_pieces.stderr, whole.stderr

    return compare


def shuffled_gbz(folder, components=COMPONENTS, seed=0):
    """Its components have their haplotypes, and the reference its contigs, in no one order."""
    lines = write_genome(folder, components, seed).whole.read_text().splitlines()
    walks = [line for line in lines if line[0] == "W"]
    random.Random(seed).shuffle(walks)
    text = "\n".join([*(line for line in lines if line[0] != "W"), *walks, ""])
    (folder / "genome.gbz").write_bytes(gbz_of(text, chop=seed % 2 * 3))
    return folder / "genome.gbz"


@pytest.mark.parametrize(("seed", "options"), list(enumerate(OPTIONS)))
def test_every_format_and_filter(both_ways, tmp_path, seed, options):
    pieces, said, said_whole = both_ways(shuffled_gbz(tmp_path, seed=seed), *options.split())
    assert pieces == len(COMPONENTS)
    assert said.splitlines() == list(dict.fromkeys(said_whole.splitlines()))


@pytest.mark.parametrize("seed", range(6))
def test_interleaved_components(both_ways, tmp_path, seed):
    walks = random_walks(seed)
    walks += [[step + (100 if step > 0 else -100) for step in walk] for walk in random_walks(~seed)]
    (file := tmp_path / "tangle.gbz").write_bytes(draft_of(walks).encoded())
    assert both_ways(file, "--all")[0] >= 2


def test_a_path_map_that_names_paths_in_full(both_ways, cli, tmp_path):
    file = shuffled_gbz(tmp_path)
    table = cli("paths", file).stdout.replace("\tb\t", "\tbee\t")
    (tmp_path / "map.tsv").write_text(table)
    _, said, said_whole = both_ways(file, "--format", "vcf", "--path-map", tmp_path / "map.tsv")
    assert said == said_whole


def test_a_reference_that_overlaps_itself_in_two_components(both_ways, tmp_path):
    file = shuffled_gbz(tmp_path, [Component("one", "chr1"), Component("two", "chr1", start=9)])
    assert "overlap on ref#0#chr1" in both_ways(file, "--format", "vcf")[1]


def test_pairs_follow_no_path(cli, tmp_path, monkeypatch, worked):
    file = shuffled_gbz(tmp_path)
    monkeypatch.delattr(reader, "build_table")
    cli("find", file, "--format", "pairs")
    assert len(worked) == len(COMPONENTS)


def test_small_components_share_a_piece(both_ways, tmp_path, monkeypatch):
    monkeypatch.setattr(shards, "SHARD_NODES", 100)
    assert 1 < both_ways(shuffled_gbz(tmp_path), "--all")[0] < len(COMPONENTS)


@needs_gbz
@pytest.mark.parametrize("format", ["vcf", "tsv"])
def test_a_public_file(both_ways, format):
    pieces, said, said_whole = both_ways(PUBLIC_GBZ / "micb-kir3dl1.gbz", "--format", format)
    assert (pieces, said) == (2, said_whole)
