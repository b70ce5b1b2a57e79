"""Graphs for the GBZ tests, and what a GBZ keeps of a graph."""

import random
from itertools import pairwise

import pytest

from tests.data import PUBLIC
from tests.formats.gbz.writer import Draft
from tests.formats.model import model_of, parsed, piped
from ultralca.formats.graph_file import read_graph_file

PUBLIC_GBZ = PUBLIC.parent / "gbz"
needs_gbz = pytest.mark.skipif(
    not PUBLIC_GBZ.is_dir(), reason="the public GBZ files are not in ../shared/gbz"
)


def gfa_of(walks, prefix=""):
    """The GFA that these walks induce. A step is a segment's number, negative in reverse."""

    def sequence(step):
        return "GATTACA"[: abs(step) % 7 + 1]

    def signed(step, between=""):
        return f"{prefix}{abs(step)}{between}{'+-'[step < 0]}"

    lines = ["H\tVN:Z:1.1\tRS:Z:s1 s2"]
    segments = sorted({abs(step) for walk in walks for step in walk})
    lines += [f"S\t{prefix}{number}\t{sequence(number)}" for number in segments]
    pairs = {pair for walk in walks for pair in pairwise(walk)}
    lines += ["\t".join(["L", signed(a, "\t"), signed(b, "\t"), "0M"]) for a, b in sorted(pairs)]
    for row, walk in enumerate(walks):
        if row % 3 == 0:
            lines.append(f"P\tp{row}\t{','.join(map(signed, walk)) or '*'}\t*")
        else:
            end = 10 * row + sum(len(sequence(step)) for step in walk)
            steps = "".join(f"{'><'[step < 0]}{prefix}{abs(step)}" for step in walk) or "*"
            lines.append(f"W\ts{row % 4}\t{row % 2}\tchr{row % 5}\t{10 * row}\t{end}\t{steps}")
    return "\n".join([*lines, ""])


def random_walks(seed):
    """Up to three interleaved groups of segments, with gaps, loops, inversions and empty paths."""
    dice = random.Random(seed)
    ids = dice.sample(range(1, 60), 18)
    groups = [ids[:2], ids[2:7], ids[7:]]
    walks = [[ids[0]]]
    for _ in range(dice.randrange(12)):
        group, size = dice.choice(groups), dice.choice([0, 1, 3, 8, 60])
        walks += [[dice.choice(group) * dice.choice([1, 1, -1]) for _ in range(size)]]
    return walks + dice.choices(walks, k=3)


def hub(degree):
    """Segment 1 has this many edges, and runs both short and long."""
    return [[1, spoke] for spoke in range(2, degree + 2)] + [[1, 3]] * 140 + [[1, 2]]


def draft_of(walks, chop=None):
    return Draft(parsed(gfa_of(walks)), chop)


def from_bytes(data):
    return read_graph_file(piped(data))


def essence(graph):
    """Without what a GBZ forgets: overlaps, and the order and spelling of links."""
    model, names = model_of(graph), graph.names.to_list()
    links = {
        frozenset((names[side >> 1], side & 1) for side in link) for link in graph.links.tolist()
    }
    segments = list(zip(model.segments, graph.lengths.tolist(), strict=True))
    return segments, links, [path[:3] for path in model.paths]
