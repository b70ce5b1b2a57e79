"""A population with one kind of event at each locus, on a background of SNPs, and the truth."""

from typing import NamedTuple

from tests.variants.genomes import reverse_complement
from tests.variants.populations import HAPLOTYPES, Population

_PIECE = 40  # bases
_BASES_A_SNP = 400


class Event(NamedTuple):
    carriers: list
    type: str
    event_class: str
    size: int


class Repeat(NamedTuple):
    unit: int
    changes: list  # of each sample's length


class EventPopulation(Population):
    """`truth` has each locus's range on the reference, its events, and its repeat or None."""

    def __init__(self, seed):
        super().__init__(seed, loci=0)
        makers = [
            self.deletion_between_repeats,
            self.insertion_with_snps,
            self.inversion_with_snps,
            self.element_with_tails,
            self.unrelated_insertions,
            self.deletions_with_other_ends,
            self.element_lost_from_two_copies,
            self.duplication_with_snps,
            self.short_units,
            self.imperfect_units,
            self.long_units,
            self.units_and_an_element,
        ]
        self.random.shuffle(makers)
        self.truth = []
        for make in makers:
            begin = len(self.sequence(0))
            alleles, events, repeat = make()
            self.loci += [list(map(self.with_snps, alleles)), self.shared(600)]
            self.truth.append((begin - 100, len(self.sequence(0)) - 500, events, repeat))

    def with_snps(self, parts):
        pieces = [part[at : at + _PIECE] for part in parts for at in range(0, len(part), _PIECE)]
        odds = _PIECE / _BASES_A_SNP
        is_hit = [len(piece) == _PIECE and self.random.random() < odds for piece in pieces]
        return [self.mutated(p) if hit else p for p, hit in zip(pieces, is_hit, strict=True)]

    def diverged(self, bases, share):
        for _ in range(round(share * len(bases))):
            bases = self.mutated(bases)
        return bases

    def split(self, groups):
        """Gives each haplotype one of so many groups, or 0 as the reference has."""
        chosen = [*range(1, groups + 1), 1, *self.random.choices(range(groups + 1), k=HAPLOTYPES)]
        chosen = chosen[: HAPLOTYPES - 1]
        self.random.shuffle(chosen)
        return [0, *chosen]

    def carriers(self, groups, group):
        return [f"h{haplotype}" for haplotype, own in enumerate(groups) if own == group]

    def one_event(self, old, new, *event):
        groups = self.split(1)
        alleles = [new() if own else old for own in groups]
        return alleles, [Event(self.carriers(groups, 1), *event)], None

    def two_events(self, alleles, one, other):
        groups = self.split(2)
        events = [Event(self.carriers(groups, 1), *one), Event(self.carriers(groups, 2), *other)]
        return [alleles[own] for own in groups], events, None

    def deletion_between_repeats(self):
        first, between = self.bases(1000), self.bases(2000)
        second = self.diverged(first, 0.02)

        def recombined():
            at = self.random.randrange(1000)
            return [first[:at] + second[at:]]

        return self.one_event([first, between, second], recombined, "DEL", "other", 3000)

    def insertion_with_snps(self):
        bases = self.bases(size := self.random.randint(60, 3000))
        return self.one_event([], lambda: [self.diverged(bases, 0.01)], "INS", "other", size)

    def inversion_with_snps(self):
        bases = self.bases(size := self.random.randint(200, 3000))
        turned = reverse_complement(bases)
        return self.one_event([bases], lambda: [turned], "INV", "inversion", size)

    def element_with_tails(self):
        def inserted():
            own = self.diverged(self.element, 0.01) + "A" * self.random.choice((12, 31, 70))
            return [own if is_forward else reverse_complement(own)]

        is_forward = self.random.random() < 0.5
        return self.one_event([], inserted, "INS", "element", 340)

    def unrelated_insertions(self):
        size = self.random.choice((55, 300, 2000))
        event = "INS", "other", size
        return self.two_events([[], [self.bases(size)], [self.bases(size)]], event, event)

    def deletions_with_other_ends(self):
        a, b, c = self.bases(300), self.bases(9000), self.bases(300)
        event = "DEL", "other", 9300
        return self.two_events([[a, b, c], [c], [a]], event, event)

    def element_lost_from_two_copies(self):
        x, lost, y = self.bases(1500), self.bases(600), self.bases(1500)
        alleles = [[x, lost, y] * 2, [x, y, x, lost, y], [x, lost, y, x, y]]
        return self.two_events(alleles, ("DEL", "other", 600), ("DEL", "other", 600))

    def duplication_with_snps(self):
        unit = self.bases(size := self.random.randint(200, 3000))
        return self.one_event([unit], lambda: [unit, unit], "INS", "duplication", size)

    def array(self, units, gains):
        """Each haplotype reaches its number of copies by two changes, anywhere in the array."""
        groups, size = self.split(len(gains)), len(units[0])
        alleles = [units]
        for own in groups[1:]:
            array, gain = units, [0, *gains][own]
            for part in (gain // 2, gain - gain // 2):
                at = self.random.randrange(len(array) - abs(part) + 1)
                array = array[: at + max(part, 0)] + array[at + max(-part, 0) :]
            alleles.append(array)
        events = [
            Event(self.carriers(groups, own), "INS" if n > 0 else "DEL", "repeat", abs(n) * size)
            for own, n in enumerate(gains, 1)
        ]
        return alleles, events, Repeat(size, [[0, *gains][own] * size for own in groups[1:]])

    def short_units(self):
        unit = self.random.choice(["AC", "CAG", "TTTA", "GGAAT", "TTAGGG"])
        return self.array([unit] * 60, [-26, 27, 28])

    def imperfect_units(self):
        unit = self.bases(self.random.randint(25, 180))
        return self.array([self.diverged(unit, 0.04) for _ in range(20)], [-5, -2, 3])

    def long_units(self):
        unit = self.bases(self.random.randint(1000, 6000))
        return self.array([self.diverged(unit, 0.005) for _ in range(5)], [-2, 1, 2])

    def units_and_an_element(self):
        unit = self.bases(100)
        units, groups = [self.diverged(unit, 0.05) for _ in range(16)], self.split(2)
        longer = units[:14] + units[12:]
        alleles = [units, longer, [*longer[:2], self.element, *longer[2:]]]
        gained = Event([f"h{n}" for n, own in enumerate(groups) if own], "INS", "repeat", 200)
        events = [gained, Event(self.carriers(groups, 2), "INS", "element", 300)]
        repeat = Repeat(100, [[0, 200, 500][own] for own in groups[1:]])
        return [alleles[own] for own in groups], events, repeat
