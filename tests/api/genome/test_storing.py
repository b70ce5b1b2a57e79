"""`run` and `load` of several files."""

from tests.api.genome.genomes import EVERYONE, Component, write_genome
from tests.conftest import open_database


def files_named(folder, *names, **header):
    components = [Component(name, f"chr{number}") for number, name in enumerate(names, 1)]
    return write_genome(folder, components, **header).files


def test_the_same_command_again_stores_only_the_rest(cli, pinned_server, tmp_path):
    bad, good = files = files_named(tmp_path, "rest-1", "rest-2")
    text = bad.read_text()
    bad.write_text(text + "S\n")
    said = cli("run", *files, server=pinned_server, status=1).stderr.splitlines()[-1]
    assert said.startswith(f"error: {bad}, line") and "1 of 2 graphs are stored" in said
    bad.write_text(text)
    with open_database(pinned_server) as database:
        before = database.info("rest-2")
        assert cli("run", *files, server=pinned_server).stdout.count("ultrabubbles") == 2
        assert database.info("rest-2") == before
    other_choice = cli("run", *files, "--reference", "d", server=pinned_server, status=1)
    assert "already; add --replace" in other_choice.stderr
    good.write_text(good.read_text() + "# more\n")
    said = cli("load", *files, server=pinned_server, status=1).stderr.splitlines()[-1]
    assert f"{good}: A graph is named 'rest-2' already" in said


def test_graphs_share_the_default_reference(pinned_server, tmp_path):
    files = files_named(tmp_path, "same-1", "same-2", header="H\tVN:Z:1.1")
    lines = files[1].read_text().splitlines(keepends=True)
    files[1].write_text("".join(sorted(lines, key=lambda line: line.startswith("W\tref"))))
    with open_database(pinned_server) as database:
        database.run_many(files)
        for file in files:
            roles = {row["sample"]: row["role"] for row in database.paths(file.stem)}
            assert [sample for sample in roles if roles[sample] == "reference"] == ["ref"]
        assert database.verify("same-2") == []


def test_choices_that_hold_for_some_files(cli, pinned_server, tmp_path):
    components = Component("some-1", "chr1"), Component("some-2", "chr2", EVERYONE[1:])
    files = write_genome(tmp_path, components).files
    (tmp_path / "map.tsv").write_text("d#0#chr1\tz\t1\n")
    options = "--reference", "ref", "--path-map", tmp_path / "map.tsv"
    said = cli("run", *files, *options, server=pinned_server, status=1).stderr
    assert f"{files[1]} has no path of the reference, ref" in said
    said = cli("run", *files, *options, "--reference", "d", server=pinned_server).stderr
    assert "'some-1' is stored already" in said
    with open_database(pinned_server) as database:
        assert [database.info(file.stem).reference for file in files] == ["ref", "d"]
        assert "z" in {row["sample"] for row in database.paths("some-1")}


def test_one_name_for_several_files_is_refused(cli, genome):
    assert "--name is for one file" in cli("load", *genome.files, "--name", "x", status=1).stderr
