"""Finished pieces are kept after a failure, and are used for the same work and no other."""

import os

import pytest

from ultralca.cluster import kept
from ultralca.dataset import writing


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "genome.vcf"


@pytest.fixture
def find(cli, genome, output):
    def run(*options, status=0):
        return cli("find", *genome.files, "--format", "vcf", "-o", output, *options, status=status)

    return run


@pytest.fixture
def cut_short(find, genome, output, worked):
    """The fourth file had a bad step, and has been mended."""
    text = (bad := genome.files[3]).read_text()
    bad.write_text(text + "P\tref#0#x\tnone+\t*\n")
    find(status=1)
    bad.write_text(text)
    worked.clear()


def assert_right(cli, genome, output, *options):
    assert output.read_text() == cli("find", genome.whole, "--format", "vcf", *options).stdout
    assert list(output.parent.iterdir()) == [output]


@pytest.mark.parametrize("line", ["P\tref#0#x\tnone+\t*\n", "S\n"], ids=["step", "survey"])
def test_the_same_command_again_does_only_the_rest(cli, find, genome, output, worked, line):
    text = (bad := genome.files[3]).read_text()
    bad.write_text(text + line)
    output.write_text("old")
    said = find(status=1).stderr.splitlines()[-1]
    assert said.startswith(f"error: {bad}, line") and "5 finished shard(s) are kept" in said
    assert output.read_text() == "old"
    bad.write_text(text)
    worked.clear()
    said = find().stderr
    assert worked == ["ten"]
    assert_right(cli, genome, output)
    assert (
        said.splitlines()[-1] == cli("find", genome.whole, "--format", "vcf").stderr.split("\n")[-2]
    )


def test_every_bad_file_is_named(find, genome):
    for file, line in zip(genome.files, ["S\n", "L\tno\t+\tne\t+\t0M\n"], strict=False):
        file.write_text(file.read_text() + line)
    said = find(status=1).stderr
    assert all(f"{file}, line" in said for file in genome.files[:2])


@pytest.mark.parametrize("options", [["--samples", "a"], ["--reference", "c#1"], ["--top-level"]])
def test_other_options_use_no_piece(cli, cut_short, find, genome, output, worked, options):
    find(*options)
    assert len(worked) == 6
    assert_right(cli, genome, output, *options)


def test_another_version_uses_no_piece(cut_short, find, worked, monkeypatch):
    monkeypatch.setattr(kept, "code_digest", lambda: "another")
    find()
    assert len(worked) == 6


def test_a_sample_that_the_mended_file_adds_is_in_every_piece(cli, cut_short, find, genome, output):
    for file in (genome.files[3], genome.whole):
        file.write_text(file.read_text().replace("W\tc\t2\tchr10", "W\tc\t3\tchr10"))
    find()
    assert_right(cli, genome, output)


def test_a_file_that_changed_but_kept_its_size_and_time(cut_short, find, genome, worked):
    status = (file := genome.files[0]).stat()
    file.write_text(file.read_text().replace("\tA\n", "\tC\n"))
    os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
    find()
    assert worked == ["late", "ten"]


def test_a_damaged_part_is_made_again(cli, cut_short, find, genome, output, worked):
    files = (output.parent / "genome.vcf.ultralca-parts").iterdir()
    part = max((file for file in files if not file.suffix), key=lambda file: file.stat().st_size)
    part.write_bytes(part.read_bytes()[:-9])
    find()
    assert len(worked) == 2
    assert_right(cli, genome, output)


def test_a_file_that_changes_while_it_is_read(find, genome, output, monkeypatch):
    write = writing.write_part

    def meddling(*arguments):
        receipt = write(*arguments)
        with genome.files[0].open("a") as file:
            file.write("# more\n")
        return receipt

    monkeypatch.setattr(writing, "write_part", meddling)
    assert f"{genome.files[0]} has changed" in find(status=1).stderr
    assert not output.exists()
