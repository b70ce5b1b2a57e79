"""Sites with their alleles and calls, a batch at a time: all that a VCF is made from.

A batch that was made just now is like a stored one, so both give the same bytes wherever it is cut.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, by_weight, nones
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.table import Table, Values
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.arrays.threads import both
from ultralca.graph.sequences import plain_bases, step_pieces
from ultralca.variation.alleles.allele_types import allele_types
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.alleles.sites import Sites
from ultralca.variation.alleles.spelling import Spelled, last_bases, shortfalls, spell
from ultralca.variation.alleles.traced import Alleles
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.metadata import haplotypes_of
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.regions import Region
from ultralca.variation.tables.omissions import Omissions, count_omissions
from ultralca.variation.tables.snarl_table import snarl_table

BATCH_BYTES = 1 << 24  # of a stored batch, which is read whole for any one of its sites
_UNSTORED_SCALE = 4  # threads wait less for each other's Python between fewer, larger arrays
_SITE_BYTES = 500
_CALL_BYTES = 16
_OF_SNARL = ("id", "ultrabubble", "reason", "kind", "trivial", "depth", "max_length")


class Spelling(NamedTuple):
    """One row an allele, in the reference's direction."""

    bases: Texts
    walks: Texts
    types: Bytes
    before: Texts  # the base before the site

    @classmethod
    def of_none(cls) -> "Spelling":
        return cls(Texts.blank(0), Texts.blank(0), np.zeros(0, np.uint8), Texts.blank(0))


@dataclass(frozen=True, eq=False)
class SiteBatch:
    """Site i has the alleles `offsets[i]:offsets[i + 1]`, of which the first is the reference's."""

    table: Table
    offsets: Int64
    lengths: Int64  # of each allele's bases
    calls: Calls  # with alleles counted within their site
    spell: Callable[[Int64], Spelling]  # some alleles, each after its site's first
    bulky: bool = False
    keys: Int64 | None = None  # of each allele in `Alleles`; a stored batch has none


class Directory(NamedTuple):
    """What each batch covers: from `start` on its first contig to `reach` on its last."""

    first_contig: Int64
    start: Int64
    last_contig: Int64
    reach: Int64

    @classmethod
    def of(cls, batches: Iterable[Int64]) -> "Directory":
        """Each batch is three rows: the contigs, begins and ends of what it has."""
        entries = []
        for contig, begin, end in batches:
            first, last = contig.min(), contig.max()
            entries.append((first, begin[contig == first].min(), last, end[contig == last].max()))
        return cls(*np.array(entries, np.int64).reshape(-1, 4).T.copy())

    def touching(self, region: Region | None, contigs: Sequence[str]) -> Int64:
        if region is None:
            return np.arange(len(self.start))
        touched = np.zeros(len(self.start), np.bool_)
        for contig, name in enumerate(contigs):
            if name in region.contigs:
                touched |= self._begins_by(contig, region.last) & self._reaches(
                    contig, region.first
                )
        return np.flatnonzero(touched)

    def _begins_by(self, contig: int, position: int) -> Flags:
        return np.where(
            self.first_contig == contig, self.start <= position, self.first_contig < contig
        )

    def _reaches(self, contig: int, position: int) -> Flags:
        return np.where(
            self.last_contig == contig, self.reach >= position, self.last_contig > contig
        )


@dataclass(frozen=True, eq=False)
class SiteSet:
    """Every site of a graph, in the order of the reference."""

    count: int
    contigs: dict[str, int]  # with their lengths
    short_names: list[str]
    haplotypes: list[Haplotype]
    only_walks: bool
    omissions: Omissions
    directory: Directory
    batch: Callable[[int], SiteBatch]


def site_set(analysis: Analysis, *, as_stored: bool = False) -> SiteSet:
    batch_bytes = BATCH_BYTES if as_stored else _UNSTORED_SCALE * BATCH_BYTES
    analysis.complete()
    alleles = analysis.written_alleles
    _ = alleles.offsets  # before two threads ask
    batched, omissions = both(
        lambda: batched_sites(analysis, analysis.sites, alleles, batch_bytes),
        lambda: count_omissions(analysis),
    )
    directory, batch = batched
    return SiteSet(
        len(analysis.sites),
        analysis.reference.contigs,
        analysis.reference.short_names,
        haplotypes_of(analysis.metadata),
        analysis.has_only_walks,
        omissions,
        directory,
        batch,
    )


def batched_sites(
    analysis: Analysis, sites: Sites, alleles: Alleles, batch_bytes: int
) -> tuple[Directory, Callable[[int], SiteBatch]]:
    """Returns what each batch of these sites covers, and how to make it. Threads may make them."""
    batches = _cut(sites, alleles, batch_bytes)
    has_children = np.zeros(len(sites) + 1, np.bool_)  # the spare entry stands for NONE
    has_children[sites.parent] = True
    maker = _BatchMaker(analysis, sites, alleles, has_children, alleles.bulky)
    ranges = (np.array([sites.contig[rows], *sites.ranges(rows)], np.int64) for rows in batches)
    return Directory.of(ranges), lambda number: maker.batch(batches[number])


def _cut(sites: Sites, alleles: Alleles, batch_bytes: int) -> list[Int64]:
    """Returns the sites of each batch.

    Sites that begin together stay together, as padding decides which is written first.
    """
    if not len(sites):
        return []
    order = np.lexsort((sites.begin, sites.contig))
    costs = _SITE_BYTES + alleles.spelling_costs[sites.snarl]
    costs += _CALL_BYTES * alleles.calls.most(alleles.column)
    costs = np.minimum(costs, batch_bytes)[order]
    moves_on = (np.diff(sites.begin[order]) != 0) | (np.diff(sites.contig[order]) != 0)
    group_begins = np.flatnonzero(np.append(True, moves_on))
    batches = by_weight(np.add.reduceat(costs, group_begins), batch_bytes)
    return np.split(order, [group_begins[groups.start] for groups in batches[1:]])


