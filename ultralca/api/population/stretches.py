"""The windows or genes that a table has a row for."""

from typing import Any, NamedTuple

from ultralca.api.population.scope import Scope
from ultralca.errors import InputError
from ultralca.store.access.connection import Row
from ultralca.store.annotations.lookups import find_gene
from ultralca.store.asking.library import Arguments
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.variation.annotations.genes import merged
from ultralca.variation.paths.contigs import some
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import Range

_MOST_WINDOWS = 2_000_000


class Stretch(NamedTuple):
    cells: list[Any]  # that name its row
    ranges: list[Range]  # of the reference, and only what the graph has


def stretch_columns(arguments: Arguments) -> list[str]:
    if arguments["gene"] or arguments["per"] == "gene":
        return ["gene", "id", "contig", "start", "end"]
    return ["contig", "start", "end"] if arguments["per"] == "window" else []


def stretches_of(
    scope: Scope, record: Row, lengths: dict[str, int], arguments: Arguments
) -> list[Stretch]:
    """`lengths` are those of the reference's contigs."""
    extents = _extents(scope, record, lengths)
    if arguments["gene"]:
        return [_of_gene(find_gene(scope.connection, record, str(arguments["gene"])), extents)]
    asked = _asked(record, extents, arguments)
    if arguments["per"] == "total":
        return [Stretch([], [part for parts in asked.values() for part in parts])]
    if arguments["per"] == "gene":
        return [
            _of_gene(gene, extents)
            for gene in scope.genes_of(record)
            if not arguments["contig"] or _within(_places(gene), asked)
        ]
    first, size = int(arguments["start"]) - 1, int(arguments["window"])
    if sum(p.end - p.begin for parts in asked.values() for p in parts) > size * _MOST_WINDOWS:
        raise InputError(
            f"That makes over {_MOST_WINDOWS:,} windows; give a larger window, or a region."
        )
    return [window for parts in asked.values() for window in _windows(parts, first, size)]


def _extents(scope: Scope, record: Row, lengths: dict[str, int]) -> dict[str, list[Range]]:
    """What the graph has of each contig of the reference."""
    spans: dict[str, list[tuple[int, int]]] = {name: [] for name in lengths}
    for path in StoredPaths(scope.connection, record).contigs.paths.values():
        if path.role == REFERENCE:
            spans[path.full_contig].append((path.start, path.start + path.length))
    return {
        name: [Range(name, *span) for span in merged(own or [(0, lengths[name])])]
        for name, own in spans.items()
    }


def _asked(
    record: Row, extents: dict[str, list[Range]], arguments: Arguments
) -> dict[str, list[Range]]:
    if not (contig := str(arguments["contig"])):
        return extents
    names = [name for name in extents if name == contig or name.endswith(f"#{contig}")]
    if not names:
        raise InputError(
            f"The graph {record['name']!r} has no reference contig {contig!r} (it has: "
            f"{some(extents)})."
        )
    begin, end = int(arguments["start"]) - 1, int(arguments["end"])
    asked = {name: _within([Range(name, begin, end)], extents) for name in names}
    if not any(asked.values()):
        has = some(str(part) for name in names for part in extents[name])
        raise InputError(f"That region is outside the graph, which has {has}.")
    return asked


def _within(ranges: list[Range], extents: dict[str, list[Range]]) -> list[Range]:
    return [
        Range(own.contig, max(own.begin, part.begin), min(own.end, part.end))
        for own in ranges
        for part in extents.get(own.contig, ())
        if own.begin < part.end and part.begin < own.end
    ]


def _places(gene: Row) -> list[Range]:
    return list(map(Range, gene["ref_contigs"], gene["ref_starts"], gene["ref_ends"]))


def _of_gene(gene: Row, extents: dict[str, list[Range]]) -> Stretch:
    cells = [gene[key] for key in ("name", "id", "contig", "start", "end")]
    return Stretch(cells, _within(_places(gene), extents))


def _windows(parts: list[Range], first: int, size: int) -> list[Stretch]:
    """They are counted from the base `first`, and cut to the parts of one contig."""
    pieces: dict[int, list[Range]] = {}
    for contig, begin, end in parts:
        for start in range(begin - (begin - first) % size, end, size):
            piece = Range(contig, max(start, begin), min(start + size, end))
            pieces.setdefault(start, []).append(piece)
    return [Stretch([own[0].contig, own[0].begin + 1, own[-1].end], own) for own in pieces.values()]
