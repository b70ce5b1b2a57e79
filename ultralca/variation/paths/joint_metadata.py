"""One set of path metadata for graphs that are analysed apart, made as if they were one graph."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, offsets_of
from ultralca.arrays.texts import Texts
from ultralca.graph.junctions import Junctions
from ultralca.graph.pangenome import LinkText, Pangenome, PathRecord, Paths, SegmentText, Whole
from ultralca.phrases import listed
from ultralca.progress import holding_messages, log
from ultralca.variation.paths import fragments
from ultralca.variation.paths.choosing import Basis, header_references
from ultralca.variation.paths.fragments import repeated_lines
from ultralca.variation.paths.mapping import is_anonymous_sample, names_of
from ultralca.variation.paths.metadata import PathMetadata, metadata_from, takes_walks
from ultralca.variation.paths.naming import NO_ROLE, RANK_ZERO, REFERENCE, Naming, PathRow
from ultralca.variation.paths.path_names import PathName, parse_path_name
from ultralca.variation.paths.rank_zero import find_rank_zero


class Outline(NamedTuple):
    """All that the path metadata needs of a graph."""

    header: list[str]
    paths: list[list[str]]  # each one's kind, then its fields
    runs: list[str]  # the contig of each run of rGFA's rank 0
    spells: list[int]  # for each path, the run that has just its steps, or NONE
    ranked: bool = False
    repeated: Sequence[int] = ()  # the paths that have the name and steps of an earlier one

    @classmethod
    def of_names(cls, header: list[str], records: Sequence[PathRecord]) -> "Outline":
        return cls(header, [[r.kind, *r.fields] for r in records], [], [NONE] * len(records))

    @classmethod
    def of(cls, graph: Pangenome) -> "Outline":
        records = graph.paths.records
        repeated = repeated_lines(graph.paths, [parse_path_name(record) for record in records])
        outline = cls.of_names(graph.header, records)
        outline = outline._replace(ranked=bool(graph.ranked), repeated=repeated)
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
    """What the joint metadata says to one shard."""

    names: list[PathName]
    roles: list[str]
    haplotypes: list[PathName]  # some of which the shard may lack
    reference_haplotypes: list[int]
    reference: str | None
    on_rank_zero: bool
    only_walks: bool  # of its graph, whose alleles would else be lost among those with samples
    basis: Basis
    naming: Naming  # without its path map, which `names` and `roles` have taken in


class JointMetadata:
    def __init__(self, outlines: Sequence[Outline], naming: Naming) -> None:
        self._outlines = outlines
        self._firsts = [0, *accumulate(len(outline.paths) for outline in outlines)]
        names = [name for outline in outlines for name in names_of(outline.records)]
        repeated = [
            first + row
            for outline, first in zip(outlines, self._firsts, strict=False)
            for row in outline.repeated
        ]
        self.whole = metadata_from(Junctions(_skeleton(outlines)), names, repeated, naming)
        self._warn_of_headers()
        self._warn_of_anonymous()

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
        return self.whole.basis in (Basis.FIRST, Basis.RANKS)

    def counted_in(self, graph: int) -> tuple[str, ...]:
        """Returns its contigs with counters for starts, which its own fragments may be too few to
        show.
        """
        names, _ = self.paths_of(graph)
        parted = {name.sequence.rpartition("#")[0] for name in names}
        return tuple(sequence for sequence in self.whole.naming.counted if sequence in parted)

    def shares(self, graph: int, shards: Sequence[Sequence[int]], everyone: bool) -> list[Share]:
        """Returns each shard's share of the metadata. `everyone` adds other graphs' haplotypes.

        Alleles are numbered in the order of the haplotypes, so a graph's own keep their order.
        """
        names, roles = self.paths_of(graph)
        whole = self.whole
        known = [name for name, role in zip(names, roles, strict=True) if role != NO_ROLE]
        if everyone:
            known += sorted(whole.haplotypes, key=lambda name: name.haplotype)
        first: dict[str, PathName] = {}
        for name in known:
            first.setdefault(name.haplotype, name)
        haplotypes = [PathName("", "", name.sample, name.label, "") for name in first.values()]
        hidden = {whole.haplotypes[number].haplotype for number in whole.reference_haplotypes}
        common = Share(
            names=[],
            roles=[],
            haplotypes=haplotypes,
            reference_haplotypes=[n for n, haplotype in enumerate(first) if haplotype in hidden],
            reference=whole.reference,
            on_rank_zero=whole.rank_zero is not None,
            only_walks=takes_walks(roles, self._outlines[graph].ranked),
            basis=whole.basis,
            naming=replace(whole.naming, path_map=()),
        )
        return [
            common._replace(names=[names[row] for row in rows], roles=[roles[row] for row in rows])
            for rows in shards
        ]

    def _warn_of_headers(self) -> None:
        tags = [tag for outline in self._outlines if (tag := header_references(outline.header))]
        if self.whole.basis is Basis.HEADER and len({tag[0] for tag in tags}) > 1:
            log.warning(
                "The files' RS tags differ (%s), and %s is taken as the reference of all; choose "
                "it with --reference, which may be repeated.",
                listed(repr(" ".join(tag)) for tag in tags),
                self.whole.reference,
            )

    def _warn_of_anonymous(self) -> None:
        files = Counter[str]()
        for graph in range(len(self._outlines)):
            names, _ = self.paths_of(graph)
            files.update({name.sample for name in names if is_anonymous_sample(name)})
        if shared := sorted(sample for sample, count in files.items() if count > 1):
            log.warning(
                "Each file numbers its own anonymous walks, so %s may be someone else in each, "
                "though it is one sample here; --path-map can say whose they are.",
                listed(shared),
            )


@dataclass(frozen=True, eq=False)
class _ShardMetadata(PathMetadata):
    share: Share

    @cached_property
    def haplotypes(self) -> list[PathName]:
        return self.share.haplotypes

    @cached_property
    def reference_haplotypes(self) -> list[int]:
        return self.share.reference_haplotypes


def metadata_of_shard(junctions: Junctions, share: Share) -> PathMetadata:
    graph = junctions.graph
    # The outline of a GBZ may lack the ends of its paths, which their full names have.
    pairs = zip(share.names, graph.paths.records, strict=True)
    names = [replace(name, name=parse_path_name(record).name) for name, record in pairs]
    ranked = find_rank_zero(graph) if share.on_rank_zero else None
    return _ShardMetadata(
        junctions, names, share.roles, share.reference, share.basis, ranked, share.naming, share
    )


def _skeleton(outlines: Sequence[Outline]) -> Pangenome:
    """Returns every path's name, and a segment for each run of rank 0, with a gap after it."""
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


