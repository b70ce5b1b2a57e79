"""Conversions, against a plain reading of walks, spelled sequences and ultrabubbles."""

import random
import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from tests import definition
from tests.data import PUBLIC, needs_public
from tests.formats.model import model_of, parsed, written
from ultralca import conversions
from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import using_threads
from ultralca.errors import InputError
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.source import open_source
from ultralca.graph.sequences import overlap_lengths, reverse_complement, reverse_overlaps

SEEDS = range(100)
OTHER = {"+": "-", "-": "+"}


@pytest.fixture(autouse=True)
def one_thread():
    """Starting threads would take most of the time on graphs this small."""
    with using_threads(1):
        yield


def gfa(text):
    return parsed(re.sub(r" *\| *", "\n", text).replace(" ", "\t"))


def lines(graph):
    return written(graph).replace("\t", " ").splitlines()


def backwards(sequence):
    return sequence[::-1].translate(str.maketrans("ACGT", "TGCA"))


def arcs_of(model):
    """{step: {next step: the bases of it that the link covers}}"""
    arcs = {(name, sign): {} for name, *_ in model.segments for sign in "+-"}
    for one, one_sign, other, other_sign, overlap, _ in model.links:
        operations = re.findall(r"(\d+)(\D)", overlap)
        on_from, on_to = (sum(int(n) for n, op in operations if op in ops) for ops in ("MD", "MI"))
        arcs[one, one_sign].setdefault((other, other_sign), on_to)
        arcs[other, OTHER[other_sign]].setdefault((one, OTHER[one_sign]), on_from)
    return arcs


def speller(model):
    """Spells a walk, and fails on a step that has no link."""
    arcs = arcs_of(model)
    bases = {(name, "+"): sequence.strip("*") for name, sequence, _ in model.segments}
    bases |= {(name, "-"): backwards(sequence) for (name, _), sequence in bases.items()}

    def spell(steps):
        return bases[steps[0]] + "".join(bases[b][arcs[a][b] :] for a, b in pairwise(steps))

    return spell


def spelled_paths(model):
    spell = speller(model)
    return [spell(path[2]) for path in model.paths]


def spelled_walks(model, most=4):
    """What the walks of a few steps spell. A walk and its reverse are the same walk."""
    arcs, spell = arcs_of(model), speller(model)
    walks, found = [[step] for step in arcs], set()
    for _ in range(most):
        found |= {min(spell(walk), backwards(spell(walk))) for walk in walks}
        walks = [[*walk, step] for walk in walks for step in arcs[walk[-1]]]
    return found


def reached(arcs, start):
    seen, todo = {start}, [start]
    while todo:
        new = set(arcs[todo.pop()]) - seen
        seen |= new
        todo += new
    return seen


def ultrabubbles(graph):
    pairs = definition.ultrabubbles(len(graph.names), graph.links.tolist())
    return {frozenset((graph.names[side >> 1], side & 1) for side in pair) for pair in pairs}


@cache
def random_graph(seed):
    """Every other one has true overlaps: all its segments begin and end with the palindrome AT."""
    rng, (segments, links) = random.Random(seed), definition.random_graph(seed)
    rim, overlap = ("AT", "2M") if seed % 2 else ("", "0M")
    sequences = [rim + "".join(rng.choices("ACGT", k=6)) + rim for _ in range(segments)]
    text = definition.as_gfa(segments, links, sequences).replace("0M", overlap)
    arcs = arcs_of(model_of(parsed(text)))
    for path in range(rng.randint(0, 3)):
        steps = [rng.choice(list(arcs))]
        while arcs[steps[-1]] and rng.random() < 0.9:
            steps.append(rng.choice(list(arcs[steps[-1]])))
        if path == 1:
            text += f"W\ts\t1\tc\t100\t*\t{''.join('><'[s == '-'] + n for n, s in steps)}\n"
        else:
            listed = ",".join([overlap] * (len(steps) - 1) * (path == 2)) or "*"
            text += f"P\tp{path}\t{','.join(map(''.join, steps))}\t{listed}\n"
    return parsed(text)


def checked(graph):
    """The model of a converted graph, which reads back as the same graph."""
    again = parsed(written(graph))
    assert model_of(again) == model_of(graph)
    assert again.lengths.tolist() == graph.lengths.tolist()
    assert (again.blunt, again.ranked) == (graph.blunt, graph.ranked)
    assert (graph.links.dtype, graph.paths.steps.dtype) == (np.int32, np.int32)
    return model_of(graph)


def assert_pieces_spell_their_ranges(before, after):
    whole = {
        fields[0]: sequence
        for (_, fields, *_), sequence in zip(before.paths, spelled_paths(before), strict=True)
    }
    for (kind, fields, *_), sequence in zip(after.paths, spelled_paths(after), strict=True):
        name, begin, end = re.fullmatch(r"(\w+)(?::(\d+)-(\d+))?", fields[0]).groups()
        if kind == "W" and fields[4] != "*":
            begin, end = int(fields[3]) - 100, int(fields[4]) - 100
        assert sequence == whole[name][int(begin or 0) : end and int(end)]


