"""The picture of a locus, read back from its SVG."""

import base64
import io
import json
import random
import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import ultralca
from tests.annotations.conftest import ask
from tests.annotations.plain import PlainGraph, haplotype_of
from tests.data import PUBLIC, needs_public
from tests.store.queries.graphs import gfa
from tests.store.test_formats import FIXTURES, restore
from ultralca.api.viewing.explorer import Explorer, LocusChoice
from ultralca.store.access.connection import Transaction
from ultralca.variation.tables.brief_variants import KIND_NAMES
from ultralca.views.locus import cells as locus_cells
from ultralca.views.locus import contents as locus_contents
from ultralca.views.locus import reader as locus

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


def texts(picture, kind):
    return [text.text for text in picture.iterfind(f".//{SVG}text[@class='{kind}']")]


@pytest.mark.parametrize("source", ["variants", "sites"])
def test_each_change_is_where_it_was_put(database, small, source, monkeypatch):
    if source == "sites":
        monkeypatch.setattr(locus, "source_of", locus_contents.FromSites)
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


@pytest.fixture(scope="module")
def rearranged(pinned, file):
    """A reference of 560 bases, so that a column is a base: a [1, 100], b [101, 200], c [201, 300],
    d [301, 400] and e [401, 560]."""
    dice = random.Random(1)
    sizes = {"a": 100, "b": 100, "c": 100, "d": 100, "e": 160, "new": 120, "other": 70}
    sequences = {name: "".join(dice.choices("ACGT", k=size)) for name, size in sizes.items()}
    paths = {
        "ref#0#chr1": "a+,b+,c+,d+,e+",
        "lost#1#x": "a+,c+,d+,e+",
        "gained#1#x": "a+,b+,c+,new+,d+,e+",
        "turned#1#x": "a+,b+,c+,d-,e+",
        "swapped#1#x": "a+,other+,c+,d+,e+",
        "broken#1#x": "a+",
        "broken#1#y": "c+,d+,e+",
    }
    pinned.run(file(gfa(sequences, paths), ".gfa"), name="rearranged", reference="ref")
    return "rearranged"


@pytest.mark.parametrize("widest_detailed", [1000, 100], ids=["detailed", "wide"])
def test_structural_variants_have_their_place_and_size(
    pinned, rearranged, widest_detailed, monkeypatch
):
    monkeypatch.setattr(locus_contents, "WIDEST_DETAILED", widest_detailed)
    picture = drawn(pinned, rearranged, region="chr1")
    rows = {name: layers for (_, name), layers in cells(picture).items()}
    assert rows["lost#1"]["deletion"] == set(range(100, 200))  # left-aligned by one base
    assert rows["swapped#1"]["replacement"] == set(range(101, 201))
    assert rows["turned#1"]["inversion"] == set(range(302, 400))  # its end bases are unchanged
    assert rows["gained#1"]["insertion"] == {300}
    assert "+120 bp" in texts(picture, "length")
    insertion = picture.find(f".//{SVG}g[@class='variant insertion']/{SVG}rect")
    assert float(insertion.get("width")) == pytest.approx(120 / 560 * int(picture.get("data-plot")))


def test_no_copy_is_not_the_same_as_not_assembled(pinned, rearranged):
    rows = cells(drawn(pinned, rearranged, region="chr1"))
    assert rows["samples", "lost#1"]["passes-0"] == set(range(101, 201))
    assert rows["samples", "broken#1"] == {"passes-1": {*range(1, 101), *range(201, 561)}}


def test_a_reference_in_pieces(pinned, file):
    lines = [
        "S 1 ACG",
        "S 2 ACGT",
        "W r 0 c 10 13 >1",
        "W r 0 c 600000 600004 >2",
        "W a 1 c 0 3 >1",
    ]
    text = "".join(line.replace(" ", "\t") + "\n" for line in lines)
    pinned.run(file(text, ".gfa"), name="in pieces", reference="r")
    assert cells(drawn(pinned, "in pieces", region="c")) == {
        ("reference", "r#0"): {"passes-1": {1, 560}},
        ("samples", "a#1"): {"passes-1": {1}},
    }
    between = drawn(pinned, "in pieces", region="c:300000-300050")
    assert texts(between, "note") == ["The graph has none of this region."]


def test_a_graph_with_no_samples_shows_its_snarls(pinned, file):
    text = gfa({"1": "AC", "2": "G" * 60, "3": "TT"}, {"r#0#c": "1+,2+,3+"}) + "L\t1\t+\t3\t+\t0M\n"
    pinned.run(file(text, ".gfa"), name="no samples")
    mark = drawn(pinned, "no samples", region="c").find(f".//{SVG}g[@class='variant site']")
    assert mark.find(f"{SVG}title").text == ">1>3, up to 60 bp"


