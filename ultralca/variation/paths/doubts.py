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
from ultralca.progress import log
from ultralca.variation.paths.choosing import Basis
from ultralca.variation.paths.fragments import overlapping
from ultralca.variation.paths.naming import NO_ROLE, REFERENCE, SAMPLE, Naming, listed
from ultralca.variation.paths.path_names import PathName, stated_length
from ultralca.variation.paths.roster import Roster

_WEIGHT = re.compile(r"(?:^|\t)WT:(?:[if]:)?([0-9]+(?:\.[0-9]*)?)(?:\t|$)")

_STEPS_READ = 4_000_000
"""A check stops after about so many steps, the likeliest first, to spare a large graph."""

_DOUBLED = 0.5  # of what is covered at all
_SIZEABLE = 0.1  # of a reference contig. Less may be a repeat, or the overlap of two contigs.
_COMMON = 0.1  # of the haplotypes. If fewer are doubled, those may have a duplication.
_PART = 0.9  # of a path's steps, at most, are those of a gene on it
_MOST_GENES = 200  # are looked for

_MAP = "print the paths with `ultralca paths`, edit them, and pass that as --path-map"


class _Stretch(NamedTuple):
    """A path of the reference."""

    name: PathName
    segments: Int32
    bases: int


def warn_of_doubts(roster: Roster, reference: Route) -> None:
    """`reference` follows the roster's reference paths."""
    if roster.naming.older_rules:
        return
    _warn_of_weights(roster)
    _warn_of_overlaps(roster)
    _warn_of_double_reference(roster, reference)
    _warn_of_homologues(roster, reference)
    _warn_of_genes(roster)
    _warn_of_detached(roster, reference)


def _doubted(roster: Roster, *roles: str) -> list[int]:
    paths = enumerate(zip(roster.names, roster.roles, strict=True))
    return [row for row, (name, role) in paths if role in roles and not name.mapped]


def _warn_of_weights(roster: Roster) -> None:
    records = roster.junctions.graph.paths.records
    weighted = [
        f"{roster.names[row].haplotype} for {found[1]}"
        for row in _doubted(roster, REFERENCE, SAMPLE)
        if (found := _WEIGHT.search(records[row].tags)) and float(found[1]) != 1
    ]
    if weighted:
        log.warning(
            "By their WT weights, walks stand for several haplotypes (%s), but each is counted "
            "once, so frequencies and Fst are not those of the population. Cut the graph out again "
            "without gbz-base's --distinct; or list the walks in --path-map to count each once.",
            listed(weighted),
        )


def _warn_of_overlaps(roster: Roster) -> None:
    """GFA allows none between the W lines of one contig."""
    records = roster.junctions.graph.paths.records
    rows = _doubted(roster, SAMPLE)
    names = [roster.names[row] for row in rows]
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


def _warn_of_double_reference(roster: Roster, reference: Route) -> None:
    """Two of its contigs are one place, so that the sites there come twice."""
    if len({roster.names[row].sequence for row in roster.reference_rows}) < 2:
        return
    for one, other in _doubled(roster, reference):
        if (one.mapped and other.mapped) or _are_asked_apart(one, other, roster.naming):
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


