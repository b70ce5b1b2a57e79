"""Graphs that users have edited with Cypher, and data that is not ours."""

import pytest

import ultralca
from tests.cli.test_find import SITES
from tests.data import CASES
from tests.plain_gfa import records_of
from tests.store.tools import census, edit, value, written
from ultralca.store.access.statements import statement

SIDE = "MATCH ({0}:{1} {{graph: $g, segment: '{2}'}}) ".format


def test_classify_works_on_what_is_stored_now(database, name, gfa):
    source = gfa(SITES)
    database.run(source, name=name)
    edit(database, name, "MATCH (n {graph: $g, segment: '11'}) DETACH DELETE n")
    edit(database, name, SIDE("l", "L", 3) + "SET l.sequence = 'TTT'")
    edit(
        database,
        name,
        SIDE("a", "R", 12) + SIDE("b", "L", 13) + "CREATE (a)-[:GREY]->"
        "(:L {graph: $g, segment: 'new', sequence: 'GA'})-[:BLACK]->"
        "(:R {graph: $g, segment: 'new'})-[:GREY]->(b)",
    )
    with pytest.raises(ultralca.GraphStateError, match="has been edited"):
        written(database.results(name), "vcf")
    problems = "\n".join(database.verify(name, source))
    for problem in ("only in the file: '11'", "only in the database: 'new'", "tags: '3'", "snarls"):
        assert problem in problems
    edited = SITES.replace("S\t11\tG\n", "").replace("L\t9\t+\t11\t+\t0M\n", "")
    edited = edited.replace("S\t3\tT", "S\t3\tTTT")
    edited = gfa(edited + "S\tnew\tGA\nL\t12\t+\tnew\t+\t0M\nL\tnew\t+\t13\t+\t0M\n")
    assert database.classify(name).ultrabubbles == 5
    assert written(database.results(name), "json") == written(ultralca.find(edited), "json")
    assert database.verify(name, edited) == []


def test_a_path_over_a_deleted_segment_is_left_out_with_a_warning(database, name, gfa, caplog):
    database.run(gfa(SITES), name=name)
    edit(database, name, "MATCH (n {graph: $g, segment: '3'}) DETACH DELETE n")
    assert database.classify(name).paths == 2
    assert "over deleted segments, such as 'a#1#x:0-16'" in caplog.text


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (
            SIDE("l", "L", "b") + "MATCH (l)-[e:BLACK]-() DELETE e",
            "L node of segment 'b' has no BLACK",
        ),
        (SIDE("l", "L", "b") + "DETACH DELETE l", "R node of segment 'b' has no BLACK"),
        (SIDE("l", "L", "b") + "MATCH (l)-[:BLACK]->(r) CREATE (l)-[:BLACK]->(r)", "more than one"),
        (SIDE("r", "R", "b") + "SET r.segment = 'x'", "not its other side"),
        (
            SIDE("r", "R", "b") + "CREATE (r)-[:GREY]->(:L {graph: 'far', segment: 'b'})",
            "another graph",
        ),
        (SIDE("l", "L", "b") + "CREATE (:Gene)-[:GREY]->(l)", "L node of segment 'b' has a GREY"),
        ("MATCH (n {graph: $g, segment: 'b'}) SET n.segment = 'c'", "two segments are named 'c'"),
        ("MATCH (n {graph: $g, segment: 'b'}) SET n.segment = 7", "not a string"),
        (SIDE("l", "L", "b") + "SET l.ordinal = 0", "ordinal that is not its own"),
        (SIDE("l", "L", "b") + "SET l.ordinal = 'x'", "wrong type"),
        (SIDE("l", "L", "b") + "SET l.sequence = 5", "wrong type"),
    ],
    ids=range(11),
)
def test_a_broken_invariant_is_named_and_nothing_is_written(database, name, change, fault):
    database.run(CASES / "snp.gfa", name=name)
    edit(database, name, change)
    with pytest.raises(ultralca.GraphStateError, match=f"breaks the data model.*{fault}"):
        database.classify(name)
    assert database.info(name).ultrabubbles == 1
    database.drop(name)
    assert value(database, "MATCH (n {graph: $g}) RETURN count(n)", g=name) == 0