class _SiteAlleles(NamedTuple):
    """One row for each allele of each site of a batch."""

    keys: Int64
    backward: Flags
    more_bases: Int64  # from the segment after the site, where its boundaries overlap
    reference: Int64  # the row of its site's first allele


@dataclass(frozen=True, eq=False)
class _BatchMaker:
    analysis: Analysis
    sites: Sites
    alleles: Alleles
    has_children: Flags  # by site
    bulky: Flags  # by snarl

    def batch(self, rows: Int64) -> SiteBatch:
        snarls = self.sites.snarl[rows]
        calls = self.alleles.calls.take(self.alleles.column[rows])
        offsets, numbers = self._renumber(rows, calls)
        site_of = np.repeat(np.arange(len(rows)), np.diff(offsets))
        keys = self.alleles.keys[self.alleles.offsets[snarls][site_of] + numbers]
        lengths = self.alleles.lengths(keys)
        of_sites = _SiteAlleles(
            keys,
            backward=self.sites.backward[rows][site_of],
            more_bases=shortfalls(lengths, offsets)[site_of],
            reference=offsets[site_of],
        )
        return SiteBatch(
            self._table(rows),
            offsets,
            lengths + of_sites.more_bases,
            calls,
            spell=partial(self._spell, of_sites),
            bulky=bool(self.bulky[snarls].any()),
            keys=keys,
        )

    def _table(self, rows: Int64) -> Table:
        sites = self.sites
        snarls = sites.snarl[rows]
        begin, end = sites.ranges(rows)
        incomplete = np.zeros(len(rows), np.bool_)
        if self.alleles.incomplete is not None:
            incomplete = self.alleles.incomplete[snarls]
        numbers = {
            "site": rows,
            "parent_site": sites.parent[rows],
            "has_children": self.has_children[rows],
            "contig_number": sites.contig[rows],
            "ref_start": begin,
            "ref_end": end,
            "begin": sites.begin[rows],
            "rank": sites.rank[rows],
            "copies": sites.copies[snarls],
            "repeated": self.alleles.column[rows] != snarls,
            "incomplete": incomplete,
        }
        of_sites = {name: Values.full(column) for name, column in numbers.items()}
        return snarl_table(self.analysis, snarls, _OF_SNARL) | of_sites

    def _renumber(self, rows: Int64, calls: Calls) -> tuple[Int64, Int32]:
        """Count each site's alleles from the reference's, in `calls` too.

        Gives where each site's alleles begin, and the number that each has in its snarl.
        """
        snarls = self.sites.snarl[rows]
        counts = self.alleles.offsets[snarls + 1] - self.alleles.offsets[snarls]
        listed = counts if self.analysis.has_only_walks else np.zeros_like(counts)
        offsets = np.zeros(len(rows) + 1, np.int64)
        most = np.minimum(counts, 1 + listed + np.diff(calls.offsets)).sum()
        numbering = _AlleleNumbers(np.empty(most, np.int32), nones(int(counts.max())))
        _number_in_sites(calls, self.alleles.of_site[rows], listed, numbering, offsets)
        return offsets, numbering.in_snarl[: offsets[-1]]

    def _spell(self, of_sites: _SiteAlleles, some: Int64) -> Spelling:
        graph = self.analysis.graph
        spelled = spell(
            self.analysis.junctions,
            self.alleles,
            of_sites.keys[some],
            of_sites.backward[some],
            of_sites.more_bases[some],
        )
        bases = plain_bases(spelled.sequences)
        against = np.searchsorted(some, of_sites.reference[some])
        return Spelling(
            bases,
            _walks(graph.names, spelled),
            allele_types(spelled, bases, against, graph.lengths, self.analysis.has_sequence),
            last_bases(graph.segment_text().sequences, spelled.before),
        )


def _walks(names: Texts, spelled: Spelled) -> Texts:
    inside = concatenate_rows(join(step_pieces(names, spelled.steps)), spelled.step_offsets)
    return join([*step_pieces(names, spelled.before), inside, *step_pieces(names, spelled.after)])


class _AlleleNumbers(NamedTuple):
    in_snarl: Int32  # of each site's alleles, one site after another
    in_site: Int32  # by number in the snarl, for the site at hand; NONE between sites


@inline
def _admit(numbering: _AlleleNumbers, allele: int, first: int, count: int) -> int:
    """Give an allele the site's next number, unless it has one. Gives the new count."""
    if numbering.in_site[np.uint64(allele)] != NONE:
        return count
    numbering.in_site[allele] = count - first
    numbering.in_snarl[count] = allele
    return count + 1


@kernel
def _number_in_sites(
    calls: Calls, reference: Int32, listed: Int64, numbering: _AlleleNumbers, offsets: Int64
) -> None:
    """A site has the reference's allele, the first `listed` of its snarl, and those called."""
    for site in range(len(reference)):
        first = offsets[site]
        count = _admit(numbering, wide(reference[site]), first, first)
        for allele in range(listed[site]):
            count = _admit(numbering, allele, first, count)
        called = calls.allele[calls.offsets[site] : calls.offsets[site + 1]]
        for call in range(len(called)):
            if called[call] != NONE:
                count = _admit(numbering, wide(called[call]), first, count)
                called[call] = numbering.in_site[np.uint64(called[call])]
        for allele in numbering.in_snarl[first:count]:
            numbering.in_site[allele] = NONE
        offsets[site + 1] = count
