"""Counts the variation that the records of sites do not hold."""

from collections.abc import Sequence

import numpy as np

from ultralca.arrays import NONE, Flags
from ultralca.arrays.table import Table
from ultralca.formats import account as causes
from ultralca.formats.account import Account, Gap, place_of
from ultralca.formats.vcf.genotypes import (
    FILTERED,
    UNASSIGNED,
    UNCALLED,
    UNCROSSED,
    WRITTEN,
    values,
)
from ultralca.formats.vcf.levels import Nested
from ultralca.variation.tables.omissions import Omissions
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


def account_of_batch(nested: Nested, contigs: Sequence[str]) -> Account:
    batch = nested.sites
    table = batch.table
    fates = batch.fates
    # A haplotype that ends in a short and simple site leaves out no more than its last bases.
    is_large = values(table, "ref_end") - values(table, "ref_start") >= STRUCTURAL_LENGTH
    has_children = values(table, "has_children")
    unfinished = batch.unfinished & (is_large | has_children) | (fates == UNCROSSED) & has_children
    left_out = {
        causes.FILTERED: nested.outermost & (fates == FILTERED),
        causes.UNCALLED: fates == UNCALLED,
        causes.UNASSIGNED: nested.outermost & (fates == UNASSIGNED),
        causes.UNFINISHED: unfinished & (values(table, "parent_site") == NONE),
        causes.KINDLESS: batch.kindless,
    }
    gaps = {cause: gap_of(table, rows, contigs) for cause, rows in left_out.items() if rows.any()}
    return Account(int((fates == WRITTEN).sum()), gaps)


def account_of_graph(omissions: Omissions, off_reference: bool) -> Account:
    """What lies in no site. With `off_reference`, the snarls off the reference are sites too."""
    gaps = {
        causes.BROKEN: Gap(omissions.broken, *_largest(omissions.largest_broken)),
        causes.LOOSE: Gap(
            omissions.loose_branches + omissions.turns, *_largest(omissions.first_branch)
        ),
        causes.OFF_REFERENCE: Gap(0 if off_reference else omissions.off_reference),
    }
    return Account(0, gaps)


def gap_of(table: Table, sites: Flags, contigs: Sequence[str]) -> Gap:
    if not len(rows := np.flatnonzero(sites)):
        return Gap(0)
    begin = values(table, "ref_start")[rows]
    end = values(table, "ref_end")[rows]
    largest = int((end - begin).argmax())
    contig = contigs[values(table, "contig_number")[rows[largest]]]
    return Gap(len(rows), *_largest((contig, int(begin[largest]), int(end[largest]))))


def _largest(place: tuple[str, int, int] | None) -> tuple[int, str]:
    if place is None:
        return 0, ""
    contig, begin, end = place
    return end - begin, place_of(contig, begin, end)
