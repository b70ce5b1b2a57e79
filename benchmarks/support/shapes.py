"""Graphs of the shapes that stall or crash bubble finders, as GFA text of any size."""

import sys
from collections.abc import Callable, Iterable
from itertools import combinations


def nested(depth: int) -> str:
    """Each bubble has one allele that is a deletion, and one that holds the next bubble."""
    last = 2 * depth
    links = [(i, i + 1) for i in range(last)] + [(i, last - i) for i in range(depth)]
    ref = range(last + 1)
    alt = [i for i in ref if i != depth]
    paths = f"P\tref\t{_steps(ref, '+')}\t*\nP\talt\t{_steps(reversed(alt), '-')}\t*\n"
    return _gfa(last + 1, links) + paths


def hub(alleles: int) -> str:
    """One bubble whose two sides have a link for each allele."""
    inside = range(1, alleles + 1)
    return _gfa(alleles + 2, [link for i in inside for link in ((0, i), (i, alleles + 1))])


def tips(count: int) -> str:
    """A line with a dead end at every segment."""
    line = [(2 * i, 2 * i + 2) for i in range(count - 1)]
    return _gfa(2 * count, line + [(2 * i, 2 * i + 1) for i in range(count)])


def components(count: int) -> str:
    """One bubble each, and every second one a ring."""
    links = [(3 * i + a, 3 * i + b) for i in range(count) for a, b in ((0, 1), (1, 2), (0, 2))]
    return _gfa(3 * count, links + [(3 * i + 2, 3 * i) for i in range(1, count, 2)])


def ring(bubbles: int) -> str:
    """The first segment lies inside a bubble."""
    size, bubble = 3 * bubbles, ((-1, 0), (-1, 1), (0, 2), (1, 2))
    return _gfa(size, [((i + a) % size, i + b) for i in range(0, size, 3) for a, b in bubble])


def dense(segments: int) -> str:
    """Every segment links to every later one."""
    return _gfa(segments, combinations(range(segments), 2))


SHAPES: dict[str, tuple[Callable[[int], str], int, Callable[[int], int]]] = {
    "nested": (nested, 200_000, lambda depth: depth),
    "hub": (hub, 1_000_000, lambda alleles: 1),
    "tips": (tips, 1_000_000, lambda count: 1),
    "components": (components, 500_000, lambda count: count + count // 2),
    "ring": (ring, 1_000_000, lambda bubbles: bubbles),
    "dense": (dense, 2_000, lambda segments: 1),
}
"""Each shape with its full size, and its number of ultrabubbles at any size."""


def _steps(segments: Iterable[int], sign: str) -> str:
    return ",".join(f"{segment}{sign}" for segment in segments)


def _gfa(segments: int, links: Iterable[tuple[int, int]]) -> str:
    lines = [f"S\t{i}\t{'ACGT'[i % 4]}\n" for i in range(segments)]
    return "".join(lines + [f"L\t{a}\t+\t{b}\t+\t0M\n" for a, b in links])


if __name__ == "__main__":
    sys.stdout.write(SHAPES[sys.argv[1]][0](int(sys.argv[2])))
