from functools import wraps

import pytest

from tests.api.genome.genomes import write_genome
from ultralca.dataset import shards, writing


@pytest.fixture(autouse=True)
def a_shard_a_component(monkeypatch):
    monkeypatch.setattr(shards, "SHARD_NODES", 1)


@pytest.fixture
def genome(tmp_path):
    return write_genome(tmp_path)


@pytest.fixture
def worked(monkeypatch):
    """The graph's name for each shard that this process has worked on."""
    names, write = [], writing.write_part

    @wraps(write)
    def watched(member, *arguments):
        names.append(member.file.name)
        return write(member, *arguments)

    monkeypatch.setattr(writing, "write_part", watched)
    return names
