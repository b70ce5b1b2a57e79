"""`export` writes the bytes that `find` does, and a question about one place reads only that."""

import json

import pytest

import ultralca
from benchmarks.support import shapes
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import CASES, graph_of
from tests.formats.vcf.test_lossless import mutated_genomes
from tests.plain_gfa import records_of
from tests.store.tools import ALL_RECORDS, edit, operators_of, snapshot, value, written
from tests.variation.test_metadata import MAP, PLAIN
from ultralca.store.access.connection import Transaction
from ultralca.store.access.statements import statement as text_of
from ultralca.store.graph import paths
from ultralca.store.packed import path_index, stretches
from ultralca.variation.tables import site_batches

FORMATS = "vcf", "fasta", "bed", "json"


def assert_same(database, name, source, selections, formats=FORMATS, **naming):
    stored, found = database.results(name), ultralca.find(source, **naming)
    for selection in selections:
        for format in formats:
            assert written(stored, format, selection) == written(found, format, selection), (
                format,
                selection,
            )


def bubble_lines(results, tmp_path, id, context):
    results.write_bubble(
        tmp_path / "bubble.gfa", id, context=context, colours=tmp_path / "bubble.csv"
    )
    return records_of((tmp_path / "bubble.gfa").read_text()), (tmp_path / "bubble.csv").read_text()


@pytest.mark.parametrize("graph", CASES, ids=lambda path: path.stem)
def test_the_vcf_cases(cli, pinned_server, name, graph):
    options = graph.with_suffix(".records").read_text().splitlines()[0].split()[1:]
    naming, others = (options, []) if "--reference" in options else ([], options)
    cli("run", graph, "--name", name, *naming, server=pinned_server)
    exported = cli("export", name, "--format", "vcf", *others, server=pinned_server)
    found = cli("find", graph, "--format", "vcf", *options)
    assert exported.stdout == found.stdout
    assert exported.stderr.splitlines()[-1] == found.stderr.splitlines()[-1]
    assert (
        cli("info", name, "--paths", server=pinned_server).stdout
        == cli("paths", graph, *naming).stdout
    )


@needs_public
def test_c4_under_every_filter(database, name, tmp_path):
    source = PUBLIC / "chr6.C4.gfa.gz"
    database.run(source, name=name, reference="grch38")
    c4b = "chr6:32,014,795-32,016,000"
    selections = [
        ultralca.Selection(),
        ultralca.Selection(region=c4b, max_allele_length=1000, top_level=True),
        ultralca.Selection(
            region=c4b, samples=["HG00438", "HG01071#2"], allele_types=["SNP", "DUP"]
        ),
    ]
    assert_same(database, name, source, selections, reference="grch38")
    bed = written(database.results(name), "bed", ultralca.Selection(region=c4b, rejected=True))
    rows = database.query(
        "in_region", {"graph": name, "contig": "chr6", "start": 32014795, "end": 32016000}
    )
    assert len(rows.rows) > 10
    assert sorted((r["ref_start"], r["id"]) for r in rows.records()) == sorted(
        (int(cells[1]), cells[3]) for cells in map(str.split, bed.splitlines())
    )
    found = ultralca.find(source)
    for id in (">214>1548", ">373>376"):
        assert bubble_lines(database.results(name), tmp_path, id, 2) == bubble_lines(
            found, tmp_path, id, 2
        )
    shown = database.describe(name, ">214>1548")
    assert len(shown.splitlines()) <= 40
    for title in (
        "1 copy: 13 haplotypes",
        "2 copies (reference): 72 haplotypes",
        "3 copies: 5 haplotypes",
    ):
        assert f"\n{title}\n" in shown
    assert "3 copies: 5 haplotypes" in shown.split("HG01071#2")[0].split("\n\n")[-1]


def test_random_mutations_in_many_blocks(pinned, name, gfa, small_batches, tmp_path, monkeypatch):
    monkeypatch.setattr(site_batches, "BATCH_BYTES", 2000)
    monkeypatch.setattr(paths, "BLOCK_STEPS", 5)
    for module in (path_index, stretches):
        monkeypatch.setattr(module, "GROUP_SHIFT", 2)
    for seed in (1, 2, 230):
        pinned.run(source := gfa(mutated_genomes(seed)), name=f"{name} {seed}")
        selections = [
            ultralca.Selection(rejected=True),
            ultralca.Selection(region="h0:50-70", exclude_samples=["h1"]),
        ]
        assert_same(pinned, f"{name} {seed}", source, selections)
        stored, found = pinned.results(f"{name} {seed}"), ultralca.find(source)
        for row in found.records(selections[0])[::2]:
            assert bubble_lines(stored, tmp_path, row["id"], seed % 3) == bubble_lines(
                found, tmp_path, row["id"], seed % 3
            )


