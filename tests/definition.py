"""A slow, plain reading of the definitions, and random graphs to compare the engine on.

A graph is (segments, links), with sides numbered as in the engine.
"""

import itertools
import random


def neighbours_of(segments, links):
    neighbours = [set() for _ in range(2 * segments)]
    for one, other in links:
        neighbours[one].add(other)
        neighbours[other].add(one)
    return neighbours


def component(neighbours, x, y):
    """The sides joined to x once the black edges at x and y are cut."""
    seen, todo = {x}, [x]
    while todo:
        side = todo.pop()
        black = set() if side >> 1 in (x >> 1, y >> 1) else {side ^ 1}
        for other in (neighbours[side] | black) - seen:
            seen.add(other)
            todo.append(other)
    return seen


def snarls(segments, links):
    """{frozenset({x, y}): the sides of its component}"""
    neighbours = neighbours_of(segments, links)
    separable = {}
    for x, y in itertools.combinations(range(2 * segments), 2):
        if x >> 1 != y >> 1:
            sides = component(neighbours, x, y)
            if y in sides and x ^ 1 not in sides and y ^ 1 not in sides:
                separable[frozenset((x, y))] = sides

    def splits(x, y, z):
        return frozenset((x, z)) in separable and frozenset((z ^ 1, y)) in separable

    return {
        pair: sides
        for pair, sides in separable.items()
        if not any(splits(*pair, z) for z in sides - pair)
    }


def walked_from(neighbours, leaving, frontier):
    """The sides through which a walk that leaves `leaving` enters segments, up to the frontier."""
    seen, todo = set(), [leaving]
    while todo:
        for side in neighbours[todo.pop()] - seen:
            seen.add(side)
            if side not in frontier:
                todo.append(side ^ 1)
    return seen


def has_tip(neighbours, pair, sides):
    return any(not neighbours[side] for side in sides)


def has_cycle(neighbours, pair, sides):
    return any(side in walked_from(neighbours, side ^ 1, pair) for side in sides - pair)


def has_both_strands(neighbours, pair, sides):
    return any(side in walked_from(neighbours, side, pair) for side in sides)


def ultrabubbles(segments, links):
    neighbours = neighbours_of(segments, links)
    return {
        pair
        for pair, sides in snarls(segments, links).items()
        if not any(flaw(neighbours, pair, sides) for flaw in (has_tip, has_cycle, has_both_strands))
    }


def walks(neighbours, start, end):
    """Every walk through an ultrabubble, as the steps between its frontiers."""
    for side in sorted(neighbours[start]):
        if side == end:
            yield ()
        else:
            yield from ((side, *rest) for rest in walks(neighbours, side ^ 1, end))


def random_graph(seed):
    """A tangle, or a line or ring of nested bubbles with a few stray links, on random strands."""
    rng = random.Random(seed)
    if rng.random() < 0.3:
        segments = rng.randint(1, 9)
        links, strays = [], rng.randint(0, 2 * segments)
    else:
        segments, links = _nested_bubbles(rng)
        strays = rng.choice((0, 0, 1, 1, 2, 3))
        segments += rng.choice((0, 0, 0, 1, 2))
    links += [(rng.randrange(2 * segments), rng.randrange(2 * segments)) for _ in range(strays)]
    numbers = rng.sample(range(segments), segments)
    flips = [rng.random() < 0.3 for _ in range(segments)]
    return segments, [
        tuple(2 * numbers[side >> 1] + ((side & 1) ^ flips[side >> 1]) for side in link)
        for link in links
    ]


def _nested_bubbles(rng):
    ends = rng.choice(([(1, 2)], [(1, 2), (3, 0)], [(1, 2), (3, 0)], [(1, 0), (3, 2), (1, 2)]))
    segments, links = 2, list(ends)
    for _ in range(rng.randint(1, 10)):
        one, other = link = rng.choice(links)
        left, right, segments = 2 * segments, 2 * segments + 1, segments + 1
        if rng.random() < 0.5:
            links.remove(link)
        links += [(one, left), (right, other)]
        if rng.random() < 0.15:  # a link between two alleles, so that not all is series-parallel
            links.append((rng.choice(links)[0], left))
    return segments, links


def as_gfa(segments, links, sequences=None):
    """Segment i is named i + 1."""
    lines = [f"S\t{i + 1}\t{sequences[i] if sequences else 'A'}" for i in range(segments)]
    lines += [
        f"L\t{(a >> 1) + 1}\t{'-+'[a & 1]}\t{(b >> 1) + 1}\t{'+-'[b & 1]}\t0M" for a, b in links
    ]
    return "\n".join(lines) + "\n"
