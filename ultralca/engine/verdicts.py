"""The verdict on each snarl, and the cause of each rejection."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Integers, evenly, nones
from ultralca.arrays.threads import in_parallel
from ultralca.engine.bfs_tree import BfsTree
from ultralca.engine.lca import LcaTable, find_witnesses, lowest_common_ancestors
from ultralca.engine.naive import search_snarls
from ultralca.engine.roots import INVERSION, MERGE, TIP
from ultralca.engine.snarls import Snarls
from ultralca.engine.vocabulary import REASONS, TYPES, Method
from ultralca.graph.adjacency import Adjacency

_BATCH = 1 << 17


@dataclass(frozen=True, eq=False)
class Causes:
    """One row a snarl."""

    types: Bytes  # index into TYPES
    reasons: Bytes  # index into REASONS; 0 for an ultrabubble
    witnesses: Int32  # a segment, or NONE


def classify(
    adjacency: Adjacency, tree: BfsTree, table: LcaTable, snarls: Snarls, method: Method
) -> Flags:
    """Returns which snarls are ultrabubbles."""
    if method == "naive":
        verdicts = np.zeros(len(snarls), np.bool_)
        real = snarls.genuine
        verdicts[real] = search_snarls(adjacency, snarls.start[real], snarls.end[real])
        return verdicts

    def test(rows: slice) -> Int32:
        start, end = snarls.start[rows], snarls.end[rows]
        return find_witnesses(table, tree, start, end, every=method == "paper")

    batches = evenly(len(snarls), _BATCH)
    found = test(slice(None)) if len(batches) < 2 else np.concatenate([*in_parallel(test, batches)])
    passed: Flags = (found == NONE) & snarls.genuine
    return passed


def find_causes(tree: BfsTree, table: LcaTable, snarls: Snarls, ultrabubble: Flags) -> Causes:
    count = len(snarls)
    causes = Causes(np.zeros(count, np.uint8), np.zeros(count, np.uint8), nones(count))
    rows = np.flatnonzero(~ultrabubble)
    right, left, mixed = _right_then_left(tree, snarls.start[rows], snarls.end[rows])
    left_first = lowest_common_ancestors(table, tree.enter[right], tree.enter[left])
    has_left = ~tree.orientation.is_right(left)
    types = np.select(
        [mixed & (left_first == tree.enter[left]), mixed, has_left],
        [TYPES.index(name) for name in ("L-R", "R-L", "L-L")],
        TYPES.index("R-R"),
    )
    # Where the root reaches an L frontier without passing the R one, its branch begins inside.
    witness = np.where(has_left, tree.branch[left >> 1], NONE)
    tested = np.flatnonzero(types == TYPES.index("R-L"))
    found = find_witnesses(table, tree, right[tested], left[tested])
    in_ftip = (found != NONE) & (found < len(tree.ftip))
    sides = tree.ftip[found[in_ftip]]
    # An inversion at the entry says more by its other end, the segment that is inverted.
    inverted = (sides == right[tested[in_ftip]]) & (tree.marks[sides] & INVERSION > 0)
    passed_on = inverted | (tree.marks[sides] == MERGE)
    witness[tested[in_ftip]] = np.where(passed_on, tree.rival[sides], sides)
    reasons = np.where(types == TYPES.index("R-L"), _reasons(tree, witness), REASONS.index("type"))
    genuine = snarls.genuine[rows]
    causes.types[rows] = types
    causes.reasons[rows] = np.where(genuine, reasons, REASONS.index("not-a-snarl"))
    causes.witnesses[rows] = np.where(genuine, witness >> 1, NONE)
    return causes


def _right_then_left(tree: BfsTree, start: Int32, end: Int32) -> tuple[Int32, Int32, Flags]:
    """Returns the frontiers with an R side first where there is one, and whether they are an R and
    an L.
    """
    starts_right = tree.orientation.is_right(start)
    mixed = starts_right != tree.orientation.is_right(end)
    return np.where(starts_right, start, end), np.where(starts_right, end, start), mixed


def _reasons(tree: BfsTree, sides: Integers) -> Integers:
    marks = tree.marks[sides]
    # Any other witness closes a cycle, or is where the root feeds a source cycle.
    return np.select(
        [marks & TIP > 0, marks & INVERSION > 0],
        [REASONS.index("tip"), REASONS.index("inversion")],
        REASONS.index("cycle"),
    )