@pytest.mark.parametrize(
    "change",
    [
        "MATCH (s:Snarl {graph: $g, id: '>1>4'}) REMOVE s:ULTRABUBBLE",
        "MATCH (s:Snarl {graph: $g, id: '>1>4'}) DETACH DELETE s",
        "MATCH (:Snarl {graph: $g, id: '>5>8'})-[p:PARENT]->() DELETE p",
        "MATCH (s:Snarl {graph: $g, id: '>1>4'}) SET s.call_alleles = [1, 1, 1]",
        "MATCH (s:Snarl {graph: $g, id: '>1>4'}) SET s.depth = 'deep'",
        "MATCH (n:TIP {graph: $g}) REMOVE n:TIP SET n:CYCLE_CLOSING",
        "MATCH (:UltraLCA {name: $g})-->(b:Block {table: 'holders'}) DETACH DELETE b",
        "MATCH (g:UltraLCA {name: $g}) SET g.ultrabubbles = 0",
    ],
    ids=range(8),
)
def test_verify_notices_changed_results_and_classify_mends_them(
    cli, server, database, name, gfa, change
):
    source = gfa(SITES)
    database.run(source, name=name)
    edit(database, name, change)
    assert "A fresh computation differs" in cli("verify", name, server=server, status=1).stdout
    database.classify(name)
    assert cli("verify", name, source, server=server).stdout == f"{name}: no differences.\n"
    assert written(database.results(name), "json") == written(ultralca.find(source), "json")


GREY = SIDE("r", "R", 1) + "MATCH (r)-[g:GREY]->({segment: '2'}) SET "
PATH = "MATCH (p:Path {graph: $g, sample: 'ref'}) "
WRONG_PROPERTIES = {
    "MATCH (n {graph: $g, segment: '2'}) SET n.segment = 'new seg'": "'new seg' has a space",
    SIDE("l", "L", 2) + "SET l.sequence = ''": "segment '2' has .* a sequence that is not letters",
    SIDE("l", "L", 2) + "SET l.sequence = 'A-C G'": "segment '2' has .* not letters",
    SIDE("l", "L", 2) + "SET l.sequence = null, l.length = -1": "segment '2' has a negative length",
    SIDE("l", "L", 2) + "SET l.tags = 'two words'": "segment '2' has tags that are not",
    SIDE("l", "L", 2) + "SET l.tags = 7": "segment '2' has .* tags of the wrong type",
    GREY + "g.repeats = 2": r"GREY between '1\+' and '2-' has a wrong `repeats`",
    GREY + "g.overlap = 2": "has a wrong `overlap`",
    GREY + "g.tags = 'x\\ny'": "has a wrong `tags`",
    PATH + "REMOVE p.number": "Path 'ref#0#chr1:100-113' has no `number`",
    PATH + "SET p.number = 1": "has a wrong `number`",
    PATH + "SET p.fields = ['x']": "has a wrong `fields`",
    PATH + "SET p.jumps = [99]": "has a wrong `jumps`",
    PATH + "MATCH (p)-->(s:Steps) SET s.packed = 'x'": "path 'ref#0#chr1:100-113'.* damaged",
    PATH + "MATCH (p)-->(s:Steps) SET s.count = 'x'": "path 'ref#0#chr1:100-113'.* damaged",
    "MATCH (g:UltraLCA {name: $g}) SET g.header = 3": "Graph node has a wrong `header`",
    "MATCH (:UltraLCA {name: $g})-->(b:Lines) SET b.lines = [1]": "Lines node .* wrong `lines`",
}


@pytest.mark.parametrize(
    ("change", "fault"), WRONG_PROPERTIES.items(), ids=range(len(WRONG_PROPERTIES))
)
def test_a_wrong_property_is_named_by_every_reader(pinned, name, gfa, change, fault):
    before = census(pinned)
    pinned.load(gfa(SITES + "# a comment\n"), name=name)
    edit(pinned, name, change)
    with pytest.raises(ultralca.GraphStateError, match=fault):
        pinned.classify(name)
    with pytest.raises(ultralca.GraphStateError, match=fault):
        written(pinned.results(name), "gfa")
    with pytest.raises(ultralca.GraphStateError, match=fault):
        pinned.verify(name)
    pinned.drop(name)
    assert census(pinned) == before


@pytest.mark.parametrize("gone", ["DETACH DELETE p", "MATCH ()-[has]->(p) DELETE has"])
def test_steps_that_nothing_leads_to_go_with_the_graph(database, name, gfa, gone):
    before = census(database)
    database.run(gfa(SITES), name=name)
    edit(database, name, PATH + gone)
    database.drop(name)
    assert census(database) == before


