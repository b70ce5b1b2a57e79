"""A stored graph has the roles that its file has, and keeps those that it was classified with."""

import json
from pathlib import Path

import pytest

import ultralca
from tests.data import ROOT
from tests.store.test_formats import restore
from tests.store.tools import value, written

OLDER = Path(__file__).parent / "older_roles"
"""As the release with format 2 stored, exported and listed it."""

DOUBTFUL = ROOT / "tests" / "doubtful_paths"


def records(vcf):
    return vcf.partition("#CHROM")[2]


def test_an_older_graph_keeps_its_roles_until_it_is_classified(pinned, caplog):
    name, source = "older roles", OLDER / "source.gfa"
    for schema in json.loads((OLDER.parent / "format_2" / "dump.json").read_text())["schema"]:
        pinned.query(schema, write=True)
    pinned.query("CALL db.awaitIndexes()")
    restore(pinned, json.loads((OLDER / "dump.json").read_text()))
    before = records((OLDER / "sites.vcf").read_text())
    assert pinned.verify(name, source) == []
    assert pinned.paths(name) == json.loads((OLDER / "paths.json").read_text())
    # The last two are worked out anew from the whole graph.
    for options in ({}, {"all_paths": True}, {"reference": "s#1"}):
        assert records(written(pinned.results(name, **options), "vcf")) == before
    assert written(pinned.results(name), "reference").startswith(">s#1#chr1\nACGTGTTCA\n")
    assert not [record for record in caplog.records if record.levelname == "WARNING"]

    assert pinned.classify(name).reference == "chr1, chr2"
    assert pinned.verify(name, source) == []
    assert pinned.paths(name) == ultralca.paths(source)
    assert written(pinned.results(name), "vcf") == written(ultralca.find(source), "vcf")
    pinned.drop(name)


@pytest.mark.parametrize(
    ("case", "second_copy"),
    [("same-line-twice", []), ("fragment-counters", [("a#1#x#1", 5)])],
)
def test_no_base_is_counted_or_placed_twice(pinned, name, tmp_path, case, second_copy):
    file, genes = DOUBTFUL / f"{case}.gfa", tmp_path / "genes.bed"
    genes.write_text("chr1\t12\t20\tG\n")
    pinned.run(file, name=name)
    pinned.annotate(name, genes=genes)
    assert pinned.verify(name, file) == []
    assert pinned.paths(name) == ultralca.paths(file)
    copies = pinned.query("gene_copies", {"graph": name, "gene": "G"}).records()
    assert {row["haplotype"]: row["copies"] for row in copies}["a#1"] == 1
    places = [(row["contig"], row["position"]) for row in pinned.locate(name, "chr1:16", on="a")]
    assert places == (second_copy or [("a#1#x", 16)])
    assert value(pinned, "MATCH (g:UltraLCA {name: $name}) RETURN g.path_rules", name=name) == 3
    pinned.drop(name)


def test_counters_that_only_another_file_betrays(pinned, tmp_path):
    files = [tmp_path / f"counted-{number}.gfa" for number in (0, 1)]
    for number, file in enumerate(files):
        walks = f"W\tref\t0\tchr{number}\t0\t4\t>s\nW\ta\t1\tx\t{number}\t{number + 4}\t>s\n"
        file.write_text(f"S\ts\tACGT\n{walks}")
    pinned.run_many(files)
    for number, file in enumerate(files):
        row = pinned.paths(file.stem)[1]
        assert (row["contig"], row["start"]) == (f"x#{number}", 0)
        assert pinned.verify(file.stem, file) == []
        pinned.drop(file.stem)
