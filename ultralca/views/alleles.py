"""A snarl's alleles, and its haplotypes sorted by what they do there."""

from collections import defaultdict
from dataclasses import dataclass

from ultralca.views.model import ENDS_INSIDE, Call, Variation
from ultralca.views.walks import WalkReader

MOST_ALLELES = 100
_WHOLE_SEQUENCE = 60
_SEQUENCE_END = 24


@dataclass(frozen=True)
class Allele:
    number: int
    walk: str
    length: int
    sequence: str | None  # with … for the middle of a long one; None where it is not known
    count: int  # of the haplotypes that take it
    sole_calls: list[Call]  # of those of them that do nothing else here
    change: str | None  # such as `INS, +191 bp`
    copies: int | None


@dataclass(frozen=True)
class SnarlGenotypes:
    alleles: list[Allele]  # at most MOST_ALLELES: the first, and the commonest
    left_out: int
    mixed: dict[int, list[Call]]  # haplotypes with several alleles, or one and an end inside
    ending: list[int]  # haplotypes that only end inside
    absent: list[int]


def genotypes(variation: Variation, reader: WalkReader, haplotypes: int) -> SnarlGenotypes:
    calls: dict[int, list[Call]] = defaultdict(list)
    for call in sorted(variation.calls, key=lambda c: (c[0], c.allele == ENDS_INSIDE, c.allele)):
        calls[call.haplotype].append(call)
    sole: dict[int, list[Call]] = defaultdict(list)
    for first, *others in calls.values():
        if not others:
            sole[first.allele].append(first)
    counts = [len(carriers) for carriers in variation.carriers()]
    shown = sorted(range(len(counts)), key=lambda n: (n > 0, -counts[n]))[:MOST_ALLELES]
    walks, lengths = variation.walks, variation.lengths
    return SnarlGenotypes(
        [
            Allele(
                n,
                walks[n],
                lengths[n],
                _sequence(variation, n, reader),
                counts[n],
                sole[n],
                _change(variation, n),
                variation.copies[n] if variation.copies else None,
            )
            for n in sorted(shown)
        ],
        len(counts) - len(shown),
        {haplotype: own for haplotype, own in calls.items() if len(own) > 1},
        [call.haplotype for call in sole[ENDS_INSIDE]],
        [haplotype for haplotype in range(haplotypes) if haplotype not in calls],
    )


@dataclass(frozen=True)
class AlleleClass:
    """Alleles with one number of copies, or else of one type."""

    copies: int | None
    changes: dict[str, list[int]]  # by type, each allele's change of length
    haplotypes: list[int]
    has_reference: bool


def allele_classes(variation: Variation, on_reference: bool) -> list[AlleleClass]:
    members: dict[int | str, list[int]] = defaultdict(list)
    for allele, key in enumerate(variation.copies or variation.types):
        members[key].append(allele)  # type: ignore[index]
    carriers, classes = variation.carriers(), []
    for _, alleles in sorted(members.items()) if variation.copies else members.items():
        changes: dict[str, list[int]] = defaultdict(list)
        for allele in alleles if variation.types else ():
            changes[variation.types[allele]].append(
                variation.lengths[allele] - variation.lengths[0]
            )
        haplotypes = sorted(set().union(*(carriers[allele] for allele in alleles)))
        copies = variation.copies[alleles[0]] if variation.copies else None
        classes.append(AlleleClass(copies, changes, haplotypes, on_reference and 0 in alleles))
    return classes


def _change(variation: Variation, allele: int) -> str | None:
    if not allele or not variation.types:
        return None
    if variation.types[allele] == "REF":
        return "the same bases as the reference"
    change = variation.lengths[allele] - variation.lengths[0]
    return variation.types[allele] + (f", {change:+,} bp" if change else "")


def _sequence(variation: Variation, allele: int, reader: WalkReader) -> str | None:
    if (length := variation.lengths[allele]) <= 0:
        return ""
    if length <= _WHOLE_SEQUENCE:
        return reader.first_bases(variation, allele, length)
    head = reader.first_bases(variation, allele, _SEQUENCE_END)
    tail = reader.last_bases(variation, allele, _SEQUENCE_END)
    return f"{head or ''}…{tail or ''}" if head or tail else None
