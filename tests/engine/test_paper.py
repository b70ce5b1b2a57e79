"""The counts that the paper prints, by each of its methods and from each source of snarls."""

import io
import itertools
import json
from dataclasses import replace

import pytest

import ultralca
from benchmarks.support import paper_graphs, paper_timing
from tests import definition
from tests.data import ALL_GRAPHS, CASES, PUBLIC, ROOT, expected_pairs, needs_public, parse_pairs
from ultralca.engine.snarls import brute_force
from ultralca.engine.vocabulary import METHODS

EVERY_SNARL = ultralca.Selection(rejected=True)
LPA120, C4, LPA = (PUBLIC / f"{name}.gfa.gz" for name in ("lpa120", "chr6.C4", "LPA"))
VG_SNARLS = PUBLIC / "lpa120.vg-snarls.json"
NUMBERED_GRAPHS = [
    pytest.param(ROOT / "examples" / "demo.gfa", id="demo"),
    pytest.param(C4, id="chr6.C4", marks=needs_public),
    pytest.param(PUBLIC / "micb-kir3dl1.gfa.gz", id="micb-kir3dl1", marks=needs_public),
]

# The messages of deps/vg.proto in vgteam/libvgio. Protobuf's JSON has an int64 as a string.
VG_SCHEMA = {
    "Snarl": {
        "type": "SnarlType",
        "start": "Visit",
        "end": "Visit",
        "parent": "Snarl",
        "name": "string",
        "start_self_reachable": "bool",
        "end_self_reachable": "bool",
        "start_end_reachable": "bool",
        "directed_acyclic_net_graph": "bool",
    },
    "Visit": {"node_id": "int64", "snarl": "Snarl", "name": "string", "backward": "bool"},
}
VG_SCALARS = {
    "SnarlType": lambda value: type(value) is int and value in (0, 1, 2),
    "string": lambda value: type(value) is str,
    "bool": lambda value: type(value) is bool,
    "int64": lambda value: type(value) is str and 0 < int(value) < 2**63,
}
VG_ULTRABUBBLE = 1


def written(results, format="pairs", **selection):
    out = io.BytesIO()
    results.write(out, format, ultralca.Selection(**selection))
    return out.getvalue().decode()


def counts(cli, *arguments):
    (component,) = json.loads(cli("stats", *arguments, "--format", "json").stdout)
    return component


def fits(value, kind):
    if kind in VG_SCALARS:
        return VG_SCALARS[kind](value)
    fields = VG_SCHEMA[kind]
    return all(name in fields and fits(field, fields[name]) for name, field in value.items())


def vg_id(snarl):
    visits = snarl["start"], snarl["end"]
    return "".join("><"[visit.get("backward", False)] + visit["node_id"] for visit in visits)


@needs_public
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("graph", "source", "accepted", "rejected"),
    [(LPA120, "brute-force", 56, 26), (C4, "brute-force", 582, 248), (LPA120, VG_SNARLS, 56, 0)],
    ids=["lpa120", "chr6.C4", "vg's snarls"],
)
def test_each_method_gives_the_papers_verdicts(cli, method, graph, source, accepted, rejected):
    found = cli("find", graph, "--snarls", source, "--method", method, "--all", "--format", "json")
    snarls = json.loads(found.stdout)
    assert len(snarls) == accepted + rejected
    pairs = {frozenset((s["start"], s["end"])) for s in snarls if s["ultrabubble"]}
    assert len(pairs) == accepted
    assert pairs == expected_pairs(graph)
    assert all(snarl["reason"] != "not-a-snarl" for snarl in snarls)


@needs_public
@pytest.mark.parametrize(
    ("graph", "row", "ftip"),
    [
        (LPA120, (120, 169, 0, 2, 0, 82, 56, 26), {2}),
        (C4, (1748, 2366, 0, 2, 2, 830, 582, 248), {3, 4}),  # by the order of the search
    ],
    ids=["lpa120", "chr6.C4"],
)
def test_stats_gives_the_rows_of_table_2(cli, graph, row, ftip):
    found = counts(cli, graph, "--snarls", "brute-force")
    sizes = ("segments", "links", "ll_rr_links", "tips", "cycles")
    assert tuple(found[name] for name in (*sizes, "snarls", "ultrabubbles", "rejected")) == row
    assert found["ftip"] in ftip
    assert len(ultralca.stats(graph).cycle_edges) == found["cycles"]


@needs_public
def test_stats_gives_the_row_of_lpa_in_table_3(cli):
    found = counts(cli, LPA)
    row = [found[name] for name in ("segments", "links", "tips", "ultrabubbles")]
    assert row == [3751, 5195, 2, 1305]


