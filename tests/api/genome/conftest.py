from functools import wraps

import pytest

from tests.api.genome.genomes import write_genome
from ultralca.api.genome import inputs, piece


@pytest.fixture(autouse=True)
def a_piece_a_component(monkeypatch):
    monkeypatch.setattr(inputs, "PIECE_NODES", 1)


@pytest.fixture
def genome(tmp_path):
    return write_genome(tmp_path)


@pytest.fixture
def worked(monkeypatch):
    """The graph's name for each piece that this process has worked on."""
    names, write = [], piece.Piece.write

    @wraps(write)
    def watched(self, *arguments):
        names.append(self.file.name)
        return write(self, *arguments)

    monkeypatch.setattr(piece.Piece, "write", watched)
    return names
