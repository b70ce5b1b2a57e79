"""A file is what its name says, or it is not written."""

import gzip
import io
import re
import shlex
import subprocess
import sys

import pytest
from matplotlib.image import imread

from tests.data import CASES, ROOT
from tests.formats.vcf.reading import bcftools, needs_bcftools
from ultralca.errors import InputError
from ultralca.formats import pictures
from ultralca.formats.suffixes import check_suffix
from ultralca.variation.request import FORMATS

GRAPH = ROOT / "tests" / "vcf_cases" / "role-anonymous.gfa"
NOWHERE = "--uri", "nothing://answers"


def drawing(width=120, height=30):
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">'
        '<rect width="100%" height="100%" fill="white"/>'
        '<text y="20" font-family="Helvetica, Arial, sans-serif">C4A</text>'
        '<text x="60" y="20" font-family="Menlo, \'DejaVu Sans Mono\', monospace">ACGT</text></svg>'
    )


@pytest.mark.parametrize("name", ["x.vcf.bgz", "x.bgz", "X.VCF.GZ"])
def test_bgzip(cli, tmp_path, name):
    cli("find", GRAPH, "--format", "vcf", "-o", tmp_path / name)
    packed = (tmp_path / name).read_bytes()
    assert packed[12:14] == b"BC"
    assert gzip.decompress(packed).decode() == cli("find", GRAPH, "--format", "vcf").stdout


@pytest.mark.parametrize(
    ("command", "name", "advice"),
    [
        ("find missing --format vcf", "x.bcf", "bcftools view -Ob"),
        ("find missing", "x.BCF.gz", "--format vcf"),
        ("find missing other --format vcf", "x.vcf.zst", "zstd "),
        ("find missing --format fasta --paths", "x.fa.xz", "xz -c"),
        ("find missing --format gfa --bubble >1>4", "x.png", "ultralca show"),
        ("export missing --format vcf", "x.bam", "'x.vcf'"),
        ("export missing", "x.xlsx", "to_excel"),
        ("convert missing", "x.gbz", "vg gbwt"),
        ("generate", "x.gfa.bz2", "bzip2 -c"),
        ("show missing >1>4", "x.jpg", "magick"),
        ("show missing --gene G", "x.vcf", "'x.svg'"),
        ("report missing", "x.pdf", "--print-to-pdf"),
    ],
)
def test_a_suffix_that_we_do_not_write_is_refused_first(cli, tmp_path, command, name, advice):
    """An input or a server is missing, so any work would end in another error."""
    server = NOWHERE if command.startswith(("export", "show", "report")) else ()
    said = cli(*command.split(), *server, "-o", tmp_path / name, status=1).stderr
    assert "Cannot write" in said
    assert advice in said
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", FORMATS)
def test_a_name_that_promises_nothing_is_taken(format):
    for name in ("out", "chr6.C4", "out.txt", "v1.1.gz", "/dev/stdout"):
        check_suffix(name, format)
    with pytest.raises(InputError):
        check_suffix("out.bam", format)


def test_the_name_of_another_format_is_warned_of(cli, tmp_path):
    assert "--format vcf writes that" in cli("find", GRAPH, "-o", tmp_path / "x.vcf.gz").stderr
    assert "writes that" not in cli("find", GRAPH, "-o", tmp_path / "x.tsv").stderr


def follow_advice(cli, wanted, *command):
    said = cli(*command, "-o", wanted, status=1).stderr
    written, converter = re.search("write (.*) and run `(.*)`", said.partition(";")[2]).groups()
    cli(*command, "-o", *shlex.split(written))
    words = [sys.executable if word == "python" else word for word in shlex.split(converter)]
    subprocess.run(words, check=True)


@needs_bcftools
def test_the_advice_for_bcf_works(cli, tmp_path):
    follow_advice(cli, wanted := tmp_path / "my calls.bcf", "find", GRAPH, "--format", "vcf")
    assert bcftools("query", "-f", "%POS %REF %ALT", wanted).strip() == "5 A G"


def test_the_advice_for_a_table_works(cli, tmp_path):
    follow_advice(cli, wanted := tmp_path / "x.csv", "find", GRAPH)
    assert wanted.read_text().splitlines()[1].startswith(">1>4,")


def test_a_png_has_its_text():
    pixels = imread(io.BytesIO(pictures.as_png(drawing())))
    assert pixels.shape[:2] == (60, 240)
    is_ink = pixels[:, :, 0] < 0.5
    assert is_ink[:, :120].sum() > 50
    assert is_ink[:, 120:].sum() > 50


def test_a_huge_png_is_scaled_down():
    assert imread(io.BytesIO(pictures.as_png(drawing(64_000, 20)))).shape[:2] == (10, 32_000)


def test_show_writes_what_the_name_says(cli, pinned_server, tmp_path):
    cli("run", CASES / "nested.gfa", "--name", "suffixes", server=pinned_server)
    for name, start in [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<svg")]:
        cli("show", "suffixes", ">a>g", "-o", tmp_path / name, server=pinned_server)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert b"/FontFile" in (tmp_path / "a.PDF").read_bytes()
    cli("drop", "suffixes", "--yes", server=pinned_server)
