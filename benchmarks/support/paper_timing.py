"""Times each stage on one graph, and checks its answers."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from statistics import median
from typing import TypeVar

import numpy as np

from benchmarks.support.paper_graphs import Case
from ultralca.arrays.table import to_records
from ultralca.dataset.analysing import candidate_pairs
from ultralca.engine.bfs_tree import BfsTree, build_tree
from ultralca.engine.lca import LcaTable, build_lca_table
from ultralca.engine.orientation import orient
from ultralca.engine.search import Search, search
from ultralca.engine.snarls.cactus import decompose
from ultralca.engine.snarls.contraction import contract
from ultralca.engine.statistics import component_table
from ultralca.engine.verdicts import classify
from ultralca.engine.vocabulary import Method
from ultralca.variation.request import CACTUS

Result = TypeVar("Result")

METHODS: tuple[Method, ...] = ("lca", "paper", "naive")
_SAMPLE = 2_000_000  # tests of a snarl against an ftip node, to predict the paper method's time


class WrongAnswerError(Exception):
    """A count is not the paper's, or two ways to the ultrabubbles disagree."""


@dataclass(frozen=True)
class Effort:
    repeats: int
    limit: float  # seconds: a stage is not repeated past it, nor begun if predicted to pass it

    def timed(self, work: Callable[[], Result]) -> tuple[float, Result]:
        times: list[float] = []
        while True:
            begin = time.perf_counter()
            result = work()
            times.append(time.perf_counter() - begin)
            if len(times) >= self.repeats or sum(times) > self.limit:
                return median(times), result


@dataclass(frozen=True)
class Measurement:
    name: str
    counts: dict[str, int]
    seconds: dict[str, float]  # of "find snarls", "build table", and each method that was run
    predicted: float  # the paper method's seconds on one thread


def measure(case: Case, effort: Effort) -> Measurement:
    adjacency = case.graph.adjacency
    found = search(adjacency, case.graph.lengths, pairs=candidate_pairs(case.graph, case.snarls))
    components = to_records(component_table(found))
    counts = {name: sum(row[name] for row in components) for name in components[0]}
    _check(case, found, counts)
    building, built = effort.timed(partial(_build_table, found))
    seconds = {
        "find snarls": effort.timed(partial(_find_snarls, case, found))[0],
        "build table": building,
    }
    predicted = _predict_paper(found, built)
    for method in METHODS:
        if method != "paper" or predicted <= effort.limit:
            test = partial(classify, adjacency, *built, found.snarls, method)
            seconds[method], verdicts = effort.timed(test)
            if not np.array_equal(verdicts, found.ultrabubble):
                raise WrongAnswerError(f"{case.name}: the methods {method} and lca disagree.")
    return Measurement(case.name, counts, seconds, predicted)


def _check(case: Case, found: Search, counts: dict[str, int]) -> None:
    for name, expected in case.expected.items():
        if counts[name] != expected:
            raise WrongAnswerError(f"{case.name}: {counts[name]} {name}, not {expected}.")
    pairs = np.column_stack((found.snarls.start, found.snarls.end))[found.ultrabubble]
    if case.truth is not None and not np.array_equal(pairs, case.truth):
        raise WrongAnswerError(f"{case.name}: the ultrabubbles are not those built in.")


def _find_snarls(case: Case, found: Search) -> object:
    if case.snarls != CACTUS:
        return candidate_pairs(case.graph, case.snarls)
    return decompose(contract(found.adjacency), found.orientation.starts, case.graph.lengths)


def _build_table(found: Search) -> tuple[BfsTree, LcaTable]:
    tree = build_tree(found.adjacency, orient(found.adjacency))
    return tree, build_lca_table(tree.parent_time)


def _predict_paper(found: Search, built: tuple[BfsTree, LcaTable]) -> float:
    snarls = found.snarls
    rows = np.arange(0, len(snarls), len(snarls) * len(found.ftip) // _SAMPLE + 1)
    sample = replace(
        snarls, start=snarls.start[rows], end=snarls.end[rows], genuine=snarls.genuine[rows]
    )
    begin = time.process_time()  # other programs disturb this clock least
    verdicts = classify(found.adjacency, *built, sample, "paper")
    seconds = time.process_time() - begin
    if not np.array_equal(verdicts, found.ultrabubble[rows]):
        raise WrongAnswerError("The methods paper and lca disagree on a sample of snarls.")
    return seconds * len(snarls) / len(sample)
