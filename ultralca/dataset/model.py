"""What every dataset and every member can tell. This module loads no numba."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from ultralca.cluster.inputs import Input
from ultralca.cluster.kept import Workplace, workplace
from ultralca.errors import InputError
from ultralca.variation.paths.contigs import PlacedPath
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.regions import FAR, Range, ReferenceSpan

if TYPE_CHECKING:
    from ultralca.dataset.origin import Origin
    from ultralca.variation.paths.joint_metadata import JointMetadata, Share


Value = TypeVar("Value")
Row = dict[str, Any]


class FileName(NamedTuple):
    """The file that a member is from, which the shards of one GBZ share."""

    name: str  # in a result's graph column
    given: str  # in messages


class Part(NamedTuple):
    """What is stored of a graph that is only a locus of its file."""

    regions: list[Range]
    left_out: list[Range]  # the rest of the same contigs


class Among(NamedTuple):
    """A member's place among the others, with which it shares a reference and samples."""

    share: Share
    rows: Sequence[int]  # of its paths, in its file
    ranked_contigs: Sequence[str]  # of the reference, that only rGFA's tags tell of
    lengths: Sequence[int] | None = None  # of its paths, if they are known without reading them


class Member:
    """One graph. It answers from its paths' names where it can, and else reads the graph."""

    part: Part | None = None
    input: Input | None = None  # by which a worker finds it
    is_as_stored = False  # its nodes in the database are on the reference that is asked for

    def __init__(self, name: str, file: FileName, among: Among | None = None) -> None:
        self.name = name
        self.file = file
        self.among = among

    def _open(self) -> Origin:
        raise NotImplementedError

    @cached_property
    def origin(self) -> Origin:
        return self._open()

    def release(self) -> None:
        """Forgets the graph, so that only one member is in memory at a time."""
        vars(self).pop("origin", None)

    def contigs(self) -> dict[str, str]:
        """Returns the short name of each of the reference's contigs, by its full name."""
        if self.among is None:
            return {span.contig: span.short_name for span in self.reference_spans()}
        from ultralca.variation.paths.path_names import rank_zero_name

        paths = (path for path in self.placed_paths() if path.role == REFERENCE)
        ranked = {contig: rank_zero_name(contig).contig for contig in self.among.ranked_contigs}
        return {path.full_contig: path.contig for path in paths} | ranked

    def placed_paths(self) -> list[PlacedPath]:
        """Returns where each path lies. One that is not read yet may be anywhere on its contig."""
        if self.among is None:
            return list(self.origin.paths().contigs.paths.values())
        from ultralca.variation.paths import fragments

        share, rows, _, lengths = self.among
        if lengths is not None:
            return list(
                map(
                    PlacedPath.of,
                    rows,
                    fragments.placed(share.names, lengths),
                    lengths,
                    share.roles,
                )
            )
        return [
            PlacedPath.of(row, replace(possible, start=0), FAR, role)
            for row, name, role in zip(rows, share.names, share.roles, strict=True)
            for possible in fragments.possible_contigs(name)
        ]

    def reference_spans(self) -> list[ReferenceSpan]:
        among = self.among
        if among is None:
            return self.origin.reference_spans()
        if among.lengths is not None and not among.share.on_rank_zero:
            return spans_of(self.placed_paths())
        spans = self.origin.reference_spans()
        return [s if s.path is None else s._replace(path=among.rows[s.path]) for s in spans]

    def haplotypes(self, *, every_path: bool = False) -> dict[str, str]:
        """Returns each haplotype's sample. `every_path` adds the paths that have no role."""
        metadata = self.among.share if self.among else self.origin.analysis.metadata
        names = metadata.names if every_path else metadata.haplotypes
        return {name.haplotype: name.sample for name in names}

    def segment_names(self) -> list[str]:
        """Returns the first and the last, by length and then by letters."""
        return self.origin.segment_names()

    def chain_count(self) -> int:
        return self.origin.analysis.search.snarls.nesting.chain_count


M = TypeVar("M", bound=Member)


class Dataset(Generic[M]):
    """Members that go by one name. This class has no annotations, and works in this process."""

    unfinished: str | None = None  # what is left to do before it has every member, as a sentence
    joint: JointMetadata | None = None  # of members that were given one reference, and their files
    files: Sequence[FileName] = ()
    is_remote = False  # a cluster reads its members
    label_columns: Sequence[str] = ()  # a genome's rows say which member they are from

    def __init__(self, name: str, members: Sequence[M]) -> None:
        self.name = name
        self.members = members

    def each(self, work: Callable[[Member], Value], members: Sequence[M]) -> list[Value]:
        """Returns what `work` gives for each of these members, wherever they can be read."""
        found = []
        for member in members:
            found.append(work(member))
            if len(self.members) > 1:
                member.release()
        return found

    @contextmanager
    def workplace(self) -> Iterator[Workplace]:
        """Yields the place in which the members write their parts of an export."""
        with workplace() as temporary:
            yield temporary

    def whole_files(self) -> Iterator[Origin]:
        """Yields the graph of each file, with its paths in the file's order."""
        return (member.origin for member in self.members)

    def check_readable(self) -> None:
        """Fails if a file could not be read, as a name that is not found may be in it."""

    def with_snarl(self, snarl_id: str) -> M:
        """Returns the member that has a snarl."""
        (member,) = self.members
        return member

    def genes_called(self, text: str) -> list[Row]:
        """Returns the genes of this name, each with its member as `graph`, or fails."""
        raise file_lacks("genes")

    def groups_by(self, column: str, members: Sequence[M]) -> dict[str, str]:
        """Returns each sample's value in a column of the table that `members` must have."""
        raise file_lacks("table of samples")

    def label(self, member: Member) -> dict[str, str]:
        """Returns the cells that go before a member's rows."""
        return dict.fromkeys(self.label_columns, member.name)


def spans_of(paths: Sequence[PlacedPath]) -> list[ReferenceSpan]:
    return [
        ReferenceSpan(path.full_contig, path.contig, path.start, path.range.end, path.number)
        for path in paths
        if path.role == REFERENCE
    ]


def file_lacks(what: str) -> InputError:
    return InputError(f"A file has no {what}; store it with `run`, then `annotate` it.")
