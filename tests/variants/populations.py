"""One population, written as the graphs that different builders might make of it."""

import random

from tests.variants.genomes import Segments, reverse_complement, turn

HAPLOTYPES = 6


class Population:
    """Each locus has a list of pieces for each haplotype. The first haplotype is the reference."""

    def __init__(self, seed, loci=12):
        self.random = random.Random(seed)
        self.element = self.bases(300)
        makers = [
            self.snps,
            self.short_indel,
            self.short_repeat,
            self.long_repeat,
            self.duplication,
            self.mobile_element,
            self.inversion,
            self.replacement,
            self.scaffold_gap,
        ]
        self.loci = [self.shared(200)]
        for _ in range(loci):
            self.loci += [self.random.choice(makers)(), self.shared(self.random.randint(60, 900))]

    def bases(self, size):
        return "".join(self.random.choices("ACGT", k=size))

    def mutated(self, bases):
        at = self.random.randrange(len(bases))
        return bases[:at] + self.random.choice("ACGT".replace(bases[at], "")) + bases[at + 1 :]

    def among(self, *alleles):
        return [alleles[0], *self.random.choices(alleles, k=HAPLOTYPES - 1)]

    def shared(self, size):
        return self.among([self.bases(size)])

    def snps(self):
        bases = self.bases(self.random.randint(1, 40))
        return self.among([bases], [self.mutated(bases)], [self.mutated(self.mutated(bases))])

    def short_indel(self):
        return self.among(*([self.bases(self.random.randint(0, 12))] for _ in range(3)))

    def short_repeat(self):
        unit = self.bases(self.random.randint(1, 5))
        return self.among(*([unit] * self.random.randint(3, 25) for _ in range(4)))

    def long_repeat(self):
        unit = self.bases(self.random.randint(30, 120))
        units = [unit, self.mutated(unit), self.mutated(unit)]
        array = self.random.choices(units, k=self.random.randint(6, 12))
        at = self.random.randrange(len(array) - 2)
        return self.among(array, array[:at] + array[at + 2 :], array[: at + 2] + array[at:])

    def duplication(self):
        unit = self.bases(self.random.randint(100, 2500))
        return self.among([unit], [unit, unit], [self.mutated(unit), self.mutated(unit)])

    def mobile_element(self):
        alleles = [[], [self.element], [self.mutated(self.element)]]
        self.random.shuffle(alleles)
        return self.among(*alleles)

    def inversion(self):
        bases = self.bases(self.random.randint(60, 3000))
        turned = reverse_complement(bases)
        return self.among([bases], [turned], [self.mutated(turned)])

    def replacement(self):
        return self.among(*([self.bases(self.random.randint(100, 3000))] for _ in range(2)))

    def scaffold_gap(self):
        bases = self.bases(self.random.randint(1, 500))
        return self.among([bases], [self.mutated(bases)], ["N" * 100])

    def sequence(self, haplotype):
        return "".join(piece for locus in self.loci for piece in locus[haplotype])

    def graph(self, builder):
        """A builder cuts a haplotype into pieces with keys. Those with one key are one segment."""
        segments, named, paths = Segments(), {}, {}
        for haplotype in range(HAPLOTYPES):
            steps = []
            for key, bases in builder([locus[haplotype] for locus in self.loci]):
                if (key, reverse_complement(bases)) in named and (key, bases) not in named:
                    steps.append("-" + named[key, reverse_complement(bases)])
                elif bases:
                    if (key, bases) not in named:
                        named[key, bases] = segments.of(bases)
                    steps.append(named[key, bases])
            paths[f"h{haplotype}"] = (
                self.random.choice((steps, turn(steps))) if haplotype else steps
            )
        return segments.graph(paths)


def looped(loci):
    return [(number, piece) for number, pieces in enumerate(loci) for piece in pieces]


def collapsed(loci):
    """Whatever is the same anywhere is one segment."""
    return [(None, piece) for pieces in loci for piece in pieces]


def unrolled(loci):
    """Copies are paired by their rank, whichever were lost."""
    return [((n, rank), piece) for n, own in enumerate(loci) for rank, piece in enumerate(own)]


def badly_aligned(loci):
    """With no gaps, so that bases match by chance."""
    alleles = enumerate(map("".join, loci))
    return [((n, at), own[at : at + 2]) for n, own in alleles for at in range(0, len(own), 2)]


def by_alleles(loci):
    return [((number, bases), bases) for number, bases in enumerate(map("".join, loci))]


def not_aligned(loci):
    first, *middle, last = map("".join, loci)
    return [("first", first), ("middle", "".join(middle)), ("last", last)]


BUILDERS = looped, collapsed, unrolled, badly_aligned, by_alleles, not_aligned
