"""Load, classify, export and drop, on each supported server."""

import json
import os

import pytest

import ultralca
from benchmarks.support import shapes
from tests.cli.test_find import SITES, imported_by
from tests.conftest import environment_for
from tests.data import ALL_GRAPHS, CASES, PUBLIC, expected_pairs, needs_public, parse_pairs
from tests.plain_gfa import read_text, records_of
from tests.store.tools import ALL_RECORDS, census, edit, snapshot, value, written
from tests.variation.test_alleles import random_pangenome


@pytest.mark.parametrize("graph", ALL_GRAPHS)
def test_run_then_export_gives_the_expected_pairs_and_the_whole_file(cli, server, name, graph):
    cli("run", graph, "--name", name, server=server)

    def exported(*options):
        return cli("export", name, *options, server=server).stdout

    assert parse_pairs(exported("--format", "pairs")) == expected_pairs(graph)
    assert exported("--all") == cli("find", graph, "--all").stdout
    assert records_of(exported("--format", "gfa")) == records_of(read_text(graph))


@needs_public
def test_the_papers_count_in_cypher(cli, server):
    summary = cli("run", PUBLIC / "LPA.gfa.gz", "--replace", server=server)
    assert "1,305 ultrabubbles (22 trivial)" in summary.stdout
    assert "ultralca browse LPA" in summary.stderr
    count = "MATCH (u:ULTRABUBBLE {graph: 'LPA'}) RETURN count(u)"
    assert cli("query", count, "--format", "tsv", server=server).stdout == "count(u)\n1305\n"


def test_the_data_model(database, name, gfa):
    database.run(gfa(ALL_RECORDS), name=name)
    side = "{0}.segment + CASE WHEN {0}:R THEN '+' ELSE '-' END".format
    greys = database.query(
        f"MATCH (a {{graph: $g}})-[:GREY]->(b) RETURN {side('a')} + ' ' + {side('b')}", {"g": name}
    )
    assert sorted(link for (link,) in greys.rows) == [
        *("01+ d-", "1+ a+", "1- d-", "a+ 01-", "d+ e-", "e+ e-", "e+ tip+")
    ]
    segment = "MATCH (l:L {graph: $g, segment: '01'})-[black:BLACK]->(r:R) RETURN [l, black, r]"
    assert [part["properties"] for part in value(database, segment, g=name)] == [
        {"graph": name, "segment": "01", "ordinal": 1, "sequence": "c"},
        {},
        {"graph": name, "segment": "01"},
    ]
    bubble = "MATCH (a)<-[:START]-(u:ULTRABUBBLE:Snarl {graph: $g})-[:END]->(b) RETURN "
    assert value(database, f"{bubble} [u.id, {side('a')}, {side('b')}]", g=name) == [
        ">a>d",
        "a+",
        "d-",
    ]
    marked = "MATCH (n:{} {{graph: $g}}) RETURN collect({})".format
    assert sorted(value(database, marked("TIP", side("n")), g=name)) == [
        "a-",
        "lone+",
        "lone-",
        "tip-",
    ]
    assert value(database, marked("CYCLE_CLOSING", side("n")), g=name) == ["e-"]


def test_every_record_and_tag_comes_back(database, name, gfa, small_batches):
    long_overlaps = "P\tlong\t" + "e+," * 600 + "e+\t" + "0M," * 599 + "0M\n"
    source = gfa(ALL_RECORDS + long_overlaps)
    database.load(source, name=name)
    assert records_of(written(database.results(name), "gfa")) == records_of(source.read_text())
    assert database.verify(name, source) == []


def test_random_graphs_in_many_batches_give_what_find_gives(database, name, gfa, small_batches):
    for text in [shapes.nested(30), shapes.hub(60), *(random_pangenome(s)[0] for s in range(8))]:
        source = gfa(text)
        database.run(source, name=name, replace=True)
        assert written(database.results(name), "json") == written(ultralca.find(source), "json")
        assert database.stats(name) == ultralca.stats(source)
        assert database.verify(name, source) == []


def test_shuffled_lines_are_stored_in_graph_order(database, name, gfa):
    lines = shapes.ring(2000).splitlines(keepends=True)
    source = gfa("".join(lines[i * 7919 % len(lines)] for i in range(len(lines))))
    assert database.run(source, name=name).ultrabubbles == 2000
    assert database.verify(name, source) == []


@pytest.mark.parametrize(
    "options",
    [
        "--format vcf",
        "--format bed --reference a#2",
        "--format fasta",
        "--format vg-json --all",
        "--format gfa --bubble >4>9",
        "--region chr1:107-107 --kind SNP",
        "--format fasta --paths",
    ],
)
def test_export_and_find_agree(cli, server, name, gfa, options):
    cli("run", "-", "--name", name, server=server, input=SITES)
    exported = cli("export", name, *options.split(), server=server).stdout
    assert len(exported.splitlines()) > 1
    found = cli("find", gfa(SITES), *options.split()).stdout
    assert records_of(exported) == records_of(found) if "gfa" in options else exported == found


def test_classifying_again_changes_nothing(database, name, gfa):
    database.run(gfa(SITES), name=name)
    before = snapshot(database, name)
    database.classify(name)
    assert snapshot(database, name) == before


