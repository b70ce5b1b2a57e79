"""Warns where a path may not be one haplotype's, and the file cannot tell.

Nothing here changes a result. What the user has said of a path, by a path map, is not doubted.
"""

import re
import shlex
from collections import defaultdict

import numpy as np

from ultralca.graph.junctions import Route
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths import coverage
from ultralca.variation.paths.choosing import Basis
from ultralca.variation.paths.fragments import overlapping
from ultralca.variation.paths.naming import REFERENCE, SAMPLE, Naming
from ultralca.variation.paths.path_names import PathName, stated_length
from ultralca.variation.paths.roster import Roster

_WEIGHT = re.compile(r"(?:^|\t)WT:(?:[if]:)?([0-9]+(?:\.[0-9]*)?)(?:\t|$)")

_COMMON = 0.1  # of the haplotypes. If fewer are doubled, those may have a duplication.

_MAP = "print the paths with `ultralca paths`, edit them, and pass that as --path-map"


def warn_of_doubts(roster: Roster, reference: Route) -> None:
    """`reference` follows the roster's reference paths."""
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
    for one, other in coverage.doubled_references(roster, reference):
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
    owners = coverage.single_copy_owners(reference, len(graph.lengths))
    checked = coverage.affordable(roster, groups, len(graph.lengths) // 8)
    doubled = [
        roster.names[rows[0]] for rows in checked if coverage.covers_twice(roster, rows, owners)
    ]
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


def _warn_of_genes(roster: Roster) -> None:
    """`odgi inject` makes a path of each interval, under the interval's name."""
    sizes = roster.junctions.graph.paths.sizes
    roles = (SAMPLE,) if roster.basis is Basis.ASKED else (REFERENCE, SAMPLE)
    plain = [row for row in _doubted(roster, *roles) if roster.names[row].is_plain and sizes[row]]
    if not plain:
        return
    found = coverage.parts_of_others(
        roster, [row for row in plain if coverage.is_whole(roster, row)]
    )
    if any(not name.is_plain and not name.is_helper for name in roster.names):
        # Among paths that do name their samples, a short one is doubtful wherever it lies.
        short = coverage.SIZEABLE * sizes.max()
        found |= {r for r in plain if roster.roles[r] == SAMPLE and sizes[r] < short}
    if found:
        log.warning(
            "%s path(s) name no sample and are only a part of a haplotype, like the genes that "
            "`odgi inject` adds, yet each counts as one: %s. To give them the role none, %s.",
            f"{len(found):,}",
            listed(roster.names[row].name for row in sorted(found)),
            _MAP,
        )


def _warn_of_detached(roster: Roster, reference: Route) -> None:
    """With names such as chr1 and chr2, the first path alone is taken for the reference."""
    if roster.basis is not Basis.FIRST or "#" in str(roster.reference):
        return
    plain = [row for row in _doubted(roster, SAMPLE) if roster.names[row].is_plain]
    if not plain:
        return
    is_on_reference = np.zeros(len(roster.junctions.graph.lengths), np.bool_)
    is_on_reference[reference.steps >> 1] = True
    paths = coverage.first_steps(roster, plain)
    if detached := [row for row, steps in paths if not is_on_reference[steps >> 1].any()]:
        log.warning(
            "%s share(s) nothing with the reference, %s, so variation there has no position. Name "
            "every path of the reference with --reference, which may be repeated.",
            listed(roster.names[row].name for row in detached),
            roster.reference,
        )
