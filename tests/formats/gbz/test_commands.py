"""What takes a GFA file takes a GBZ file."""

import pytest

import ultralca
from tests.conftest import open_database
from tests.data import PUBLIC, expected_pairs, needs_public, parse_pairs
from tests.formats.gbz.graphs import PUBLIC_GBZ, needs_gbz
from tests.formats.gbz.writer import Draft
from ultralca.formats.gbz import reader
from ultralca.formats.gbz.segments import NodeSegments
from ultralca.formats.graph_file import read_graph_file
from ultralca.formats.source import open_source

pytestmark = [needs_gbz, needs_public]
GFA = PUBLIC / "micb-kir3dl1.gfa.gz"


def test_pairs_follow_no_path(monkeypatch, tmp_path):
    monkeypatch.setattr(reader, "build_table", lambda *_: pytest.fail("a path was followed"))
    ultralca.find(PUBLIC_GBZ / "micb-kir3dl1.gbz").write(out := tmp_path / "out", format="pairs")
    assert parse_pairs(out.read_text()) == expected_pairs(GFA)


@pytest.mark.parametrize("kind", ["tsv", "vcf"])
def test_a_chopped_gbz_gives_the_bytes_of_its_gfa(kind, tmp_path):
    (gbz := tmp_path / "graph").write_bytes(Draft(read_graph_file(open_source(GFA)), 32).encoded())
    for graph, out in ((gbz, "ours"), (GFA, "theirs")):
        ultralca.find(graph).write(tmp_path / out, format=kind)
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "theirs").read_bytes()


def test_a_gbz_is_stored_under_its_name(pinned_server):
    gbz = PUBLIC_GBZ / "translation-v3.gbz"
    with open_database(pinned_server) as database:
        database.load(gbz)
        assert database.verify("translation-v3", gbz) == []
        database.drop("translation-v3")


def test_sequences_are_unpacked_once_for_all_batches(monkeypatch, tmp_path):
    calls, unpack = [], NodeSegments.sequences
    monkeypatch.setattr(NodeSegments, "sequences", lambda self: calls.append(self) or unpack(self))
    monkeypatch.setattr("ultralca.variation.tables.site_batches.BATCH_BYTES", 100_000)
    ultralca.find(PUBLIC_GBZ / "micb-kir3dl1.gbz").write(tmp_path / "out", format="vcf")
    assert len(calls) == 1
