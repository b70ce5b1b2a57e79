"""A genome's members are added, replaced, taken up again and dropped."""

import io
import json

import pytest

import ultralca
from tests.api.genome.genomes import Component, gbz_of, write_genome
from tests.conftest import open_database
from ultralca.api.storing import annotating, classifying, one_graph, planning
from ultralca.store import membership


@pytest.fixture
def database(pinned_server):
    with open_database(pinned_server) as database:
        yield database


def files_named(folder, *names, seed=0, **header):
    folder.mkdir(exist_ok=True)
    components = [Component(name, f"chr{number}") for number, name in enumerate(names, 1)]
    return write_genome(folder, components, seed, **header).files


def assert_exports_as_found(database, name, files, **choices):
    database.results(name).write(stored := io.BytesIO(), "vcf")
    ultralca.find_many(files, found := io.BytesIO(), "vcf", **choices)
    assert stored.getvalue() == found.getvalue()


@pytest.fixture
def loads(monkeypatch):
    """The names that are loaded. A None among them interrupts the second load after it."""
    names, load = [], planning.load

    def watched(connect, path, name, *rest):
        if names[-2:-1] == [None]:
            names.clear()
            raise KeyboardInterrupt
        names.append(name)
        return load(connect, path, name, *rest)

    monkeypatch.setattr(planning, "load", watched)
    return names


def test_an_interrupted_run_names_what_is_missing(database, tmp_path, loads, caplog):
    files = files_named(tmp_path, "cut-1", "cut-2")
    loads.append(None)
    with pytest.raises(KeyboardInterrupt):
        database.run_many(files, genome="cut")
    lacks = r"lacks 1 of its 2 members \(cut-2\)"
    for question, parameters in (("largest", {}), ("in_region", {"contig": "chr2"})):
        with pytest.raises(ultralca.GraphStateError, match=lacks):
            database.query(question, {"graph": "cut", **parameters})
    with pytest.raises(ultralca.GraphStateError, match=lacks):
        database.results("cut").write(io.BytesIO(), "vcf")
    assert database.query("in_region", {"graph": "cut", "contig": "chr1"}).rows
    assert "(cut-2)" in caplog.text
    assert "(cut-2)" in database.info("cut").unfinished
    assert "(cut-2)" in database.verify("cut")[0]
    database.run_many(files, genome="cut")
    assert loads == ["cut-2"]
    assert_exports_as_found(database, "cut", files)

    files = files_named(tmp_path, "cut-1", "cut-2", seed=1)
    loads.append(None)
    with pytest.raises(KeyboardInterrupt):
        database.run_many(files, genome="cut", replace=True)
    with pytest.raises(ultralca.GraphStateError, match=lacks):  # or old and new would be mixed
        database.query("kinds", {"graph": "cut"})
    with pytest.raises(ultralca.GraphStateError, match="add --replace"):
        database.run_many(files, genome="cut")
    assert database.info("cut").unfinished
    loads.clear()
    database.run_many(files, genome="cut", replace=True)
    assert loads == ["cut-2"]
    assert_exports_as_found(database, "cut", files)


def test_members_are_added_replaced_and_dropped(cli, pinned_server, database, tmp_path):
    files = files_named(tmp_path, "grow-1", "grow-2", "grow-3")
    cli("run", *files[:2], "--genome", "grow", "--reference", "d", server=pinned_server)
    assert database.run(files[2], genome="grow").members == ("grow-1", "grow-2", "grow-3")
    assert database.info("grow-3").reference == "d"

    files[0] = files_named(tmp_path / "new", "grow-1", seed=1)[0]
    with pytest.raises(ultralca.GraphStateError, match="add --replace"):
        database.run(files[0], genome="grow")
    database.run(files[0], genome="grow", replace=True)
    assert_exports_as_found(database, "grow", files, reference="d")

    listed = json.loads(cli("list", "--format", "json", server=pinned_server).stdout)
    rows = {row["name"]: row for row in listed}
    assert rows["grow"]["segments"] == sum(rows[file.stem]["segments"] for file in files)
    assert [rows[file.stem]["genome"] for file in files] == ["grow"] * 3
    assert "grow-1, grow-2, grow-3" in cli("info", "grow", server=pinned_server).stdout
    assert [row["member"] for row in database.stats("grow").components] == [f.stem for f in files]
    assert {row["member"] for row in database.paths("grow")} == {file.stem for file in files}

    database.drop("grow-2")
    assert_exports_as_found(database, "grow", files[::2], reference="d")
    cli("drop", "grow", "--yes", server=pinned_server)
    assert not [g for g in database.graphs() + database.genomes() if g.name.startswith("grow")]


def test_a_bad_file_costs_a_genome_nothing(database, tmp_path):
    good, bad = files_named(tmp_path, "safe-1", "safe-2")
    before, text = database.run(good, genome="safe"), good.read_text()
    for file in (good, bad):
        file.write_text(text + "L\tno\t+\tne\t+\t0M\n")
        with pytest.raises(ultralca.InputError, match="line"):
            database.run(file, genome="safe", replace=True)
        assert database.info("safe") == before
    good.write_text(text)
    with pytest.raises(ultralca.InputError, match="1 of 2 graphs are stored"):
        database.run_many([good, bad], genome="safe", replace=True)
    assert "(safe-2)" in database.info("safe").unfinished
    assert database.info("safe-2").unfinished
    database.drop("safe-2")
    assert not database.info("safe").unfinished


