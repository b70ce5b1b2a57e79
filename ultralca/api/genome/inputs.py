"""The files of a genome, as any process can find them, and what a first look at each shows."""

import hashlib
import os
import stat
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ultralca.api.analysing import name_of
from ultralca.api.options import PathLike
from ultralca.errors import InputError
from ultralca.formats.gbz.layout import Gbz, open_gbz
from ultralca.formats.gbz.pieces import Span, list_spans, read_span
from ultralca.formats.gbz.reader import read_whole
from ultralca.formats.gfa.outline import read_outline
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.source import Source, open_source
from ultralca.graph.pangenome import Pangenome, Whole
from ultralca.variation.paths.fragments import needs_steps
from ultralca.variation.paths.joint_roster import Outline
from ultralca.variation.paths.naming import Naming
from ultralca.variation.paths.roster import Roster

PIECE_NODES = 1 << 16
"""Smaller components share a piece, as a piece costs about as much as that many nodes."""


@dataclass(frozen=True)
class Input:
    given: str = field(repr=False)
    path: Path  # in full, and with its links, which may give it its name
    target: Path
    stamp: tuple[int, ...]  # changes whenever the file is written to or replaced

    @classmethod
    def of(cls, given: PathLike) -> "Input":
        if not is_file(given):
            if given != "-" and not Path(given).exists():
                open_source(given)  # says why it cannot be read
            raise InputError(
                f"{os.fspath(given)!r} is not a regular file; several inputs, and those of a "
                "cluster, are read more than once."
            )
        path = Path(given)
        return cls(os.fspath(given), path.absolute(), path.resolve(), _stamp(path))

    @property
    def name(self) -> str:
        return name_of(self.given)

    def open(self) -> Source:
        source = open_source(self.path)
        self.check_unchanged()
        return source

    def check_unchanged(self) -> None:
        if not is_file(self.path) or _stamp(self.path) != self.stamp:
            raise InputError(
                f"{self.given} has changed since the command began, or is another file on a "
                "worker; run the command again, on files that all machines share."
            )


class Survey(NamedTuple):
    outline: Outline
    spans: list[Span]  # none for a GFA file

    @classmethod
    def from_json(cls, value: Any) -> "Survey":
        return cls(Outline(*value[0]), [Span(*span) for span in value[1]])


class Reader:
    """Keeps the last GBZ open, because opening one unpacks it. A worker gets an empty reader."""

    def __init__(self, opened: tuple[Input, Gbz, list[Span]] | None = None) -> None:
        self._opened = None if opened is None else opened[:2]
        self._spans = {} if opened is None else {(opened[0], PIECE_NODES): opened[2]}

    def __reduce__(self) -> tuple[Any, ...]:
        return Reader, ()

    def survey(self, file: Input, piece_nodes: int | None, with_ends: bool) -> Survey:
        if isinstance(gbz := self._open(file), Source):
            return Survey(read_outline(gbz), [])
        most = piece_nodes or gbz.used_nodes
        spans = self._spans.get((file, most)) or list_spans(gbz, most)
        return survey_gbz(gbz, spans, with_ends)

    def read(self, file: Input, span: Span | None) -> Pangenome:
        if isinstance(opened := self._open(file), Source):
            return read_gfa(opened)
        assert span is not None
        return read_span(opened, span)

    def _open(self, file: Input) -> Gbz | Source:
        if self._opened is None or self._opened[0] != file:
            self._opened = None
            if not (source := file.open()).is_gbz:
                return source
            self._opened = file, open_gbz(source)
        return self._opened[1]


def survey_gbz(gbz: Gbz, spans: list[Span], with_ends: bool) -> Survey:
    """Only following the paths of a GBZ tells their ends."""
    records = [gbz.gbwt.metadata.record(path, None) for path in range(gbz.gbwt.paths)]
    repeated: list[int] = []
    for span in spans if with_ends or needs_steps(records) else ():
        own = Outline.of(read_span(gbz, span))
        for path, record in zip(span.paths, own.records, strict=True):
            records[path] = record
        repeated += (span.paths[row] for row in own.repeated)
    return Survey(Outline.of_names([gbz.gbwt.header], records)._replace(repeated=repeated), spans)


def as_cut_from(outline: Outline, rows: Sequence[int], graph: Pangenome) -> Pangenome:
    """Whole components of a file, whose paths are these rows of its outline."""
    return replace(graph, whole=Whole(outline._asdict(), [], [[row, 0] for row in rows]))


def whole_or_in_pieces(given: PathLike, source: Source) -> Pangenome | Reader:
    """Of a GBZ that is the only input: its graph if it is one piece, or comes through a pipe."""
    gbz = open_gbz(source)
    if not is_file(given):
        return read_whole(gbz)
    file, spans = Input.of(given), list_spans(gbz, PIECE_NODES)
    return read_whole(gbz) if len(spans) == 1 else Reader((file, gbz, spans))


def inputs_of(files: Sequence[PathLike], *, named: bool) -> list[Input]:
    """`named` files will be told apart by their names."""
    inputs = [Input.of(file) for file in files]
    paths: dict[Path, Input] = {}
    names: dict[str, Input] = {}
    for file in inputs:
        if (other := paths.setdefault(file.target, file)) is not file:
            raise InputError(f"{other.given} and {file.given} are one file; give it once.")
        if named and (other := names.setdefault(file.name, file)) is not file:
            raise InputError(
                f"{other.given} and {file.given} would both be the graph {file.name!r}; rename "
                "one, or link it under another name."
            )
        if named and not file.name.isprintable():
            raise InputError(f"{file.name!r} cannot name a graph; rename the file.")
    return inputs


def is_file(path: PathLike) -> bool:
    """Not a pipe, nor a name such as /dev/stdin that means another file to another process."""
    try:
        regular = path != "-" and stat.S_ISREG(Path(path).stat().st_mode)
    except OSError:
        return False
    return regular and not os.fspath(path).startswith(("/dev/stdin", "/dev/fd/", "/proc/"))


def may_name_ends(naming: Naming) -> bool:
    """Whether a path may be named in full, as `HG002#1#chr6:0-100`."""
    texts = *naming.references, *naming.prefixes, *(row.path for row in naming.path_map)
    return any(":" in text for text in texts)


def has_numbered_reference(roster: Roster) -> bool:
    """Only all its paths together then tell whether their numbers are starts or counters."""
    return any(roster.names[row].fragment is not None for row in roster.reference_rows)


def checksum(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
