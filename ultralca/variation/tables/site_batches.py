"""Sites with their alleles and calls, a batch at a time: all that a VCF is made from.

A batch is the same whether it was made just now or stored, so both give the same bytes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Flags, Int32, Int64, Integers, by_weight
from ultralca.arrays.kernel import kernel
from ultralca.arrays.table import Table, Values
from ultralca.arrays.texts import Texts, concatenate_rows, join
from ultralca.graph.sequences import plain_bases
from ultralca.graph.spelling import step_pieces, step_sequences
from ultralca.variation.alleles.allele_types import allele_types
from ultralca.variation.alleles.calls import Calls
from ultralca.variation.alleles.spelling import shortfalls, spell
from ultralca.variation.analysis import Analysis
from ultralca.variation.paths.roster import Roster
from ultralca.variation.positions.regions import Region
from ultralca.variation.tables.omissions import Omissions, count_omissions
from ultralca.variation.tables.snarl_table import snarl_table

BATCH_BYTES = 1 << 24
_SITE_BYTES, _CALL_BYTES = 500, 16
_OF_SNARL = ("id", "ultrabubble", "reason", "kind", "trivial", "depth", "max_length")


class Haplotype(NamedTuple):
    sample: str
    label: str | None
    is_reference: bool

    @property
    def name(self) -> str:
        return self.sample if self.label is None else f"{self.sample}#{self.label}"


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


class Directory(NamedTuple):
    """What each batch covers: from `start` on its first contig to `reach` on its last."""

    first_contig: Int64
    start: Int64
    last_contig: Int64
    reach: Int64

    def touching(self, region: Region | None, contigs: Sequence[str]) -> Int64:
        touched = np.full(len(self.start), region is None)
        for contig in (n for n, name in enumerate(contigs) if region and name in region.contigs):
            assert region is not None
            begun = (self.first_contig < contig) | (
                (self.first_contig == contig) & (self.start <= region.last)
            )
            touched |= begun & (
                (self.last_contig > contig)
                | ((self.last_contig == contig) & (self.reach >= region.first))
            )
        return np.flatnonzero(touched)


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


def haplotypes_of(roster: Roster) -> list[Haplotype]:
    hidden = set(roster.reference_haplotypes)
    return [Haplotype(h.sample, h.label, n in hidden) for n, h in enumerate(roster.haplotypes)]


def site_set(analysis: Analysis) -> SiteSet:
    analysis.complete()
    sites, alleles, roster = analysis.sites, analysis.written_alleles, analysis.roster
    order = np.lexsort((sites.begin, sites.contig))
    costs = alleles.spelling_costs[sites.snarl[order]] + _SITE_BYTES
    costs += _CALL_BYTES * alleles.calls.most(alleles.column[order])
    batches = _batches(np.minimum(costs, BATCH_BYTES), sites.contig[order], sites.begin[order])
    firsts = np.array([rows.start for rows in batches], np.int64)
    lasts = np.array([rows.stop - 1 for rows in batches], np.int64)
    (begin, end), contig = sites.ranges(order), sites.contig[order].astype(np.int64)
    directory = Directory(
        contig[firsts],
        np.array([begin[r][contig[r] == contig[r.start]].min() for r in batches], np.int64),
        contig[lasts],
        np.array([end[r][contig[r] == contig[r.stop - 1]].max() for r in batches], np.int64),
    )
    has_children = np.zeros(len(sites) + 1, np.bool_)
    has_children[sites.parent] = True
    _ = alleles.bulky
    return SiteSet(
        len(sites),
        analysis.reference.contigs,
        analysis.reference.short_names,
        haplotypes_of(roster),
        analysis.has_only_walks,
        count_omissions(analysis),
        directory,
        lambda number: _batch(analysis, order[batches[number]], has_children),
    )


def _batches(costs: Int64, contig: Int32, begin: Int64) -> list[slice]:
    """Sites that begin together stay together, as padding decides which is written first."""
    if not len(costs):
        return []
    firsts = np.flatnonzero(np.append(True, (np.diff(begin) != 0) | (np.diff(contig) != 0)))
    groups, edges = (
        by_weight(np.add.reduceat(costs, firsts), BATCH_BYTES),
        np.append(firsts, len(costs)),
    )
    return [slice(int(edges[rows.start]), int(edges[rows.stop])) for rows in groups]


def _batch(analysis: Analysis, rows: Int64, has_children: Flags) -> SiteBatch:
    sites, alleles = analysis.sites, analysis.written_alleles
    snarls, (begin, end) = sites.snarl[rows], sites.ranges(rows)
    incomplete = (
        np.zeros(len(rows), np.bool_) if alleles.incomplete is None else alleles.incomplete[snarls]
    )
    numbers = {
        "site": rows,
        "parent_site": sites.parent[rows],
        "has_children": has_children[rows],
        "contig_number": sites.contig[rows],
        "ref_start": begin,
        "ref_end": end,
        "begin": sites.begin[rows],
        "rank": sites.rank[rows],
        "copies": sites.copies[snarls],
        "repeated": alleles.column[rows] != snarls,
        "incomplete": incomplete,
    }
    table = snarl_table(analysis, snarls, _OF_SNARL) | {
        k: Values.full(v) for k, v in numbers.items()
    }
    calls, counts = (
        alleles.calls.take(alleles.column[rows]),
        alleles.offsets[snarls + 1] - alleles.offsets[snarls],
    )
    offsets = np.zeros(len(rows) + 1, np.int64)
    everyone = counts if analysis.has_only_walks else np.zeros_like(counts)
    taken = np.empty(len(rows) + len(calls.allele) + everyone.sum(), np.int32)
    local = np.full(counts.max(), NONE, np.int32)
    _renumber(calls, (alleles.of_site[rows], everyone), local, offsets, taken)
    site_of = np.repeat(np.arange(len(rows)), np.diff(offsets))
    keys = alleles.keys[alleles.offsets[snarls][site_of] + taken[: offsets[-1]]]
    more = shortfalls(lengths := alleles.lengths(keys), offsets)[site_of]
    spelling = partial(
        _spell, analysis, keys, sites.backward[rows][site_of], more, offsets[site_of]
    )
    return SiteBatch(
        table, offsets, lengths + more, calls, spelling, bool(alleles.bulky[snarls].any())
    )


def _spell(
    analysis: Analysis, keys: Int64, backward: Flags, more: Int64, first: Int64, some: Int64
) -> Spelling:
    graph = analysis.graph
    spelled = spell(
        analysis.junctions, analysis.written_alleles, keys[some], backward[some], more[some]
    )
    bases, against = plain_bases(spelled.sequences), np.searchsorted(some, first[some])
    inside = concatenate_rows(join(step_pieces(graph.names, spelled.steps)), spelled.step_offsets)
    ends = (step_pieces(graph.names, steps) for steps in (spelled.before, spelled.after))
    return Spelling(
        bases,
        join([*next(ends), inside, *next(ends)]),
        allele_types(spelled, bases, against, graph.lengths, analysis.has_sequence),
        _last_bases(graph.segment_text().sequences, spelled.before),
    )


def _last_bases(sequences: Texts, steps: Integers) -> Texts:
    whole = sequences.take(steps >> 1)
    last = np.where(steps & 1, whole.begin, whole.end - 1)
    return plain_bases(
        step_sequences(Texts(whole.data, last, last + 1), 2 * np.arange(len(steps)) + (steps & 1))
    )


@kernel
def _renumber(
    calls: Calls, given: tuple[Int32, Int64], local: Int32, offsets: Int64, taken: Int32
) -> None:
    """Count each site's alleles from the reference's, and list their numbers in the snarl.

    A site has the reference's allele, the first `everyone` of its snarl, and those that are called.
    """
    (reference, everyone), count = given, 0
    for site in range(len(reference)):
        first = count
        local[reference[site]], taken[count], count = 0, reference[site], count + 1
        for allele in range(everyone[site]):
            if local[allele] == NONE:
                local[allele], taken[count], count = count - first, allele, count + 1
        for call in range(np.uint64(calls.offsets[site]), np.uint64(calls.offsets[site + 1])):
            called = calls.allele[call]
            if called != NONE:
                if local[np.uint64(called)] == NONE:
                    local[called], taken[count], count = count - first, called, count + 1
                calls.allele[call] = local[np.uint64(called)]
        for place in range(first, count):
            local[taken[place]] = NONE
        offsets[site + 1] = count