def test_reverse_complement_knows_iupac_and_case():
    given = Texts.of(["ACGTN", "acgu", "RYSWKMBDHV", "*", "", "A=.x"])
    expected = ["NACGT", "acgt", "BDHVKMWSRY", "*", "", "x.=T"]
    assert reverse_complement(given).to_list() == expected


@pytest.mark.parametrize("overlaps", [("1M", "3M"), ("3M", "1M")])
def test_a_link_repeated_with_two_overlaps_has_the_larger_everywhere(cli, overlaps):
    links = "".join(f"L\ta\t+\tb\t+\t{overlap}\n" for overlap in overlaps)
    text = f"S\ta\tACGGG\nS\tb\tGGGTT\n{links}P\tp\ta+,b+\t*\n"
    assert cli("find", "-", "--format", "fasta", "--paths", input=text).stdout == ">p\nACGGGTT\n"
    assert lines(conversions.subgraph(parsed(text), np.array([1])))[-1] == "P p:2-7 b+ *"


def test_overlaps_are_measured_and_reversed():
    overlaps = Texts.of(["", "*", "0M", "81M", "3M2I10M1D", "2=1X", "4M0I", "1S2M3N"])
    on_from, on_to, plain = overlap_lengths(overlaps)
    assert on_from.tolist() == [0, 0, 0, 81, 14, 3, 4, 5]
    assert on_to.tolist() == [0, 0, 0, 81, 15, 3, 4, 3]
    assert plain.tolist() == [True, True, True, True, False, False, True, False]
    expected = ["", "*", "0M", "81M", "1I10M2D3M", "1X2=", "0D4M", "3I2M1D"]
    assert reverse_overlaps(overlaps).to_list() == expected


def test_forward_keeps_every_walk_and_path_and_adds_no_walk():
    for seed in SEEDS:
        graph = random_graph(seed)
        before, after = model_of(graph), checked(conversions.forward(graph))
        assert {link[1] + link[3] for link in after.links} <= {"++"}, seed
        assert {sign for path in after.paths for _, sign in path[2]} <= {"+"}, seed
        assert spelled_paths(after) == spelled_paths(before), seed
        assert spelled_walks(after) == spelled_walks(before), seed


@needs_public
def test_forward_keeps_the_haplotypes_of_a_real_graph():
    graph = read_gfa(open_source(PUBLIC / "micb-kir3dl1.gfa.gz"))
    converted = conversions.forward(graph)
    assert not (converted.paths.steps & 1).any()
    assert spelled_paths(model_of(converted)) == spelled_paths(model_of(graph))


def test_forward_turns_a_reversed_segment_and_its_overlap_with_no_copy_of_the_rest():
    graph = gfa(
        "S a ACGTA | S b GGTAC SN:Z:x LN:i:5 xx:i:1 DP:f:2 | S c TTT | S b_rc T | "
        "L b + a - 1M1I2M ID:Z:e NM:i:1 | L b - c + 0M ID:Z:f | P p a+,b-;c+ 2M1D1M,5J | "
        "J b - c + 5 | C b + c + 0 1M | # note"
    )
    converted = conversions.forward(graph)
    assert lines(converted) == [
        *("S a ACGTA", "S b_rc2 GTACC LN:i:5 DP:f:2", "S c TTT", "S b_rc T"),
        *("L a + b_rc2 + 2M1D1M NM:i:1", "L b_rc2 + c + 0M ID:Z:f"),
        *("P p a+,b_rc2+;c+ 2M1D1M,5J", "# note", "J b_rc2 + c + 5"),
    ]
    assert graph.ranked and not converted.ranked


def test_forward_leaves_a_forward_graph_alone():
    graph = gfa("H VN:Z:1.0 | S 1 A xx:i:1 | S 2 C | L 1 + 2 + 0M ID:Z:e | P p 1+,2+ * | X y")
    assert written(conversions.forward(graph)) == written(graph)


def test_drop_inversions_cuts_paths_where_they_turn():
    for seed in SEEDS:
        graph = random_graph(seed)
        before, after = model_of(graph), checked(conversions.drop_inversions(graph))
        assert after.links == [link for link in before.links if link[1] == link[3]], seed
        assert [s for p in after.paths for s in p[2]] == [s for p in before.paths for s in p[2]]
        assert_pieces_spell_their_ranges(before, after)


def test_drop_inversions_warns_only_if_it_drops_a_link(caplog):
    conversions.drop_inversions(gfa("S 1 A | S 2 C | L 2 - 1 - 0M"))
    assert not caplog.messages
    graph = conversions.drop_inversions(gfa("S 1 A | S 2 CC | L 1 + 2 - 0M | P p 1+,2-;1+ *"))
    assert "changes the graph's ultrabubbles" in caplog.messages[0]
    assert lines(graph)[2:] == ["P p:0-1 1+ *", "P p:1-4 2-;1+ *"]