@pytest.mark.parametrize("graph", ALL_GRAPHS)
def test_every_method_and_source_gives_the_expected_pairs(graph, tmp_path):
    expected, listed = expected_pairs(graph), tmp_path / "snarls.pairs"
    every = ultralca.find(graph, snarls="brute-force")  # slow, so each method gets it as a file
    every.write(listed, "pairs", EVERY_SNARL)
    assert parse_pairs(written(every)) == expected
    for method, source in itertools.product(METHODS, ("cactus", listed)):
        results = ultralca.find(graph, method=method, snarls=source)
        assert parse_pairs(written(results)) == expected, (method, source)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_given_pairs_that_are_no_snarls_are_reported(cli, tmp_path, method, seed):
    def named(pair):
        return frozenset(f"{(side >> 1) + 1}{'-+'[side & 1]}" for side in pair)

    segments, links = definition.random_graph(seed)
    pairs = [named(pair) for pair in itertools.combinations(range(2 * segments), 2)]
    graph, given = tmp_path / "graph.gfa", tmp_path / "given.pairs"
    graph.write_text(definition.as_gfa(segments, links))
    given.write_text("\n".join([str(len(pairs)), *map(" ".join, pairs), ""]))
    result = cli("find", graph, "--snarls", given, "--method", method, "--all", "--format", "json")
    rows = {frozenset((row["start"], row["end"])): row for row in json.loads(result.stdout)}
    false = set(pairs) - set(map(named, definition.snarls(segments, links)))
    assert {pair for pair, row in rows.items() if row["reason"] == "not-a-snarl"} == false
    assert f"{len(false):,} given pair(s)" in result.stderr
    accepted = {pair for pair, row in rows.items() if row["ultrabubble"]}
    assert accepted == set(map(named, definition.ultrabubbles(segments, links)))


def test_a_given_pair_with_an_unknown_segment_is_refused(cli, tmp_path):
    given = tmp_path / "given.pairs"
    given.write_text("1\na+ nowhere-\n")
    assert "nowhere" in cli("find", CASES / "nested.gfa", "--snarls", given, status=1).stderr


@pytest.mark.parametrize("graph", NUMBERED_GRAPHS)
def test_vg_json_fits_the_schema_with_its_parents(cli, graph):
    lines = cli("find", graph, "--all", "--format", "vg-json").stdout.splitlines()
    snarls = [json.loads(line) for line in lines]
    assert all(fits(snarl, "Snarl") for snarl in snarls)
    parents = {vg_id(s): vg_id(s["parent"]) if "parent" in s else None for s in snarls}
    records = ultralca.find(graph).records(EVERY_SNARL)
    assert parents == {record["id"]: record["parent"] for record in records}
    assert set() < set(parents.values()) - {None} <= set(parents)
    typed = {vg_id(snarl) for snarl in snarls if snarl.get("type") == VG_ULTRABUBBLE}
    assert typed == {record["id"] for record in records if record["ultrabubble"]}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("graph", NUMBERED_GRAPHS)
def test_vg_json_comes_back_through_snarls(tmp_path, graph, method):
    first, listed = ultralca.find(graph), tmp_path / "snarls.json"
    first.write(listed, "vg-json", EVERY_SNARL)
    again = ultralca.find(graph, snarls=listed, method=method)
    assert written(again, "vg-json", rejected=True) == listed.read_text()
    assert written(again) == written(first)


def test_vg_json_keeps_the_strand_of_each_frontier(tmp_path):
    graph, listed, snarls = tmp_path / "graph.gfa", tmp_path / "snarls.json", []
    for seed in range(20):
        graph.write_text(definition.as_gfa(*definition.random_graph(seed)))
        first = ultralca.find(graph)
        first.write(listed, "vg-json", EVERY_SNARL)
        if lines := listed.read_text().splitlines():
            assert ultralca.find(graph, snarls=listed).records() == first.records()
            snarls += map(json.loads, lines)
    assert all(fits(snarl, "Snarl") for snarl in snarls)
    assert {"start", "end"} == {e for s in snarls for e in ("start", "end") if "backward" in s[e]}


@needs_public
def test_vg_json_is_what_vg_wrote_for_lpa120():
    ours = written(ultralca.find(LPA120), "vg-json").splitlines()
    assert sorted(ours) == sorted(VG_SNARLS.read_text().splitlines())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"segments": brute_force.MAX_SEGMENTS + 1}, "limited to 20,000 segments"),
        ({"segments": 400, "alleles": 350, "density": 1}, "60,000 links"),
    ],
    ids=["segments", "links"],
)
def test_brute_force_refuses_a_graph_past_its_limit(cli, tmp_path, options, cause):
    ultralca.generate(tmp_path / "big.gfa", haplotypes=0, **options)
    result = cli("find", tmp_path / "big.gfa", "--snarls", "brute-force", status=1)
    assert cause in result.stderr
    assert "--snarls cactus" in result.stderr
    assert not result.stdout


def test_brute_force_refuses_too_many_snarls(tmp_path):
    leaves = 2100  # any two of them make a snarl
    star = definition.as_gfa(leaves + 1, [(1, 2 * leaf) for leaf in range(1, leaves + 1)])
    (tmp_path / "star.gfa").write_text(star)
    with pytest.raises(ultralca.InputError, match="more than 2,000,000 snarls"):
        ultralca.find(tmp_path / "star.gfa", snarls="brute-force")


def test_the_benchmark_fails_on_a_wrong_answer(monkeypatch):
    case = paper_graphs.synthetic("small", "cactus", 200, 6, 2)
    effort, classify = paper_timing.Effort(1, float("inf")), paper_timing.classify
    assert set(METHODS) < set(paper_timing.measure(case, effort).seconds)
    with pytest.raises(paper_timing.WrongAnswerError, match="6 tips, not 7"):
        paper_timing.measure(replace(case, expected={"tips": 7}), effort)
    with pytest.raises(paper_timing.WrongAnswerError, match="not those built in"):
        paper_timing.measure(replace(case, truth=case.truth[1:]), effort)
    monkeypatch.setattr(paper_timing, "classify", lambda *a: classify(*a) ^ (a[-1] == "naive"))
    with pytest.raises(paper_timing.WrongAnswerError, match="naive and lca disagree"):
        paper_timing.measure(case, effort)
