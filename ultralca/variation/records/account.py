"""What a writer wrote and what it left out, as facts that add up over a dataset's members."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from ultralca.variation.records.samples import Samples

FILTERED = "filtered"
UNCALLED = "uncalled"  # sites that --max-missing left out
UNFINISHED = "unfinished"  # sites that a haplotype enters but does not cross
UNASSIGNED = "unassigned"  # copies of a repeat that no crossing could be matched to
BROKEN = "broken"  # snarls that the reference begins, ends or turns back in
LOOSE = "loose"  # forks and turns that lie in no site
OFF_REFERENCE = "off reference"
UNALIGNED = "unaligned"  # bases of the samples that align to no part of the reference
REARRANGED = "rearranged"  # times that a path goes on from one alignment block to another
GAPS = "gaps"  # N that a sample or the reference has where the two differ
SMALL_REPEATS = "small repeats"  # that vary by too little to be written by default
GIVEN_REPEATS = "given repeats"  # the user's that are not left out, as they lie in the reference
UNPLACED = "unplaced"  # snarls that a BED file has no position for
REJECTED = "rejected"  # snarls that pass the filters, but are no ultrabubbles
KINDLESS = "kindless"  # sites that --kind left out, as they are no ultrabubbles
UNKNOWN_BASES = "unknown bases"  # variants with an N, which PanGenie does not take
UNSPANNED = "unspanned"  # variants of haplotypes that span no whole record of PanGenie's panel
TOO_LONG = "too long"  # variants that are, or are in, too long an allele for that panel
HAPLOID = "haploid"  # calls of that panel that no haplotype fills


Records = TypeVar("Records")


class LeftOut(NamedTuple):
    """All that was left out for one cause."""

    number: int
    size: int = 0  # of the largest, in bases
    place: str = ""  # of the largest, if it is known

    def plus(self, other: "LeftOut") -> "LeftOut":
        largest = max(self, other, key=lambda gap: (gap.size, bool(gap.place)))
        return largest._replace(number=self.number + other.number)


class AddedContig(NamedTuple):
    """One that is cut from a haplotype."""

    rank: Sequence[Any]  # contigs are sorted by this, and then by name
    length: int


class Account(NamedTuple):
    written: int = 0  # records, rows or alleles
    gaps: Mapping[str, LeftOut] = {}  # by cause
    contigs: Mapping[str, AddedContig] = {}  # in their order

    @classmethod
    def from_json(cls, value: Any) -> "Account":
        written, gaps, contigs = value
        return cls(
            written,
            {cause: LeftOut(*gap) for cause, gap in gaps.items()},
            {name: AddedContig(*contig) for name, contig in contigs.items()},
        )

    @classmethod
    def total(cls, accounts: Iterable["Account"]) -> "Account":
        written = 0
        gaps: dict[str, LeftOut] = {}
        contigs: dict[str, AddedContig] = {}
        for account in accounts:
            contigs |= account.contigs
            written += account.written
            for cause, gap in account.gaps.items():
                if gap.number:
                    gaps[cause] = gaps[cause].plus(gap) if cause in gaps else gap
        names = sorted(contigs, key=lambda name: (*contigs[name].rank, name))
        return cls(written, gaps, {name: contigs[name] for name in names})


def added_contigs(
    lengths: Mapping[str, int], ranks: Sequence[Sequence[Any]], numbers: Iterable[int]
) -> dict[str, AddedContig]:
    names = list(lengths)
    return {names[n]: AddedContig(ranks[n], lengths[names[n]]) for n in numbers}


def place_of(contig: str, begin: int, end: int) -> str:
    """Returns a 0-based, half-open range as `--region` takes it.

    An insertion is on the base before it.
    """
    return f"{contig}:{begin + 1}-{end}" if end > begin + 1 else f"{contig}:{max(end, 1)}"


class RecordStream(NamedTuple, Generic[Records]):
    """The records of a VCF, a batch at a time and in order."""

    samples: Samples
    account: Account  # of what lies in no batch
    size: int  # about how many batches there are
    batches: Iterable[Callable[[], tuple[Records, Account]]]  # any thread may call each
