"""However large a snarl is, little of it is read."""

import pytest

from tests.views import graphs
from tests.views.drawings import Drawing
from ultralca.store.access.connection import Connection


@pytest.fixture
def rows_read(monkeypatch):
    """The number of rows that each real read returned."""
    counts, read = [], Connection.read

    def counting(self, name, /, **parameters):
        rows = read(self, name, **parameters)
        counts.append(len(rows))
        return rows

    monkeypatch.setattr(Connection, "read", counting)
    return counts


def test_deep_nesting(pinned, load_pinned, rows_read):
    text, bases = graphs.onion(3000)
    name = load_pinned("onion", text)
    rows_read.clear()
    assert f"sequence  {bases[1:25]}…{bases[-25:-1]}\n" in pinned.describe(name, ">l0>r0")
    drawing = Drawing(pinned, name, ">l0>r0")
    assert sum(rows_read) < 300
    assert drawing.segments_accounted_for() == 5998
    assert len(drawing.having("fold")) == 1
    assert "of the 5,998 segments inside are drawn" in drawing.notes


def test_a_tangle_shows_its_ends_and_its_witness(pinned, load_pinned, rows_read):
    name = load_pinned("tangle", graphs.tangle(4000))
    rows_read.clear()
    assert "4,001 segments" in pinned.describe(name, ">s>t")
    drawing = Drawing(pinned, name, ">s>t")
    assert sum(rows_read) < 300
    assert list(drawing.labels("witness")) == ["tip"]
    assert {"a0", "a1000", "a1999", "not drawn"} <= set(drawing.boxes)
    assert len(drawing.having("dead-end")) == 1
    assert not drawing.having("back")


def test_thousands_of_alleles(pinned, load_pinned, rows_read):
    paths = {f"h{k}": f"s+ x{k}+ t+" for k in range(1500)}
    segments = {"s": "A", **{f"x{k}": "C" * (k % 7 + 1) for k in range(1500)}, "t": "A"}
    name = load_pinned("fan", graphs.gfa(segments, (), paths))
    rows_read.clear()
    text, drawing = pinned.describe(name, ">s>t"), Drawing(pinned, name, ">s>t")
    assert sum(rows_read) < 500
    assert text.count("\n  sequence  C") == 100
    assert "1,400 rarer alleles not shown" in text
    assert "1,500 alleles in 1,500 of 1,500 haplotypes" in drawing.notes
    assert "not drawn" in drawing.boxes
    assert drawing.size < 100_000
