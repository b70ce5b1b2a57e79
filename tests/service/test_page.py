"""The page in a real Chromium, used as a researcher would."""

import re
import socket
from collections import Counter
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.annotations.plain import PlainGraph
from tests.annotations.test_c4 import GRAPH, TABLE
from tests.data import needs_public
from tests.servers import throwaway_server
from tests.service.conftest import serving
from tests.service.using import address, carriers, notes, point, rows, save, search, settle, visit
from tests.store.queries import graphs


def common_snp(vcf, first, last):
    """Its position, bases and carriers."""
    header, *records = (line.split("\t") for line in vcf.splitlines() if line[:2] != "##")
    for record in records:
        having = {
            f"{sample}#{number}"
            for sample, genotype in zip(header[9:], record[9:], strict=True)
            for number, allele in enumerate(genotype.split("|"), 1)
            if allele == "1"
        }
        is_snp = len(record[3] + record[4]) == 2 and first < int(record[1]) < last
        if is_snp and len(having) > 20 and "chm13#1" not in having:
            return int(record[1]), record[3], record[4], having
    raise AssertionError("no such SNP")


@needs_public
def test_a_day_with_c4(tab, service, c4, cli, pinned_server, tmp_path, monkeypatch):
    visit(tab, service, graph=c4)
    assert "token" not in tab.url
    expect(tab.locator(".places a").first).to_contain_text(re.compile(r"[34]\d\.\d kb"))

    tab.keyboard.press("/")
    tab.keyboard.type("c4a")
    expect(tab.get_by_role("option").filter(has_text="gene").locator("b")).to_have_text(
        ["C4A", "C4A_HERV-K"]
    )
    tab.keyboard.press("ArrowDown")
    tab.keyboard.press("Enter")
    expect(tab.locator("#place")).to_contain_text("grch38#chr6:31,979,480-32,005,259")
    assert len(rows(tab)) == 90

    tab.get_by_label("Group by").select_option("Superpopulation")
    labels = ["reference", "AFR", "AMR", "EAS", "SAS", "ungrouped"]
    expect(tab.locator(".group .label")).to_have_text(labels)

    # The site VCF is made by another route than the rows are. This SNP is before the repeat.
    vcf = cli("export", c4, "--format", "vcf", server=pinned_server).stdout
    position, ref, alt, having = common_snp(vcf, 31_979_600, 31_980_700)
    carrier = min(having)
    while not tab.locator(".base").count():
        tab.mouse.move(*point(tab, carrier, position))
        before = tab.url
        tab.mouse.wheel(0, -500)
        expect(tab).not_to_have_url(before)
        settle(tab)
    first = int(re.search(r":(\d+)-", address(tab)["region"])[1])
    assert tab.locator(".group").first.locator(".base").all_text_contents()[position - first] == ref
    tab.mouse.click(*point(tab, carrier, position))
    expect(tab.locator("#variant h2")).to_have_text(f"SNP, {ref} → {alt}")
    assert carriers(tab, "Carriers", "With the SNP") == having
    table = [line.split("\t") for line in TABLE.read_text().splitlines()]
    african = sum(name[:-2] in {row[0] for row in table if row[5] == "AFR"} for name in having)
    bar = tab.locator("#variant [data-group=AFR] title").first
    expect(bar).to_have_text(f"AFR: With the SNP, {african} of 44")
    tab.locator("#variant").get_by_text("Sort rows here").click()
    expect(tab.locator("#chips")).to_contain_text(f"Sorted at {position}")
    assert set(rows(tab)[1 : 1 + african]) <= having

    search(tab, ">214>1548")
    expect(tab.locator("#site .why")).to_contain_text("because it holds a cycle")
    copies = PlainGraph(GRAPH).copies("grch38#chr6", 31_982_058, 32_002_681)
    assert Counter(copies.values())[3] == 5
    assert carriers(tab, "Copies", "3 copies") == {name for name in copies if copies[name] == 3}
    assert 3 <= tab.locator("[data-title=Structures] .choice").count() <= 10
    tab.locator(".bubble img").evaluate("image => image.decode()")
    tab.locator(".nested .link").first.click()
    tab.locator("#around").get_by_text(">214>1548").click()
    expect(tab.locator("#site h2")).to_have_text("Site >214>1548")

    monkeypatch.chdir(tmp_path)
    for label in ("VCF", "VCF of variants", "Catalogue", "FASTA", "SVG", "PNG"):
        saved, arguments = save(tab, label)
        cli(*arguments, server=pinned_server)
        assert saved == (tmp_path / arguments[-1]).read_bytes()
        assert label != "VCF" or b"\t>214>1548\t" in saved


def test_the_address_holds_the_view(tab, service, small):
    visit(tab, service, graph=small, region="chr6:1-80", by="place")
    search(tab, "A")
    assert rows(tab) == ["ref#0", "A#1", "A#2"]
    tab.keyboard.press("ArrowRight")
    expect(tab).to_have_url(re.compile("chr6:21-100"))
    tab.keyboard.press("-")
    expect(tab).to_have_url(re.compile("chr6:1-133"))
    tab.keyboard.press("n")
    expect(tab.locator("#variant h2")).to_have_text("SNP, A → C")
    tab.reload()
    expect(tab.locator("#variant h2")).to_have_text("SNP, A → C")
    tab.keyboard.press("Escape")
    expect(tab.locator("#panel")).to_be_hidden()
    tab.go_back()
    expect(tab.locator("#variant h2")).to_be_visible()
    while "samples" in address(tab):
        tab.go_back()
    expect(tab.locator(".row")).to_have_count(7)
    expect(tab.locator("#place")).to_have_text("ref#0#chr6:1-80 (80 bp)")
    x, y = point(tab, "A#1", 61)
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(point(tab, "A#1", 21)[0], y, steps=3)
    tab.mouse.up()
    expect(tab).to_have_url(re.compile("chr6:41-120"))
    search(tab, "B#1#b1:22-31")
    assert notes(tab) == ["The reference has 'B#1#b1:22-31' at ref#0#chr6:62-71."]
    assert address(tab)["region"] == "ref#0#chr6:22-111"  # with a margin


