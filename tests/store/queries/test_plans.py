"""What the queries read, by the server's own count."""

import pytest

from tests.servers import connect
from tests.store.queries.graphs import SIZE
from tests.store.tools import operators_of
from ultralca.store.access.statements import statement
from ultralca.store.asking import library

EXAMPLES = {"snarl": ">1>4", "segment": "2", "contig": "ref#0#chr1", "sample": "A"}
EXAMPLES |= {"gene": "G", "column": "place", "group": "north"}


@pytest.fixture(scope="module", autouse=True)
def annotated(database, small, tmp_path_factory):
    genes, table = (tmp_path_factory.mktemp("annotations") / name for name in ("genes", "table"))
    genes.write_text("chr1\t0\t12\tG\n")
    table.write_text("sample,place\nA,north\nB,south\n")
    database.annotate(small, genes=genes, samples=table)


@pytest.fixture
def profile(server):
    """Every operator of a statement's plan."""
    with connect(server) as driver:
        yield lambda cypher, arguments: list(
            operators_of(driver.execute_query(f"PROFILE {cypher}", arguments).summary.profile)
        )


def hits(operators):
    return sum(operator.get("dbHits", 0) for operator in operators)


def scans(operators):
    return [step["operatorType"] for step in operators if "Scan" in step["operatorType"]]


@pytest.mark.parametrize("query", library.cypher_queries(), ids=lambda query: query.name)
def test_no_query_reads_another_graph(profile, query, small, large):
    required = [p for p in query.parameters if p.default is None]
    arguments = query.bind({p.name: EXAMPLES.get(p.type, small) for p in required})
    operators = profile(query.cypher, {"twins": [["ref#0#chr1", "ref#0#chr1"]], **arguments})
    assert not scans(operators)
    assert 0 < hits(operators) < SIZE


@pytest.mark.parametrize(
    "name", ["genomes/with_segment", "queries/internal/showpiece", "queries/internal/whole_snarls"]
)
def test_nor_does_a_helper(profile, name, small, large):
    arguments = {"graph": small, "graphs": [small], "segment": "2", "ids": [">4>9"]}
    operators = profile(statement(name), arguments)
    assert not scans(operators)
    assert 0 < hits(operators) < SIZE


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("summary", {}),
        ("in_region", {"contig": "ref#0#wide", "start": 60_000, "end": 60_100}),
        ("holders", {"segment": "c700"}),
        ("holders", {"segment": "x1400", "limit": 5}),
        ("ancestors", {"id": ">x1400>y1400", "limit": 5}),
        ("children", {"id": ">x0>y0"}),
        ("chain", {"id": ">a700>a701", "reach": 3}),
        ("subgraph", {"id": ">a700>a701"}),
        ("subgraph", {"id": ">s>t", "max_sides": 10}),
        ("subgraph", {"id": ">x0>y0", "max_sides": 10}),
        ("alleles", {"id": ">a700>a701"}),
        ("carriers", {"id": ">a700>a701"}),
    ],
)
def test_a_look_up_reads_less_than_its_chain_or_nest(profile, large, name, given):
    query = library.get_query(name)
    operators = profile(query.cypher, query.bind({"graph": large, **given}))
    assert operators[0]["rows"] > 0
    assert hits(operators) < SIZE / 2
