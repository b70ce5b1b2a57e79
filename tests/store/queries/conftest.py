import pytest

from tests.store.queries import graphs


@pytest.fixture(scope="session")
def small(database, tmp_path_factory):
    """Its name looks like a number, and is not how JSON would write that."""
    return graphs.store(database, tmp_path_factory.mktemp("small"), "0.10", graphs.SMALL)


@pytest.fixture(scope="session")
def other(database, tmp_path_factory):
    return graphs.store(database, tmp_path_factory.mktemp("other"), "queries other", graphs.OTHER)


@pytest.fixture(scope="session")
def large(database, tmp_path_factory):
    return graphs.store(database, tmp_path_factory.mktemp("large"), "queries large", graphs.large())


@pytest.fixture
def ask(database, small, other):
    """Some columns of a query's answer. `other` is there to show up in no answer."""

    def run(query, columns, /, **parameters):
        records = database.query(query, {"graph": small, **parameters}).records()
        names = columns.split()
        rows = [tuple(record[name] for name in names) for record in records]
        return rows if len(names) > 1 else [row[0] for row in rows]

    return run
