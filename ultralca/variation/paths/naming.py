"""What a user may say about a graph's paths. This module loads no numba."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

RANK_ZERO = "rank-0"
"""The name by which rGFA's own reference is chosen."""

REFERENCE, SAMPLE, NO_ROLE = ROLES = "reference", "sample", "none"

_MOST_LISTED = 5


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
    older_rules: bool = False  # those of format versions 1 and 2, for a graph that was stored so

    @property
    def names_reference(self) -> bool:
        return bool(self.references or self.prefixes)

    def overridden_by(self, own: "Naming") -> "Naming":
        """These stored choices, with those of one export in their place."""
        chosen = own if own.names_reference else self
        return replace(
            self,
            references=chosen.references,
            prefixes=chosen.prefixes,
            path_map=own.path_map or self.path_map,
            all_paths=own.all_paths or self.all_paths,
        )


def listed(names: Iterable[str]) -> str:
    """The first few, for a message."""
    distinct = list(dict.fromkeys(names))
    more = ", ..." if len(distinct) > _MOST_LISTED else ""
    return ", ".join(distinct[:_MOST_LISTED]) + more
