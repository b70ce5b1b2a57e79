"""The message that ends an export: whether variation is missing, where, and what gets it."""

from collections.abc import Iterator

from ultralca.phrases import bases, counted
from ultralca.progress import log
from ultralca.variation.event_rules import EventRules
from ultralca.variation.records import account as causes
from ultralca.variation.records.account import Account, LeftOut
from ultralca.variation.request import Request
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

# What --decompose gets: the places in the singular, and what is the matter there.
_LOST_TO_SITES = {
    causes.UNFINISHED: ("site", "that some haplotypes enter but do not cross"),
    causes.BROKEN: ("complex region", "in which the reference begins, ends or turns back"),
    causes.UNASSIGNED: ("site", "in a repeat whose copies cannot be told apart"),
    causes.LOOSE: ("place", "where paths branch off or turn back outside every site"),
}
_LOST_TO_PANEL = {
    causes.UNSPANNED: (
        "of haplotypes that span only part of a site",
        ". --max-allele-length splits long sites",
    ),
    causes.TOO_LONG: ("in overlong alleles", ". --max-allele-length sets the limit"),
    causes.UNKNOWN_BASES: ("with an N", ", as PanGenie takes none"),
}


def tell(account: Account, request: Request) -> None:
    account = Account.total([account])  # without the causes that left nothing out
    if request.format == "pangenie":
        log.info("%s", " ".join(_of_panel(account, request)))
    elif request.format == "vcf":
        wording = _of_variants if request.vcf.decompose else _of_sites
        log.info("%s", " ".join(wording(account, request)))
    elif request.format == "repeats":
        log.info("%s", " ".join(_of_repeats(account)))
    elif request.format == "fasta" and not account.written:
        log.warning("No path crosses a selected snarl, so there are no alleles to write.")
    if gap := account.gaps.get(causes.UNPLACED):
        log.warning("Left out %s with no place on the reference.", counted(gap.number, "snarl"))
    if request.region is None:  # else some members were not asked
        placed = account.gaps.get(causes.GIVEN_REPEATS, LeftOut(0)).number
        warn_of_repeats(request.rules, placed)
    warn_of_filters(account)


def warn_of_repeats(rules: EventRules, placed: int) -> None:
    if placed < len(rules.repeats):
        log.warning(
            "Left out %s of the %s given, which the reference does not have whole; a contig takes "
            "its full or its short name, as in `ultralca paths`.",
            f"{len(rules.repeats) - placed:,}",
            counted(len(rules.repeats), "repeat"),
        )


def warn_of_filters(account: Account) -> None:
    """A filter must not read as "there are none"."""
    if (gap := account.gaps.get(causes.REJECTED)) and gap.number:
        log.warning(
            "The filters also match %s that this list lacks, as it has only ultrabubbles and so "
            "no inversion or duplication; --all adds the rest.",
            counted(gap.number, "snarl"),
        )
    if (gap := account.gaps.get(causes.KINDLESS)) and gap.number:
        log.warning(
            "--kind left out %s with a short inversion, duplication or dead end, which is of no "
            "kind; --allele-type, such as INV,DUP, chooses among all sites.",
            counted(gap.number, "site"),
        )


def _of_sites(account: Account, request: Request) -> Iterator[str]:
    gaps = account.gaps
    records = counted(account.written, "record")
    lost = [cause for cause in _LOST_TO_SITES if cause in gaps]
    lost.sort(key=lambda cause: -gaps[cause].size)
    if lost:
        yield f"Some variation is missing from the {records} written."
        yield from _lost_to_sites(account, lost)
    elif gaps.keys() <= {causes.OFF_REFERENCE} and _asks_for_everything(request):
        yield f"No variation on the reference is missing from the {records} written."
    else:
        yield f"Wrote {records}."
    yield from _left_out(account, "site")
    if causes.FILTERED in gaps and request.selection.max_allele_length is not None:
        yield "--decompose gets the variants inside long sites."
    if gap := gaps.get(causes.OFF_REFERENCE):
        sites = counted(gap.number, "site")
        yield f"--off-reference looks into {sites} in sequence that the reference lacks."