def outline_of(whole: Whole) -> Outline:
    return Outline(**whole.outline)


def share_of(whole: Whole, joint: JointMetadata, file: int = 0, *, everyone: bool = False) -> Share:
    """The graph was cut from that `file` of the joint metadata."""
    rows = [row for row, _ in whole.pieces]
    share = joint.shares(file, [rows], everyone)[0]
    if not whole.lengths:
        return share
    # Only a whole path shows whether its range is closed, and its fourth field a start.
    placed = fragments.placed(joint.paths_of(file)[0], whole.lengths)
    names = [replace(placed[row], start=placed[row].start + base) for row, base in whole.pieces]
    return share._replace(names=names)


def still_meant(naming: Naming, outlines: Sequence[Outline]) -> Naming:
    """Returns the choices without the names that only a former member had."""
    if naming == Naming():
        return naming
    mapped = replace(naming, references=(), prefixes=(), path_map=_mapped_in(outlines, naming))
    with holding_messages():
        names = JointMetadata(outlines, mapped).whole.names
    known = _narrowed(naming, names, any(outline.runs for outline in outlines))
    return replace(known, path_map=mapped.path_map)


def own_naming(
    file: str, outline: Outline, naming: Naming, joint: JointMetadata, at: int
) -> Naming:
    """Each graph keeps choices that hold for it alone, since `verify` goes by them."""
    wanted = joint.reference_names(at)
    own = _narrowed(naming, wanted, bool(joint.reference_runs(at)))
    own = replace(own, path_map=_mapped_in([outline], naming), counted=joint.counted_in(at))
    with holding_messages():
        alone = JointMetadata([outline], own)
    if not joint.has_reference(at):
        if joint.whole.reference is not None:
            log.warning(
                "The reference, %s, has no path in %s, whose own is %s.",
                joint.whole.reference,
                file,
                alone.whole.reference or "none",
            )
    elif alone.paths_of(0)[1] != joint.paths_of(at)[1]:
        return replace(own, references=tuple(dict.fromkeys(name.haplotype for name in wanted)))
    return own


def _narrowed(naming: Naming, paths: Sequence[PathName], has_rank_zero: bool) -> Naming:
    """Returns the choices, narrowed to the references and prefixes that these paths have."""
    known = {text for n in paths for text in (n.sample, n.haplotype, n.sequence, n.name)}
    known |= {RANK_ZERO} if has_rank_zero else set()
    return replace(
        naming,
        references=tuple(name for name in naming.references if name in known),
        prefixes=tuple(p for p in naming.prefixes if any(n.name.startswith(p) for n in paths)),
    )


def _mapped_in(outlines: Iterable[Outline], naming: Naming) -> tuple[PathRow, ...]:
    if not naming.path_map:
        return ()
    written = (name for outline in outlines for name in names_of(outline.records))
    paths = {text for name in written for text in (name.unique_name, name.name, name.sequence)}
    return tuple(row for row in naming.path_map if row.path in paths)
