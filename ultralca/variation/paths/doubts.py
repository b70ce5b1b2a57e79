"""Warns where a path may not be one haplotype's, and the file cannot tell.

Nothing here changes a result. What the user has said of a path, by a path map, is not doubted.
"""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int32, nones
from ultralca.graph.junctions import Route
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths.choosing import Basis
from ultralca.variation.paths.fragments import overlapping
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.naming import REFERENCE, SAMPLE, Naming
from ultralca.variation.paths.path_names import PathName, stated_length

_WEIGHT = re.compile(r"(?:^|\t)WT:(?:[if]:)?([0-9]+(?:\.[0-9]*)?)(?:\t|$)")

_COMMON = 0.1  # of the haplotypes. If fewer are doubled, those may have a duplication.

_MAP = "print the paths with `ultralca paths`, edit them, and pass that as --path-map"

_STEPS_READ = 4_000_000
"""A check stops after about so many steps, the likeliest first, to spare a large graph."""

SIZEABLE = 0.1  # of a reference path. Less may be a repeat, or the overlap of two contigs.
_DOUBLED = 0.5  # of what is covered at all
_PART = 0.9  # of a path's steps, at most, are those of a gene on it
_MOST_GENES = 200  # are looked for


def warn_of_doubts(metadata: PathMetadata, reference: Route) -> None:
    """`reference` follows the path metadata's reference paths."""
    _warn_of_weights(metadata)
    _warn_of_overlaps(metadata)
    _warn_of_double_reference(metadata, reference)
    _warn_of_homologues(metadata, reference)
    _warn_of_genes(metadata)
    _warn_of_detached(metadata, reference)


def _doubted(metadata: PathMetadata, *roles: str) -> list[int]:
    paths = enumerate(zip(metadata.names, metadata.roles, strict=True))
    return [row for row, (name, role) in paths if role in roles and not name.mapped]


def _warn_of_weights(metadata: PathMetadata) -> None:
    records = metadata.junctions.graph.paths.records
    weighted = [
        f"{metadata.names[row].haplotype} for {found[1]}"
        for row in _doubted(metadata, REFERENCE, SAMPLE)
        if (found := _WEIGHT.search(records[row].tags)) and float(found[1]) != 1
    ]
    if weighted:
        log.warning(
            "By their WT weights, walks stand for several haplotypes (%s), but each is counted "
            "once, so frequencies and Fst are not those of the population. Cut the graph out again "
            "without gbz-base's --distinct; or list the walks in --path-map to count each once.",
            listed(weighted),
        )


def _warn_of_overlaps(metadata: PathMetadata) -> None:
    """GFA allows none between the W lines of one contig."""
    records = metadata.junctions.graph.paths.records
    rows = _doubted(metadata, SAMPLE)
    names = [metadata.names[row] for row in rows]
    ranges = [
        (name.start, name.start + (stated_length(records[row]) or 0))
        for name, row in zip(names, rows, strict=True)
    ]
    if clashes := overlapping([name.sequence for name in names], ranges):
        log.warning(
            "The W lines of %s overlap, so those bases count twice, like a duplication; "
            "--path-map can give their starts or haplotypes.",
            listed(sorted(clashes)),
        )


def _warn_of_double_reference(metadata: PathMetadata, reference: Route) -> None:
    """Two of its contigs are one place, so that the sites there come twice."""
    if len({metadata.names[row].sequence for row in metadata.reference_rows}) < 2:
        return
    for one, other in doubled_references(metadata, reference):
        if (one.mapped and other.mapped) or _are_asked_apart(one, other, metadata.naming):
            continue
        if one.haplotype == other.haplotype:
            remedy = f"if they are homologues, give each a haplotype of its own: {_MAP}"
        else:
            remedy = f"choose one haplotype, as with --reference {shlex.quote(one.haplotype)}"
        log.warning(
            "The reference has one stretch twice, in %s and %s, so each site there comes twice and "
            "looks like a repeat; %s.",
            one.name,
            other.name,
            remedy,
        )
        return


def _are_asked_apart(one: PathName, other: PathName, naming: Naming) -> bool:
    """The user has named each, and not just what they have in common."""
    common = {one.sample, one.haplotype} & {other.sample, other.haplotype}
    by_prefix = any(one.name.startswith(p) and other.name.startswith(p) for p in naming.prefixes)
    return naming.names_reference and common.isdisjoint(naming.references) and not by_prefix


