"""Who has what at a variant or a site, in all and by group."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Integers
from ultralca.phrases import bases, copy_count, counted
from ultralca.variation.variants.genotypes import CARRIES, DELETED, LACKS, REPLACED, UNASSEMBLED
from ultralca.views.alleles import Allele, allele_classes
from ultralca.views.locus.cells import PURPLES
from ultralca.views.model import ENDS_INSIDE, Variation
from ultralca.views.phrases import shorten

# Okabe and Ito's. Grey is kept for the reference's choice, and the last is for all rarer ones.
_REFERENCE_COLOUR = "#c3cbd4"
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#3e4c59")


class Alternative(NamedTuple):
    """An allele, a structure, or a number of copies."""

    label: str
    detail: str
    haplotypes: list[int]
    is_reference: bool = False
    colour: str = ""

    @property
    def is_dark(self) -> bool:
        """White text reads better on its colour than black."""
        red, green, blue = bytes.fromhex(self.colour[1:])
        return 0.3 * red + 0.6 * green + 0.1 * blue < 130


class GroupBar(NamedTuple):
    group: str
    called: int  # its haplotypes that have exactly one choice
    counts: list[tuple[Alternative, int]]
    carriers: int  # those with the first choice


class Breakdown(NamedTuple):
    title: str
    choices: list[Alternative]  # no haplotype is in two
    others: list[Alternative]  # those that have none of them, or several

    def bars(self, groups: Sequence[str | None]) -> list[GroupBar]:
        """Returns a bar for all, and one for each group."""
        counts: dict[str, Counter[int]] = defaultdict(Counter)
        for at, choice in enumerate(self.choices):
            for haplotype in choice.haplotypes:
                counts[groups[haplotype] or ""][at] += 1
        everyone = sum(counts.values(), Counter[int]())
        named = [(group, counts[group]) for group in sorted(set(filter(None, groups)))]
        return [
            GroupBar(
                group, own.total(), [(self.choices[at], own[at]) for at in sorted(own)], own[0]
            )
            for group, own in [("all", everyone), *named]
        ]


def of_variant(genotypes: Integers, is_reference: Flags, name: str, colour: str) -> Breakdown:
    """The reference is not counted, as in the VCF."""

    def having(*wanted: int) -> list[int]:
        return list(map(int, np.flatnonzero(np.isin(genotypes, wanted) & ~is_reference)))

    choices = [
        Alternative(f"With the {name}", "", having(CARRIES), False, colour),
        Alternative("Without it", "", having(LACKS), False, _REFERENCE_COLOUR),
    ]
    others = [
        Alternative("A larger variant takes these bases", "", having(DELETED, REPLACED)),
        Alternative("Not assembled here", "", having(UNASSEMBLED)),
    ]
    return Breakdown("Carriers", choices, [other for other in others if other.haplotypes])


def of_repeat(copies: Integers, ref_copies: int, is_reference: Flags) -> Breakdown:
    """The shades are those of the rows."""
    counts = sorted(set(copies.tolist()) - {NONE})
    known = [*counts, ref_copies]
    least, spread = min(known), max(max(known) - min(known), 1)
    choices = [
        Alternative(
            copy_count(count),
            "",
            np.flatnonzero(copies == count).tolist(),
            count == ref_copies,
            PURPLES[round((len(PURPLES) - 1) * (count - least) / spread)],
        )
        for count in counts
    ]
    unknown = np.flatnonzero((copies == NONE) & ~is_reference).tolist()
    return Breakdown("Copies", choices, [Alternative("Not known", "", unknown)] if unknown else [])


def of_structures(rows: Sequence[Mapping[str, Any]], names: Sequence[str]) -> Breakdown:
    """Returns the breakdown from the library's `structures`."""
    numbers = {name: number for number, name in enumerate(names)}
    choices = [
        Alternative(
            bases(row["length"]),
            row["difference"] or "",
            [numbers[name] for name in row["haplotypes"]],
            bool(row["reference"]),
        )
        for row in rows
    ]
    choices.sort(key=_reference_and_commonest_first)
    return _sorted_out("Structures", choices, len(names))


def of_copies(variation: Variation, on_reference: bool, haplotypes: int) -> Breakdown:
    choices = [
        Alternative(copy_count(group.copies or 0), "", group.haplotypes, group.has_reference)
        for group in allele_classes(variation, on_reference)
    ]
    return _sorted_out("Copies of the repeat", choices, haplotypes)


def of_alleles(
    title: str,
    alleles: Sequence[Allele],
    calls: Sequence[tuple[int, int]],
    reference: int | None,
    haplotypes: int,
) -> Breakdown:
    """`calls` are haplotypes with an allele that each takes; `reference` is the reference's."""
    carriers = defaultdict(list)
    for haplotype, allele in calls:
        if allele != ENDS_INSIDE:
            carriers[allele].append(haplotype)
    choices = [
        Alternative(
            _sequence(allele),
            _allele_detail(allele, allele.number == reference),
            carriers.pop(allele.number),
            allele.number == reference,
        )
        for allele in alleles
        if allele.number in carriers
    ]
    choices.sort(key=_reference_and_commonest_first)
    if carriers:
        rare = sorted({haplotype for own in carriers.values() for haplotype in own})
        choices.append(Alternative(counted(len(carriers), "rarer allele"), "", rare))
    return _sorted_out(title, choices, haplotypes)


def _reference_and_commonest_first(choice: Alternative) -> tuple[bool, int]:
    return not choice.is_reference, -len(choice.haplotypes)


def _allele_detail(allele: Allele, is_reference: bool) -> str:
    length = f", {allele.length:,} bp" if allele.length > 1 else ""
    return f"allele {allele.number}{length}" + (", the reference's" if is_reference else "")


def _sequence(allele: Allele) -> str:
    if allele.sequence is None:
        return "(unknown bases)"
    return shorten(allele.sequence, 15) or "(no bases)"


def _sorted_out(title: str, choices: Sequence[Alternative], haplotypes: int) -> Breakdown:
    """Colours the choices, and takes out of them the haplotypes that have several."""
    times = Counter(haplotype for choice in choices for haplotype in choice.haplotypes)
    colours = iter(_COLOURS)
    coloured = [
        choice._replace(
            haplotypes=[haplotype for haplotype in choice.haplotypes if times[haplotype] == 1],
            colour=_REFERENCE_COLOUR if choice.is_reference else next(colours, _COLOURS[-1]),
        )
        for choice in choices
    ]
    others = [
        Alternative("Several of these", "", [at for at in range(haplotypes) if times[at] > 1]),
        Alternative("No call", "", [at for at in range(haplotypes) if not times[at]]),
    ]
    return Breakdown(title, coloured, [other for other in others if other.haplotypes])
