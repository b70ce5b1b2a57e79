"""What a user may say about a graph's paths. This module loads no numba."""

import json
from dataclasses import dataclass, replace
from typing import NamedTuple

RANK_ZERO = "rank-0"
"""The name by which rGFA's own reference is chosen."""

REFERENCE, SAMPLE, NO_ROLE = ROLES = "reference", "sample", "none"


class PathRow(NamedTuple):
    """A row of a path map. An empty `contig` or `role`, or no `start`, leaves that to the name."""

    path: str
    sample: str
    haplotype: str = ""
    contig: str = ""
    start: int | None = None
    role: str = ""


@dataclass(frozen=True)
class Naming:
    references: tuple[str, ...] = ()
    prefixes: tuple[str, ...] = ()  # of the names of further reference paths
    path_map: tuple[PathRow, ...] = ()
    all_paths: bool = False  # a graph builder's helper paths are samples too
    counted: tuple[str, ...] = ()  # contigs whose starts are counters, as other files may show

    @property
    def names_reference(self) -> bool:
        return bool(self.references or self.prefixes)

    def overridden_by(self, own: "Naming") -> "Naming":
        """Returns these stored choices, with those of one export in their place."""
        chosen = own if own.names_reference else self
        return replace(
            self,
            references=chosen.references,
            prefixes=chosen.prefixes,
            path_map=own.path_map or self.path_map,
            all_paths=own.all_paths or self.all_paths,
        )

    def combined_with(self, later: "Naming") -> "Naming":
        """Returns the choices of both, as a file that joins a genome may bring names of its own."""
        rows = {row.path: row for row in (*self.path_map, *later.path_map)}
        return Naming(
            tuple(dict.fromkeys(self.references + later.references)),
            tuple(dict.fromkeys(self.prefixes + later.prefixes)),
            tuple(rows.values()),
            self.all_paths or later.all_paths,
        )

    def to_json(self) -> str:
        """Returns what the user chose, and nothing that was worked out from the paths."""
        return json.dumps([self.references, self.prefixes, self.path_map, self.all_paths])

    @classmethod
    def from_json(cls, text: str) -> "Naming":
        references, prefixes, rows, all_paths = json.loads(text)
        path_map = tuple(PathRow(*row) for row in rows)
        return cls(tuple(references), tuple(prefixes), path_map, all_paths)


class Haplotype(NamedTuple):
    sample: str
    label: str | None
    is_reference: bool

    @property
    def name(self) -> str:
        return self.sample if self.label is None else f"{self.sample}#{self.label}"
