"""The page shows the catalogue: whatever names a variant opens it, with the VCF's numbers."""

import csv
import functools
import io
import re

import pytest
from playwright.sync_api import expect

from tests.data import GRAPHS, needs_public
from tests.service.using import address, click, facts, point, search, settle, table, visit
from tests.store.queries.graphs import gfa
from tests.variants.genomes import Segments
from tests.variants.reading import read_repeats, written_repeats
from tests.variants.test_events import catalogue, public
from ultralca import Selection

HERV = "grch38#chr6-32017421-DEL-1"

# Of each mark and label: its id and text, and the id of what a click on that text would hit.
DRAWN = """() => [...document.querySelectorAll("#picture [data-id]")].map((own) => {
  const text = own.querySelector("text");
  const box = text.getBoundingClientRect();
  const hit = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
  return [own.dataset.id, text.textContent, hit?.closest("[data-id]")?.dataset.id];
})"""


@functools.cache
def events_of(graph):
    return {record.id: record for record in catalogue(public(graph))}


def cells_of(record):
    """Type, class, length and frequency, as the table and the panel write them."""
    info = record.info
    length, count, total = abs(int(info["SVLEN"])), int(info["AC"]), int(info["AN"])
    return [
        info["SVTYPE"],
        info["CLASS"],
        f"{length:,}",
        f"{count} of {total} ({count / total:.0%})".replace("%", " %"),
    ]


def check_open(tab, record):
    own = facts(tab)
    assert own["Id"] == record.id
    length = own["Length"].removesuffix(" bp")
    assert [own["Type"], own["Class"], length, own["Frequency"]] == cells_of(record)
    assert tab.locator(".variant.open").get_attribute("data-id") == record.id
    assert tab.locator(".marker.open").count() == 1
    fields = tab.locator(".sequence input").evaluate_all("own => own.map(field => field.value)")
    before = fields[0][: len(record.ref) != len(record.alt)]
    assert fields == [before + record.ref, before + record.alt]


def size_in(label):
    number, unit = re.findall(r"([\d.]+) (bp|kb)", label)[0]
    return pytest.approx(float(number) * (1000 if unit == "kb" else 1), abs=50 * (unit == "kb"))


@needs_public
@pytest.mark.parametrize("graph", GRAPHS)
def test_cards_rows_marks_and_labels(tab, service, stored_public, graph):
    events = events_of(graph)
    repeats = {own.info["TRID"]: own for own in read_repeats(written_repeats(public(graph)))}
    visit(tab, service, graph=stored_public(graph))
    listed = table(tab)
    while tab.locator("#variants button:enabled", has_text="Next").count():
        click(tab, tab.get_by_role("button", name="Next"))
        listed += table(tab)
    assert {row[0]: row[1:5] for row in listed} == {id: cells_of(r) for id, r in events.items()}
    lengths = [int(row[3].replace(",", "")) for row in listed]
    assert lengths == sorted(lengths, reverse=True) and len(listed) == len(events)

    for at in (0, 3):
        click(tab, tab.locator(".above .places a").nth(at))
        check_open(tab, events[listed[at][0]])
        tab.go_back()
        settle(tab)

    click(tab, tab.locator(".below .places a").last)  # the contig
    drawn = tab.evaluate(DRAWN)
    assert len(drawn) > 5
    for id, text, hit in drawn:
        assert hit == id, text
        if id in repeats:
            assert size_in(text) == len(repeats[id].info["MOTIFS"].split(",")[0])
            continue
        record = events[id]
        is_replaced = record.info["SVTYPE"] == "CPX"
        padding = len(record.ref) != len(record.alt)
        assert size_in(text) == (
            len(record.ref) - padding if is_replaced else abs(int(record.info["SVLEN"]))
        )
        assert not text.endswith(")") or text.endswith(f"({record.info['AC']})")
    id = next(id for id, *_ in drawn if id in events)
    click(tab, tab.locator(f".variant[data-id='{id}'] text"))
    check_open(tab, events[id])


@needs_public
def test_a_label_in_a_row_and_a_repeat(tab, service, c4):
    visit(tab, service, graph=c4, region="chr6", samples=["HG01978", "HG00438"])
    repeat = tab.locator(".variant.repeat")
    expect(repeat.locator("text")).to_have_text("32.7 kb \N{MULTIPLICATION SIGN} 1 to 3")
    shades = tab.locator(".cells [class^=repeat]").evaluate_all(
        "own => own.map(a => a.classList[0])"
    )
    assert set(shades) == {"repeat-0", "repeat-2", "repeat-4"}
    click(tab, tab.locator(".marks [data-id]", has_text="+32.7 kb"))
    check_open(tab, events_of("C4")["grch38#chr6-32029355-INS-2"])

    click(tab, repeat)
    expect(tab.locator("#variant h2")).to_have_text("Repeat of 32.7 kb, 1 to 3 copies")
    assert [row[2] for row in table(tab, ".events")] == [
        "13 of 89 (15 %)",
        "4 of 89 (4 %)",
        "1 of 89 (1 %)",
    ]
    click(tab, tab.locator("#variant").get_by_text("Sort rows here"))
    assert tab.locator(".row").nth(1).get_attribute("data-name") == "HG01978#2"
    assert tab.locator(".row").nth(1).get_attribute("data-copies").startswith("C4A: 3, ")
    expect(tab.locator(".legend .note").first).to_contain_text("other genes with the same segments")
    assert {"1", "2", "3"} <= set(tab.locator(".copy-number").all_text_contents())


