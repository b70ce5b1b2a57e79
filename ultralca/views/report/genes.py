"""What the report says of an annotated graph's genes and groups."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ultralca.arrays import Flags, Int32
from ultralca.variation.statistics.presence import CLASSES, Presence

_MOST_GENES = 15
_MOST_GROUPS = 30
_MOST_COMPARED = 8


class GroupGenes(NamedTuple):
    name: str
    samples: int
    haplotypes: int
    genes: float | None  # that one of its haplotypes has, on average
    own_genes: int | None  # that no haplotype outside it has


class VariableGene(NamedTuple):
    gene: Mapping[str, Any]
    copies: list[tuple[int, int]]  # each number, with how many haplotypes have it
    unknown: int
    means: list[float | None]  # in each group that is compared


class GeneSection(NamedTuple):
    classes: dict[str, int]
    broken: int  # genes in which some contig ends
    varying: int
    variable: list[VariableGene]  # the most so
    compared: list[str]  # groups, of the column that has the most that fit


class Annotated(NamedTuple):
    genes: GeneSection | None
    groups: dict[str, list[GroupGenes]]  # by column


def annotated(
    presence: Presence | None, samples: list[str], columns: Mapping[str, Mapping[str, str]]
) -> Annotated:
    """`samples` has each haplotype's, and `columns` each sample's cell."""
    members = {
        column: {
            group: np.array([cells.get(sample) == group for sample in samples], np.bool_)
            for group in sorted(set(cells.values()))
        }
        for column, cells in columns.items()
        if _makes_groups(cells)
    }
    groups = {
        column: [_group(name, own, samples, presence) for name, own in by_name.items()]
        for column, by_name in members.items()
    }
    if presence is None:
        return Annotated(None, groups)
    few = [own for own in members.values() if len(own) <= _MOST_COMPARED]
    return Annotated(_genes(presence, max(few, key=len, default={})), groups)


def _makes_groups(cells: Mapping[str, str]) -> bool:
    """A column of names or of measurements does not."""
    values = len(set(cells.values()))
    return 1 < values <= _MOST_GROUPS and 3 * values <= 2 * len(cells)


def _group(name: str, members: Flags, samples: list[str], presence: Presence | None) -> GroupGenes:
    sizes = len({samples[at] for at in np.flatnonzero(members)}), int(members.sum())
    if presence is None:
        return GroupGenes(name, *sizes, None, None)
    inside = (presence.copies[:, members] > 0).sum(axis=1)
    own = (inside > 0) & (inside == presence.present)
    return GroupGenes(name, *sizes, float(inside.sum() / members.sum()), int(own.sum()))


def _genes(presence: Presence, compared: Mapping[str, Flags]) -> GeneSection:
    classes = Counter(presence.classes(core=1))
    tallies = [np.bincount(row[row >= 0], minlength=1) for row in presence.copies]
    unusual = np.array([tally.sum() - tally.max() for tally in tallies], np.int64)
    rows = np.argsort(-unusual, kind="stable")[:_MOST_GENES]
    return GeneSection(
        classes={name: classes[name] for name in CLASSES},
        broken=int(presence.ends_inside.any(axis=1).sum()),
        varying=int((unusual > 0).sum()),
        variable=[
            VariableGene(
                presence.genes[row],
                [(copies, n) for copies, n in enumerate(tallies[row].tolist()) if n],
                len(presence.haplotypes) - int(tallies[row].sum()),
                [_mean(presence.copies[row, members]) for members in compared.values()],
            )
            for row in rows[unusual[rows] > 0].tolist()
        ],
        compared=list(compared),
    )


def _mean(copies: Int32) -> float | None:
    counted = copies[copies >= 0]
    return float(counted.mean()) if len(counted) else None
