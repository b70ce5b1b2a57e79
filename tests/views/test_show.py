import re

import pytest

from tests.data import CASES, ROOT
from tests.views import graphs
from ultralca.errors import GraphStateError, InputError


def sequences(text):
    return re.findall(r"^  sequence  (.*)$", text, re.M)


def test_alleles_and_carriers(cli, server, nested):
    assert cli("show", nested, "<g<a", server=server).stdout == (
        """\
>a>g  complex ultrabubble
  position  ref#1#chr1:106-111
  inside    6 segments, 13 bp
  walks     4 walks of 2 to 6 bp

Allele 0 (reference): 6 bp, 2 haplotypes
  sequence  GGTAAC
  walk      >a>b>c>e>g
  carriers  ref#1, same#1

Allele 1: 6 bp, 2 haplotypes
  type      SNP
  sequence  GGCAAC
  walk      >a>b>d>e>g
  carriers  snp#1, and 1 listed under 'No single allele'

Allele 2: 4 bp, 3 haplotypes
  type      complex, -2 bp
  sequence  AGGG
  walk      >a<f>g
  carriers  backward#1, twice#1 (2 times), and 1 listed under 'No single allele'

No single allele: 1 haplotype
  both#1: allele 1, allele 2

Ending inside: 1 haplotype
  stops#1

Not passing here: 1 haplotype
  away#1
"""
    )


def test_a_bubble_off_the_reference_has_no_reference_allele(pinned, load_pinned):
    name = load_pinned("other reference", graphs.NESTED, reference="backward")
    text = pinned.describe(name, ">b>e")
    assert "off the reference, placed at backward#1#x:4-7" in text
    assert "(reference)" not in text


def test_a_rejected_snarl_shows_its_witness(pinned, load_pinned):
    text = pinned.describe(load_pinned("sink-inside", CASES / "sink-inside.gfa"), ">a>t")
    assert text.startswith(">a>t  rejected: tip\n")
    assert "witness   segment d\n" in text
    assert re.search(r"^  c +4 bp  GGAA$", text, re.M)


def test_overlaps_are_spelled_once(pinned, load_pinned):
    segments = {"a": "TTTAC", "b": "ACGGGCA", "c": "TGAGT", "d": "CATTT", "e": "*\tLN:i:9"}
    paths = {"one": "a+ b+ d+", "two": "a+ c- d+", "three": "a+ e+ d+"}
    name = load_pinned("overlaps", graphs.gfa(segments, (), paths, "2M"))
    assert sequences(pinned.describe(name, ">a>d")) == ["GGG", "T", "(unknown)"]


def test_a_child_that_is_crossed_backwards_is_spelled(pinned, load_pinned):
    inner = {f"i{k}": base for k, base in enumerate("AACACCGAGCTTAGGTCTAT")}
    segments = {"a": "A", "p": "CC", **inner, "q": "GT", "z": "T"}
    walk = ["a+", "q-", *(f"{name}-" for name in reversed(inner)), "p-", "z+"]
    name = load_pinned("backward child", graphs.gfa(segments, ["p+ q+", "a+ z+"], {"h": walk}))
    text = pinned.describe(name, ">a>z")
    assert ">a<q[0]<p>z" in text
    assert sequences(text) == [graphs.reverse_complement("CC" + "".join(inner.values()) + "GT")]


def test_sequences_are_those_that_the_paths_spell(pinned, load_pinned):
    demo = ROOT / "examples" / "demo.gfa"
    name, (bases, paths) = load_pinned("demo", demo), graphs.read_paths(demo.read_text())
    largest = pinned.query(
        "MATCH (s:ULTRABUBBLE {graph: $name}) RETURN s.id ORDER BY s.bases DESC, s.id LIMIT 12",
        {"name": name},
    )
    assert paths and len(largest.rows) == 12
    for (id,) in largest.rows:
        expected = set()
        for _, steps in graphs.crossings(paths, id):
            whole = "".join(graphs.spell(bases, step) for step in steps[1:-1]) or "(none)"
            expected.add(whole if len(whole) <= 60 else f"{whole[:24]}…{whole[-24:]}")
        assert set(sequences(pinned.describe(name, id))) == expected


def test_an_unknown_snarl_leaves_no_file(database, nested, tmp_path):
    with pytest.raises(InputError, match="no snarl '>a>e'"):
        database.draw(nested, ">a>e", tmp_path / "bubble.svg")
    assert not list(tmp_path.glob("*svg*"))


def test_an_unfinished_graph_is_reported(pinned, tmp_path):
    name = pinned.load(CASES / "nested.gfa", name="pictures unfinished").name
    for job in (
        lambda: pinned.describe(name, ">a>g"),
        lambda: pinned.draw(name, ">a>g", tmp_path / "bubble.svg"),
        lambda: pinned.report(name, tmp_path / "report.html"),
    ):
        with pytest.raises(GraphStateError, match="ultralca classify"):
            job()
    assert not list(tmp_path.iterdir())