def _doubled(roster: Roster, reference: Route) -> Iterator[tuple[PathName, PathName]]:
    """Pairs of reference paths, of which the second lies mostly on the first."""
    lengths = roster.junctions.graph.lengths
    parts = np.split(reference.steps >> 1, reference.offsets[1:-1])
    stretches = [
        _Stretch(roster.names[row], segments, int(lengths[segments].sum()))
        for row, segments in zip(roster.reference_rows.tolist(), parts, strict=True)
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
        if host.name.sequence != stretch.name.sequence and stretch.bases >= _SIZEABLE * host.bases:
            yield host.name, stretch.name


def _are_asked_apart(one: PathName, other: PathName, naming: Naming) -> bool:
    """The user has named each, and not just what they have in common."""
    common = {one.sample, one.haplotype} & {other.sample, other.haplotype}
    by_prefix = any(one.name.startswith(p) and other.name.startswith(p) for p in naming.prefixes)
    return naming.names_reference and common.isdisjoint(naming.references) and not by_prefix


def _warn_of_homologues(roster: Roster, reference: Route) -> None:
    """One haplotype has several contigs where the reference has one."""
    by_haplotype = defaultdict[str, list[int]](list)
    for row in _doubted(roster, SAMPLE):
        by_haplotype[roster.names[row].haplotype].append(row)
    groups = [
        rows for rows in by_haplotype.values() if len({roster.names[r].sequence for r in rows}) > 1
    ]
    if not groups or not len(reference.steps):
        return
    graph = roster.junctions.graph
    groups.sort(key=lambda rows: -graph.paths.sizes[rows].sum())
    owners = _single_copy_owners(reference, len(graph.lengths))
    checked = _affordable(roster, groups, len(graph.lengths) // 8)
    doubled = [roster.names[rows[0]] for rows in checked if _covers_twice(roster, rows, owners)]
    known = len(by_haplotype) - len(groups) + len(checked)
    if len(doubled) < _COMMON * known:
        doubled = _without_plain_sibling(roster, doubled)
    if doubled:
        log.warning(
            "Several contigs of one haplotype lie on the same stretch of the reference, in %s, so "
            "they count as copies of a repeat. If they are homologues, give each a haplotype of "
            "its own: %s.",
            listed(name.haplotype for name in doubled),
            _MAP,
        )


def _without_plain_sibling(roster: Roster, doubled: list[PathName]) -> list[PathName]:
    """A sample with another haplotype that is in order does have its homologues labelled."""
    haplotypes = {name.haplotype for name in doubled}
    labelled = {name.sample for name in roster.haplotypes if name.haplotype not in haplotypes}
    return [name for name in doubled if name.sample not in labelled]


def _single_copy_owners(reference: Route, segments: int) -> Int32:
    """For each segment that the reference has just once, the path that has it. Else NONE."""
    visited = reference.steps >> 1
    sizes = np.diff(reference.offsets)
    owners = nones(segments)
    owners[visited] = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    owners[np.bincount(visited, minlength=segments) > 1] = NONE
    return owners


def _covers_twice(roster: Roster, rows: list[int], owners: Int32) -> bool:
    graph = roster.junctions.graph
    contigs: dict[str, int] = {}
    last_contig = nones(len(owners))
    is_doubled = np.zeros(len(owners), np.bool_)
    for row, steps in _steps_of(roster, rows):
        contig = contigs.setdefault(roster.names[row].sequence, len(contigs))
        segments = steps >> 1
        before = last_contig[segments]
        is_doubled[segments[(before != NONE) & (before != contig)]] = True
        last_contig[segments] = contig
    single = np.flatnonzero(owners != NONE)
    paths, bases = owners[single], graph.lengths[single]
    whole = np.bincount(paths, bases)
    covered = np.bincount(paths, bases * (last_contig[single] != NONE))
    doubled = np.bincount(paths, bases * is_doubled[single])
    return bool(((doubled > _DOUBLED * covered) & (doubled >= _SIZEABLE * whole)).any())


def _warn_of_genes(roster: Roster) -> None:
    """`odgi inject` makes a path of each interval, under the interval's name."""
    sizes = roster.junctions.graph.paths.sizes
    roles = (SAMPLE,) if roster.basis is Basis.ASKED else (REFERENCE, SAMPLE)
    plain = [row for row in _doubted(roster, *roles) if roster.names[row].is_plain and sizes[row]]
    if not plain:
        return
    found = _parts_of_others(roster, [row for row in plain if _is_whole(roster, row)])
    if len(plain) < sum(role != NO_ROLE for role in roster.roles):
        # Among paths that do name their samples, a short one is doubtful wherever it lies.
        short = _SIZEABLE * sizes.max()
        named = any(not name.is_plain for name in roster.names)
        found |= {r for r in plain if named and roster.roles[r] == SAMPLE and sizes[r] < short}
    if found:
        log.warning(
            "%s path(s) name no sample and are only a part of a haplotype, like the genes that "
            "`odgi inject` adds, yet each counts as one: %s. To give them the role none, %s.",
            f"{len(found):,}",
            listed(roster.names[row].name for row in sorted(found)),
            _MAP,
        )


def _is_whole(roster: Roster, row: int) -> bool:
    """Not cut short by the end of a stored region."""
    graph = roster.junctions.graph
    if graph.whole is None or not graph.whole.lengths:
        return True
    in_file, _ = graph.whole.pieces[row]
    return bool(graph.lengths[graph.paths.steps_of(row) >> 1].sum() >= graph.whole.lengths[in_file])


def _parts_of_others(roster: Roster, rows: list[int]) -> set[int]:
    """Those whose steps are a stretch of a longer path. A reference must lie on another one."""
    sizes = roster.junctions.graph.paths.sizes
    rows = sorted((row for row in rows if sizes[row] < _PART * sizes.max()), key=sizes.__getitem__)
    if not rows:
        return set()
    sought = [rows[0] for rows in _affordable(roster, [[row] for row in rows[:_MOST_GENES]])]
    parts = dict(_steps_of(roster, sought))
    hosts = sorted(range(len(sizes)), key=lambda r: (roster.roles[r] != REFERENCE, -sizes[r]))
    hosts = [rows[0] for rows in _affordable(roster, [[row] for row in hosts])]
    found = set()
    for host, steps in _steps_of(roster, hosts):
        fitting = {
            row: part
            for row, part in parts.items()
            if len(part) < _PART * len(steps) and roster.roles[row] in (SAMPLE, roster.roles[host])
        }
        for row, at in _places_in(steps, fitting):
            # Where no path names its sample, a long one that reaches an end is just a contig.
            is_at_end = at == 0 or at + sizes[row] == len(steps)
            if not (roster.names[host].is_plain and is_at_end and 2 * sizes[row] >= len(steps)):
                found.add(row)
    return found


def _places_in(steps: Int32, parts: dict[int, Int32]) -> set[tuple[int, int]]:
    """Each part that these steps have, on either strand, and the step at which."""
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


def _warn_of_detached(roster: Roster, reference: Route) -> None:
    """With names such as chr1 and chr2, the first path alone is taken for the reference."""
    if roster.basis is not Basis.FIRST or "#" in str(roster.reference):
        return
    plain = [[row] for row in _doubted(roster, SAMPLE) if roster.names[row].is_plain]
    if not plain:
        return
    is_on_reference = np.zeros(len(roster.junctions.graph.lengths), np.bool_)
    is_on_reference[reference.steps >> 1] = True
    paths = _steps_of(roster, [rows[0] for rows in _affordable(roster, plain)])
    if detached := [row for row, steps in paths if not is_on_reference[steps >> 1].any()]:
        log.warning(
            "%s share(s) nothing with the reference, %s, so variation there has no position. Name "
            "every path of the reference with --reference, which may be repeated.",
            listed(roster.names[row].name for row in detached),
            roster.reference,
        )


def _affordable(roster: Roster, groups: Sequence[list[int]], extra: int = 0) -> list[list[int]]:
    """The first groups of paths. Each costs its steps, and so many `extra`."""
    sizes = roster.junctions.graph.paths.sizes
    spent = 0
    for count, rows in enumerate(groups):
        if spent >= _STEPS_READ:
            return list(groups[:count])
        spent += int(sizes[rows].sum()) + extra
    return list(groups)


def _steps_of(roster: Roster, rows: list[int]) -> Iterator[tuple[int, Int32]]:
    paths = roster.junctions.graph.paths.take(np.array(rows, np.int64))
    return zip(rows, (steps for _, steps in paths.each()), strict=True)
