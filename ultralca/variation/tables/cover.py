"""The cover: contigs cut from haplotypes, so that snarls off the reference have a place."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, offsets_of, runs
from ultralca.engine.snarls.nesting import inherit
from ultralca.graph.junctions import Route
from ultralca.variation.alleles.crossings import Crossings
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.path_names import PathName
from ultralca.variation.paths.reference import Reference
from ultralca.variation.tables.cover_sources import Subpaths, choose_subpaths, varying_off_reference


class Rank(NamedTuple):
    """Contigs are sorted by this and then by name, within one graph and among many."""

    contig: str  # of the reference, where the first site lies; empty if nowhere
    start: int
    depth: int


@dataclass(frozen=True, eq=False)
class Cover:
    contigs: Reference  # a path for each
    ranks: list[Rank]
    sites: Sites  # one for each snarl, on those contigs
    above: Int32  # for each site, the nearest snarl around it that is a site of either kind
    place: Int64  # for each site, the nearest site of the reference around it, or NONE


class _CoverContigs(NamedTuple):
    """Contig i is the steps `first[i]` to `last[i]` of the subpaths."""

    first: Int64
    last: Int64
    of_crossing: Int64


def find_cover(analysis: Analysis) -> Cover:
    if not (wanted := varying_off_reference(analysis)).any():
        return _no_cover(analysis)
    subpaths, paths = choose_subpaths(analysis, wanted)
    cuts = _trim(analysis, subpaths)
    snarl = subpaths.crossings.snarl
    rows = subpaths.path[subpaths.subpath_of(cuts.first)]
    haplotypes = analysis.metadata.haplotype_of[rows]
    above = _nearest_above(analysis, wanted | (analysis.sites.copies > 0))
    place = _places(analysis, snarl, above, haplotypes[cuts.of_crossing])
    ranks = _ranks(analysis, snarl, place, cuts)
    begin = subpaths.begin[cuts.first]
    end = subpaths.begin[cuts.last] + analysis.graph.lengths[subpaths.steps[cuts.last] >> 1]
    names = _names([paths[row] for row in rows.tolist()], begin, end)
    order = np.array(sorted(range(len(names)), key=lambda cut: (ranks[cut], names[cut])))
    contigs = Reference(
        _route(subpaths, cuts, order),
        [PathName(names[n], names[n], names[n], None, names[n]) for n in order.tolist()],
        haplotypes[order],
        (end - begin)[order],
    )
    sites, crossings = _sites(analysis, subpaths, cuts, order, contigs.route)
    return Cover(contigs, [ranks[n] for n in order], sites, above[sites.snarl], place[crossings])


def _trim(analysis: Analysis, subpaths: Subpaths) -> _CoverContigs:
    """Returns the contigs.

    Beside its snarls, each has what the reference and better subpaths lack.
    """
    _, first, last = subpaths.crossings
    segments = subpaths.steps >> 1
    ranks = np.argsort(np.lexsort((subpaths.tie_break, -subpaths.score)))
    rank_of_step = np.repeat(ranks, np.diff(subpaths.offsets))
    owner = np.full(len(analysis.graph.lengths), len(ranks), np.int64)
    np.minimum.at(owner, segments, rank_of_step)
    owner[analysis.reference.route.steps >> 1] = NONE
    edges = np.zeros(len(segments) + 1, np.int64)
    np.add.at(edges, first, 1)
    np.add.at(edges, last + 1, -1)
    kept = (np.cumsum(edges[:-1]) > 0) | (owner[segments] == rank_of_step)
    joins = kept[:-1] & kept[1:] & (np.diff(rank_of_step) == 0)
    firsts = np.flatnonzero(kept & np.append(True, ~joins))
    lasts = np.flatnonzero(kept & np.append(~joins, True))
    used, of_crossing = np.unique(np.searchsorted(firsts, first, "right") - 1, return_inverse=True)
    return _CoverContigs(firsts[used], lasts[used], of_crossing)


def _nearest_above(analysis: Analysis, marked: Flags) -> Int32:
    """Returns, for each snarl, the nearest marked one around it."""
    nesting = analysis.search.snarls.nesting
    nearest = np.append(np.where(marked, np.arange(len(marked)), NONE), NONE).astype(np.int32)
    inherit(nesting.parent, nesting.top_down, nearest)
    return nearest[nesting.parent]


def _places(analysis: Analysis, snarls: Int32, above: Int32, haplotypes: Int32) -> Int64:
    """Returns the reference's site around each of these snarls, as that haplotype has it."""
    sites = analysis.sites
    nesting = sites.snarls.nesting
    is_outermost = (above[snarls] != NONE) & (sites.copies[above[snarls]] > 0)
    outermost = snarls[is_outermost]
    parents = above[outermost]
    place = np.full(len(above), NONE, np.int32)
    place[outermost] = sites.first_places(parents)
    repeated = np.flatnonzero(sites.copies[parents] > 1)
    repeated = repeated[np.argsort(parents[repeated], kind="stable")]
    owners = haplotypes[is_outermost]
    for rows in np.split(repeated, np.flatnonzero(np.diff(parents[repeated])) + 1):
        if len(rows):
            children = outermost[rows]
            place[children] = _copies_with(analysis, parents[rows[0]], children, owners[rows])
    inherit(nesting.parent, nesting.top_down, place)
    return place[snarls].astype(np.int64)


