"""Whose each path is: what a path map says, and else what its name does."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ultralca.errors import InputError
from ultralca.graph.pangenome import PathRecord
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths.naming import Naming, PathRow
from ultralca.variation.paths.path_names import PathName, as_label, parse_path_name

ANONYMOUS = "unknown"
"""The sample under which gbz-base numbers the walks of a cut-out, from 1."""

_PART = re.compile(r"(#[0-9]+)?(~[0-9]+)?")  # what `fragments` adds to a contig's name


def names_of(records: Iterable[PathRecord]) -> list[PathName]:
    """Returns the names of the paths of one file."""
    names = [parse_path_name(record) for record in records]
    seen = Counter[str]()
    for row, name in enumerate(names):
        seen[name.name] += 1
        if seen[name.name] > 1:
            names[row] = replace(name, repeat=seen[name.name])
    return names


def apply_map(names: list[PathName], naming: Naming) -> tuple[list[PathName], list[str]]:
    """Returns the mapped names, and the role that the map gives each path, or an empty text."""
    by_path = {row.path: row for row in naming.path_map}
    rows = [
        by_path.get(name.unique_name) or by_path.get(name.name) or by_path.get(name.sequence)
        for name in names
    ]
    if by_path:
        _check_match(names, rows, list(by_path))
    mapped = [_mapped(name, row) if row else name for name, row in zip(names, rows, strict=True)]
    return mapped, [row.role if row else "" for row in rows]


def part_anonymous(names: list[PathName], references: Sequence[str]) -> list[PathName]:
    """Each anonymous walk is a sample. A reference that is called `unknown` is someone."""

    def is_anonymous(name: PathName) -> bool:
        numbered = name.label is not None and name.label.isdigit() and name.label != "0"
        return name.sample == ANONYMOUS and numbered and not name.mapped

    walks = {name.haplotype for name in names if is_anonymous(name)}
    if not walks or ANONYMOUS in references:
        return names
    log.info(
        "The %s walk(s) of the sample %r are anonymous, so each is a haploid sample; --path-map "
        "can say whose they are.",
        f"{len(walks):,}",
        ANONYMOUS,
    )
    return [replace(n, sample=n.haplotype, label=None) if is_anonymous(n) else n for n in names]


def is_anonymous_sample(name: PathName) -> bool:
    return name.sample.startswith(f"{ANONYMOUS}#") and not name.mapped


def _check_match(names: list[PathName], rows: list[PathRow | None], given: list[str]) -> None:
    if not any(rows):
        raise InputError(
            f"The path map names none of this graph's paths; it has {listed(given)}, and the "
            f"graph has {listed(name.name for name in names)}."
        )
    if unused := set(given) - {row.path for row in rows if row}:
        log.warning(
            "The graph lacks %d path(s) of the path map: %s.", len(unused), listed(sorted(unused))
        )
    if missed := [name.name for name, row in zip(names, rows, strict=True) if not row]:
        log.warning(
            "The path map lacks %d path(s), so their names count: %s.", len(missed), listed(missed)
        )


def _mapped(name: PathName, row: PathRow) -> PathName:
    name = replace(name, sample=row.sample or name.sample, label=as_label(row.haplotype))
    if row.contig and row.contig != name.contig:
        name = _on_contig(name, row.contig)
    if row.start is not None:
        name = replace(name, start=row.start, end=None, fragment=None, may_count=False)
    return replace(name, mapped=True)


def _on_contig(name: PathName, contig: str) -> PathName:
    """A part of the same contig keeps the name of its sequence, which a FASTA file may have."""
    part = contig.removeprefix(name.contig)
    if contig == f"{name.contig}#{name.fragment}":
        return replace(name, sequence=name.sequence + part, contig=contig, fragment=None)
    if name.may_count and part != contig and _PART.fullmatch(part):
        return replace(name, sequence=name.sequence + part, contig=contig)
    return replace(name, sequence=f"{name.haplotype}#{contig}", contig=contig)
