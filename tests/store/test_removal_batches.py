"""Removal by several threads."""

import neo4j
import pytest

from benchmarks.support import shapes
from tests.conftest import open_database
from tests.store.tools import census, edit, value
from ultralca.store.access.connection import Connection, Transaction

pytestmark = pytest.mark.usefixtures("small_batches")


@pytest.fixture
def threaded(pinned_server):
    with open_database(pinned_server, threads=3) as database:
        yield database


@pytest.mark.parametrize("text", [shapes.ring(40), shapes.hub(40), shapes.dense(25)], ids=range(3))
def test_nothing_is_left_however_much_the_threads_share(threaded, name, gfa, text):
    before, source = census(threaded), gfa(text)
    threaded.load(source, name=name)
    threaded.run(source, name=name, replace=True)
    assert threaded.verify(name, source) == []
    threaded.drop(name)
    assert census(threaded) == before


def test_threads_that_always_deadlock_leave_the_work_to_one(threaded, name, gfa, monkeypatch):
    before, run, lost = census(threaded), Transaction.run, []
    threaded.load(gfa(shapes.ring(10)), name=name)

    def lose(transaction, statement, /, **parameters):
        if statement == "remove/pick_again":
            lost.append(statement)
            raise neo4j.exceptions.TransientError
        return run(transaction, statement, **parameters)

    monkeypatch.setattr(Transaction, "run", lose)
    threaded.drop(name)
    assert len(lost) == 3
    assert census(threaded) == before


def test_a_node_that_left_the_graph_after_it_was_picked_stays(threaded, name, gfa, monkeypatch):
    threaded.load(gfa(shapes.ring(10)), name=name)
    read = Connection.read

    def read_then_move(self, statement, /, **parameters):
        rows = read(self, statement, **parameters)
        if statement == "remove/pick_segments":
            edit(threaded, name, "MATCH (n:L {graph: $g, segment: '7'}) SET n = {kept: $g}")
        return rows

    monkeypatch.setattr(Connection, "read", read_then_move)
    threaded.drop(name)
    assert value(threaded, "MATCH (n {kept: $g}) RETURN count(n)", g=name) == 1
    assert value(threaded, "MATCH (n {graph: $g}) RETURN count(n)", g=name) == 0
