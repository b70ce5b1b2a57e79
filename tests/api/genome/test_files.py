"""Several files give what one file of them all gives, and what bcftools makes of each."""

import csv
import gzip
import io
import json
import shutil
import subprocess
import sys

import pytest

import ultralca
from tests.api.genome.genomes import EVERYONE, Component, gbz_of, write_genome
from tests.data import CASES, ROOT

needs_bcftools = pytest.mark.skipif(
    not shutil.which("bcftools"), reason="bcftools is not installed"
)
TWO = Component("one", "chr1"), Component("two", "chr2")


def bcftools(*arguments):
    done = subprocess.run(["bcftools", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def rows(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.mark.parametrize(
    "options",
    [
        "--format vcf",
        "--format vcf --region chr2:30-5030 --contig-names short",
        "--format vcf --samples d,c#2 --ultrabubbles-only --min-length 2",
        "--format vcf --reference d --reference e",
        "--format pairs --all",
        "--format vg-json",
        "--format reference",
    ],
)
def test_as_one_file_of_them_all(cli, genome, options):
    genome.files[0].write_bytes(gbz_of(genome.files[0].read_text()))
    genome.files[1].write_bytes(gzip.compress(genome.files[1].read_bytes()))
    several, whole = (cli("find", *f, *options.split()) for f in (genome.files, [genome.whole]))
    assert several.stdout == whole.stdout
    said = [line for line in several.stderr.splitlines() if "has no path in" not in line]
    assert said == whole.stderr.splitlines()


def test_tables_have_each_files_own_rows_and_its_name(cli, tmp_path):
    files = write_genome(tmp_path, id_step=0).files
    files.remove(tmp_path / "un.gfa")
    for format, parse in (("tsv", rows), ("json", json.loads)):
        expected = [
            row | {"graph": file.stem}
            for file in files
            for row in parse(cli("find", file, "--all", "--format", format).stdout)
        ]
        assert parse(cli("find", *files, "--all", "--format", format).stdout) == expected
    nothing = cli("find", *files, "--format", "json", "--min-length", 9999).stdout
    assert json.loads(nothing) == []
    names = cli("find", *files, "--format", "fasta").stdout.splitlines()[::2]
    assert len({name.split()[0] for name in names}) == len(names) > 50


def test_bed_is_sorted_and_says_once_what_it_lacks(cli, genome):
    several, whole = (cli("find", *f, "--format", "bed") for f in (genome.files, [genome.whole]))
    cells = [line.rsplit("\t", 1) for line in several.stdout.splitlines()]
    assert [row for row, _ in cells] == whole.stdout.splitlines()
    assert {name for row, name in cells if row.startswith("ref#0#chr2")} == {"early", "late"}
    assert several.stderr.splitlines()[-1] == whole.stderr.splitlines()[-1]


@needs_bcftools
def test_bcftools_concat_gives_the_same_records(cli, tmp_path):
    files = write_genome(tmp_path, TWO, id_step=0).files
    for file in files:
        cli("find", file, "--format", "vcf", "-o", f"{file}.vcf")
    said = cli("find", *files, "--format", "vcf", "-o", tmp_path / "all.vcf.gz").stderr
    assert "may have segments of the same names" in said
    bcftools("concat", "-o", tmp_path / "theirs.vcf", *(f"{file}.vcf" for file in files))
    ours, theirs = (bcftools("view", "-H", tmp_path / n) for n in ("all.vcf.gz", "theirs.vcf"))
    assert ours == theirs != ""


@needs_bcftools
def test_bcftools_finds_the_counts_ploidy_order_and_reference_right(cli, genome, tmp_path):
    vcf, fasta = tmp_path / "all.vcf.gz", tmp_path / "all.fa"
    for format, file in (("vcf", vcf), ("reference", fasta)):
        cli("find", *genome.files, "--format", format, "--contig-names", "short", "-o", file)
    bcftools("index", vcf)
    bcftools("norm", "-c", "e", "-f", fasta, vcf)
    bcftools("annotate", "-x", "INFO", "-o", tmp_path / "bare.vcf", vcf)
    bcftools(
        "+fill-tags", tmp_path / "bare.vcf", "-o", tmp_path / "new.vcf", "--", "-t", "AC,AN,NS"
    )
    ours, theirs = (
        bcftools("query", "-f", r"%AC %AN %NS\n", f) for f in (vcf, tmp_path / "new.vcf")
    )
    assert ours == theirs
    assert bcftools("query", "-l", vcf).split() == list("abcde")
    on_y = bcftools("query", "-r", "chrY", "-f", r"[%GT ]\n", vcf).splitlines()
    shapes = {line.translate(str.maketrans("0123456789", "n" * 10)) for line in on_y}
    assert shapes == {".|n .|. n|. . . "}


def test_the_default_reference_is_one_haplotype_in_every_file(cli, tmp_path):
    genome = write_genome(tmp_path, TWO, header="H\tVN:Z:1.1")
    lines = genome.files[1].read_text().splitlines(keepends=True)
    genome.files[1].write_text("".join(sorted(lines, key=lambda line: line.startswith("W\tref"))))
    assert "a#1#chr2" in cli("find", genome.files[1], "--format", "vcf").stdout
    several, whole = (cli("find", *f, "--format", "vcf") for f in (genome.files, [genome.whole]))
    assert several.stdout == whole.stdout


def test_a_file_without_the_reference(cli, tmp_path):
    components = TWO[0], Component("two", "chr2", EVERYONE[1:])
    files = write_genome(tmp_path, components, header="H\tVN:Z:1.1").files
    assert "has no path in" in cli("find", *files, "--format", "vcf", status=1).stderr
    named = cli("find", *files, "--format", "vcf", "--reference", "ref")
    assert f"warning: The reference, ref, has no path in {files[1]}" in named.stderr
    assert "chr2" not in named.stdout


def test_a_path_map_whose_rows_are_in_one_file(cli, genome, tmp_path):
    (tmp_path / "map.tsv").write_text("a#2#chrY\tb\t1\nnowhere\tb\t2\n")
    options = "--format", "vcf", "--path-map", tmp_path / "map.tsv", "--reference", "ref"
    several, whole = (cli("find", *f, *options) for f in (genome.files, [genome.whole]))
    assert several.stdout == whole.stdout
    assert several.stderr.count("lacks 1 path(s) of the path map: nowhere") == 1


@pytest.mark.parametrize("paths", [False, True])
def test_rgfa_files(cli, tmp_path, paths):
    texts = []
    for c in "xy":
        tags = [f"SN:Z:chr{c}\tSO:i:{at}\tSR:i:0" for at in (0, 2, 3)] + ["SN:Z:o\tSO:i:0\tSR:i:1"]
        lines = [f"S\t{c}{n}\t{s}\t{tags[n]}" for n, s in enumerate(["AC", "G", "TT", "A"])]
        lines += [f"L\t{c}{a}\t+\t{c}{b}\t+\t0M" for a, b in ("01", "12", "03", "32")]
        if paths:
            lines += [f"P\tchr{c}\t{c}0+,{c}1+,{c}2+\t*", f"P\ts#1#{c}\t{c}0+,{c}3+,{c}2+\t*"]
        texts.append("\n".join([*lines, ""]))
        (tmp_path / f"{c}.gfa").write_text(texts[-1])
    several = cli("find", tmp_path / "x.gfa", tmp_path / "y.gfa", "--format", "vcf").stdout
    assert several == cli("find", "-", "--format", "vcf", input="".join(texts)).stdout
    assert "chry\t3\t>y0>y2\tG\tA" in several
    sampled = write_genome(tmp_path, TWO[:1]).files[0]
    options = "--format", "vcf", "--reference", "ref", "--reference", "rank-0"
    beside_samples = cli("find", sampled, tmp_path / "y.gfa", *options).stdout.splitlines()[-1]
    assert beside_samples.startswith(f"chry\t3\t>y0>y2\tG\tA\t.\t.\tAC={int(paths)};")


@pytest.mark.parametrize("start", [0, 20])
def test_one_place_in_two_files_is_refused(cli, tmp_path, start):
    files = write_genome(tmp_path, [TWO[0], Component("two", "chr1", start=start)]).files
    failed = cli("find", *files, "--format", "vcf", status=1)
    assert f"'ref#0#chr1' overlaps itself in {files[0]} and {files[1]}" in failed.stderr
    assert failed.stdout == ""


@pytest.mark.parametrize(
    ("more", "sentence"),
    [
        ("--format gfa", "copies one graph"),
        ("--format fasta --paths", "read one graph"),
        ("--format gfa --bubble >1>3", "read one graph"),
        ("--snarls pairs.txt", "A file of snarls is of one graph"),
        ("--region chr9", "is no region"),
        ("--region chr2:9-1", "ends before it starts"),
        ("--samples z", "no sample 'z'"),
        ("--reference z", "is named 'z'"),
        ("--format bed --reference a --contig-names short", "have the short name"),
        ("--scheduler=", "a shared folder"),
        ("-", "not a regular file"),
        ("missing.gfa", "cannot be read"),
        ("y.gfa", "are one file"),
        ("other/y.gfa", "both be the graph 'y'"),
    ],
)
def test_refusals_come_before_any_work(cli, genome, worked, tmp_path, monkeypatch, more, sentence):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other").mkdir()
    shutil.copy("y.gfa", "other")
    failed = cli("find", *genome.files, *more.split(), status=1)
    assert sentence in failed.stderr.splitlines()[-1]
    assert (failed.stdout, worked) == ("", [])


def test_one_name_is_no_list():
    with pytest.raises(ultralca.InputError, match="as a list"):
        ultralca.find_many(str(CASES / "snp.gfa"), io.BytesIO())


def test_without_a_scheduler_neither_dask_nor_the_driver_is_loaded(genome):
    script = (
        "import io, sys, ultralca; ultralca.find_many(sys.argv[1:], io.BytesIO(), 'pairs'); "
        "print({'dask', 'distributed', 'neo4j'} & sys.modules.keys())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, *genome.files], cwd=ROOT, capture_output=True
    )
    assert done.stdout.strip() == b"set()", done.stderr