def test_a_bubble_keeps_its_overlaps_jumps_and_other_lines(pinned, name, gfa, tmp_path):
    pinned.run(source := gfa(ALL_RECORDS), name=name)
    for context in range(3):
        expected = bubble_lines(ultralca.find(source), tmp_path, ">a>d", context)
        assert bubble_lines(pinned.results(name), tmp_path, ">a>d", context) == expected


@pytest.mark.parametrize("batch_bytes", [site_batches.BATCH_BYTES, 20_000])
def test_alleles_too_bulky_to_store_are_worked_out_anew(
    pinned, name, gfa, monkeypatch, batch_bytes
):
    monkeypatch.setattr(site_batches, "BATCH_BYTES", batch_bytes)
    pinned.run(source := gfa(shapes.nested(110)), name=name)
    assert_same(
        pinned,
        name,
        source,
        [ultralca.Selection(), ultralca.Selection(max_allele_length=9)],
        FORMATS[:2],
    )


def test_calls_are_stored_as_lists_of_integers(database, name, gfa):
    alleles = {str(n): "A" * n for n in range(1, 300)}
    walks = {f"p{n}": f"a {n} m x z" for n in alleles} | {"ends": "m x"}
    database.run(
        source := gfa(
            graph_of({"a": "C", "m": "G", "x": "T", "z": "C", **alleles}, walks)
            + "L\tm\t+\tz\t+\t0M\n"
        ),
        name=name,
    )
    calls = "MATCH (s:Snarl {graph: $g, id: $id}) RETURN s.call_alleles"
    assert value(database, calls, g=name, id=">a>m") == list(range(299))
    assert value(database, calls, g=name, id=">m>z") == [0] * 299 + [-1]
    assert_same(database, name, source, [ultralca.Selection()])


def content(database, name):
    """A graph's nodes and relationships, without their identities or the graph's name."""
    rows, own = snapshot(database, name), ("graph", "name", "loaded_at", "revision")
    nodes = {
        id: json.dumps(
            [n["labels"], {k: v for k, v in n["properties"].items() if k not in own}],
            sort_keys=True,
        )
        for id, n, _ in rows
    }
    return sorted(
        (nodes[id], sorted(nodes.get(other, "") for _, other in edges)) for id, _, edges in rows
    )


def test_run_leaves_the_same_data_as_load_and_classify(database, name, gfa, small_batches):
    source = gfa(mutated_genomes(230))
    database.run(source, name=f"{name} run")
    database.load(source, name=name)
    database.classify(name)
    assert content(database, f"{name} run") == content(database, name)
    assert sum("PackedBlock" in node for node, _ in content(database, name)) >= 4


def test_the_choices_are_stored_with_the_results(cli, pinned_server, pinned, name, gfa, tmp_path):
    (path_map := tmp_path / "map").write_text(MAP)
    pinned.run(source := gfa(PLAIN), name=name, path_map=path_map)
    expected = ultralca.find(source, path_map=path_map)
    listed = ultralca.paths(source, path_map=path_map)
    moved = written(ultralca.find(source, path_map=path_map, reference="HG1#2"), "vcf")
    path_map.unlink()
    assert written(pinned.results(name), "vcf") == written(expected, "vcf")
    assert written(pinned.results(name, reference="HG1#2"), "vcf") == moved
    assert pinned.paths(name) == listed
    assert pinned.verify(name, source) == []
    private = pinned.query("private_variants", {"graph": name, "sample": "HG1"}).records()
    assert [row["carriers"] for row in private] == [["HG1#1"]]
    assert "path map no longer counts" in cli("classify", name, server=pinned_server).stderr
    assert pinned.paths(name) == ultralca.paths(source)


