"""The public routes, against the CLI."""

import html
import json
import re
from urllib.parse import quote

import pytest
import typer

from tests.store.queries import graphs
from tests.store.test_formats import FIXTURES, restore
from ultralca.cli.main import app_for
from ultralca.service.public_routes import CHUNK_BYTES


def test_graphs_and_genomes(client, pinned, small, file):
    files = [file(graphs.SMALL.replace("chr1", name), f"-{name}.gfa") for name in ("s1", "s2")]
    members = [graph.name for graph in pinned.run_many(files, genome="served", reference="ref")]
    listed = {graph["name"]: graph for graph in client.get("/api/graphs").json()}
    assert listed[small]["segments"] == 13
    assert listed["served"]["members"] == members
    rows = client.get("/api/graphs/served/queries/summary").json()
    assert rows == pinned.query("summary", {"graph": "served"}).records()
    view = {"graph": "served", "region": "s2", "width": 1200, "height": 600}
    assert client.get("/page/view", params=view).json()["window"]["contig"] == "ref#0#s2"


@pytest.mark.parametrize(
    ("query", "given"),
    [("largest", {"limit": 2}), ("gene_copies", {"gene": "TWIN", "by": "place"}), ("summary", {})],
)
def test_a_query_is_the_clis(client, cli, pinned_server, small, query, given):
    words = [f"{key}={value}" for key, value in (given | {"graph": small}).items()]
    printed = cli("query", query, *words, "--format", "json", server=pinned_server).stdout
    assert json.loads(printed)
    assert client.get(f"/api/graphs/{small}/queries/{query}", params=given).text == printed


@pytest.mark.parametrize(
    ("given", "flags"),
    [
        ("", ""),
        ("format=vcf&region=chr6:5-70", "--format vcf --region chr6:5-70"),
        ("format=vcf&decompose=true&samples=A,B%231", "--format vcf --decompose --samples A,B#1"),
        ("format=bed&all=1&kind=snp&kind=indel", "--format bed --all --kind snp --kind indel"),
        ("format=fasta&gene=LOST", "--format fasta --gene LOST"),
        ("format=vcf&reference=A%231", "--format vcf --reference A#1"),
        ("format=gfa", "--format gfa"),
    ],
)
def test_an_export_is_the_clis(client, cli, pinned_server, small, given, flags):
    written = cli("export", small, *flags.split(), server=pinned_server).stdout_bytes
    assert written.count(b"\n") > 1
    assert client.get(f"/api/graphs/{small}/export?{given}").content == written


def test_a_search_does_not_settle_for_a_part_of_a_name(client, small):
    def find(text):
        return client.get("/page/find", params={"graph": small, "text": text}).json()

    assert find("twin")["gene"] == "TWIN"
    assert find("<4<1")["site"] == ">1>4"
    assert find("chr6:50")["region"] == "ref#0#chr6:10-90"
    assert "did you mean TWIN?" in find("TWI")["detail"]


@pytest.mark.parametrize(
    ("text", "region"),
    [
        ("50", "10-90"),
        ("chr6: 50", "10-90"),
        ("chr6 50", "10-90"),
        ("ref#0#chr6, after base 50", "10-90"),
        ("chr6 20 60", "20-60"),
        ("20 60", "20-60"),
        ("chr6:20 - 60", "20-60"),
        ("chr6:20..60", "20-60"),
        ("ref#0#chr6:1-120 (120 bp)", "1-120"),
        ("ref#0#chr6-11-SNP-1", "1-51"),
    ],
)
def test_a_place_as_people_write_it(client, small, text, region):
    found = client.get("/page/find", params={"graph": small, "text": text}).json()
    assert found["region"] == f"ref#0#chr6:{region}"


def test_a_list_of_samples(client, small):
    def find(text):
        return client.get("/page/find", params={"graph": small, "text": text}).json()

    assert find("A,B#1")["samples"] == find("A, B#1,")["samples"] == ["A", "B#1"]
    assert "no sample 'Q'" in find("A,Q")["detail"]


def test_a_long_export_arrives_whole(client, pinned, file):
    text = f"S\t1\t{'ACGT' * CHUNK_BYTES}\n"
    pinned.run(file(text, ".gfa"), name="served/long")
    assert client.get("/api/graphs/served%2Flong/export?format=gfa").text.endswith(text)


