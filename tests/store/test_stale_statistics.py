"""Neo4j samples its indexes now and then. Until it does, one that has filled looks empty to the
planner, which then thinks nothing of scanning it for every row."""

import re

import pytest

from benchmarks.support import shapes
from tests.conftest import open_database
from tests.servers import connect, throwaway_server
from tests.store.tools import scan_details
from ultralca.store.access.statements import CYPHER

STATEMENTS = {
    str(file.relative_to(CYPHER)): file.read_text()
    for file in sorted(CYPHER.rglob("*.cypher"))
    if file.parent.name != "schema"
}
INDEXES = [file.read_text() for file in sorted(CYPHER.glob("schema/index_*"))]
INDEXED = "|".join(re.search(r"FOR \(n:(\w+)\)", index)[1] for index in INDEXES)


def without_a_hint(cypher):
    """The nodes that a statement looks for by an indexed label and their graph."""
    reading = re.sub(r"\bCREATE \(.*?\)$", "", cypher, flags=re.DOTALL | re.MULTILINE)
    sought = re.findall(rf"\((\w*:(?:{INDEXED})) {{graph\b", reading)
    for hinted in re.findall(r"USING INDEX SEEK (\w+:\w+)", cypher):
        if hinted in sought:
            sought.remove(hinted)
    return sought


def index_scans(plan):
    return [details for details in scan_details(plan) if re.search(rf":({INDEXED})\b", details)]


@pytest.fixture
def misinformed(gfa):
    """A driver of a server that has a graph, and last sampled its indexes when it had none."""
    settings = "db.index_sampling.background_enabled=false"
    with (
        throwaway_server(settings=settings) as server,
        open_database(server) as database,
        connect(server) as driver,
    ):
        for index in INDEXES:
            driver.execute_query(index)
        driver.execute_query("CALL db.awaitIndexes()")
        database.run(gfa(shapes.ring(1000)), name="ring")
        driver.execute_query("CALL db.clearQueryCaches()")
        yield driver


def test_every_look_up_by_graph_names_its_index():
    assert without_a_hint("MATCH (l)-[:BLACK]->(r:R {graph: $graph}) RETURN r") == ["r:R"]
    found = {name: without_a_hint(cypher) for name, cypher in STATEMENTS.items()}
    assert {name: nodes for name, nodes in found.items() if nodes} == {}


def test_no_statement_scans_an_index_that_looks_empty(misinformed):
    def scans(cypher):
        answer = misinformed.execute_query(f"EXPLAIN {cypher}", graph="ring", size=4000)
        return index_scans(answer.summary.plan)

    indexed = {
        name: text for name, text in STATEMENTS.items() if re.search(rf":({INDEXED})\b", text)
    }
    # Which of them scan without their hints differs from one server to the next.
    assert any(scans(re.sub(r"USING INDEX .*", "", cypher)) for cypher in indexed.values())
    found = {name: scans(cypher) for name, cypher in indexed.items()}
    assert {name: own for name, own in found.items() if own} == {}
