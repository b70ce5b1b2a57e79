"""The picture of a locus, read back from its SVG."""

import io
import re
from xml.etree import ElementTree

import pytest

import ultralca
from tests.annotations.conftest import ask
from ultralca.store.access.connection import Transaction

SVG = "{http://www.w3.org/2000/svg}"


def drawn(database, name, **options):
    database.draw_region(name, out := io.BytesIO(), **options)
    return ElementTree.fromstring(out.getvalue())


def cells(picture):
    """By group and haplotype, the 1-based columns of each layer."""
    found = {}
    for group in picture.iterfind(f"{SVG}g[@class='group']"):
        label = group.find(f"{SVG}text").text
        names = [row.find(f"{SVG}title").text for row in group.iterfind(f"{SVG}g[@class='row']")]
        found |= {(label, name): {} for name in names}
        for layer in group.iterfind(f"{SVG}g/{SVG}path[@class]"):
            for box in re.findall(r"M(\d+) (\d+)h(\d+)v(\d+)", layer.get("d")):
                x, y, width, height = map(int, box)
                for name in names[y : y + height]:
                    own = found[label, name].setdefault(layer.get("class"), set())
                    own.update(range(x + 1, x + width + 1))
    return found


def test_each_change_is_where_it_was_put(database, small):
    rows = cells(drawn(database, small, region="chr6", by="place"))  # a column is a base
    assert list(dict.fromkeys(label for label, _ in rows)) == [
        *("reference", "north", "south", "ungrouped")
    ]
    assert set(rows["reference", "ref#0"]) == {"passes-1", "passes-2"}
    assert rows["north", "A#2"]["substitution"] == {11, 103}
    assert rows["north", "A#2"]["insertion"] == {123}
    assert rows["south", "B#1"]["substitution"] == {82}
    assert rows["south", "B#1"]["deletion"] == set(range(22, 62))
    assert rows["ungrouped", "C#1"]["passes-3"] == set(range(72, 114))
    assert rows["ungrouped", "C#2"] == {"passes-1": set(range(1, 22))}


def test_names_stay_text(cli, pinned_server, pinned, store, file, tmp_path):
    name, odd = store(pinned), "<b>&\"'\x1b"
    pinned.annotate(name, genes=file(f"chr6\t5\t30\t{odd}\n"), samples=file(f"id\t<p>\nA\t{odd}\n"))
    options = ["--gene", odd, "--by", "<p>"]
    cli("show", name, *options, "-o", tmp_path / "gene.svg", server=pinned_server)
    texts = [text.text for text in ElementTree.parse(tmp_path / "gene.svg").iter(f"{SVG}text")]
    assert texts.count("<b>&\"'\\x1b") == 3  # the gene, its copies and the group
    assert "add -o" in cli("show", name, *options, server=pinned_server, status=1).stderr
    assert "Give one of" in cli("show", name, server=pinned_server, status=1).stderr


@pytest.fixture
def population(pinned, file):
    def store(name, **design):
        ultralca.generate(graph := file("", ".gfa"), **design)
        pinned.run(graph, name=name)
        table = "".join(f"sample{n},p{n % 5}\n" for n in range(1, 233))
        pinned.annotate(name, genes=file("chr1\t1000\t2000\tG\n"), samples=file("id,p\n" + table))
        return name

    return store


def test_465_haplotypes_fit_a_page(pinned, population):
    picture = drawn(pinned, population("many rows", segments=300, haplotypes=465), gene="G", by="p")
    assert len(cells(picture)) == 465
    assert int(picture.get("height")) < int(picture.get("width"))


def test_what_is_read_does_not_follow_the_graph(pinned, population, monkeypatch):
    monkeypatch.setattr("ultralca.store.graph.paths.BLOCK_STEPS", 256)
    names = [population(f"reads {n}", segments=n, haplotypes=5) for n in (4500, 13_500)]
    run, sizes = Transaction.run, []

    def counting(self, statement, /, **parameters):
        rows = run(self, statement, **parameters)
        sizes[-1] += len(repr(rows))
        return rows

    monkeypatch.setattr(Transaction, "run", counting)
    for name in names:
        sizes.append(0)
        drawn(pinned, name, gene="G", by="p")
        assert pinned.locate(name, "sample1#1#chr1:1500")
        assert pinned.results(name).records(ultralca.Selection(region="sample1#1#chr1:1000-2000"))
        assert ask(pinned, name, "gene_copies", "copies", gene="G")
    assert sizes[1] < 1.3 * sizes[0]