def test_names_that_are_taken(database, tmp_path, loads):
    old = files_named(tmp_path, "taken-1", "taken-2")
    new = files_named(tmp_path / "new", "taken-1", "taken-2", seed=1)
    alone = database.run(old[0])
    database.run_many(new, genome="v2", replace=True)
    assert database.info("v2").members == ("v2.taken-1", "taken-2")
    assert database.info("taken-1") == alone
    loads.clear()
    database.run_many(old, genome="v1")
    assert database.info("v1").members == ("taken-1", "v1.taken-2")
    assert loads == ["v1.taken-2"]
    with pytest.raises(ultralca.GraphStateError, match="A graph is named 'taken-1'"):
        database.load(old[1], genome="taken-1")
    with pytest.raises(ultralca.GraphStateError, match="A genome is named 'v1'"):
        database.load(old[1], name="v1", replace=True)


def test_one_reference_for_all_members(database, tmp_path, monkeypatch):
    files = files_named(tmp_path, "one-1", "one-2")
    database.run(files[0], genome="one")
    with pytest.raises(ultralca.InputError, match="'one-1' would have another reference"):
        database.run(files[1], genome="one", reference="d")
    database.load(files[1], genome="one")
    with monkeypatch.context() as patch:
        patch.setattr(classifying, "return_freed_memory", lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            database.classify("one", reference="d")
    assert "no results for 1 of its 2 members (one-2)" in database.info("one").unfinished
    assert database.classify("one", reference="d").reference == "d"
    assert_exports_as_found(database, "one", files, reference="d")


def test_a_gbz_with_fewer_components_replaces_them_all(database, tmp_path):
    file = tmp_path / "shrink.gbz"
    for count in (3, 2):
        files_named(tmp_path, *"abc"[:count])
        file.write_bytes(gbz_of((tmp_path / "whole.gfa").read_text()))
        database.load(file, genome="shrink", replace=True)
    names = [graph.name for graph in database.graphs() if graph.name.startswith("shrink")]
    assert names == list(database.info("shrink").members) == ["shrink.chr1", "shrink.chr2"]


@pytest.mark.parametrize("kind", ["genes", "samples", "repeats"])
@pytest.mark.parametrize("done", [0, 1, 2], ids="after {} members".format)
def test_an_interrupted_annotate_mixes_nothing(database, annotated, monkeypatch, kind, done):
    name, files = annotated
    writes = "store_results" if kind == "repeats" else "store_annotations"
    with monkeypatch.context() as patch:
        patch.setattr(annotating, writes, interrupted(getattr(annotating, writes), done))
        with pytest.raises(KeyboardInterrupt):
            database.annotate(name, **{kind: files[kind]})
    remedy = f"finish with `ultralca annotate --{kind} FILE {name}`"
    other = "samples" if kind == "genes" else "genes"
    database.annotate(name, **{other: files[other]})
    with pytest.raises(ultralca.GraphStateError, match=remedy):
        database.query("in_region", {"graph": name, "contig": "chr1"})
    with pytest.raises(ultralca.GraphStateError, match=remedy):
        database.results(name).write(io.BytesIO(), "vcf")
    assert remedy in database.info(name).unfinished and remedy in database.verify(name)[0]
    database.annotate(name, **{kind: files[kind]})
    assert not database.info(name).unfinished
    assert database.query("in_region", {"graph": name, "contig": "chr1"}).rows


def interrupted(write, done):
    """Ends the command when this many members are written."""
    calls = []

    def counted(*arguments):
        if len(calls) < done:
            calls.append(write(*arguments))
        if len(calls) == done:
            raise KeyboardInterrupt

    return counted


@pytest.fixture(scope="module")
def annotated(pinned_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    texts = {
        "genes": "chr1\t1\t9\tA\nchr2\t1\t9\tB\n",
        "samples": "sample\tplace\nd\tnorth\n",
        "repeats": "chr1\t2\t8\nchr2\t2\t8\n",
    }
    for kind, text in texts.items():
        (folder / kind).write_text(text)
    with open_database(pinned_server) as database:
        database.run_many(files_named(folder, "mixed-1", "mixed-2"), genome="mixed")
    return "mixed", {kind: folder / kind for kind in texts}


def test_an_interrupted_classify_or_drop_mixes_nothing(database, tmp_path, monkeypatch):
    database.run_many(files_named(tmp_path, "half-1", "half-2"), genome="half")
    for module, write, command in (
        (one_graph, "classify", lambda: database.classify("half", small_variants=True)),
        (membership, "drop_graph", lambda: database.drop("half")),
    ):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(module, write, interrupted(getattr(module, write), 1))
            command()
        with pytest.raises(ultralca.GraphStateError, match="is unfinished"):
            database.query("kinds", {"graph": "half"})
        command()
    assert "half" not in [genome.name for genome in database.genomes()]