def test_a_contig_too_long_for_the_index_is_refused_before_writing(pinned, name, gfa):
    source = gfa(f"S\ta\tA\tSN:Z:{'c' * 9000}\tSO:i:0\tSR:i:0\nS\tb\tC\nL\ta\t+\tb\t+\t0M\n")
    before = census(pinned)
    with pytest.raises(ultralca.InputError, match="contig name of 9,000 bytes"):
        pinned.run(source, name=name)
    assert census(pinned) == before
    pinned.load(source, name=name)
    with pytest.raises(ultralca.InputError, match="contig name of 9,000 bytes"):
        pinned.classify(name)
    assert pinned.info(name).state == "loaded"


def test_an_index_that_cannot_be_built_blocks_nothing(database, name, gfa, caplog):
    """An earlier release could leave a database so."""
    database.run(gfa(SITES), name=name)
    database.query("DROP INDEX ultralca_region", write=True)
    edit(database, name, f"MATCH (s:Snarl {{graph: $g, id: '>1>4'}}) SET s.contig = '{'c' * 9000}'")
    database.query(statement("schema/index_region"), write=True)
    with pytest.raises(ultralca.DatabaseError):
        database.query("CALL db.awaitIndexes()")
    assert database.run(gfa(SITES), name=f"{name} other").ultrabubbles == 4
    assert "cannot build the index ultralca_region" in caplog.text
    region = {"graph": f"{name} other", "contig": "chr1", "start": 105, "end": 105}
    assert [row["id"] for row in database.query("in_region", region).records()] == [">1>4"]
    database.drop(name)
    database.classify(f"{name} other")
    state = "SHOW INDEXES YIELD name, state WHERE name = 'ultralca_region' RETURN state"
    assert value(database, state) == "ONLINE"


def test_damaged_steps_are_refused(database, name, gfa):
    database.run(gfa(SITES), name=name)
    edit(database, name, "MATCH (:Path {graph: $g, sample: 'ref'})-->(s:Steps) SET s.first = 99")
    with pytest.raises(ultralca.GraphStateError, match=r"path 'ref#0#chr1:100-113'.* damaged"):
        database.classify(name)


def test_nodes_that_are_not_ours_survive_every_command(database, name, gfa):
    edit(
        database,
        name,
        """
        UNWIND ['L', 'R', 'Graph', 'Snarl', 'ULTRABUBBLE', 'TIP', 'Path', 'Steps', 'Block'] AS label
        CREATE (:$(label) {owner: $g, name: $g, graph: $g})
          -[:GREY]->(:$(label) {owner: $g, segment: '1'})
        """,
    )
    theirs = "MATCH (a {owner: $g})-[r]->(b {owner: $g}) RETURN a, r, b ORDER BY labels(a)"
    before = database.query(theirs, {"g": name}).rows
    database.run(gfa(SITES), name=name)
    edit(
        database, name, "MATCH (n:Snarl {graph: $g, id: '>1>4'}) CREATE (:Gene {of: $g})-[:AT]->(n)"
    )
    database.classify(name, snarls="brute-force")
    database.run(CASES / "snp.gfa", name=name, replace=True)
    assert [graph.name for graph in database.graphs()].count(name) == 1
    database.drop(name)
    assert len(before) == 9
    assert database.query(theirs, {"g": name}).rows == before
    assert value(database, "MATCH (n:Gene {of: $g}) RETURN count(n)", g=name) == 1


def test_a_name_that_other_nodes_use_is_refused(database, name):
    edit(database, name, "CREATE (:L {graph: $g, segment: 'a'})")
    with pytest.raises(ultralca.GraphStateError, match="did not make"):
        database.run(CASES / "snp.gfa", name=name, replace=True)
    with pytest.raises(ultralca.GraphStateError, match="No graph is named"):
        database.drop(name)
    assert value(database, "MATCH (n {graph: $g}) RETURN count(n)", g=name) == 1


def test_odd_text_stays_text(cli, server, database, name, gfa):
    odd = "='\"`$x\\u0027})[red]"
    text = f"S\t{odd}\tA\tXX:Z:<script> {odd}\nS\tb\tC\nL\t{odd}\t+\tb\t+\t0M\n"
    text += f"W\t<script>{odd}\t1\t{odd}\t0\t2\t>{odd}>b\n"
    name += f" <script>{odd} DETACH DELETE n //"
    assert name in cli("run", gfa(text), "--name", name, server=server).stdout
    assert name in cli("list", server=server).stdout
    assert records_of(written(database.results(name), "gfa")) == records_of(text)
    assert database.results(name).records()[0]["carriers"] == [[f"<script>{odd}#1"]]
    assert f">{odd}>b is a trivial" in database.explain(name, f">{odd}>b")
    shown = cli("query", "RETURN '\\u001b[2J\\t' AS x", "--format", "tsv", server=server).stdout
    assert shown == "x\n\\x1b[2J\\t\n"