@needs_public
def test_the_panel_of_an_event(tab, service, c4, pinned):
    visit(tab, service, graph=c4, by="Superpopulation")
    search(tab, HERV)
    check_open(tab, events_of("C4")[HERV])
    expect(tab.locator("#variant [data-group=AFR] .share")).to_have_text("33 of 38 (87 %)")
    tags = pinned.query("tags", {"graph": c4, "id": HERV}).records()
    snps = [row["id"] for row in tags if row["type"] == "SNP"]
    expect(tab.locator(".tags tbody code")).to_have_text(snps)
    assert snps

    tab.locator("#variant").get_by_text("Each haplotype").click()
    tab.locator("#variant .haplotypes input").fill("afr without")
    assert len(table(tab, "#variant .haplotypes")) == 38 - 33

    tab.locator("#picture").focus()
    search(tab, ">214>1548")
    ((children,),) = pinned.query(
        "MATCH (:Snarl {graph: $g, id: $id})<-[:PARENT]-(c {trivial: false}) RETURN count(c)",
        {"g": c4, "id": ">214>1548"},
    ).rows
    assert len(table(tab, ".nested")) == children > 200
    tab.locator(".nested").get_by_role("button", name="bases inside").click()
    sizes = [int(row[2].replace(",", "")) for row in table(tab, ".nested")]
    assert sizes == sorted(sizes)
    click(tab, tab.locator(".nested .link").first)
    assert tab.locator(".marker.open").count() == 1 and tab.locator(".base").count()


@needs_public
def test_the_table_sorts_filters_and_saves(tab, service, c4):
    def lengths():
        settle(tab)
        return [row[3] for row in table(tab)]

    region = "grch38#chr6:31980000-32040000"
    visit(tab, service, graph=c4, region=region)
    tab.get_by_label("Table", exact=True).check()
    settle(tab)
    with tab.expect_download() as download:
        tab.get_by_text("Save table").click()
    saved = csv.DictReader(io.StringIO(download.value.path().read_text()), delimiter="\t")
    records = catalogue(public("C4"), Selection(region=region))
    assert sorted((row["id"], row["count"], row["total"]) for row in saved) == sorted(
        (record.id, record.info["AC"], record.info["AN"]) for record in records
    )
    expect(tab.locator("#variants .count")).to_contain_text(f"{len(records)} variants in view")

    tab.get_by_label("Class").select_option("repeat")
    assert lengths() == ["32,739", "32,737", "26,368"]
    tab.locator("#variants").get_by_role("button", name="Carriers").click()
    assert lengths() == ["32,737", "26,368", "32,739"]
    tab.get_by_label("Class").select_option("")
    tab.get_by_label("Least length").fill("50")
    tab.get_by_label("Greatest length").fill("7000")
    assert lengths() == ["6,367", "120", "6,367"]
    tab.get_by_label("Gene", exact=True).fill("herv")
    assert lengths() == ["6,367", "6,367"]
    tab.get_by_label("Least frequency").fill("50")
    settle(tab)
    tab.reload()
    assert lengths() == ["6,367"]
    click(tab, tab.locator("#variants tbody tr"))
    check_open(tab, events_of("C4")[HERV])
    assert address(tab)["region"] == region


@needs_public
def test_the_first_screen_has_a_first_look(tab, service, c4, pinned):
    visit(tab, service, graph=c4)
    for section in ("growth", "components"):
        tab.locator(f"#{section} img").evaluate("image => image.decode()")
    rows = pinned.query("haplotypes", {"graph": c4}).records()
    flagged = [row["haplotype"] for row in rows if row["flags"]]
    assert [row[0] for row in table(tab, "#haplotypes")] == flagged != []


def test_long_alleles_that_differ_in_one_base_are_a_rare_snp(tab, service, pinned, file):
    s = Segments(seed=5)
    allele = s[s.new(60)]
    other = allele[:30] + ("A" if allele[30] != "A" else "C") + allele[31:]
    sequences = {1: s[s.new(70)], 2: allele, 3: other, 4: s[s.new(70)]}
    paths = {f"s{n}#1#c": "1+,2+,4+" for n in range(470)}
    paths = {"ref#0#c": "1+,2+,4+", "rare#1#c": "1+,3+,4+", **paths}
    pinned.run(file(gfa(sequences, paths), ".gfa"), name="one base", reference="ref")
    visit(tab, service, graph="one base", region="c:41-161", samples="rare")
    assert not tab.locator(".replacement").count()
    tab.mouse.click(*point(tab, "rare#1", 101))
    expect(tab.locator("#variant .share")).to_have_text("1 of 471 (0.21 %)")
    assert facts(tab)["Id"] == "ref#0#c-101-SNP-1"
