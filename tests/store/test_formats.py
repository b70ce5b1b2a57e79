"""What earlier releases stored opens whole. Each format_N/ holds a dump that never changes."""

import io
import json
from pathlib import Path

import pytest

import ultralca
from tests.cli.test_find import SITES
from tests.plain_gfa import records_of
from tests.servers import connect
from tests.store.tools import census, edit, operators_of, value, written
from ultralca.store.access import older_formats
from ultralca.store.access.catalog import FORMAT_VERSION
from ultralca.store.access.statements import CYPHER, statement

FIXTURES = Path(__file__).parent


def restore(database, dump):
    def decoded(properties):
        return {
            k: bytes.fromhex(v["hex"]) if isinstance(v, dict) else v for k, v in properties.items()
        }

    nodes = [{**node, "properties": decoded(node["properties"])} for node in dump["nodes"]]
    database.query(
        """
        UNWIND $nodes AS node CREATE (n:$(node.labels)) SET n = node.properties
        WITH collect(n) AS nodes UNWIND $relationships AS r
        WITH r, nodes[r.source] AS source, nodes[r.target] AS target
        CREATE (source)-[made:$(r.type)]->(target) SET made = r.properties
        """,
        {"nodes": nodes, "relationships": dump["relationships"]},
        write=True,
    )


def check_additions_of_version_2(database, name, folder):
    def ask(query, columns, **parameters):
        records = database.query(query, {"graph": name, **parameters}).records()
        return [tuple(row[column] for column in columns.split()) for row in records]

    vcf = written(database.results(name), "vcf").partition("#CHROM")[2]
    assert vcf == (folder / "sites.vcf").read_text().partition("#CHROM")[2]
    assert ask("in_region", "id ref_start", contig="chr2", start=18, end=18)[-1] == (">u>v", 17)
    copies = dict(ask("gene_copies", "haplotype copies", gene="REP"))
    assert (copies["a#1"], copies["b#1"]) == (2, 1)
    assert ask("frequencies", "group count", id=">1>4", by="place")[:2] == [("north", 1)] * 2
    places = database.locate(name, "chr2:7", on="a#1")
    assert [row["position"] for row in places] == [7, 15]


def variants_of(results):
    out = io.BytesIO()
    results.write(out, "vcf", vcf=ultralca.VcfOptions(decompose=True))
    return out.getvalue().decode().partition("#CHROM")[2]


