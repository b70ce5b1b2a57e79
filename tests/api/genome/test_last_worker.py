"""A cluster that has lost every worker is not waited for in silence, nor for ever."""

import sys

import pytest

from tests.api.genome.cluster import running_cluster
from tests.api.genome.genomes import write_genome
from ultralca.cluster import tasks

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="kills the workers with SIGKILL")


def test_the_last_worker_dies(cli, tmp_path, monkeypatch):
    find = "find", *write_genome(tmp_path).files, "-o", tmp_path / "all.tsv"
    monkeypatch.setattr(tasks, "_GRACE_SECONDS", 1)
    with running_cluster(tmp_path, {}) as (client, (_, *nannies)):
        doomed = [process for nanny in nannies for process in (nanny, *nanny.children())]
        wait = tasks._Workers.as_they_finish

        def kill_and_wait(self, futures):
            for process in doomed:
                process.kill()
            return wait(self, futures)

        monkeypatch.setattr(tasks._Workers, "as_they_finish", kill_and_wait)
        said = cli(*find, "--scheduler", client.scheduler.address, status=1).stderr
    assert said.count("The last worker has died") == 1
    assert "no worker left" in said.splitlines()[-1]
    assert not (tmp_path / "all.tsv").exists()
