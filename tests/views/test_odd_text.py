"""Whatever a name holds, it stays text."""

import pytest

from tests.views import graphs
from tests.views.drawings import Drawing

START, END = "=1+`a`'\"", "$\\frac{$&amp;"
SCRIPT, BRACKETS = "<script>", "x[0]"
SAMPLE = "<script>alert(1)</script>$^$\x9b2J\u202e漢{{7*7}}"
ESCAPED = SAMPLE.replace("\x9b", "\\x9b").replace("\u202e", "\\u202e")
GRAPH = "<img src=x onerror=alert(1)> $_$ `'\""
ID = f">{START}>{END}"


@pytest.fixture
def odd(load):
    segments = {START: "A", SCRIPT: "CC", BRACKETS: "GGG", "next\x85": "T", END: "A"}
    paths = {
        sample: [f"{START}+", f"{inner}+", f"{END}+"]
        for sample, inner in ((SAMPLE, SCRIPT), ("=cmd", BRACKETS), ("b", BRACKETS))
    }
    unused = [f"{START}+", "next\x85+", f"{END}+"]
    return load(GRAPH, graphs.gfa(segments, [unused], paths) + "S\ttagged\tA\tXX:Z:</svg><b>\n")


def test_in_the_terminal(database, odd):
    text = database.describe(odd, ID)
    assert f"sequence  CC\n  walk      >{START}>{SCRIPT}>{END}\n  carriers  {ESCAPED}\n" in text
    assert f"sequence  GGG\n  walk      >{START}>{BRACKETS}>{END}\n  carriers  =cmd, b" in text
    assert text.replace("\n", "").isprintable()


def test_in_the_drawing(cli, server, database, odd, visit, tmp_path):
    cli("show", odd, ID, "-o", tmp_path / "bubble.svg", server=server)
    page = visit(tmp_path / "bubble.svg")
    texts = page.locator("text").all_text_contents()
    assert {START, END, SCRIPT, BRACKETS, "next\\x85"} <= set(texts)
    assert GRAPH in " ".join(texts) and ESCAPED in " ".join(texts)
    assert page.locator("script, img, b, parsererror").count() == 0
    links = Drawing(database, odd, ID).links()
    assert (links[START, SCRIPT], links[BRACKETS, END]) == (1, 2)


def test_labels_fit_their_boxes_and_the_page(database, odd, visit, tmp_path):
    database.draw(odd, ID, tmp_path / "bubble.svg")
    overflowing = visit(tmp_path / "bubble.svg").evaluate(
        """[...document.querySelectorAll('text')].filter(text => {
            const frame = text.closest('.segment')?.querySelector('polygon') ?? text.ownerSVGElement
            const [inner, outer] = [text, frame].map(shape => shape.getBoundingClientRect())
            return inner.left < outer.left || inner.right > outer.right
        }).map(text => text.textContent)"""
    )
    assert overflowing == []


def test_in_the_report(database, odd, visit, tmp_path):
    database.report(odd, tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert page.inner_text("h1") == odd
    assert page.inner_text("#density bdi") == ESCAPED
    assert page.inner_text("#largest td") == ID
    assert page.locator("script, img[onerror], b").count() == 0