def check_additions_of_version_3(database, name, folder, version, caplog):
    genome = f"genome {version}"
    expected = (folder / "variants.vcf").read_text().partition("#CHROM")[2]
    caplog.clear()
    assert variants_of(database.results(name)) == expected
    (deletion,) = database.query("structural_variants", {"graph": name, "gene": "LOST"}).records()
    assert caplog.text.count("their counts can be wrong") == (2 if version == 3 else 0)
    assert (deletion["type"], deletion["length"], deletion["carriers"]) == ("DEL", 61, ["a#1"])
    assert database.info(genome).members == (f"part {version}",)
    assert database.verify(genome) == []
    for graph in (name, genome):
        rows = database.query("structures", {"graph": graph, "id": ">p>s"}).records()
        assert [row["haplotypes"] for row in rows] == [["a#2", "ref#0"], ["a#1"]]
    with pytest.raises(ultralca.InputError, match="Only a part"):
        database.query("in_region", {"graph": genome, "contig": "chr1"})
    database.drop(genome)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_format_opens_whole(database, version, tmp_path, caplog):
    folder, name = FIXTURES / f"format_{version}", f"format {version}"
    dump = json.loads((folder / "dump.json").read_text())
    for schema in dump["schema"]:
        database.query(schema, write=True)
    database.query("CALL db.awaitIndexes()")
    before = census(database)
    restore(database, dump)
    results = database.results(name)
    assert records_of(written(results, "gfa")) == records_of((folder / "source.gfa").read_text())
    expected = json.loads((folder / "snarls.json").read_text())
    for row, stored in zip(expected, json.loads(written(results, "json")), strict=True):
        assert row.items() <= stored.items()
    assert database.verify(name, folder / "source.gfa") == []
    assert bool(database.info(name).outdated) == (version < older_formats.METHOD_VERSION)
    holders = database.query("holders", {"graph": name, "segment": "6"}).records()
    assert [row["id"] for row in holders] == [">5>8", ">4>9"]
    naming = {"path_map": folder / "map.tsv"} if version > 1 else {}
    found = ultralca.find(folder / "source.gfa", **naming)
    region = ultralca.Selection(region="chr1:105-107")
    for format in ("tsv", "bed", "pairs"):
        assert written(results, format, region) == written(found, format, region)
    in_region = database.query(
        "in_region", {"graph": name, "contig": "chr1", "start": 105, "end": 105}
    )
    assert [row["id"] for row in in_region.records()] == [">1>4"]
    assert database.query("largest", {"graph": name, "limit": 1}).rows
    assert "Allele 1" in database.describe(name, ">1>4")
    database.report(name, tmp_path / "report.html")
    assert "&gt;4&gt;9" in (tmp_path / "report.html").read_text()
    assert database.paths(name) == ultralca.paths(folder / "source.gfa", **naming)
    if version > 1:
        check_additions_of_version_2(database, name, folder)
    if version > 2:
        check_additions_of_version_3(database, name, folder, version, caplog)
    else:
        with pytest.raises(ultralca.GraphStateError, match="classify"):
            database.query("structures", {"graph": name, "id": ">1>4"})
    # The first has a segment with no sequence, and the third keeps the variants of its method.
    if version not in (1, 3):
        assert variants_of(database.results(name)) == variants_of(found)
    assert database.classify(name, **naming).format_version == FORMAT_VERSION
    assert database.verify(name, folder / "source.gfa") == []
    assert written(database.results(name), "json") == written(found, "json")
    if version > 1:
        assert variants_of(database.results(name)) == variants_of(found)
    assert database.query("structures", {"graph": name, "id": ">1>4"}).rows
    assert database.classify(name, reference="a#1").snarls == len(expected)
    database.drop(name)
    assert census(database) == before


def test_results_of_an_older_method_stay_usable(cli, pinned_server, pinned, name, gfa):
    source = gfa(SITES)
    pinned.run(source, name=name)
    stored = "MATCH (g:UltraLCA {name: $g}) RETURN g.method_version"
    assert value(pinned, stored, g=name) == older_formats.METHOD_VERSION
    assert pinned.info(name).outdated is None

    # As an older method might have it. For today's, that is a difference.
    edit(pinned, name, "MATCH (s:Snarl {graph: $g, id: '>1>4'}) SET s.allele_lengths = [7, 7]")
    cli("verify", name, server=pinned_server, status=1)
    edit(pinned, name, "MATCH (g:UltraLCA {name: $g}) SET g.method_version = g.method_version - 1")
    for command in ("verify", "info"):
        assert (
            f"classify {name}` would renew them" in cli(command, name, server=pinned_server).stderr
        )
    assert pinned.results(name).records()[0]["allele_lengths"] == [7, 7]

    # What every method gives is still checked.
    edit(pinned, name, "MATCH (s:Snarl {graph: $g, id: '>1>4'}) SET s.segments = 99")
    assert pinned.verify(name) == ["A fresh computation differs in the properties of 1 snarl(s)."]

    assert pinned.classify(name).outdated is None
    assert pinned.verify(name, source) == []
    assert written(pinned.results(name), "json") == written(ultralca.find(source), "json")


def test_no_statement_scans_other_graphs(server, database, name, gfa):
    database.run(gfa(SITES), name=name)
    folders = "export", "graphs", "ingest", "locks", "packed", "remove", "results", "variants"
    files = [path for folder in folders for path in (CYPHER / folder).glob("*.cypher")]
    assert len(files) > 30
    with connect(server) as driver:
        for path in files:
            text = statement(f"{path.parent.name}/{path.stem}").replace("CYPHER 5\n", "")
            plan = driver.execute_query(f"CYPHER 5 EXPLAIN {text}").summary.plan
            for step in operators_of(plan):
                operator, details = step["operatorType"], step["args"].get("Details", "")
                allowed = "UltraLCA" in details or (
                    path.stem == "pick_orphans" and "ByLabel" in operator
                )
                assert "Scan" not in operator or allowed, (path.name, operator)
                assert not (operator.startswith(("Sort", "Top")) and "$size" in text), path.name
