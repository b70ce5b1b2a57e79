"""Graphs in which one snarl holds everything. `python -m benchmarks.support.tangles SHAPE SIZE`."""

import sys
from collections.abc import Callable

import numpy as np

from ultralca.arrays import Int64

_STRAINS = 100
_SNP_EVERY = 100  # bases
_ELEMENT_EVERY = 200  # SNPs


class _Graph:
    """A step is twice its segment's number, plus 1 if it is read in reverse."""

    def __init__(self) -> None:
        self.random = np.random.default_rng(1)
        self._sequences: list[str] = []

    def segment(self, size: int) -> int:
        return self._add("".join(self.random.choice(list("ACGT"), size)))

    def snp(self) -> tuple[int, int]:
        one, other = self.random.permutation(list("ACGT"))[:2]
        return self._add(one), self._add(other)

    def write(self, paths: list[Int64]) -> None:
        for number, sequence in enumerate(self._sequences):
            print("S", number, sequence, sep="\t")
        links = np.unique(np.concatenate([path[:-1] << 32 | path[1:] for path in paths]))
        for one, other in zip((links >> 32).tolist(), (links & 0xFFFFFFFF).tolist(), strict=True):
            print("L", one >> 1, "+-"[one & 1], other >> 1, "+-"[other & 1], "0M", sep="\t")
        for number, path in enumerate(paths):
            walk = "".join(f"{'><'[step & 1]}{step >> 1}" for step in path.tolist())
            print("W", f"s{number}", 0, "c", "*", "*", walk, sep="\t")

    def _add(self, sequence: str) -> int:
        self._sequences.append(sequence)
        return 2 * len(self._sequences) - 2


def bacteria(bases: int) -> None:
    """100 strains with SNPs, a mobile element at many places, and an inversion in every tenth."""
    graph = _Graph()
    element = graph.segment(1300)
    loci = np.array(
        [(graph.segment(_SNP_EVERY - 1), *graph.snp()) for _ in range(bases // _SNP_EVERY)]
    )
    last = graph.segment(_SNP_EVERY)
    paths = []
    for strain in range(_STRAINS):
        alleles = np.where(graph.random.random(len(loci)) < 0.1, loci[:, 2], loci[:, 1])
        path = np.append(np.column_stack((loci[:, 0], alleles)), last)
        places = np.arange(1, len(path), 2 * _ELEMENT_EVERY)
        path = np.insert(path, places[graph.random.random(len(places)) < 0.2], element)
        if strain % 10 == 9:
            begin = graph.random.integers(1, len(path) * 8 // 10)
            inverted = slice(begin, begin + len(path) // 10)
            path[inverted] = path[inverted][::-1] ^ 1
        paths.append(path)
    graph.write(paths)


def array(copies: int) -> None:
    """20 haplotypes with about so many copies of a unit, of which one in twenty has a SNP."""
    graph = _Graph()
    before, left, right, after = map(graph.segment, (1000, 85, 85, 1000))
    usual, rare = graph.snp()
    ancestor = graph.random.random(2 * copies) < 0.05
    paths = []
    for _ in range(20):
        count = graph.random.integers(copies * 8 // 10, copies * 12 // 10)
        alleles = np.where(ancestor[:count] ^ (graph.random.random(count) < 0.002), rare, usual)
        units = np.column_stack((np.full(count, left), alleles, np.full(count, right)))
        paths.append(np.concatenate(([before], units.ravel(), [after])))
    graph.write(paths)


def insertions(haplotypes: int) -> None:
    """Each haplotype has an unrelated insertion of 300 bp at one place."""
    graph = _Graph()
    before, after = graph.segment(1000), graph.segment(1000)
    paths = [[before, after], *([before, graph.segment(300), after] for _ in range(haplotypes))]
    graph.write(list(map(np.array, paths)))


def vntr(haplotypes: int) -> None:
    """Each haplotype has its own array of 20 to 80 units of 30 bp, which are of four kinds."""
    graph = _Graph()
    before, left, middle, right, after = map(graph.segment, (1000, 10, 9, 9, 1000))
    snps = graph.snp(), graph.snp()
    paths = []
    for _ in range(haplotypes + 1):
        count = graph.random.integers(20, 81)
        one, other = (graph.random.choice(snp, count) for snp in snps)
        units = np.column_stack(np.broadcast_arrays(left, one, middle, other, right))
        paths.append(np.concatenate(([before], units.ravel(), [after])))
    graph.write(paths)


TANGLES: dict[str, Callable[[int], None]] = {
    shape.__name__: shape for shape in (bacteria, array, insertions, vntr)
}

if __name__ == "__main__":
    TANGLES[sys.argv[1]](int(sys.argv[2]))
