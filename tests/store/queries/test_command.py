import json
import re
import subprocess
import sys

import pytest

from tests.conftest import environment_for
from tests.store.queries import graphs
from ultralca.errors import InputError
from ultralca.store.asking import library


def options(**values):
    return [part for key, value in values.items() for part in ("--param", f"{key}={value}")]


@pytest.mark.parametrize("query", library.cypher_queries(), ids=lambda query: query.name)
def test_a_header_declares_what_its_query_uses(query):
    example = json.loads(re.search(r"^// :params (.+)$", query.cypher, re.M)[1])
    declared = {p.name for p in query.parameters}
    declared |= set(re.findall(r"statement itself takes `(\w+)`", query.cypher))
    assert declared == set(re.findall(r"\$(\w+)", query.cypher)) == set(example)
    typed = {p.name: example[p.name] for p in query.parameters}
    assert query.bind(typed) == typed
    assert query.parameters[0].name == "graph"


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("largest", {"limit": 2}),
        ("in_region", {"contig": "ref#0#chr1", "start": 5, "end": 9}),
        ("holders", {"segment": "7", "limit": 1}),
        ("subgraph", {"id": ">4>9", "max_sides": 4}),
        ("ancestors", {"id": ">5>8", "limit": 1}),
        ("children", {"id": ">4>9", "limit": 1}),
        ("chain", {"id": ">4>9", "reach": 1}),
        ("density", {"window": 6}),
    ],
)
def test_numbers_may_be_floats_as_the_browser_sends_them(database, small, name, given):
    floats = {key: float(v) if isinstance(v, int) else v for key, v in given.items()}
    pasted = database.query(library.get_query(name).cypher, {"graph": small, **floats})
    assert repr(pasted) == repr(database.query(name, {"graph": small, **given}))


def test_the_list_needs_no_server(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("ULTRALCA_HOME", str(tmp_path))
    listed = json.loads(cli("query", "--list", "--format", "json").stdout)
    assert {row["name"]: row["parameters"] for row in listed}["largest"] == "graph limit=10"
    assert not any(tmp_path.iterdir())


def test_declared_types_decide(cli, server, small):
    given = options(graph=small, segment=12, limit="1,000")
    result = cli("query", "holders", *given, "--format", "json", server=server)
    assert [row["id"] for row in json.loads(result.stdout)] == [">11>13"]
    assert result.stderr == ""


def test_the_short_form_answers_as_the_long_one(cli, server, small):
    long = cli("query", "holders", *options(graph=small, segment=12), server=server)
    short = cli("query", "holders", "segment=12", "--param", f"graph={small}", server=server)
    assert short.stdout == long.stdout
    assert ">11>13" in short.stdout
    own = cli("query", "RETURN $a + 1 AS a", "--format", "json", "a=1", server=server)
    assert json.loads(own.stdout) == [{"a": 2}]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["in_gene", "DUP1"], "write name=value"),
        (["gene=DUP1"], "query's name before gene=DUP1"),
        (["in_gene"], "add gene=..."),
        (["largest", "limit=ten"], "whole number"),
    ],
)
def test_a_mistyped_query_starts_no_server(cli, monkeypatch, tmp_path, words, message):
    monkeypatch.setenv("ULTRALCA_HOME", str(tmp_path))
    assert message in cli("query", *words, status=1).stderr
    assert not any(tmp_path.iterdir())


def test_only_a_lone_graph_may_be_left_out():
    largest = library.get_query("largest")
    assert largest.bind({}, lambda: ["a"]) == {"graph": "a", "limit": 10}
    assert largest.bind({"graph": "b"}, lambda: ["a"])["graph"] == "b"
    with pytest.raises(InputError, match=r"Several graphs are stored \(a, b\); add graph="):
        largest.bind({}, lambda: ["a", "b"])
    with pytest.raises(InputError, match="No graph is stored"):
        largest.bind({}, list)


@pytest.mark.parametrize(
    ("kind", "good", "value", "bad"),
    [("fraction", "0.95", 0.95, ["1.1", "-0.1", "nan", "95%"]), ("count", "0", 0, ["-1", "0.5"])],
)
def test_numbers_keep_to_their_range(kind, good, value, bad):
    parameter = library.Parameter("x", kind, None, "")
    assert parameter.convert(good) == value
    for text in bad:
        with pytest.raises(InputError, match="x must be"):
            parameter.convert(text)


def test_a_reached_limit_is_told(cli, server, small):
    assert (
        "first 2" in cli("query", "largest", *options(graph=small, limit=2), server=server).stderr
    )


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("larges", {}, "No query is named 'larges'"),
        ("chain", {}, "needs id"),
        ("largest", {"limt": 1}, "no parameter 'limt'"),
        ("largest", {"limit": "ten"}, "whole number"),
        ("density", {"window": 0}, "whole number"),
        ("largest", {"graph": "absent"}, "No graph is named 'absent'"),
        ("compare_graphs", {"other": "absent"}, "No graph is named 'absent'"),
        ("chain", {"id": ">1>9"}, "no snarl '>1>9'"),
        ("holders", {"segment": "012"}, "no segment '012'"),
        ("private_variants", {"sample": "A#1"}, "no sample 'A#1'"),
        ("in_region", {"contig": "hr1"}, "ref#0#chr1"),
        ("in_region", {"contig": "chr1", "start": 9, "end": 8}, "ends before it starts"),
    ],
)
def test_mistakes_are_named(cli, server, small, name, given, message):
    given = options(**{"graph": small, **given})
    assert message in cli("query", name, *given, server=server, status=1).stderr


def test_an_unfinished_graph_is_refused(cli, server, database, tmp_path):
    (tmp_path / "a.gfa").write_text(graphs.OTHER)
    name = database.load(tmp_path / "a.gfa", name="queries unfinished").name
    result = cli("query", "largest", *options(graph=name), server=server, status=1)
    assert "ultralca classify" in result.stderr


def test_own_cypher_writes_only_when_allowed(cli, server):
    create = ["query", "CREATE (n:QueriesNote) DELETE n RETURN $a + 1 AS a, $b AS b"]
    create += [*options(a=1, b="x"), "--format", "json"]
    assert "--write" in cli(*create, server=server, status=1).stderr
    assert json.loads(cli(*create, "--write", server=server).stdout) == [{"a": 2, "b": "x"}]


def test_a_query_imports_no_numba(server, small, monkeypatch):
    for key, value in environment_for(server).items():
        monkeypatch.setenv(key, value)
    command = [sys.executable, "-X", "importtime", "-m", "ultralca", "query", "alleles"]
    done = subprocess.run(
        command + options(graph=small, id=">1>4"), capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "neo4j" in imported
    assert not imported & {"numba", "py2neo"}