def test_names_stay_text(tab, service, pinned, file):
    odd = "<img/src=x/onerror=alert(1)>&\"'"
    text = graphs.gfa(
        {"1": "ACGT", odd: "A" * 60, "3": "TTGA"},
        {f"ref#0#{odd}": f"1+,{odd}+,3+", f"{odd}#1#a": "1+,3+"},
    )
    pinned.run(file(text, ".gfa"), name=odd, reference="ref")
    genes, table = file(f"{odd}\t1\t66\t{odd}\n"), file(f"id\t{odd}\n{odd}\t{odd}\n")
    pinned.annotate(odd, genes=genes, samples=table)
    visit(tab, service, graph=odd)
    expect(tab.locator("h1")).to_have_text(odd)
    tab.locator(".places a").first.click()
    tab.get_by_label("Group by").select_option(odd)
    expect(tab.locator(".group")).to_have_count(2)
    tab.locator(".variant").focus()
    tab.keyboard.press("Enter")
    assert carriers(tab, "Carriers", "With the deletion") == {f"{odd}#1"}
    tab.locator("#text").fill("<img")
    expect(tab.locator("#suggestions b").first).to_have_text(odd)
    assert tab.locator("img:not([src^='data:image/svg'])").count() == 2  # the icon and the drawing


def test_empty_waiting_wrong_and_lost(tab_with_failures, service, small):
    tab = tab_with_failures
    visit(tab, service, graph=small, region="chr6:1-8")
    expect(tab.locator(".note")).to_have_text("No haplotype has a variant in this region.")
    held = []
    tab.route("**/page/view*", lambda route: held.append(route))
    tab.keyboard.press("-")
    expect(tab.locator("#waiting")).to_have_text("Loading…")
    while not held:
        tab.wait_for_timeout(20)
    held[0].abort()
    expect(tab.get_by_role("alert")).to_contain_text("The service does not answer")
    tab.unroute("**/page/view*")
    tab.get_by_text("Try again").click()
    expect(tab.locator(".cells .substitution")).to_have_count(1)
    expect(tab.get_by_role("alert")).to_be_hidden()
    tab.locator("#text").fill("chr6:900-1000")
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("alert")).to_contain_text("is outside the graph")
    tab.context.clear_cookies()
    tab.reload()
    tab.get_by_label("Token").fill("an old one")
    tab.keyboard.press("Enter")
    expect(tab.get_by_role("alert")).to_contain_text("That token is wrong")
    tab.get_by_label("Token").fill(service.token)
    tab.keyboard.press("Enter")
    expect(tab.locator(".row")).to_have_count(7)


def test_an_empty_database_gets_the_demo_and_is_followed_to_a_new_port(tab):
    with throwaway_server() as server, serving({"ULTRALCA_HOME": str(server.home)}) as service:
        tab.goto(service.address)
        expect(tab.locator("h1")).to_have_text("demo")
        sites = tab.locator(".below .places").first.locator("b")
        expect(sites.first).to_have_text(">325>327, up to 262 bp")
        assert [text.partition(",")[0] for text in sites.all_text_contents()[1:3]] == [
            ">142>155",
            ">107>109",
        ]
        expect(tab.locator("#growth img")).to_be_visible()

        port = urlsplit(server.status().bolt_uri).port
        server.stop()
        with socket.create_server(("127.0.0.1", port)):
            assert urlsplit(server.start().bolt_uri).port != port
        search(tab, "DUP1")
        tab.get_by_label("Group by").select_option("population")
        expect(tab.locator(".group")).to_have_count(3)


def test_a_sample_with_a_comma_can_be_chosen(tab, service, pinned, file):
    walks = {"ref": ">1>2>4", "a": ">1>3>4", "b": ">1>3>4", "a,b": ">1>3>4"}
    lines = ["S 1 ACGT", "S 2 A", "S 3 C", "S 4 GGT"]
    lines += [f"L {one} + {other} + 0M" for one, other in ("12", "13", "24", "34")]
    lines += [f"W {sample} 1 c 0 8 {walk}" for sample, walk in walks.items()]
    text = "".join(line.replace(" ", "\t") + "\n" for line in lines)
    pinned.run(file(text, ".gfa"), name="with a comma")

    def shown():
        names = tab.locator(".row").evaluate_all("rows => rows.map(row => row.dataset.name)")
        return set(names) - {"ref#1"}

    visit(tab, service, graph="with a comma", region="c")
    search(tab, "a,b")
    assert shown() == {"a,b#1"}
    visit(tab, service, graph="with a comma", region="c")
    for sample in "ab":
        search(tab, sample)
    assert shown() == {"a#1", "b#1"}
    saved = tab.locator("#files a[href*='format=vcf']").first.get_attribute("href")
    assert "\tFORMAT\ta\tb\n" in tab.request.get(f"{service.origin}/{saved}").text()