def _copies_with(analysis: Analysis, parent: int, children: Int32, owners: Int32) -> list[int]:
    """Returns the first copy of the parent in which the owner has each child, else in which anyone
    has.
    """
    alleles = analysis.alleles
    copies, _ = analysis.sites.places(np.array([parent]))
    calls = alleles.calls.take(alleles.column[copies])
    copy_of_call = np.repeat(copies, np.diff(calls.offsets))
    keys, _ = alleles.keys_of(np.array([parent]))
    steps, offsets = alleles.steps(keys, np.zeros(len(keys), np.bool_))
    doors = analysis.search.snarls.start[children] >> 1
    at = np.flatnonzero(np.isin(steps >> 1, doors))
    passed = steps[at] >> 1
    allele_there = np.searchsorted(offsets, at, "right") - 1
    found = []
    for door, owner in zip(doors.tolist(), owners.tolist(), strict=True):
        has_child = np.isin(calls.allele, allele_there[passed == door])
        own = copy_of_call[has_child & (calls.haplotype == owner)]
        found.append(int(np.concatenate((own[:1], copy_of_call[has_child][:1], copies[:1]))[0]))
    return found


def _ranks(analysis: Analysis, snarls: Int32, place: Int64, cuts: _CoverContigs) -> list[Rank]:
    """Returns the least of each contig's sites. It puts a site after the one around it."""
    sites = analysis.sites
    contigs = [*analysis.reference.contigs, ""]
    contig = np.append(sites.contig, NONE)[place].tolist()
    start = np.append(sites.begin, 0)[place].tolist()
    depth = sites.snarls.nesting.depth[snarls].tolist()
    ranks: dict[int, Rank] = {}
    for row, cut in enumerate(cuts.of_crossing.tolist()):
        rank = Rank(contigs[contig[row]], start[row], depth[row])
        ranks[cut] = min(rank, ranks.get(cut, rank))
    return [ranks[cut] for cut in range(len(cuts.first))]


def _names(paths: list[PathName], begin: Int64, end: Int64) -> list[str]:
    """`HG002#1#chr6_101-200`, 1-based and closed. bcftools would take a colon for an offset."""
    names = []
    seen: Counter[str] = Counter()
    for path, first, last in zip(paths, (begin + 1).tolist(), end.tolist(), strict=True):
        name = f"{path.sequence}_{path.start + first}-{path.start + last}"
        seen[name] += 1  # only paths that claim the same bases of a contig give one name twice
        names.append(name if seen[name] == 1 else f"{name}.{seen[name]}")
    return names


def _route(subpaths: Subpaths, cuts: _CoverContigs, order: Integers) -> Route:
    sizes = (cuts.last + 1 - cuts.first)[order]
    offsets = offsets_of(sizes)
    steps = runs(cuts.first[order], sizes)
    shared = subpaths.shared[steps]
    shared[offsets[:-1]] = 0
    return Route(subpaths.steps[steps], offsets, offsets, shared if shared.any() else shared[:0])


def _sites(
    analysis: Analysis, subpaths: Subpaths, cuts: _CoverContigs, order: Integers, route: Route
) -> tuple[Sites, Int64]:
    """Returns the sites in the order of the contigs, and the crossing that each one is."""
    contig_of_cut = np.argsort(order).astype(np.int32)
    rows = np.lexsort((subpaths.crossings.first, contig_of_cut[cuts.of_crossing]))
    snarl, first, last = (column[rows] for column in subpaths.crossings)
    cut = cuts.of_crossing[rows]
    contig = contig_of_cut[cut]
    origin = subpaths.begin[cuts.first[cut]]
    begin = subpaths.begin[first] + analysis.graph.lengths[subpaths.steps[first] >> 1] - origin
    end = subpaths.begin[last] - origin
    snarls = analysis.search.snarls
    backward = subpaths.steps[last] == snarls.start[snarl]
    shift = (route.offsets[contig] - cuts.first[cut]).astype(np.int32)
    crossings = Crossings(snarl, first + shift, last + shift)
    numbers = np.arange(len(snarl))
    return Sites(snarls, crossings, numbers, snarl, contig, contig, begin, end, backward), rows


def _no_cover(analysis: Analysis) -> Cover:
    narrow = np.zeros(0, np.int32)
    wide = np.zeros(0, np.int64)
    route = Route(narrow, offsets_of(wide), offsets_of(wide), wide)
    crossings = Crossings(narrow, narrow, narrow)
    columns = wide, narrow, narrow, narrow, wide, wide, np.zeros(0, np.bool_)
    sites = Sites(analysis.search.snarls, crossings, *columns)
    return Cover(Reference(route, [], narrow, wide), [], sites, narrow, wide)
