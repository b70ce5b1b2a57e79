"""The counts of the paper's Tables 2 and 3, for each component."""

import numpy as np

from ultralca.arrays import NONE, Int64, Integers
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.table import Table, Values
from ultralca.arrays.texts import Texts, join
from ultralca.engine.bfs_tree import build_tree
from ultralca.engine.lca import build_lca_table, lowest_common_ancestors
from ultralca.engine.orientation import orient
from ultralca.engine.roots import INVERSION, TIP
from ultralca.engine.search import Search
from ultralca.errors import InputError
from ultralca.graph.ids import parse_side
from ultralca.graph.pangenome import Pangenome
from ultralca.graph.sequences import side_pieces


def tips(search: Search) -> Int64:
    return np.flatnonzero(search.marks & TIP)


def cycle_closing_nodes(search: Search) -> Integers:
    return np.unique(search.closing_edges[:, 1])


def component_table(search: Search) -> Table:
    """Components are numbered from 1 in the order of their first segments."""
    snarls = search.snarls
    _, neighbours = search.adjacency
    components = search.orientation.components
    count = len(search.orientation.starts)

    def per_component(sides: Integers) -> Int64:
        return np.bincount(components[sides >> 1], minlength=count)

    sides = np.repeat(np.arange(search.adjacency.sides, dtype=np.int32), search.adjacency.degrees)
    once = sides <= neighbours
    one, other = sides[once], neighbours[once]
    marked = np.flatnonzero(search.marks[one] & INVERSION)
    is_right = search.orientation.is_right
    inverting = is_right(one[marked]) == is_right(other[marked])
    counts = {
        "component": np.arange(1, count + 1),
        "segments": np.bincount(components, minlength=count),
        "links": per_component(one),
        "ll_rr_links": per_component(one[(one ^ other) & 1 == 0]),
        "inversions": per_component(one[marked[inverting]]),
        "tips": per_component(tips(search)),
        "cycles": per_component(search.closing_edges[:, 1]),
        "ftip": per_component(search.ftip),
        "snarls": per_component(snarls.start[snarls.genuine]),
        "ultrabubbles": per_component(snarls.start[search.ultrabubble]),
        "trivial": per_component(snarls.start[search.trivial]),
        "rejected": per_component(snarls.start[snarls.genuine & ~search.ultrabubble]),
    }
    return {name: Values.full(values) for name, values in counts.items()}


def closing_edge_table(search: Search, names: Texts) -> Table:
    """Returns each grey edge that closes a cycle; it ends at `side`, the cycle-closing node."""
    leaves, enters = search.closing_edges.T
    return {
        "component": Values.full(search.orientation.components[enters >> 1] + 1),
        "from_side": join(side_pieces(names, leaves)),
        "side": join(side_pieces(names, enters)),
    }


def ancestor_of_sides(graph: Pangenome, one: str, other: str) -> str | None:
    """Returns the lowest common ancestor of two sides such as `a+`. None is the artificial root."""
    sides = parse_side(one), parse_side(other)
    names, ends = [name for name, _ in sides], np.array([end for _, end in sides])
    segments = NameIndex(graph.names).find(Texts.of(names))
    if (segments == NONE).any():
        raise InputError(f"This graph has no segment {names[int(segments.argmin())]!r}.")
    tree = build_tree(graph.adjacency, orient(graph.adjacency))
    times = tree.enter[2 * segments + ends]
    time = lowest_common_ancestors(build_lca_table(tree.parent_time), times[:1], times[1:])[0]
    side = int(np.argmax(tree.enter == time))
    return graph.names[side >> 1] + "-+"[side & 1] if time else None
