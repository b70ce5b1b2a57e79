"""Which paths are the reference."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ultralca.errors import InputError
from ultralca.graph.pangenome import Pangenome
from ultralca.phrases import listed
from ultralca.variation.paths.naming import NO_ROLE, RANK_ZERO, REFERENCE, SAMPLE, Naming
from ultralca.variation.paths.path_names import PathName
from ultralca.variation.paths.rank_zero import RankZero, find_rank_zero

_GENERIC_SAMPLE = "_gbwt_ref"


class Basis(Enum):
    """What a choice rests on, in the order in which they are tried."""

    ASKED = "as asked"
    MAP = "as the path map says"
    HEADER = "the header's RS tag"
    RANKS = "rGFA's SN and SO tags"
    GENERIC = "the generic paths, or P lines"
    FIRST = "the first path"
    NOTHING = "the graph has no sample's path and no rGFA tags"


class ReferenceChoice(NamedTuple):
    name: str | None
    basis: Basis
    rows: list[int]
    rank_zero: RankZero | None = None

    @property
    def why(self) -> str:
        if self.basis is Basis.FIRST and len(self.rows) > 1:
            return f"the first haplotype, in {len(self.rows):,} paths"
        return self.basis.value


def choose_reference(
    graph: Pangenome, names: list[PathName], roles: list[str], stated: list[str], naming: Naming
) -> ReferenceChoice:
    """`roles` tells the paths that are no one's, and `stated` what the path map says."""
    if naming.names_reference:
        return _asked_for(graph, names, naming)
    if rows := [row for row, role in enumerate(stated) if role == REFERENCE]:
        return ReferenceChoice(listed(names[row].haplotype for row in rows), Basis.MAP, rows)
    for sample in header_references(graph.header):
        if rows := [row for row in _rows_named(names, sample) if roles[row] != NO_ROLE]:
            return ReferenceChoice(sample, Basis.HEADER, rows)
    if ranked := find_rank_zero(graph):
        return ReferenceChoice(RANK_ZERO, Basis.RANKS, [], ranked)
    usable = [row for row, role in enumerate(roles) if role != NO_ROLE]
    if not usable:
        return ReferenceChoice(None, Basis.NOTHING, [])
    generic = _generic(graph, names, usable)
    if rows := [row for row in generic if stated[row] != SAMPLE]:
        return ReferenceChoice(listed(names[row].haplotype for row in rows), Basis.GENERIC, rows)
    first = names[usable[0]]
    rows = [row for row in usable if names[row].haplotype == first.haplotype]
    return ReferenceChoice(first.name if len(rows) == 1 else first.haplotype, Basis.FIRST, rows)


def header_references(header: Sequence[str]) -> list[str]:
    """Returns the samples of the RS tags."""
    tags = [tag for line in header for tag in line.split("\t") if tag.startswith("RS:")]
    return [sample for tag in tags for sample in tag[3:].removeprefix("Z:").split()]


def _generic(graph: Pangenome, names: list[PathName], usable: list[int]) -> list[int]:
    """Returns a GBZ's generic paths, which GFA has as P lines beside W lines."""
    kinds = [record.kind for record in graph.paths.records]
    if "W" not in kinds:
        return []
    lines = [row for row in usable if kinds[row] == "P"]
    walkers = {names[row].sample for row in usable if kinds[row] == "W"}
    if any(names[row].sample in walkers and not names[row].is_plain for row in lines):
        # Samples have lines of both kinds, as when two tools made the files of one genome.
        lines = [row for row in lines if names[row].is_plain]
    return sorted({*lines, *(row for row in usable if names[row].sample == _GENERIC_SAMPLE)})


def _asked_for(graph: Pangenome, names: list[PathName], naming: Naming) -> ReferenceChoice:
    rows: list[int] = []
    ranked = None
    for wanted in naming.references:
        if found := _rows_named(names, wanted):
            rows += found
        elif wanted != RANK_ZERO or not (ranked := find_rank_zero(graph)):
            raise InputError(
                f"No sample or path of this graph is named {wanted!r}; {_known(names)}."
            )
    for prefix in naming.prefixes:
        found = [row for row, name in enumerate(names) if name.name.startswith(prefix)]
        if not found:
            raise InputError(
                f"No path of this graph has a name that begins with {prefix!r}; {_known(names)}."
            )
        rows += found
    asked = [*naming.references, *(f"{prefix}*" for prefix in naming.prefixes)]
    return ReferenceChoice(", ".join(asked) or None, Basis.ASKED, rows, ranked)


def _known(names: list[PathName]) -> str:
    samples = listed(name.sample for name in names)
    return f"its samples are {samples}" if samples else "it has no P or W line"


def _rows_named(names: list[PathName], wanted: str) -> list[int]:
    for field in ("sample", "haplotype", "sequence", "name"):
        if rows := [row for row, name in enumerate(names) if getattr(name, field) == wanted]:
            return rows
    return []