def test_subgraph_has_the_induced_links_and_the_pieces_of_paths():
    for seed in SEEDS:
        graph = random_graph(seed)
        chosen = random.Random(seed).choices(range(len(graph.names)), k=len(graph.names))
        names = {graph.names[segment] for segment in chosen}
        before, after = model_of(graph), checked(conversions.subgraph(graph, np.array(chosen)))
        assert after.segments == [row for row in before.segments if row[0] in names], seed
        assert after.links == [link for link in before.links if {link[0], link[2]} <= names], seed
        steps = [step for path in before.paths for step in path[2] if step[0] in names]
        assert [step for path in after.paths for step in path[2]] == steps, seed
        assert_pieces_spell_their_ranges(before, after)


@pytest.mark.parametrize(
    ("path", "pieces"),
    [
        ("P c:10-16 1+,2+,3+ * TP:Z:circular", ["P c:10-11 1+ *", "P c:13-16 3+ *"]),
        ("P c:11-16 1+,2+,3+", ["P c:11-16:0-1 1+", "P c:11-16:3-6 3+"]),
        ("P c 2+;1+;3+ 10J,.", ["P c:12-16 1+;3+ ."]),
        ("P c 1+ * xx:i:1 | P none *", ["P c 1+ * xx:i:1"]),
        ("W s 0 c * * >1>2>3", ["W s 0 c 0 1 >1", "W s 0 c 3 6 >3"]),
        ("J 1 + 2 + * | C 1 + 3 + 0 * | A 2 x | # 2", ["C 1 + 3 + 0 *", "# 2"]),
    ],
)
def test_what_a_subgraph_keeps_of_a_line(path, pieces):
    graph = gfa(f"S 1 A | S 2 CC | S 3 GGG | L 1 + 2 + 0M | L 2 + 3 + 0M | {path}")
    assert lines(conversions.subgraph(graph, np.array([2, 0])))[2:] == pieces


def test_pieces_of_unknown_length_have_different_names():
    graph = gfa("S 1 * | S 2 * | L 1 + 2 + * | L 2 + 1 + * | P p 1+,2+,1+")
    assert lines(conversions.subgraph(graph, np.array([0])))[1:] == ["P p:0-0 1+", "P p:0-0_2 1+"]


def test_components_are_numbered_by_their_first_segments():
    graph = gfa("S ring A | S b C | S c G | S d T | L ring + ring + 1M | L d + b + 0M | P p d+,b+")
    found = [conversions.component(graph, number) for number in (1, 2, 3)]
    assert [part.names.to_list() for part in found] == [["ring"], ["b", "d"], ["c"]]
    assert [len(part.paths.records) for part in found] == [0, 1, 0]
    assert [part.blunt for part in found] == [False, True, True]
    for number in (0, 4):
        with pytest.raises(InputError, match="1 to 3"):
            conversions.component(graph, number)


@pytest.mark.parametrize(("root", "sink"), [(True, False), (False, True), (True, True)])
def test_ends_reach_every_segment_and_keep_ultrabubbles_and_paths(root, sink):
    for seed in SEEDS:
        graph = random_graph(seed)
        converted = conversions.add_ends(graph, root=root, sink=sink)
        model = checked(converted)
        starts = [("root", "+")] * root + [("sink", "-")] * sink
        walked = [reached(arcs_of(model), start) for start in starts]
        if root and sink:
            walked = [walked[0] & {(name, OTHER[sign]) for name, sign in walked[1]}]
        assert {name for name, _ in walked[0]} == set(converted.names.to_list()), seed
        kept = {
            frozenset((name.split("_")[0], end) for name, end in pair)
            for pair in ultrabubbles(converted)
        }
        assert ultrabubbles(graph) <= kept, seed
        assert spelled_paths(model) == spelled_paths(model_of(graph)), seed
        for _, _, steps, _, overlaps, _ in model.paths:
            assert overlaps in ("", "*") or overlaps.count(",") == len(steps) - 2, seed


def test_root_and_sink_take_names_that_are_free():
    graph = gfa("S root A | S sink C | L root + sink + 0M")
    assert lines(conversions.add_sink(conversions.add_root(graph)))[2:] == [
        *("S root2 * LN:i:0", "S sink2 * LN:i:0"),
        *("L root + sink + 0M", "L root2 + root + 0M", "L sink + sink2 + 0M"),
    ]


def test_a_ring_stays_closed_and_its_overlaps_true():
    graph = gfa("S 1 ACGGAC | L 1 + 1 + 2M | P p 1+,1+;1-,1- 2M,.,2M")
    assert lines(conversions.add_root(graph)) == [
        *("S 1 ACGGAC", "S 1_in AC LN:i:2", "S root * LN:i:0"),
        *("L 1 + 1_in + 2M", "L 1_in + 1 + 2M", "L root + 1 + 0M"),
        "P p 1+,1_in+,1+;1-,1_in-,1- 2M,2M,.,2M,2M",
    ]
    assert lines(conversions.add_sink(gfa("S 1 ACG | L 1 + 1 + 0M")))[1] == "S 1_out * LN:i:0"
