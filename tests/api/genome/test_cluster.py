"""A Dask cluster gives the bytes of one process, and the same graphs, also when a worker dies."""

import io
import pickle
import socket
import sys

import pytest

import ultralca
from tests.api.genome.cluster import die_in, running_cluster
from tests.api.genome.genomes import COMPONENTS, Component, gbz_of, write_genome
from tests.conftest import environment_for, open_database
from ultralca.cluster import database as target
from ultralca.cluster import tasks

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="kills a worker with SIGKILL")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, pinned_server):
    with running_cluster(
        tmp_path_factory.mktemp("dask"), environment_for(pinned_server)
    ) as running:
        yield running


@pytest.fixture
def client(cluster):
    cluster[0].wait_for_workers(2, timeout=60)
    return cluster[0]


def doom_a_worker(client, *where):
    client.run(die_in, *where, workers=[min(client.nthreads())])


def test_the_cluster_listens_on_loopback_alone(cluster):
    processes = [p for top in cluster[1] for p in (top, *top.children(recursive=True))]
    listening = {c.laddr.ip for p in processes for c in p.net_connections() if c.status == "LISTEN"}
    assert listening == {"127.0.0.1"}


def test_find_when_a_worker_is_killed(cli, client, tmp_path, worked):
    files = write_genome(tmp_path).files
    more = [Component(f"{n}", f"chr{n}") for n in (5, 6, 7)]
    (tmp_path / "more").mkdir()
    files.append(tmp_path / "more.gbz")
    files[-1].write_bytes(gbz_of(write_genome(tmp_path / "more", more).whole.read_text()))
    find = "find", *files, "--format", "vcf", "-o"
    here = cli(*find, tmp_path / "here.vcf.gz")
    assert len(worked) == 9
    there = "--scheduler", client.scheduler.address
    assert cli(*find, tmp_path / "calm.vcf.gz", *there).stderr == here.stderr
    doom_a_worker(client, "ultralca.formats.parts", "PartWriter", "write", 3, tmp_path / "x")
    assert cli(*find, tmp_path / "killed.vcf.gz", *there).stderr == here.stderr
    assert (tmp_path / "x").exists() and len(worked) == 9
    for name in ("calm", "killed"):
        assert (tmp_path / f"{name}.vcf.gz").read_bytes() == (tmp_path / "here.vcf.gz").read_bytes()
    assert not list(tmp_path.glob("*-parts"))


def test_a_bad_file_is_named_and_the_rest_is_kept(client, genome, tmp_path, worked):
    text, output = genome.files[1].read_text(), tmp_path / "all.txt"
    genome.files[1].write_text(text + "L\tno\t+\tne\t+\t0M\n")
    with pytest.raises(ultralca.InputError, match=r"y\.gfa, line .*\(5 finished shard"):
        ultralca.find_many(genome.files, output, "pairs", scheduler=client)
    assert not output.exists()
    genome.files[1].write_text(text)
    ultralca.find_many(genome.files, output, "pairs")
    ultralca.find(genome.whole).write(whole := io.BytesIO(), "pairs")
    assert (worked, output.read_bytes()) == (["y"], whole.getvalue())


def test_a_worker_of_another_version_is_refused(client, genome, tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "code_digest", lambda: "another")
    with pytest.raises(ultralca.UltraLCAError, match="a worker has another version"):
        ultralca.find_many(genome.files, tmp_path / "all.tsv", scheduler=client)


def test_run_when_a_worker_is_killed(client, pinned_server, tmp_path, monkeypatch):
    components = [c._replace(name=f"spread-{c.name}") for c in (*COMPONENTS[:2], COMPONENTS[3])]
    files, sent, submit = write_genome(tmp_path, components).files, [], client.submit

    def watched(*call, **options):
        sent.append(pickle.dumps(call))
        return submit(*call, **options)

    monkeypatch.setattr(client, "submit", watched)
    doom_a_worker(client, "ultralca.store.access.writer", "Writer", "transact", 3, tmp_path / "x")
    with open_database(pinned_server) as database:
        graphs = database.run_many(files, scheduler=client)
        assert (tmp_path / "x").exists()
        assert [graph.name for graph in graphs] == [file.stem for file in files]
        for file in files:
            assert database.verify(file.stem, file) == []
            database.results(file.stem).write(stored := io.BytesIO(), "vcf")
            ultralca.find(file).write(found := io.BytesIO(), "vcf")
            assert stored.getvalue() == found.getvalue()
    assert sent and pinned_server.password().encode() not in b"".join(sent)


def test_a_genome_when_a_worker_is_killed(client, pinned_server, tmp_path):
    text = write_genome(tmp_path, COMPONENTS[:4]).whole.read_text()
    (file := tmp_path / "spread.gbz").write_bytes(gbz_of(text))
    doom_a_worker(client, "ultralca.store.access.writer", "Writer", "transact", 3, tmp_path / "x")
    with open_database(pinned_server) as database:
        assert len(database.run_many([file], genome="spread", scheduler=client)) == 4
        assert (tmp_path / "x").exists()
        database.results("spread").write(stored := io.BytesIO(), "vcf")
    ultralca.find(file).write(found := io.BytesIO(), "vcf")
    assert stored.getvalue() == found.getvalue()


def test_a_worker_reads_the_local_servers_password(client, pinned_server, genome, monkeypatch):
    monkeypatch.setenv("ULTRALCA_HOME", str(pinned_server.home))
    with ultralca.Database() as database:
        database.load_many(genome.files[-1:], name="spread-local", scheduler=client)
        assert database.verify("spread-local", genome.files[-1]) == []
        monkeypatch.setattr(target, "kernel_id", lambda: "another machine")
        with pytest.raises(ultralca.DatabaseError, match="on another machine"):
            database.load_many(genome.files[-1:], scheduler=client)


def test_no_scheduler_answers(cli, genome, tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "", "odd://"):
            options = "-o", tmp_path / "all.tsv", "--scheduler", address
            assert (
                "No Dask scheduler answers" in cli("find", *genome.files, *options, status=1).stderr
            )
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "ultralca[cluster]" in cli("find", *genome.files, *options, status=1).stderr
    assert not list(tmp_path.glob("all.*"))
