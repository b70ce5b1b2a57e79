import itertools

import pytest

from tests.conftest import open_database
from tests.store.tools import shrink_batches

_numbers = itertools.count()


@pytest.fixture
def name():
    """A graph name that no other test uses."""
    return f"graph{next(_numbers)}"


@pytest.fixture
def gfa(tmp_path):
    """Writes text to a new file."""

    def write(text):
        path = tmp_path / f"{next(_numbers)}.gfa"
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def small_batches(monkeypatch):
    shrink_batches(monkeypatch.setattr)


@pytest.fixture(scope="session")
def pinned(pinned_server):
    """For promises that do not depend on the server's version."""
    with open_database(pinned_server) as database:
        yield database
