"""The page says what the CLI says, and its address is all of its state."""

import re

import pytest
from playwright.sync_api import expect

from tests.annotations.conftest import PATHS, SEQUENCES
from tests.data import needs_public
from tests.service.using import address, click, notes, press, rows, save, search, settle, visit
from tests.store.queries.graphs import gfa
from tests.variants.genomes import Segments


def marked_bases(tab):
    """The reference's positions under the marks of a search, to within a pixel."""
    first, last = map(int, re.search(r":(\d+)-(\d+)", address(tab)["region"]).groups())
    plot = tab.locator(".row .band").first.bounding_box()
    pixel = (last - first + 1) / plot["width"]
    boxes = [marker.bounding_box() for marker in tab.locator(".marker.found").all()]
    middles = sorted(box["x"] + box["width"] / 2 - plot["x"] for box in boxes)
    assert all(20 < x < plot["width"] - 20 for x in middles)
    return [pytest.approx(first - 0.5 + x * pixel, abs=max(pixel, 0.6)) for x in middles]


@needs_public
def test_a_base_of_a_haplotype_that_lies_at_two_places(tab, service, c4, pinned):
    position = "HG00438#1#JAHBCB010000040.1:24290000"
    places = [row["position"] for row in pinned.locate(c4, position, on="grch38")]
    visit(tab, service, graph=c4)
    search(tab, position)
    tab.reload()
    settle(tab)
    assert marked_bases(tab) == places and len(places) == 2
    assert all(str(place) in " ".join(notes(tab)) for place in places)
    row = tab.locator(".row[data-name='HG00438#1'] .band").bounding_box()
    pins = [pin.bounding_box() for pin in tab.locator(".marker.pin").all()]
    assert [row["y"] <= pin["y"] + 5 <= row["y"] + row["height"] for pin in pins] == [True, True]
    note, picture = (tab.locator(part).bounding_box() for part in ("#notes", "#workspace"))
    assert note["y"] + note["height"] <= picture["y"]
    tab.get_by_label("Close the note").first.click()
    press(tab, "+")
    assert len(notes(tab)) == 1


def test_a_base_that_the_reference_lacks(tab, service, small, cli, pinned_server):
    visit(tab, service, graph=small)
    search(tab, "A#1#a1:11")
    sentence = "The reference lacks 'A#1#a1:11-11', and has ref#0#chr6:10-12 around it."
    assert notes(tab) == [sentence]
    assert marked_bases(tab) == [11]
    assert sentence in cli("export", small, "--region", "A#1#a1:11-11", server=pinned_server).stderr


@pytest.fixture(scope="module")
def long_gfa(file):
    """A SNP after every 1,000 bases."""
    s = Segments(seed=7)
    flanks = [s.new(1000) for _ in range(20)]
    alleles = [(s.of("A"), s.of("C")) for _ in flanks]
    steps = [
        [x for pair in zip(flanks, own, strict=True) for x in pair]
        for own in zip(*alleles, strict=True)
    ]
    last = s.new(1000)
    return file(s.graph({"ref#0#c": [*steps[0], last], "a#1#c": [*steps[1], last]}), ".gfa")


@pytest.mark.parametrize("genome", [None, "genome of a part"])
def test_the_edges_of_a_part(tab, service, pinned, long_gfa, genome):
    regions = ["c:3500-5500", "c:12500-14500"]
    name = pinned.run(
        long_gfa, name=None if genome else "edges", genome=genome, region=regions
    ).name
    visit(tab, service, graph=name)
    expect(tab.locator(".below h2")).to_have_text("Stored regions")
    search(tab, "c:1000-5000")
    assert "'c:1000-5000' reaches outside it, so the rest is not shown" in notes(tab)[0]
    press(tab, "ArrowLeft")
    assert any(re.fullmatch(r"What is stored of ref#0#c begins at [\d,]+\.", n) for n in notes(tab))
    click(tab, tab.get_by_text("All that is stored"))
    expect(tab.get_by_text("not stored", exact=True)).to_have_count(2)
    visit(tab, service, graph=name, region="c:5200-9000")
    expect(tab.locator(".legend .note")).to_contain_text("nothing is known of the rest")
    expect(tab.locator(".legend .note")).not_to_contain_text("No haplotype")


@needs_public
def test_a_vcf_that_lacks_variation_says_so(tab, service, stored_public):
    visit(tab, service, graph=stored_public("yeast"), region="CASBJU01:20000-30000")
    assert b"#CHROM" in save(tab, "VCF")[0]
    (note,) = notes(tab)
    assert "Some variation is missing" in note and "The VCF of variants has" in note


