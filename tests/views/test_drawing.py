from collections import defaultdict
from itertools import combinations, pairwise

import pytest

from tests.data import CASES, PUBLIC, ROOT, needs_public
from tests.views import graphs
from tests.views.drawings import Drawing


def snarls(database, name, where="true", most=100):
    cypher = (
        f"MATCH (s:Snarl {{graph: $name}}) WHERE s.id IS NOT NULL AND {where} "
        "RETURN s.id, s.segments ORDER BY s.segments DESC, s.id LIMIT $most"
    )
    rows = database.query(cypher, {"name": name, "most": most}).rows
    assert rows
    return rows


def test_a_nested_bubble(database, nested):
    drawing = Drawing(database, nested, ">a>g")
    assert drawing.labels("segment") == {
        "a": "ACGTA",
        "b": "GG",
        "c": "T",
        "d": "C",
        "e": "AAC",
        "g": "TTG",
        "u": "GA",
        "<f": "AGGG",
    }
    assert list(drawing.labels("reversed")) == ["<f"]
    assert drawing.shaded() == [{"c", "d"}]
    # `stops` crosses the inner bubble and not the outer; `twice` counts once.
    assert drawing.links() == {
        ("a", "b"): 4,
        ("e", "g"): 4,
        ("a", "<f"): 3,
        ("<f", "g"): 3,
        ("b", "c"): 3,
        ("c", "e"): 3,
        ("b", "d"): 2,
        ("d", "e"): 2,
        ("a", "u"): 0,
        ("u", "g"): 0,
    }
    assert set(drawing.links("reference")) == set(pairwise("abceg"))
    widths = {drawing.ends(e): float(e.get("stroke-width")) for e in drawing.having("link")}
    assert widths["a", "b"] > widths["b", "c"] > widths["b", "d"] > widths["a", "u"]
    assert all(drawing.boxes[tail][2] < drawing.boxes[head][0] for tail, head in widths)
    assert "3 alleles in 6 of 8 haplotypes" in drawing.notes


@pytest.mark.parametrize(
    ("walks", "look", "expected"),
    [
        (["s+ a+ b+ t+", "b+ a+", "s+ t+"], "back", {("b", "a")}),
        (["s+ a+ t+", "s+ a- t+"], "inverting", {("s", "a"), ("a", "t")}),
    ],
)
def test_the_links_at_fault_stand_out(pinned, load_pinned, walks, look, expected):
    drawing = Drawing(pinned, load_pinned(look, graphs.plain(*walks)), ">s>t")
    assert set(drawing.links(look)) == expected
    assert len(drawing.having("witness")) == 1
    assert set(drawing.links().values()) == {None}


def test_every_awkward_snarl_is_drawn_whole(pinned, load_pinned):
    """All the cases, as the components of one graph."""
    lines = []
    for number, path in enumerate(sorted(CASES.glob("*.gfa"))):
        for kind, *row in (line.split("\t") for line in path.read_text().splitlines()):
            for at in {"S": (0,), "L": (0, 2)}.get(kind, ()):
                row[at] += str(number)
            lines += ["\t".join([kind, *row])] if kind in ("S", "L") else []
    name = load_pinned("cases", "\n".join(lines) + "\n")
    for id, segments in snarls(pinned, name):
        drawing = Drawing(pinned, name, id)
        assert (drawing.segments_accounted_for(), drawing.labels("fold")) == (segments, {}), id
        for one, other in combinations(drawing.boxes.values(), 2):
            apart = (one[k + 2] < other[k] or other[k + 2] < one[k] for k in (0, 1))
            assert any(apart), id


@pytest.mark.parametrize(
    "path",
    [ROOT / "examples" / "demo.gfa", pytest.param(PUBLIC / "LPA.gfa.gz", marks=needs_public)],
    ids=["demo", "LPA"],
)
def test_weights_are_the_haplotypes_of_the_paths(pinned, load_pinned, path):
    name, (_, paths) = load_pinned(path.stem, path), graphs.read_paths(graphs.text_of(path))
    for id, _ in snarls(pinned, name, "s:ULTRABUBBLE AND s.segments <= 30", 8):
        takers = defaultdict(set)
        for haplotype, steps in graphs.crossings(paths, id):
            for link in pairwise(step.removeprefix(">") for step in steps):
                takers[link].add(haplotype)
        drawing = Drawing(pinned, name, id)
        drawn = {link: count for link, count in drawing.links().items() if count}
        assert all(drawing.boxes[tail][2] < drawing.boxes[head][0] for tail, head in drawn), id
        assert drawn == {link: len(haplotypes) for link, haplotypes in takers.items()}, id


@needs_public
def test_folds_account_for_every_segment(pinned, load_pinned):
    name = load_pinned("LPA.gfa", PUBLIC / "LPA.gfa.gz")
    for id, segments in snarls(pinned, name, "s.segments > 30", 4):
        drawing = Drawing(pinned, name, id)
        assert drawing.having("fold")
        assert drawing.segments_accounted_for() == segments


def test_the_picture_in_the_docs_is_up_to_date(pinned, load_pinned):
    drawing = Drawing(pinned, load_pinned("demo", ROOT / "examples" / "demo.gfa"), ">201>208")
    shown = (ROOT / "docs" / "images" / "bubble.svg").read_text(encoding="utf-8")
    assert drawing.having("shade")
    assert all(
        f">{text}</text>" in shown for pair in drawing.labels("segment").items() for text in pair
    )
    assert all(f'd="{link.get("d")}"' in shown for link in drawing.having("link"))