def test_openapi_has_the_public_routes_and_every_flag(client):
    paths = client.get("/openapi.json").json()["paths"]
    export = "/api/graphs/{name}/export"
    assert set(paths) == {"/api/graphs", "/api/graphs/{name}/queries/{query}", export}
    options = typer.main.get_command(app_for([])).commands["export"].params
    flags = {option.opts[0].removeprefix("--").replace("-", "_") for option in options}
    described = {parameter["name"] for parameter in paths[export]["get"]["parameters"]}
    assert flags - described == {"output", "path_map", "repeats", "elements", "threads", "uri"}


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("none/export", 404, "export none"),
        ("none/queries/summary", 404, "query summary graph=none"),
        ("{}/queries/nothing", 404, "query nothing"),
        ("{}/queries/largest?limit=x", 400, "query largest graph={} limit=x"),
        ("{}/queries/largest?size=1", 400, "query largest graph={} size=1"),
        ("{}/export?region=chr9:1-2", 400, "export {} --region chr9:1-2"),
        ("{}/export?format=vcf&samples=Q", 400, "export {} --format vcf --samples Q"),
        ("{}/export?paths=true", 400, "export {} --paths"),
    ],
)
def test_a_failure_has_the_clis_sentence(client, cli, pinned_server, small, address, status, words):
    response = client.get(f"/api/graphs/{address.format(quote(small))}")
    words = [word.format(small) for word in words.split()]
    said = cli(*words, server=pinned_server, status=1).stderr
    assert (response.status_code, f"error: {response.json()['detail']}\n") == (status, said)


@pytest.mark.parametrize("given", ["format=bam", "min_length=x", "regoin=chr6", "path_map=map.tsv"])
def test_a_wrong_option_is_not_ignored(client, small, given):
    response = client.get(f"/api/graphs/{small}/export?{given}")
    assert response.status_code == 422
    assert given.partition("=")[0] in response.json()["detail"]


def check_first_screen(client, name):
    """Returns the number of cards, each of which leads somewhere."""
    for route in ("state", "table", "look"):
        assert client.get(f"/page/{route}", params={"graph": name}).status_code == 200
    start = client.get("/page/start", params={"graph": name}).text
    targets = [json.loads(html.unescape(own)) for own in re.findall(r'data-to="(.*?)"', start)]
    for target in targets:
        asked = {"graph": name, "width": 1200, "height": 600, **target}
        assert client.get("/page/state", params=asked).json()["changes"] == {}
        routes = {"region": ["view", "table"], "site": ["site"], "variant": ["site", "tags"]}
        for route in (route for key in target for route in routes[key]):
            assert client.get(f"/page/{route}", params=asked).status_code == 200
    return len(targets)


@pytest.mark.parametrize(("version", "cards"), [(1, 5), (2, 2), (3, 5)])
def test_the_page_of_an_older_format(client, pinned, version, cards):
    """Of its ultrabubbles; of its contigs; and of those, a deletion and its site."""
    restore(pinned, json.loads((FIXTURES / f"format_{version}" / "dump.json").read_text()))
    try:
        assert check_first_screen(client, f"format {version}") == cards
    finally:
        for name in [f"format {version}", *["genome 3"] * (version == 3)]:
            pinned.drop(name)


@pytest.mark.parametrize("extra", ["", "P r#0#c 1+,2+,3+ *", "rGFA"])
def test_the_page_of_a_graph_with_no_samples(client, pinned, file, extra):
    tags = [f" SN:Z:c SO:i:{at} SR:i:0" * (extra == "rGFA") for at in (0, 2, 62)]
    lines = [f"S 1 AC{tags[0]}", f"S 2 {'G' * 60}{tags[1]}", f"S 3 TT{tags[2]}"]
    lines += ["L 1 + 2 + 0M", "L 2 + 3 + 0M", "L 1 + 3 + 0M", extra.replace("rGFA", "")]
    text = "".join(line.replace(" ", "\t") + "\n" for line in lines)
    name = pinned.run(file(text, ".gfa"), name=f"served {extra[:4]}x").name
    assert check_first_screen(client, name) == (2 if extra else 1)
