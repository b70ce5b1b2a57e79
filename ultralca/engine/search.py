"""From a graph to its snarls and their verdicts."""

from dataclasses import dataclass
from functools import cached_property

from ultralca.arrays import Bytes, Flags, Int32, Int64
from ultralca.arrays.threads import both
from ultralca.engine.bfs_tree import BfsTree, build_tree
from ultralca.engine.lca import LcaTable, build_lca_table
from ultralca.engine.orientation import Orientation, orient
from ultralca.engine.snarls import Snarls
from ultralca.engine.snarls.cactus import decompose
from ultralca.engine.snarls.contraction import contract
from ultralca.engine.snarls.given import adopt
from ultralca.engine.verdicts import Causes, classify, find_causes
from ultralca.engine.vocabulary import Method
from ultralca.graph.adjacency import Adjacency
from ultralca.progress import stage


@dataclass(frozen=True, eq=False)
class Search:
    """A graph's snarls, and which are ultrabubbles. The tour is large, and is not kept."""

    adjacency: Adjacency
    orientation: Orientation
    closing_edges: Int32  # (k, 2): each grey edge that closes a cycle
    marks: Bytes  # for each side, why it is in ftip
    ftip: Int32
    snarls: Snarls
    ultrabubble: Flags
    causes: Causes

    @cached_property
    def trivial(self) -> Flags:
        first, neighbours = self.adjacency
        start, end = self.snarls.start, self.snarls.end
        lone = (first[start + 1] - first[start] == 1) & (first[end + 1] - first[end] == 1)
        trivial: Flags = lone & self.ultrabubble
        trivial[trivial] = neighbours[first[start[trivial]]] == end[trivial]
        return trivial


def search(
    adjacency: Adjacency, lengths: Int64, method: Method = "lca", pairs: Int32 | None = None
) -> Search:
    """Classify the given `pairs` of sides, or else the cactus decomposition."""
    with stage("Orienting and contracting"):
        orientation, contraction = both(lambda: orient(adjacency), lambda: contract(adjacency))

    def find_snarls() -> Snarls:
        snarls = decompose(contraction, orientation.starts, lengths)
        return snarls if pairs is None else adopt(pairs, contraction, orientation.starts, snarls)

    def prepare_lca() -> tuple[BfsTree, LcaTable]:
        with stage("Building the BFS tree and LCA table"):
            tree = build_tree(adjacency, orientation)
            return tree, build_lca_table(tree.parent_time)

    with stage("Finding snarls"):
        snarls, prepared = both(find_snarls, prepare_lca)
    tree, table = prepared
    with stage("Testing snarls"):
        ultrabubble = classify(adjacency, tree, table, snarls, method)
        causes = find_causes(tree, table, snarls, ultrabubble)
    closing = tree.roots.closing_edges
    return Search(
        adjacency, orientation, closing, tree.marks, tree.ftip, snarls, ultrabubble, causes
    )
