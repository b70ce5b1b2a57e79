"""The engine beside a plain reading of the definitions, on seeded random bidirected graphs."""

import itertools
from collections import Counter

import numpy as np
import pytest

from tests import definition
from ultralca.arrays.threads import using_threads
from ultralca.engine.lca import build_lca_table, lowest_common_ancestors
from ultralca.engine.search import search
from ultralca.engine.snarls.brute_force import every_snarl
from ultralca.engine.vocabulary import METHODS, REASONS, TYPES
from ultralca.graph.adjacency import build_adjacency


@pytest.fixture(autouse=True)
def one_thread():
    with using_threads(1):
        yield


def run(segments, links, method="lca", pairs=None):
    adjacency = build_adjacency(segments, np.array(links, np.int32).reshape(-1, 2))
    return search(adjacency, np.arange(segments) % 3 + 1, method, pairs)


def pairs_of(found, rows=slice(None)):
    ends = found.snarls.start[rows].tolist(), found.snarls.end[rows].tolist()
    return [frozenset(pair) for pair in zip(*ends, strict=True)]


def test_every_method_finds_exactly_the_ultrabubbles():
    tipless = inverted = 0
    for seed in range(5000):
        graph = definition.random_graph(seed)
        expected = definition.ultrabubbles(*graph)
        for method in METHODS:
            found = run(*graph, method)
            assert set(pairs_of(found, found.ultrabubble)) == expected, (seed, method)
        tipless += bool(expected) and all(definition.neighbours_of(*graph))
        inverted += bool(expected) and bool((found.marks & 2).any())
    assert tipless > 1000
    assert inverted > 500


def test_brute_force_and_the_check_of_given_pairs_follow_the_definition():
    for seed in range(1500):
        segments, links = graph = definition.random_graph(seed)
        expected = set(definition.snarls(*graph))
        all_pairs = list(itertools.combinations_with_replacement(range(2 * segments), 2))
        found = run(segments, links, METHODS[seed % 3], np.array(all_pairs, np.int32))
        assert set(pairs_of(found, found.snarls.genuine)) == expected, seed
        assert set(pairs_of(found, found.ultrabubble)) == definition.ultrabubbles(*graph), seed
        assert Counter(map(frozenset, every_snarl(found.adjacency).tolist())) == Counter(expected)


def test_the_decomposition_nests_and_is_measured_right():
    for seed in range(1500):
        graph = definition.random_graph(seed)
        snarls, found = definition.snarls(*graph), run(*graph)
        pairs, nesting = pairs_of(found), found.snarls.nesting
        sides = [snarls[pair] for pair in pairs]
        inside = [{side >> 1 for side in snarls[pair] - pair} for pair in pairs]
        for row, own in enumerate(sides):
            assert all(own <= other or other <= own or not own & other for other in sides), seed
            around = sorted((len(o), r) for r, o in enumerate(sides) if own < o)
            assert nesting.parent[row] == (around[0][1] if around else -1), seed
            assert nesting.depth[row] == len(around)
            assert nesting.segments[row] == len(inside[row])
            assert nesting.bases[row] == sum(segment % 3 + 1 for segment in inside[row])
            assert found.trivial[row] == (found.ultrabubble[row] and not inside[row])
        for segment, holder in enumerate(nesting.holder):
            around = sorted((len(o), r) for r, o in enumerate(inside) if segment in o)
            assert holder == (around[0][1] if around else -1), seed
        chains = {
            (c, r): pairs[i]
            for i, (c, r) in enumerate(zip(nesting.chain, nesting.chain_rank, strict=True))
        }
        assert len(chains) == len(pairs)
        for (chain, rank), pair in chains.items():
            assert rank == 0 or {side ^ 1 for side in pair} & chains[chain, rank - 1], seed


def test_a_rejection_names_a_true_cause_inside_the_snarl():
    seen = Counter()
    for seed in range(2500):
        graph = definition.random_graph(seed)
        neighbours, snarls = definition.neighbours_of(*graph), definition.snarls(*graph)
        found = run(*graph, pairs=np.array([sorted(p) for p in snarls], np.int32).reshape(-1, 2))
        causes, is_right = found.causes, found.orientation.is_right
        for row, pair in enumerate(pairs_of(found)):
            reason, witness = REASONS[causes.reasons[row]], int(causes.witnesses[row])
            sides = {2 * witness, 2 * witness + 1} & snarls[pair]
            seen[reason] += 1
            assert (reason == "") == found.ultrabubble[row], seed
            assert (reason == "type") == (TYPES[causes.types[row]] != "R-L"), seed
            assert sides or (witness == -1 and reason in ("", "type")), seed
            if reason == "tip":
                assert definition.has_tip(neighbours, pair, sides), seed
            if reason == "cycle":
                assert definition.has_cycle(neighbours, pair, sides), seed
            if reason == "inversion":
                links = np.array([(side, o) for side in sides for o in neighbours[side]])
                assert (is_right(links[:, 0]) == is_right(links[:, 1])).any(), seed
    assert min(seen[reason] for reason in REASONS[:5]) > 100


def test_the_order_and_spelling_of_links_change_nothing():
    for seed in range(300):
        segments, links = definition.random_graph(seed)
        one, other = run(segments, links), run(segments, [(b, a) for a, b in links[::-1]] + links)
        assert pairs_of(one) == pairs_of(other)
        assert one.causes.witnesses.tolist() == other.causes.witnesses.tolist()


@pytest.mark.parametrize("nodes", [1, 2, 31, 32, 33, 64, 65, 3000])
def test_range_minima_give_the_lowest_common_ancestor(nodes):
    rng = np.random.default_rng(nodes)
    paths = [[0]]
    for node in range(1, nodes):  # a random tree, numbered in preorder
        kept = max(1, len(paths[-1]) - rng.geometric(0.55) + 1)
        paths.append([*paths[-1][:kept], node])
    table = build_lca_table(np.array([0] + [path[-2] for path in paths[1:]], np.int32))
    a, b = rng.integers(nodes, size=(2, 3000))
    expected = [max(set(paths[x]) & set(paths[y])) for x, y in zip(a, b, strict=True)]
    assert lowest_common_ancestors(table, a, b).tolist() == expected


def test_a_ring_whose_first_walk_re_enters_the_bubble_it_began_in():
    bubble = [(19, 13), (12, 14), (12, 16), (17, 14), (15, 0), (1, 4), (1, 11), (10, 2), (19, 2)]
    found = run(10, [*bubble, (3, 4), (5, 18)])
    assert frozenset((4, 19)) in pairs_of(found, found.ultrabubble)
