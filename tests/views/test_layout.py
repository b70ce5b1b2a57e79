"""The layout, on random diagrams and against plain search."""

import random
from itertools import combinations, pairwise, product

import pytest

from ultralca.views.diagram import Box, Diagram, Port, Wire, direct
from ultralca.views.svg.layout import Sizes, lay_out
from ultralca.views.svg.spacing import LeastGap, cheapest_places
from ultralca.views.traffic import Use


def cost(gaps, places):
    if any(places[gap.high] - places[gap.low] < gap.least for gap in gaps):
        return float("inf")
    return sum(gap.weight * (places[gap.high] - places[gap.low]) for gap in gaps)


def test_the_spacing_is_the_cheapest():
    dice = random.Random(0)
    for _ in range(60):
        pairs = dice.sample(list(combinations(range(4), 2)), 4)
        gaps = [LeastGap(*pair, dice.randrange(3), dice.randrange(5)) for pair in pairs]
        cheapest = min(cost(gaps, places) for places in product(range(7), repeat=4))
        assert cost(gaps, cheapest_places(gaps)) == cheapest


def laid_out(boxes, links, parents, dice):
    wires = [Wire(*link, Use(1, False)) for link in links]
    direct(diagram := Diagram("root", parents, boxes, wires, {}, set()))
    sizes = Sizes(
        {box: (dice.randrange(34, 150), 38) for box in boxes},
        {snarl: (dice.randrange(40, 200), 9) for snarl in parents},
        {wire: (20, 14) for wire in wires if wire.course == "onward" and dice.random() < 0.5},
    )
    return lay_out(diagram, sizes)


def points_along(curve):
    points = [complex(*point) for point in curve]
    for a, b, c, d in zip(points[::3], points[1::3], points[2::3], points[3::3], strict=False):
        for t in (step / 8 for step in range(9)):
            yield (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d


def inside(point, box):
    return box.x < point.real < box.x + box.width and box.y < point.imag < box.y + box.height


def overlap(one, other):
    return all(one[k] < other[k] + other[k + 2] and other[k] < one[k] + one[k + 2] for k in (0, 1))


@pytest.mark.parametrize("seed", range(25))
def test_nothing_covers_a_box_in_any_tangle(seed):
    dice, parents = random.Random(seed), {"outer": "root", "inner": "outer", "other": "root"}
    boxes = [Box("start", "root"), Box("end", "root")]
    boxes += (Box("segment", dice.choice(["root", *parents])) for _ in range(dice.randrange(12)))
    ports = [Port(box, right) for box in boxes for right in (False, True)]
    links = [dice.choices(ports, k=2) for _ in range(dice.randrange(25))]
    layout = laid_out(boxes, links, parents, dice)
    assert not any(overlap(*pair) for pair in combinations(layout.boxes.values(), 2))
    for (snarl, shade), (box, place) in product(layout.shades.items(), layout.boxes.items()):
        assert overlap(shade, place) == (snarl in (box.holder, parents.get(box.holder)))
    page = (-3, -3), (layout.size[0] + 3, layout.size[1] + 3)
    for wire, curve in layout.curves.items():
        others = [p for box, p in layout.boxes.items() if box not in (wire.tail.box, wire.head.box)]
        for point in points_along(curve):
            assert page[0][0] < point.real < page[1][0] and page[0][1] < point.imag < page[1][1]
            assert not any(inside(point, place) for place in others)


def height_at(curve, x):
    for a, b in pairwise(curve):
        if a.real <= x < b.real:
            return a.imag + (b.imag - a.imag) * (x - a.real) / (b.real - a.real)
    return None


@pytest.mark.parametrize("seed", range(10))
def test_nested_bubbles_have_no_crossing(seed):
    dice, boxes = random.Random(seed), [Box("start", "root"), Box("end", "root")]
    links = [tuple(boxes)]
    for _ in range(20):
        boxes.append(box := Box("segment", "root"))
        tail, head = link = dice.choice(links)
        if dice.random() < 0.4:
            links.remove(link)
        links += (tail, box), (box, head)
    dice.shuffle(links)
    layout = laid_out(boxes, [(Port(a, True), Port(b, False)) for a, b in links], {}, dice)
    curves = [list(points_along(curve)) for curve in layout.curves.values()]
    heights = [[height_at(c, x) for x in range(0, int(layout.size[0]), 15)] for c in curves]
    for one, other in combinations(heights, 2):
        apart = [a - b for a, b in zip(one, other, strict=True) if None not in (a, b)]
        assert min(apart, default=0) > -1 or max(apart) < 1
