import gzip
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.data import PUBLIC, ROOT, needs_public
from tests.formats.gbz.graphs import (
    PUBLIC_GBZ,
    draft_of,
    essence,
    from_bytes,
    gfa_of,
    hub,
    needs_gbz,
    random_walks,
)
from tests.formats.gbz.writer import Draft
from tests.formats.model import parsed, written
from ultralca.formats.gbz import content, records, vectors
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source


def opened(path):
    return read_graph_file(open_source(path))


def assert_round_trip(text, chop=None, version=3):
    expected = parsed(text)
    graph = from_bytes(Draft(expected, chop).encoded(version))
    assert essence(graph) == essence(expected)
    assert (graph.header, graph.fingerprint) == (expected.header, expected.fingerprint)
    assert len(graph.links) == len(essence(expected)[1])


@needs_gbz
@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("stem", ["example", "translation"])
def test_public_files_equal_their_gfa(stem, version):
    text = (PUBLIC_GBZ / f"{stem}.gfa").read_text().replace("S\tunused\tGAA\n", "")
    assert essence(opened(PUBLIC_GBZ / f"{stem}-v{version}.gbz")) == essence(parsed(text))


@needs_gbz
@needs_public
def test_a_real_graph_equals_its_gfa():
    graph, expected = (
        opened(PUBLIC_GBZ / "micb-kir3dl1.gbz"),
        opened(PUBLIC / "micb-kir3dl1.gfa.gz"),
    )
    (*ours, our_paths), (*theirs, their_paths) = essence(graph), essence(expected)
    assert (ours, sorted(our_paths), graph.header) == (theirs, sorted(their_paths), expected.header)


@pytest.mark.parametrize("seed", range(36))
def test_random_graphs_come_back(seed):
    text = gfa_of(random_walks(seed), prefix="é" * (seed % 4 == 3))
    assert_round_trip(text, chop=[None, 2, 1, None][seed % 4], version=seed % 3 + 1)


@pytest.mark.parametrize("seed", range(6))
def test_the_sizes_of_chunks_change_nothing(seed, monkeypatch):
    for module in (vectors, records):
        monkeypatch.setattr(module, "CHUNK", 4)
    monkeypatch.setattr(vectors, "_BLOCK", 1)
    monkeypatch.setattr(content, "_PIECE", 5)
    monkeypatch.setattr(content, "_CHECKED_AT_ONCE", 0)
    monkeypatch.setattr(content, "_IN_MEMORY", 20)
    assert_round_trip(gfa_of(random_walks(seed)), chop=seed % 2 * 2, version=seed % 3 + 1)


@pytest.mark.parametrize("degree", [128, 129, 254, 255, 256, 300])
def test_records_with_many_edges(degree):
    assert_round_trip(gfa_of(hub(degree)))


def test_long_runs_that_fan_out():
    assert_round_trip(gfa_of([[1, 2, 3 + row % 2] for row in range(400)] + [[5] * 700]))


def test_paths_with_no_metadata_are_numbered():
    draft = draft_of([[1, 2], [2, -3]])
    draft.metadata, draft.tags = b"", []
    lines = written(from_bytes(draft.encoded())).splitlines()
    assert [lines[0], *lines[-2:]] == ["H\tVN:Z:1.1", "P\t0\t1+,2+\t*", "P\t1\t2+,3-\t*"]


def test_paths_are_read_in_any_order_from_several_threads():
    expected = parsed(gfa_of(random_walks(5)))
    graph = from_bytes(gzip.compress(Draft(expected, 2).encoded()))
    asked = [np.array(rows, np.int64) for rows in ([3, 1, 3], [], [2], [0, 1, 2, 3])]
    with ThreadPoolExecutor(4) as pool:
        for rows, steps in zip(asked, pool.map(graph.paths.read, asked), strict=True):
            assert steps.tolist() == expected.paths.read(rows).tolist()
            assert graph.paths.take(rows).steps.tolist() == steps.tolist()
    assert graph.paths.linked


def test_gfa_loads_no_gbz_code():
    script = (
        "import sys; from ultralca.formats import graph_file, source\n"
        "graph_file.read_graph_file(source.open_source('-'))\n"
        "sys.exit('ultralca.formats.gbz' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], input=b"S\t1\tA\n", cwd=ROOT, check=True)