def _warn_of_homologues(metadata: PathMetadata, reference: Route) -> None:
    """One haplotype has several contigs where the reference has one."""
    by_haplotype = defaultdict[str, list[int]](list)
    for row in _doubted(metadata, SAMPLE):
        by_haplotype[metadata.names[row].haplotype].append(row)
    groups = [
        rows
        for rows in by_haplotype.values()
        if len({metadata.names[r].sequence for r in rows}) > 1
    ]
    if not groups or not len(reference.steps):
        return
    graph = metadata.junctions.graph
    groups.sort(key=lambda rows: -graph.paths.sizes[rows].sum())
    owners = single_copy_owners(reference, len(graph.lengths))
    checked = affordable(metadata, groups, len(graph.lengths) // 8)
    doubled = [metadata.names[rows[0]] for rows in checked if covers_twice(metadata, rows, owners)]
    known = len(by_haplotype) - len(groups) + len(checked)
    if len(doubled) < _COMMON * known:
        doubled = _without_plain_sibling(metadata, doubled)
    if doubled:
        log.warning(
            "Several contigs of one haplotype lie on the same stretch of the reference, in %s, so "
            "they count as copies of a repeat. If they are homologues, give each a haplotype of "
            "its own: %s.",
            listed(name.haplotype for name in doubled),
            _MAP,
        )


def _without_plain_sibling(metadata: PathMetadata, doubled: list[PathName]) -> list[PathName]:
    """A sample with another haplotype that is in order does have its homologues labelled."""
    haplotypes = {name.haplotype for name in doubled}
    labelled = {name.sample for name in metadata.haplotypes if name.haplotype not in haplotypes}
    return [name for name in doubled if name.sample not in labelled]


def _warn_of_genes(metadata: PathMetadata) -> None:
    """`odgi inject` makes a path of each interval, under the interval's name."""
    sizes = metadata.junctions.graph.paths.sizes
    roles = (SAMPLE,) if metadata.basis is Basis.ASKED else (REFERENCE, SAMPLE)
    plain = [
        row for row in _doubted(metadata, *roles) if metadata.names[row].is_plain and sizes[row]
    ]
    if not plain:
        return
    found = parts_of_others(metadata, [row for row in plain if is_whole(metadata, row)])
    if any(not name.is_plain and not name.is_helper for name in metadata.names):
        # Among paths that do name their samples, a short one is doubtful wherever it lies.
        short = SIZEABLE * sizes.max()
        found |= {r for r in plain if metadata.roles[r] == SAMPLE and sizes[r] < short}
    if found:
        log.warning(
            "%s path(s) name no sample and are only a part of a haplotype, like the genes that "
            "`odgi inject` adds, yet each counts as one: %s. To give them the role none, %s.",
            f"{len(found):,}",
            listed(metadata.names[row].name for row in sorted(found)),
            _MAP,
        )


def _warn_of_detached(metadata: PathMetadata, reference: Route) -> None:
    """Warns of paths far from the reference: of chr1 and chr2, only the first is taken for it."""
    if metadata.basis is not Basis.FIRST or "#" in str(metadata.reference):
        return
    plain = [row for row in _doubted(metadata, SAMPLE) if metadata.names[row].is_plain]
    if not plain:
        return
    is_on_reference = np.zeros(len(metadata.junctions.graph.lengths), np.bool_)
    is_on_reference[reference.steps >> 1] = True
    paths = first_steps(metadata, plain)
    if detached := [row for row, steps in paths if not is_on_reference[steps >> 1].any()]:
        log.warning(
            "%s share(s) nothing with the reference, %s, so variation there has no position. Name "
            "every path of the reference with --reference, which may be repeated.",
            listed(metadata.names[row].name for row in detached),
            metadata.reference,
        )


class _ReferenceRange(NamedTuple):
    """A path of the reference."""

    name: PathName
    segments: Int32
    bases: int


def doubled_references(
    metadata: PathMetadata, reference: Route
) -> Iterator[tuple[PathName, PathName]]:
    """Pairs of reference paths, of which the second lies mostly on the first."""
    lengths = metadata.junctions.graph.lengths
    parts = np.split(reference.steps >> 1, reference.offsets[1:-1])
    stretches = [
        _ReferenceRange(metadata.names[row], segments, int(lengths[segments].sum()))
        for row, segments in zip(metadata.reference_rows.tolist(), parts, strict=True)
    ]
    stretches.sort(key=lambda stretch: -stretch.bases)
    owners = nones(len(lengths))
    for number, stretch in enumerate(stretches):
        is_taken = owners[stretch.segments] != NONE
        taken = stretch.segments[is_taken]
        owners[stretch.segments[~is_taken]] = number
        if lengths[taken].sum() <= _DOUBLED * stretch.bases:
            continue
        host = stretches[int(np.bincount(owners[taken], lengths[taken]).argmax())]
        if host.name.sequence != stretch.name.sequence and stretch.bases >= SIZEABLE * host.bases:
            yield host.name, stretch.name


def single_copy_owners(reference: Route, segments: int) -> Int32:
    """Returns, for each segment that the reference has just once, the path that has it.

    Else NONE.
    """
    visited = reference.steps >> 1
    sizes = np.diff(reference.offsets)
    owners = nones(segments)
    owners[visited] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    owners[np.bincount(visited, minlength=segments) > 1] = NONE
    return owners


def covers_twice(metadata: PathMetadata, rows: list[int], owners: Int32) -> bool:
    graph = metadata.junctions.graph
    contigs: dict[str, int] = {}
    last_contig = nones(len(owners))
    is_doubled = np.zeros(len(owners), np.bool_)
    for row, steps in _steps_of(metadata, rows):
        contig = contigs.setdefault(metadata.names[row].sequence, len(contigs))
        segments = steps >> 1
        before = last_contig[segments]
        is_doubled[segments[(before != NONE) & (before != contig)]] = True
        last_contig[segments] = contig
    single = np.flatnonzero(owners != NONE)
    paths, bases = owners[single], graph.lengths[single]
    whole = np.bincount(paths, bases)
    covered = np.bincount(paths, bases * (last_contig[single] != NONE))
    doubled = np.bincount(paths, bases * is_doubled[single])
    return bool(((doubled > _DOUBLED * covered) & (doubled >= SIZEABLE * whole)).any())


def parts_of_others(metadata: PathMetadata, rows: list[int]) -> set[int]:
    """Returns the paths whose steps are a stretch of a longer path."""
    sizes = metadata.junctions.graph.paths.sizes
    longest = _PART * sizes.max()
    rows = sorted((row for row in rows if sizes[row] < longest), key=lambda row: sizes[row])
    if not rows:
        return set()
    parts = dict(first_steps(metadata, rows[:_MOST_GENES]))
    hosts = sorted(range(len(sizes)), key=lambda r: (metadata.roles[r] != REFERENCE, -sizes[r]))
    found = set()
    for host, steps in first_steps(metadata, hosts):
        fitting = {row: part for row, part in parts.items() if len(part) < _PART * len(steps)}
        for row, at in _places_in(steps, fitting):
            # Where no path names its sample, a long one that reaches an end is just a contig.
            is_at_end = at == 0 or at + sizes[row] == len(steps)
            if not (metadata.names[host].is_plain and is_at_end and 2 * sizes[row] >= len(steps)):
                found.add(row)
    return found


def _places_in(steps: Int32, parts: dict[int, Int32]) -> set[tuple[int, int]]:
    """Returns each part that these steps have, on either strand, and the step at which."""
    by_first = defaultdict[int, list[tuple[int, Int32]]](list)
    for row, part in parts.items():
        for strand in (part, part[::-1] ^ 1):
            by_first[int(strand[0])].append((row, strand))
    return {
        (row, at)
        for at in np.flatnonzero(np.isin(steps, list(by_first))).tolist()
        for row, strand in by_first[int(steps[at])]
        if np.array_equal(steps[at : at + len(strand)], strand)
    }


def is_whole(metadata: PathMetadata, row: int) -> bool:
    """Returns whether a path is not cut short by the end of a stored region."""
    graph = metadata.junctions.graph
    if graph.whole is None or not graph.whole.lengths:
        return True
    in_file, _ = graph.whole.pieces[row]
    return bool(graph.lengths[graph.paths.steps_of(row) >> 1].sum() >= graph.whole.lengths[in_file])


def affordable(
    metadata: PathMetadata, groups: Sequence[list[int]], extra: int = 0
) -> list[list[int]]:
    """Returns the first groups of paths. Each costs its steps, and so many `extra`."""
    sizes = metadata.junctions.graph.paths.sizes
    spent = 0
    for count, rows in enumerate(groups):
        if spent >= _STEPS_READ:
            return list(groups[:count])
        spent += int(sizes[rows].sum()) + extra
    return list(groups)


def first_steps(metadata: PathMetadata, rows: list[int]) -> Iterator[tuple[int, Int32]]:
    """Yields the first steps of as many of these paths as are affordable."""
    count = len(affordable(metadata, [[row] for row in rows]))
    return _steps_of(metadata, rows[:count])


def _steps_of(metadata: PathMetadata, rows: list[int]) -> Iterator[tuple[int, Int32]]:
    paths = metadata.junctions.graph.paths.take(np.array(rows, np.int64))
    return zip(rows, (steps for _, steps in paths.each()), strict=True)