def test_a_failed_save_says_so(tab_with_failures, service, pinned, small_gfa):
    tab = tab_with_failures
    visit(tab, service, graph=pinned.run(small_gfa, name="soon gone").name, region="chr6")
    tab.get_by_text("Save", exact=True).click()
    for command in tab.locator("#files code").all():
        assert command.evaluate("own => own.scrollHeight <= own.clientHeight")
    pinned.drop("soon gone")
    tab.locator("#files").get_by_role("link", name="FASTA").click()
    expect(tab.get_by_role("alert")).to_contain_text(re.compile("Nothing was saved.*soon gone"))


def test_a_graph_with_no_sequences_offers_only_pictures(tab, service, pinned, file):
    text = re.sub(
        r"(?m)^(S\t\w+)\t(\w+)$", lambda s: f"{s[1]}\t*\tLN:i:{len(s[2])}", gfa(SEQUENCES, PATHS)
    )
    pinned.run(file(text, ".gfa"), name="served unspelled")
    visit(tab, service, graph="served unspelled", region="chr6")
    assert tab.locator("#files a").all_text_contents() == ["SVG", "PNG"]


def test_a_graph_that_is_replaced_and_then_dropped(tab_with_failures, service, pinned, store, file):
    tab = tab_with_failures  # a picture that is refused is how the page learns of it
    store(pinned)
    name = store(pinned)
    snp = "ref#0#chr6-11-SNP-1"
    visit(tab, service, graph=name, region="chr6:1-80", by="place", samples=["A", "B"], variant=snp)
    expect(tab.locator("#variant [data-group=all] .share")).to_have_text("3 of 6 (50 %)")
    fewer = {path: steps for path, steps in PATHS.items() if not path.startswith("B")}
    pinned.run(file(gfa(SEQUENCES, fewer), ".gfa"), name=name, replace=True)
    press(tab, "+")
    expect(tab.locator("#variant [data-group=all] .share")).to_have_text("2 of 4 (50 %)")
    assert "by" not in address(tab) and rows(tab) == ["ref#0", "A#1", "A#2"]
    expect(tab.get_by_label("Group by")).to_be_hidden()
    for words in ("was changed", "no column 'place'", "no sample 'B'"):
        assert any(words in note for note in notes(tab))
    expect(tab.get_by_role("alert")).to_be_hidden()
    tab.go_back()
    settle(tab)
    assert rows(tab) == ["ref#0", "A#1", "A#2"]

    pinned.drop(name)
    press(tab, "+")
    assert any(f"No graph {name!r} is stored any more" in note for note in notes(tab))
    expect(tab.get_by_role("alert")).to_be_hidden()
    assert name not in tab.locator("#graph option").all_text_contents()
    expect(tab.locator("#graph")).to_have_value(address(tab)["graph"])
    expect(tab.locator("h1")).to_have_text(address(tab)["graph"])


def test_an_unknown_site_leaves_no_panel(tab, service, small):
    visit(tab, service, graph=small, region="chr6", site=">98>99")
    assert notes(tab) == ["The graph has no site '>98>99'."]
    expect(tab.locator("#panel")).to_be_hidden()


@needs_public
def test_the_address_has_the_copy_of_a_repeat(tab, service, c4):
    def without_the_herv():
        alleles = tab.locator("#site [data-title^='Alleles at copy'] .choice")
        short = alleles.filter(has_text=re.compile(r", \d\d bp")).locator(".count")
        return sum(map(int, short.all_text_contents()))

    visit(tab, service, graph=c4, region="chr6", variant="grch38#chr6-32017421-DEL-1")
    click(tab, tab.locator("#site h2 .link"))
    assert (address(tab)["site"], address(tab)["copy"]) == (">315>455", "2")
    tab.reload()
    settle(tab)
    assert without_the_herv() == 57
    tab.get_by_label("Copy").select_option("1")
    settle(tab)
    assert (address(tab)["copy"], without_the_herv()) == ("1", 2)
    assert tab.locator(".marker.open").count() == 1


def test_each_sample_has_a_chip_and_a_member_may_lack_one(tab, service, pinned, file):
    files = [
        file(
            gfa(
                SEQUENCES, {p.replace("chr6", contig): s for p, s in PATHS.items() if p[0] != gone}
            ),
            ".gfa",
        )
        for contig, gone in (("x", "B"), ("y", "Z"))
    ]
    pinned.run_many(files, genome="one lacks B", reference="ref")
    visit(tab, service, graph="one lacks B", region="y")
    search(tab, "A,B,C#2")
    assert sorted(rows(tab)) == ["A#1", "A#2", "B#1", "B#2", "C#2", "ref#0"]
    search(tab, "x")
    assert sorted(rows(tab)) == ["A#1", "A#2", "C#2", "ref#0"]
    click(tab, tab.get_by_role("button", name="A \N{MULTIPLICATION SIGN}"))
    assert sorted(rows(tab)) == ["C#2", "ref#0"]
