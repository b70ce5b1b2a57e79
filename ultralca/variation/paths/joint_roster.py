"""One roster for graphs that are analysed apart, made as if they were one graph."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import LinkText, Pangenome, PathRecord, Paths, SegmentText
from ultralca.variation.paths.naming import NO_ROLE, REFERENCE, Naming
from ultralca.variation.paths.path_names import PathName, parse_path_name
from ultralca.variation.paths.rank_zero import find_rank_zero
from ultralca.variation.paths.roster import Roster, make_roster, takes_walks


class Outline(NamedTuple):
    """All that a roster needs of a graph."""

    header: list[str]
    paths: list[list[str]]  # each one's kind, then its fields
    runs: list[str]  # the contig of each run of rGFA's rank 0
    spells: list[int]  # for each path, the run that has just its steps, or NONE
    ranked: bool = False

    @classmethod
    def of_names(cls, header: list[str], records: Sequence[PathRecord]) -> "Outline":
        return cls(header, [[r.kind, *r.fields] for r in records], [], [NONE] * len(records))

    @classmethod
    def of(cls, graph: Pangenome) -> "Outline":
        outline = cls.of_names(graph.header, graph.paths.records)._replace(
            ranked=bool(graph.ranked)
        )
        if ranked := find_rank_zero(graph):
            outline.runs.extend(record.fields[0] for record in ranked.paths.records)
            runs = {steps.tobytes(): run for run, (_, steps) in enumerate(ranked.paths.each())}
            for row in np.flatnonzero(np.isin(graph.paths.sizes, ranked.paths.sizes)).tolist():
                outline.spells[row] = runs.get(graph.paths.steps_of(row).tobytes(), NONE)
        return outline

    @property
    def records(self) -> list[PathRecord]:
        return [PathRecord(kind, tuple(fields)) for kind, *fields in self.paths]


class Share(NamedTuple):
    """What the joint roster says to one piece."""

    names: list[PathName]
    roles: list[str]
    haplotypes: list[PathName]  # some of which the piece may lack
    reference_haplotypes: list[int]
    reference: str | None
    on_rank_zero: bool
    only_walks: bool  # of its graph, whose alleles would else be lost among those with samples


class JointRoster:
    def __init__(self, outlines: Sequence[Outline], naming: Naming) -> None:
        self._outlines = outlines
        self._firsts = [0, *accumulate(len(outline.paths) for outline in outlines)]
        self.whole = make_roster(Junctions(_skeleton(outlines)), naming)

    def paths_of(self, graph: int) -> tuple[list[PathName], list[str]]:
        rows = slice(*self._firsts[graph : graph + 2])
        return self.whole.names[rows], self.whole.roles[rows]

    def reference_names(self, graph: int) -> list[PathName]:
        names, roles = self.paths_of(graph)
        return [name for name, role in zip(names, roles, strict=True) if role == REFERENCE]

    def reference_runs(self, graph: int) -> list[str]:
        return self._outlines[graph].runs if self.whole.rank_zero else []

    def has_reference(self, graph: int) -> bool:
        return bool(self.reference_names(graph) or self.reference_runs(graph))

    @property
    def is_guessed(self) -> bool:
        """Neither the user nor a header has named the reference."""
        return self.whole.why.startswith(("the first", "rGFA"))

    def shares(self, graph: int, pieces: Sequence[Sequence[int]], everyone: bool) -> list[Share]:
        """For pieces with these paths. `everyone` adds the haplotypes of the other graphs.

        Alleles are numbered in the order of the haplotypes, so a graph's own keep their order.
        """
        (names, roles), whole = self.paths_of(graph), self.whole
        known = [name for name, role in zip(names, roles, strict=True) if role != NO_ROLE]
        if everyone:
            known += sorted(whole.haplotypes, key=lambda name: name.haplotype)
        first: dict[str, PathName] = {}
        for name in known:
            first.setdefault(name.haplotype, name)
        haplotypes = [PathName("", "", name.sample, name.label, "") for name in first.values()]
        hidden = {whole.haplotypes[number].haplotype for number in whole.reference_haplotypes}
        common = Share(
            [],
            [],
            haplotypes,
            [number for number, name in enumerate(haplotypes) if name.haplotype in hidden],
            whole.reference,
            whole.rank_zero is not None,
            takes_walks(roles, self._outlines[graph].ranked),
        )
        return [
            common._replace(names=[names[row] for row in rows], roles=[roles[row] for row in rows])
            for rows in pieces
        ]


@dataclass(frozen=True, eq=False)
class _PieceRoster(Roster):
    share: Share

    @cached_property
    def haplotypes(self) -> list[PathName]:
        return self.share.haplotypes

    @cached_property
    def reference_haplotypes(self) -> list[int]:
        return self.share.reference_haplotypes


def roster_of_piece(junctions: Junctions, share: Share) -> Roster:
    graph = junctions.graph
    # The outline of a GBZ may lack the ends of its paths, which their full names have.
    pairs = zip(share.names, graph.paths.records, strict=True)
    names = [replace(name, name=parse_path_name(record).name) for name, record in pairs]
    ranked = find_rank_zero(graph) if share.on_rank_zero else None
    return _PieceRoster(junctions, names, share.roles, share.reference, "", ranked, share)


def _skeleton(outlines: Sequence[Outline]) -> Pangenome:
    """Every path's name, and a segment for each run of rank 0, with a gap after it."""
    runs = [contig for outline in outlines for contig in outline.runs]
    firsts = accumulate((len(outline.runs) for outline in outlines), initial=0)
    spells = np.array(
        [
            NONE if run == NONE else first + run
            for outline, first in zip(outlines, firsts, strict=False)
            for run in outline.spells
        ],
        np.int32,
    )
    records = [record for outline in outlines for record in outline.records]
    tags = Texts.of([f"SN:Z:{name}\tSO:i:{2 * run}\tSR:i:0" for run, name in enumerate(runs)])
    return Pangenome(
        Texts.of([str(run) for run in range(len(runs))]),
        np.ones(len(runs), np.int64),
        np.zeros((0, 2), np.int32),
        Paths.of(records, offsets_of(spells != NONE), 2 * spells[spells != NONE]),
        header=[line for outline in outlines for line in outline.header],
        blunt=True,
        ranked=bool(runs),
        segment_text=lambda: SegmentText(Texts.blank(len(runs)), tags),
        link_text=lambda: LinkText(Texts.blank(0), Texts.blank(0)),
        other_lines=lambda: Texts.blank(0),
    )
