from tests.views import graphs
from ultralca.api.exploring.reporting import _totals
from ultralca.store.access import catalog


def rows(page, section):
    return page.eval_on_selector_all(
        f"#{section} tbody tr", "rows => rows.map(row => [...row.cells].map(c => c.textContent))"
    )


def charts_drawn(page):
    return page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length")


def test_the_numbers(cli, server, nested, visit, tmp_path):
    cli("report", nested, "-o", tmp_path / "report.html", server=server)
    page = visit(tmp_path / "report.html")
    terms = (page.locator(f"#summary {tag}").all_inner_texts() for tag in ("dt", "dd"))
    assert dict(zip(*terms, strict=True)) == {
        "segments": "8",
        "links": "10",
        "bases": "21",
        "paths": "10",
        "haplotypes": "8",
        "components": "1",
        "snarls": "2",
        "ultrabubbles": "2",
        "of them trivial": "0",
        "rejected snarls": "0",
    }
    assert page.get_attribute("#kinds img", "alt") == "SNP: 1; complex: 1"
    # A SNP, and AGGG for GGTAAC as two indels; each has two carriers. The last column is "complex".
    assert rows(page, "sizes") == [["0-1", "1", "0", "0"], ["2-4", "0", "2", "0"]]
    assert rows(page, "nesting") == [["0", "0", "0", "1"], ["1", "1", "0", "0"]]
    assert rows(page, "frequencies") == [["2", "1", "2", "0"]]
    assert rows(page, "largest") == [
        [">a>g", "complex", "ref#1#chr1:106-111", "2 to 6 bp", "6", "0", "3"],
        [">b>e", "SNP", "ref#1#chr1:108", "1 bp", "2", "1", "2"],
    ]
    assert charts_drawn(page) == 3 + 5


def test_rejected_snarls_of_a_graph_with_no_paths(database, load, visit, tmp_path):
    walks = ["s+ a+ t+ b+ u+ c+ v+ d+ w+", "s+ t+ u+ v+ w+", "a+ a+", "b+ b+", "c+ x+"]
    database.report(load("faults", graphs.plain(*walks)), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert rows(page, "rejected") == [
        [">s>t", "a", "", "1", "1"],
        [">t>u", "b", "", "1", "1"],
        [">u>v", "x", "", "2", "2"],
    ]
    assert "cycle: 2 snarls" in page.inner_text("#rejected")
    assert "no P or W lines" in page.inner_text("#frequencies")
    assert charts_drawn(page) == 3


def test_a_graph_with_no_bubbles(pinned, load_pinned, visit, tmp_path):
    pinned.report(load_pinned("line", graphs.plain("a+ b+")), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert "no variation" in page.inner_text("#empty")
    assert charts_drawn(page) == 0


def test_a_thousand_contigs(pinned, load_pinned, visit, tmp_path):
    pinned.report(load_pinned("contigs", graphs.snps(1, 1000)), tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert "25 contigs have the most; 975 lie on others" in page.inner_text("#density")
    assert charts_drawn(page) == 6 + 25
    assert (tmp_path / "report.html").stat().st_size < 1_000_000


def test_density_counts_each_bubble_in_its_window(pinned, load_pinned):
    name = load_pinned("snps", graphs.snps(300))
    connection = pinned._connect()
    (density,) = _totals(connection, catalog.get(connection, name)).densities
    assert (density.contig, density.width) == ("ref#1#chr0", 20)
    assert density.bars == {(window, "SNP"): 2 for window in range(150)}
