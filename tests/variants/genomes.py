"""Genomes that differ from their reference by known changes."""

import random

from tests.formats.vcf.reading import graph_of

_COMPLEMENT = str.maketrans("ACGT", "TGCA")


def reverse_complement(bases):
    return bases.translate(_COMPLEMENT)[::-1]


def turn(steps):
    return [step[1:] if step[0] == "-" else f"-{step}" for step in reversed(steps)]


class Segments(dict):
    def __init__(self, seed=0):
        self.random = random.Random(seed)

    def new(self, size):
        return self.of("".join(self.random.choices("ACGT", k=size)))

    def of(self, bases):
        self[str(len(self) + 1)] = bases
        return str(len(self))

    def snp(self):
        return [self.of(base) for base in self.random.sample("ACGT", 2)]

    def spell(self, steps):
        return "".join(
            reverse_complement(self[step[1:]]) if step[0] == "-" else self[step] for step in steps
        )

    def graph(self, paths, *, rings=False):
        text = graph_of(self, {name: " ".join(steps) for name, steps in paths.items()})
        for steps in paths.values() if rings else ():
            sides = [(s.lstrip("-"), "-" if s[0] == "-" else "+") for s in (steps[-1], steps[0])]
            text += "L\t{}\t{}\t{}\t{}\t0M\n".format(*sides[0], *sides[1])
        return text


def _normalised(before, ref, alt):
    """(begin, REF, ALT), trimmed and left-aligned."""
    while ref and alt and ref[-1] == alt[-1]:
        ref, alt = ref[:-1], alt[:-1]
    while ref and alt and ref[0] == alt[0]:
        before, ref, alt = before + ref[0], ref[1:], alt[1:]
    begin = len(before)
    while not (ref and alt) and before[begin - 1] == (ref or alt)[-1]:
        begin -= 1
        ref, alt = (own and own[-1] + own[:-1] for own in (ref, alt))
    return begin, ref, alt


def simulate(seed, *, loci=25, strains=6):
    """GFA text, and {(begin, REF, ALT, type): carriers}. Unique sequence parts every two loci."""
    segments = Segments(seed)
    rng = segments.random
    element = [segments.new(300), segments.snp()[0], segments.new(200)]

    def unique():
        return [segments.new(rng.randint(600, 2000))]

    def an_element():
        return rng.choice((element, turn(element)))

    def inversion():
        inside = [step for _ in range(rng.randint(0, 2)) for step in an_element() + unique()]
        steps = unique() + inside
        return steps, turn(steps), "INV"

    def duplication():
        unit = unique()
        return [], unit * rng.randint(1, 3), "INS", unit * rng.randint(1, 2)

    def snp_in_a_second_copy():
        left, right = unique(), unique()
        old, new = segments.snp()
        return [old], [new], "SNP", right, [*left, old, *right, *left]

    makers = [
        lambda: (*([allele] for allele in segments.snp()), "SNP"),
        lambda: ([], an_element(), "INS"),
        lambda: (an_element(), [], "DEL"),
        lambda: (unique(), [], "DEL"),
        inversion,
        duplication,
        snp_in_a_second_copy,
    ]
    paths = {name: [] for name in ("ref", *(f"s{n}" for n in range(strains)))}
    expected = {}
    for _ in range(loci):
        old, new, kind, after, before = (*rng.choice(makers)(), [], [])[:5]
        before = unique() + before
        carriers = sorted(rng.sample(list(paths)[1:], rng.randint(1, strains)))
        alleles = (segments.spell(steps) for steps in (paths["ref"] + before, old, new))
        expected[*_normalised(*alleles), kind] = carriers
        for name, steps in paths.items():
            steps += before + (new if name in carriers else old) + after
    last, rings = unique(), rng.random() < 0.7
    for name, steps in paths.items():
        steps += last
        if name != "ref":
            opening = rng.randrange(len(steps)) * rings
            steps = steps[opening:] + steps[:opening]
            paths[name] = rng.choice((steps, turn(steps)))
    return segments.graph(paths, rings=rings), expected
