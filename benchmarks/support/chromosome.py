"""A made-up chromosome in which no locus is like another, so that no cache can flatter it.

`python -m benchmarks.support.chromosome BASES HAPLOTYPES` writes it as GFA. Its variants are about
as dense as those of some hundreds of human haplotypes.
"""

import sys
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.arrays.texts import Texts, join

SITES_A_MEGABASE = {
    "snp": 14_000,
    "indel": 1500,
    "microsatellite": 350,
    "vntr": 15,
    "element": 10,
    "deletion": 8,
    "duplication": 2,
    "inversion": 0.5,
}
_LINKED_SITES = 300  # have their carriers among the same relatives
_COMPLEMENT = str.maketrans("ACGT", "TGCA")


class Site(NamedTuple):
    kind: str
    flank: str  # the bases before it
    alleles: list[str]
    calls: np.ndarray  # each haplotype's allele; the reference is haplotype 0, and has allele 0


class Simulation:
    def __init__(self, haplotypes: int) -> None:
        self._random = np.random.default_rng(1)
        self._haplotypes = haplotypes
        self._element = self.bases(280)

    def bases(self, size: int) -> str:
        return self._random.choice(np.frombuffer(b"ACGT", np.uint8), size).tobytes().decode()

    def sites(self, bases: int) -> Iterator[Site]:
        rates = np.array(list(SITES_A_MEGABASE.values()))
        count = int(rates.sum() * bases / 1e6)
        kinds = self._random.choice(list(SITES_A_MEGABASE), count, p=rates / rates.sum())
        for number, kind in enumerate(kinds.tolist()):
            if number % _LINKED_SITES == 0:
                relatives = self._random.permutation(self._haplotypes)
            flank = self.bases(self._random.geometric(rates.sum() / 1e6))
            alleles = getattr(self, f"_{kind}_alleles")()
            calls = np.zeros(self._haplotypes, np.uint8)
            for allele in range(1, len(alleles)):
                carriers = int(self._haplotypes ** self._random.random())  # as under drift alone
                first = self._random.integers(self._haplotypes - carriers + 1)
                calls[relatives[first : first + carriers]] = allele
            # The reference carries some of them itself.
            alleles[0], alleles[calls[0]] = alleles[calls[0]], alleles[0]
            calls = np.where(calls == calls[0], 0, np.where(calls == 0, calls[0], calls))
            yield Site(kind, flank, alleles, calls)

    def _mutated(self, bases: str, share: float) -> str:
        changed = list(bases)
        for at in np.flatnonzero(self._random.random(len(bases)) < share):
            changed[at] = self.bases(1)
        return "".join(changed)

    def _size(self, least: int, most: int) -> int:
        return int(least * (most / least) ** self._random.random())

    def _snp_alleles(self) -> list[str]:
        return list(self._random.permutation(list("ACGT"))[:2])

    def _indel_alleles(self) -> list[str]:
        return list(self._random.permutation(["", self.bases(self._size(1, 20))]))

    def _microsatellite_alleles(self) -> list[str]:
        unit = self.bases(self._size(1, 6))
        return [unit * copies for copies in 8 + self._random.permutation(12)[:6]]

    def _vntr_alleles(self) -> list[str]:
        """Each allele has its own order of a few kinds of unit."""
        unit = self.bases(self._size(10, 100))
        units = [self._mutated(unit, 0.05) for _ in range(4)]
        return ["".join(self._random.choice(units, self._size(10, 60))) for _ in range(40)]

    def _element_alleles(self) -> list[str]:
        """A copy of one family, with three lengths of its tail."""
        copy = self._mutated(self._element, 0.05)
        return ["", *(copy + "A" * self._size(15, 40) for _ in range(3))]

    def _deletion_alleles(self) -> list[str]:
        return [self.bases(self._size(60, 10_000)), ""]

    def _duplication_alleles(self) -> list[str]:
        unit = self.bases(self._size(200, 20_000))
        return [unit, *(unit + self._mutated(unit, 0.002) for _ in range(5))]

    def _inversion_alleles(self) -> list[str]:
        bases = self.bases(self._size(500, 20_000))
        return [bases, bases[::-1].translate(_COMPLEMENT)]


def write_gfa(sites: list[Site], last_flank: str, out: BinaryIO) -> None:
    """Each allele that a haplotype has is one segment, as the graph aligns none to another."""
    sequences: list[str] = []
    links = []
    flanks = np.empty(len(sites) + 1, np.int64)
    segments = np.full((len(sites), max(len(site.alleles) for site in sites)), NONE, np.int32)
    for row, site in enumerate(sites):
        sequences.append(site.flank)
        flanks[row] = flank = len(sequences)
        called = np.unique(site.calls).tolist()
        following = flank + 1 + sum(bool(site.alleles[allele]) for allele in called)
        for allele in called:
            if site.alleles[allele]:
                sequences.append(site.alleles[allele])
                segments[row, allele] = len(sequences)
                links += [(flank, len(sequences)), (len(sequences), following)]
            else:
                links.append((flank, following))
    sequences.append(last_flank)
    flanks[-1] = len(sequences)

    out.write(b"H\tVN:Z:1.1\tRS:Z:ref\n")
    out.writelines(f"S\t{n}\t{bases}\n".encode() for n, bases in enumerate(sequences, 1))
    out.writelines(f"L\t{one}\t+\t{other}\t+\t0M\n".encode() for one, other in links)
    lengths = np.array([0, *map(len, sequences)])
    for haplotype, calls in enumerate(np.array([site.calls for site in sites]).T):
        own = segments[np.arange(len(sites)), calls]
        steps: Int64 = np.append(np.column_stack((flanks[:-1], own)), flanks[-1])
        steps = steps[steps != NONE]
        who = f"sample{(haplotype + 1) // 2}\t{2 - haplotype % 2}" if haplotype else "ref\t0"
        out.write(f"W\t{who}\tchrS\t0\t{lengths[steps].sum()}\t".encode())
        out.write(join([">", Texts.decimal(steps)]).data.tobytes() + b"\n")


if __name__ == "__main__":
    simulation = Simulation(int(sys.argv[2]))
    write_gfa(list(simulation.sites(int(sys.argv[1]))), simulation.bases(100), sys.stdout.buffer)
