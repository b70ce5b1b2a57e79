"""Finds the choices in the page's address that do not apply to a graph as it is stored now."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ultralca.api.exploring.locus_drawing import LocusChoice, open_locus
from ultralca.dataset.named import find_named, snarl_named
from ultralca.dataset.resolver import samples_of, split_names
from ultralca.dataset.stored import StoredDataset, StoredMember
from ultralca.errors import InputError, NotFoundError
from ultralca.graph.ids import is_snarl_id
from ultralca.phrases import listed
from ultralca.progress import holding_messages, log
from ultralca.store.results.result_lookups import find_snarl
from ultralca.variation.regions import Range

Target = dict[str, str | list[str] | None]
"""What to change in the page's address."""


@dataclass(frozen=True, kw_only=True)
class Address:
    region: str | None = None
    gene: str | None = None
    by: str | None = None
    samples: Sequence[str] = ()
    sort: str | None = None
    site: str | None = None
    copy: int | None = None  # of that site, in a repeat
    variant: str | None = None


def stamp_of(dataset: StoredDataset) -> str:
    """Returns a text that changes whenever the dataset does."""
    summaries = [member.summary for member in dataset.members]
    latest = max(str(summary.get("loaded_at")) for summary in summaries)
    revisions = sum(summary.get("revision", 0) for summary in summaries)
    return f"{latest}/{len(summaries)}/{revisions}"


def outdated_rows(dataset: StoredDataset, address: Address) -> Target:
    changes: Target = {}
    tables = (member.summary.get("sample_columns", ()) for member in dataset.members)
    if (by := address.by) and not all(by in columns for columns in tables):
        log.warning("The rows are no longer grouped, as there is no column %r.", by)
        changes["by"] = None
    if address.samples:
        known = {name for pair in samples_of(dataset).items() for name in pair}
        names = split_names(address.samples, known)
        if gone := [name for name in names if name not in known]:
            log.warning("The graph has no sample %s.", listed(map(repr, gone)))
        if (kept := [name for name in names if name in known]) != list(address.samples):
            changes["samples"] = kept or None
    return changes


def outdated_places(dataset: StoredDataset, address: Address) -> Target:
    def open_place(sort_at: str | None = None) -> None:
        opened = open_locus(
            dataset, LocusChoice(region=address.region, gene=address.gene, sort_at=sort_at)
        )
        opened.reader.ranks(opened.window.contig, opened.choice.sort_at)

    changes: Target = {}
    if address.region or address.gene:
        if not _holds(open_place, tell=True):
            changes |= dict.fromkeys(("region", "gene", "sort", "at"))
        elif address.sort and not _holds(partial(open_place, address.sort)):
            log.warning("The rows are no longer sorted, as there is no %r.", address.sort)
            changes["sort"] = None
    if (variant := address.variant) and not _holds(partial(find_named, dataset, variant)):
        log.warning("The graph has no variant or repeat %r.", variant)
        changes["variant"] = None
    if "region" in changes:
        address = replace(address, region=None, gene=None)
    if (site := address.site) and not _holds(partial(find_site, dataset, site, address)):
        log.warning("The graph has no site %r.", address.site)
        changes |= dict.fromkeys(("site", "copy"))
    return changes


def find_site(
    dataset: StoredDataset, text: str, shown: Address
) -> tuple[StoredMember, str, Range | None]:
    """Returns a snarl's member and id, and what is shown of that member.

    The members of a genome may have the same ids, so the one that is shown comes first.
    """
    if (shown.region or shown.gene) and is_snarl_id(text):
        opened = open_locus(dataset, LocusChoice(region=shown.region, gene=shown.gene))
        with suppress(NotFoundError):
            snarl = find_snarl(dataset.connection, opened.reader.name, text)
            return opened.found.members[0], snarl["id"], Range(*opened.window[:3])
    member, text = snarl_named(dataset, text)
    return member, find_snarl(dataset.connection, member.name, text)["id"], None


def _holds(attempt: Callable[[], object], *, tell: bool = False) -> bool:
    try:
        with holding_messages():  # the view tells its own
            attempt()
    except InputError as error:
        if tell:
            log.warning("%s", error)
        return False
    return True
