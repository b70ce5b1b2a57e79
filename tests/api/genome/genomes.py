"""Made-up genomes, as one file and as one file a component."""

import random
from itertools import pairwise
from typing import NamedTuple

from tests.formats.gbz.writer import Draft
from tests.formats.model import parsed

EVERYONE = ("ref#0", "a#1", "a#2", "b#1", "b#2", "c#1", "c#2", "d#0")


class Component(NamedTuple):
    name: str
    contig: str
    haplotypes: tuple[str, ...] = EVERYONE
    start: int = 0


# In the order of neither names nor positions. chrY lacks samples and first haplotypes, chr2 lies
# in two components, and chrUn has no reference.
COMPONENTS = (
    Component("late", "chr2", start=5000),
    Component("y", "chrY", ("ref#0", "a#2", "c#1")),
    Component("un", "chrUn", ("a#1", "b#2", "e#1")),
    Component("ten", "chr10", EVERYONE[:-1]),
    Component("early", "chr2"),
    Component("m", "chrM", ("ref#0",)),
)


def mutated(dice, backbone):
    """Segment n + 1 is the other allele of the backbone's segment n."""
    walk = [step + (dice.random() < 0.3 and at % 2) for at, step in enumerate(backbone)]
    for _ in range(dice.randrange(3)):
        begin = dice.randrange(1, len(walk) - 4)
        part = walk[begin : (end := begin + dice.randrange(1, 4))]
        walk[begin:end] = dice.choice([[], part * 2, [-step for step in reversed(part)]])
    return walk


def lines_of(component, first_id, seed):
    dice = random.Random(f"{seed} {component.name}")
    backbone = range(first_id, first_id + 62, 2)
    walks = {haplotype: mutated(dice, backbone) for haplotype in component.haplotypes}
    ids = sorted({abs(step) for walk in walks.values() for step in walk})
    bases = {n: "".join(dice.choices("ACGT", k=dice.choice([1, 1, 1, 2, 7]))) for n in ids}
    links = {min((a, b), (-b, -a)) for walk in walks.values() for a, b in pairwise(walk)}
    lines = [f"S\t{n}\t{bases[n]}" for n in ids]
    lines += [f"L\t{abs(a)}\t{'+-'[a < 0]}\t{abs(b)}\t{'+-'[b < 0]}\t0M" for a, b in sorted(links)]
    for haplotype, walk in walks.items():
        end = component.start + sum(len(bases[abs(step)]) for step in walk)
        steps = "".join(f"{'><'[step < 0]}{abs(step)}" for step in walk)
        fields = *haplotype.split("#"), component.contig, component.start, end, steps
        lines.append("\t".join(map(str, ["W", *fields])))
    return lines


def gfa_of(lines, header="H\tVN:Z:1.1\tRS:Z:ref"):
    """Paths are grouped by haplotype, so that every file has them in one order."""
    order = [*EVERYONE, "e#1"]
    paths = [line for line in lines if line[0] == "W"]
    paths.sort(key=lambda line: order.index("#".join(line.split("\t")[1:3])))
    return "\n".join([header, *(line for line in lines if line[0] != "W"), *paths, ""])


def gbz_of(text, chop=None):
    return Draft(parsed(text), chop).encoded()


class Genome(NamedTuple):
    files: list
    whole: object


def write_genome(folder, components=COMPONENTS, seed=0, id_step=100, **header):
    files, everything = [], []
    for number, component in enumerate(components):
        lines = lines_of(component, 1 + number * id_step, seed)
        files.append(folder / f"{component.name}.gfa")
        files[-1].write_text(gfa_of(lines, **header))
        everything += lines
    (folder / "whole.gfa").write_text(gfa_of(everything, **header))
    return Genome(files, folder / "whole.gfa")