def test_rows_are_chosen_and_sorted(cli, server, small, tmp_path):
    def rows(*options):
        cli("show", small, "--region", "chr6", *options, "-o", output, server=server)
        return [name for _, name in cells(ElementTree.parse(output).getroot())]

    output = tmp_path / "rows.svg"
    assert sorted(rows("--samples", "A,C#2")) == ["A#1", "A#2", "C#2", "ref#0"]
    assert set(rows("--sort-at", "11")[1:4]) == {"A#1", "A#2", "B#2"}
    by_deletion = rows("--sort-at", ">4>6")
    assert (by_deletion[1], by_deletion[-1]) == ("B#1", "C#2")


def test_bases_across_tiles_strands_and_overlaps(pinned, file, monkeypatch):
    monkeypatch.setattr("ultralca.store.packed.locus_tables.TILE_SHIFT", 2)
    lines = ["S 1 ACGTTGA", "S 2 GGATCTC", "S 3 CA", "S 4 CT", "S 5 GGTAC"]
    lines += ["L 1 + 2 - 2M", "L 2 - 3 + 0M", "L 2 - 4 + 0M", "L 3 + 5 + 0M", "L 4 + 5 + 0M"]
    lines += ["P ref#0#c:10-29 1+,2-,3+,5+ *", "P A#1#c 1+,2-,4+,5+ *"]
    text = "".join(line.replace(" ", "\t") + "\n" for line in lines)
    pinned.run(file(text, ".gfa"), name="spelled", reference="ref")
    whole = "ACGTTGA" + "GATCC" + "CA" + "GGTAC"
    assert "".join(texts(drawn(pinned, "spelled", region="c"), "base")) == whole + "T"
    assert "".join(texts(drawn(pinned, "spelled", region="c:16-20"), "base")) == whole[5:10]


@needs_public
def test_copies_are_those_of_the_paths(pinned):
    graph, first = PUBLIC / "chr6.C4.gfa.gz", 31_984_500
    pinned.run(graph, name="drawn C4", reference="grch38")
    rows = cells(drawn(pinned, "drawn C4", region=f"chr6:{first}-{first + 559}"))
    plain = PlainGraph(graph)
    visits = {haplotype_of(name): Counter() for name in plain.steps}
    for name, steps in plain.steps.items():
        visits[haplotype_of(name)].update(step[0] for step in steps)
    seen = Counter()
    for segment, _, begin, end in plain.steps["grch38#chr6"]:
        if end - begin >= 50 and first <= begin < first + 560:
            for (_, name), layers in rows.items():
                assert begin - first + 1 in layers[f"passes-{visits[name][segment]}"]
                seen[visits[name][segment]] += 1
    assert set(seen) == {0, 1, 2, 3}


def test_format_2_is_drawn_from_its_sites(pinned):
    restore(pinned, json.loads((FIXTURES / "format_2" / "dump.json").read_text()))
    try:
        picture = drawn(pinned, "format 2", gene="REP", by="place")
    finally:
        pinned.drop("format 2")
    assert "ultralca classify" in texts(picture, "note")[0]
    assert any("passes-2" in layers for layers in cells(picture).values())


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
    monkeypatch.setattr("ultralca.store.packed.locus_tables.TILE_SHIFT", 12)
    monkeypatch.setattr("ultralca.variation.tables.variant_batches.BATCH_BYTES", 1 << 15)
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


def test_a_wide_view_of_format_3(pinned, monkeypatch):
    monkeypatch.setattr(locus_contents, "WIDEST_DETAILED", 10)
    restore(pinned, json.loads((FIXTURES / "format_3" / "dump.json").read_text()))
    try:
        picture = drawn(pinned, "format 3", region="chr3")
    finally:
        for name in ("format 3", "genome 3"):
            pinned.drop(name)
    mark = picture.find(f".//{SVG}g[@class='variant deletion']")
    assert mark.get("data-id") == "ref#0#chr3-25-DEL-1"
    assert mark.find(f"{SVG}title").text.endswith("in 1 of 2 (50 %)")
    assert cells(picture)["samples", "a#1"]["deletion"] == set(range(26, 87))


def test_the_pixels_of_a_crowded_page_are_the_shapes_of_a_file(pinned, rearranged, monkeypatch):
    monkeypatch.setattr(locus_cells, "_MOST_BOXES", 0)
    view = Explorer(pinned).view(rearranged, LocusChoice(region="chr1"), (1400, 700), False, None)
    screen = ElementTree.fromstring(view.svg)
    names = [name for group, name in cells(screen) if group == "samples"]
    url = screen.findall(f".//{SVG}image")[-1].get("href")
    pixels = np.array(
        Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2]))).convert("RGBA")
    )
    for (_, name), layers in list(cells(drawn(pinned, rearranged, region="chr1")).items())[1:]:
        row = pixels[names.index(name)]
        painted = {(x + 1, f"#{bytes(own[:3]).hex()}") for x, own in enumerate(row) if own[3]}
        colours = {KIND_NAMES[kind]: colour for kind, colour in locus_cells.COLOURS.items()}
        assert painted == {(x, colours[own]) for own in colours for x in layers.get(own, ())}