def _of_variants(account: Account, request: Request) -> Iterator[str]:
    gaps = account.gaps
    records = counted(account.written, "record")
    if gap := gaps.get(causes.UNALIGNED):
        unaligned = (
            f"{counted(gap.number, 'base')} of the samples could not be aligned to the reference"
        )
        if gap.size < STRUCTURAL_LENGTH:  # such as the ragged end of a contig
            yield f"Wrote {records}. {unaligned}."
        else:
            yield f"Some variation may be missing from the {records} written."
            yield f"{unaligned}; the longest stretch is {bases(gap.size)} in {gap.place}."
    else:
        yield f"Wrote {records}."
    if gap := gaps.get(causes.REARRANGED):
        jumps = counted(gap.number, "jump")
        yield f"No record holds {jumps} of a path to another place, as in a translocation."
    if gap := gaps.get(causes.GAPS):
        yield f"Gaps are no variants: {counted(gap.number, 'base')} of N got no record."
    yield from _left_out(account, "variant")


def _of_repeats(account: Account) -> Iterator[str]:
    yield f"Wrote {counted(account.written, 'repeat')}."
    if gap := account.gaps.get(causes.SMALL_REPEATS):
        yield f"--min-length 1 adds {gap.number:,} that vary by under {STRUCTURAL_LENGTH} bp."
    yield from _left_out(account, "repeat")


def _of_panel(account: Account, request: Request) -> Iterator[str]:
    gaps = account.gaps
    records = counted(account.written, "record")
    if gaps.keys().isdisjoint(_LOST_TO_PANEL):
        yield f"Wrote a panel of {records}."
    else:
        yield f"Some variation is missing from the panel of {records}."
    for cause, (matter, remedy) in _LOST_TO_PANEL.items():
        if gap := gaps.get(cause):
            yield f"It lacks {counted(gap.number, 'variant')} {matter}{_largest(gap)}{remedy}."
    yield from _left_out(account, "variant")
    if causes.HAPLOID in gaps:
        yield "A sample with one haplotype has `.` for the other; --homozygous writes it twice."


def _left_out(account: Account, noun: str) -> Iterator[str]:
    """Yields what the user asked to leave out."""
    for cause, subject in ((causes.FILTERED, "The filters"), (causes.UNCALLED, "--max-missing")):
        if gap := account.gaps.get(cause):
            yield f"{subject} left out {counted(gap.number, noun)}{_largest(gap)}."


def _lost_to_sites(account: Account, lost: list[str]) -> Iterator[str]:
    """`lost` are the causes, with that of the largest loss first."""
    largest = account.gaps[lost[0]]
    noun, matter = _LOST_TO_SITES[lost[0]]
    others = sum(account.gaps[cause].number for cause in lost) - 1
    yield f"{'The largest' if others else 'It'} is in a {noun} {matter}{_where(largest)}."
    if others:
        yield f"--decompose gets the variants there, and in {counted(others, 'more place')}."
    else:
        yield "--decompose gets the variants there."


def _asks_for_everything(request: Request) -> bool:
    return _is_of_whole_graph(request) and not request.vcf.merge_similar


def _is_of_whole_graph(request: Request) -> bool:
    """Returns whether no place is chosen. Only then is what lies in no site counted."""
    return request.selection.region is None and request.selection.gene is None


def _largest(gap: LeftOut) -> str:
    if gap.number == 1 or not gap.place:
        return _where(gap)
    return f"; the largest is {bases(gap.size)} at {gap.place}"


def _where(gap: LeftOut) -> str:
    if not gap.place:
        return ""
    return f" ({bases(gap.size)} at {gap.place})" if gap.size else f" (at {gap.place})"