def test_each_copy_has_its_own_calls_in_the_library(database, name):
    database.run(next(path for path in CASES if path.stem == "site-second-copy"), name=name)
    rows = database.query("copies", {"graph": name, "id": ">2>5"}).records()
    assert [
        (r["copy"], r["ref_start"], r["allele"], r["reference"], r["carriers"]) for r in rows
    ] == [
        (1, 6, 0, True, ["ref", "same", "a"]),
        (2, 11, 0, False, ["a"]),
        (2, 11, 1, True, ["ref", "same"]),
    ]
    assert "Copy 2 of 2: ref:12\n  allele 0  a\n" in database.describe(name, ">2>5")
    private = {"graph": name, "sample": "a", "contig": "ref", "start": 12, "end": 12}
    assert [
        (r["id"], r["kind"]) for r in database.query("private_variants", private).records()
    ] == [(">1>6", "rejected")]
    assert database.query("private_variants", private | {"start": 16, "end": 17}).rows == []
    carriers = database.query("carriers", {"graph": name, "id": ">1>6"}).records()
    assert {row["haplotype"]: row["alleles"] for row in carriers} == {
        "ref": [0],
        "same": [0],
        "a": [1],
    }


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (b:PackedBlock {graph: $g, table: 'sites'}) SET b.data = 'x'",
        "MATCH (b:PackedBlock {graph: $g, table: 'groups'}) DELETE b",
        "MATCH (c:Copy {graph: $g, copy: 2}) SET c.call_alleles = [1, 1, 1]",
        "MATCH (p:Path {graph: $g}) SET p.start = 5",
    ],
    ids=range(4),
)
def test_verify_notices_changes_to_what_exports_read(pinned, name, change):
    source = next(path for path in CASES if path.stem == "site-second-copy")
    pinned.run(source, name=name)
    edit(pinned, name, change)
    assert len(pinned.verify(name)) == 1
    pinned.classify(name)
    assert pinned.verify(name) == []
    assert_same(pinned, name, source, [ultralca.Selection()], ["vcf"])


def chain(bubbles, haplotypes=4):
    sequences = {str(n): "ACGT"[n % 4] * (1 if n % 3 else 20) for n in range(3 * bubbles + 1)}
    walks = {
        f"s{h}#1#c": " ".join(f"{3 * b} {3 * b + 1 + (b >> h & 1)}" for b in range(bubbles))
        + f" {3 * bubbles}"
        for h in range(haplotypes)
    }
    return graph_of(sequences, walks)


def test_one_place_costs_the_same_in_a_graph_ten_times_the_size(
    pinned, name, gfa, tmp_path, monkeypatch
):
    monkeypatch.setattr(site_batches, "BATCH_BYTES", 100_000)
    monkeypatch.setattr(paths, "BLOCK_STEPS", 128)
    for module in (path_index, stretches):
        monkeypatch.setattr(module, "GROUP_SHIFT", 7)
    monkeypatch.setattr("ultralca.variation.tables.fasta_batches._BATCH_BYTES", 100_000)
    for size in (300, 3000):
        pinned.run(gfa(chain(size)), name=f"{name} {size}")
    costs = {"hits": 0, "bytes": 0}

    def hits(plan):
        return sum(step.get("dbHits", 0) for step in operators_of(plan))

    def profiled(self, statement, /, **parameters):
        result = self._managed.run(
            "CYPHER 5 PROFILE " + text_of(statement).replace("CYPHER 5\n", ""), parameters
        )
        rows = [dict(record) for record in result]
        if not statement.startswith("graphs/"):  # these read every graph's own node
            costs["hits"] += hits(result.consume().profile)
            costs["bytes"] += len(repr(rows))
        return rows

    monkeypatch.setattr(Transaction, "run", profiled)
    region = ultralca.Selection(region="c:2000-2200")
    exports = {
        format: lambda r, format=format: written(r, format, region)
        for format in (*FORMATS, "tsv", "pairs")
    }
    exports["bubble"] = lambda results: bubble_lines(results, tmp_path, ">300>303", 2)[1]
    for label, export in exports.items():
        measured = []
        for size in (300, 3000):
            costs.update(hits=0, bytes=0)
            assert len(export(pinned.results(f"{name} {size}")).splitlines()) > 5
            measured.append(dict(costs))
        for unit in costs:
            assert 0 < measured[1][unit] <= 2 * measured[0][unit], (label, measured)