def test_the_reference_changes_in_place_without_the_file(database, name, gfa):
    source = gfa(SITES)
    expected = written(ultralca.find(source, reference="a#1"), "json")
    database.run(source, name=name)
    source.unlink()
    edit(database, name, "MATCH (s:Snarl {graph: $g, id: '>5>8'}) SET s.note = 'mine'")
    assert database.classify(name, reference="a#1").reference == "a#1"
    assert written(database.results(name), "json") == expected
    assert "a#1#x\t9\t>5>8" in written(database.results(name), "vcf")
    assert (
        value(database, "MATCH (s:Snarl {graph: $g, id: '>5>8'}) RETURN s.note", g=name) == "mine"
    )


@pytest.mark.parametrize("method", ["lca", "paper", "naive"])
def test_other_snarls_take_the_place_of_the_stored_ones(database, name, gfa, method):
    source, pairs = gfa(SITES), gfa("3\n5+ 8-\n1+ 9-\n9+ 12-\n")
    database.run(source, name=name)
    for snarls in ("brute-force", pairs, "cactus"):
        database.classify(name, snarls=snarls, method=method)
        found = ultralca.find(source, snarls=snarls)
        assert written(database.results(name), "tsv") == written(found, "tsv")
        assert database.verify(name) == []


def test_drop_leaves_nothing_and_touches_no_other_graph(cli, server, database, name, small_batches):
    database.run(CASES / "ring.gfa", name=f"{name} kept")
    before = census(database), snapshot(database, f"{name} kept")
    cli(
        "run",
        "-",
        "--name",
        name,
        server=server,
        input=ALL_RECORDS + shapes.hub(60).replace("\t1\t", "\tx\t"),
    )
    assert "add --yes" in cli("drop", name, server=server, status=1).stderr
    cli("drop", name, "--yes", server=server)
    assert (census(database), snapshot(database, f"{name} kept")) == before


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (SITES, [], "already; add --replace"),
        ("S\t1\tA\nL\t1\t+\t2\t+\t0M\n", ["--replace"], "standard input, line 2: "),
        (SITES, ["--replace", "--reference", "nobody"], "named 'nobody'"),
        (SITES, ["--replace", "--snarls", "no such file"], "no such file"),
        (f"S\t{'n' * 3001}\tA\n", ["--replace"], "name of 3,001 bytes"),
        (SITES, ["--name", "~x"], "cannot name a graph"),
    ],
    ids=range(6),
)
def test_a_refusal_leaves_the_database_as_it_was(cli, server, database, name, text, options, cause):
    database.run(CASES / "snp.gfa", name=name)
    before = census(database), snapshot(database, name)
    assert (
        cause
        in cli("run", "-", "--name", name, *options, server=server, input=text, status=1).stderr
    )
    assert (census(database), snapshot(database, name)) == before


def test_the_longest_names_fit_the_indexes(database, name, gfa):
    a, b, path, name = "é" * 1500, "b" * 3000, "p" * 3000, name.ljust(200, "🧬")
    text = f"S\t{a}\tA\nS\t{b}\tC\nL\t{a}\t+\t{b}\t+\t0M\nP\t{path}\t{a}+,{b}+\t*\n"
    assert database.run(gfa(text), name=name).ultrabubbles == 1


def test_list_and_info(cli, server, name):
    cli("load", CASES / "components.gfa", "--name", name, server=server)
    assert "has not been classified" in cli("export", name, server=server, status=1).stderr
    cli("classify", name, server=server)
    listed = json.loads(cli("list", "--format", "json", server=server).stdout)
    (row,) = [row for row in listed if row["name"] == name]
    assert (row["state"], row["segments"], row["ultrabubbles"]) == ("classified", 7, 2)
    assert cli("info", name, server=server).stdout.endswith(
        cli("stats", CASES / "components.gfa").stdout
    )
    cli("run", CASES / "self-loop.gfa", "--name", name, "--replace", server=server)
    cycles = cli("info", name, "--cycles", "--format", "tsv", server=server).stdout
    assert cycles == "component\tfrom_side\tside\n1\tb+\tb-\n"
    assert "No graph is named" in cli("info", "absent", server=server, status=1).stderr


def test_lca_and_explain(cli, server, name):
    cli("run", "-", "--name", name, server=server, input=SITES + "S\tlone\tA\n")

    def said(*arguments, status=0):
        return cli(arguments[0], name, *arguments[1:], server=server, status=status).output

    assert said("lca", "6+", "7_L") == "5+\n"
    assert said("lca", "4-", "13+") == "4-\n"
    assert said("lca", "lone-", "1-") == "the artificial root\n"
    assert "no segment '99'" in said("lca", "99+", "1+", status=1)
    assert ">5>8 is an ultrabubble" in said("explain", "<8<5")
    assert "2 walks of 1 to 1 bp (kind: SNP). It lies inside >4>9." in said("explain", ">5>8")
    assert "holds a tip: a walk stops at one end of segment 11" in said("explain", ">9>12")
    assert "trivial" in said("explain", ">12>13")
    assert "no snarl '>1>9'" in said("explain", ">1>9", status=1)


def test_routing_addresses_work(server, name):
    uri = server.status().bolt_uri.replace("bolt", "neo4j")
    with ultralca.Database(uri, password=server.password(), database="neo4j") as database:
        assert database.run(CASES / "nested.gfa", name=name).ultrabubbles == 2
        with pytest.raises(ultralca.DatabaseError, match="add --write"):
            database.query("CREATE (:Unwanted)")


def test_query_imports_no_numba(pinned_server):
    modules = imported_by(
        "query", "RETURN 1", environment=os.environ | environment_for(pinned_server)
    )
    assert "neo4j" in modules
    assert not modules & {"numba", "py2neo"}
