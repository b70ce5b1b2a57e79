"""Which snarls, sites and samples a result has. This module loads no numba."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ultralca.errors import InputError
from ultralca.variation.vocabulary import ALLELE_TYPES, KINDS, AlleleType, Kind


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which snarls to give. The default is every ultrabubble; for VCF and FASTA, every snarl."""

    rejected: bool = False  # also the snarls that are no ultrabubbles
    trivial: bool = True
    top_level: bool = False  # only those inside no ultrabubble; in a VCF, inside no record
    region: str | None = None  # `contig` or `contig:start-end` of any haplotype; 1-based, closed
    kinds: Sequence[Kind] = ()
    min_length: int | None = None  # of the longest walk, or of a rejected snarl's longest allele
    max_depth: int | None = None
    ultrabubbles_only: bool = False  # in VCF and FASTA too
    max_allele_length: int | None = None
    allele_types: Sequence[AlleleType] = ()  # some allele has one of these
    samples: Sequence[str] = ()  # or haplotypes; none stands for all
    exclude_samples: Sequence[str] = ()
    gene: str | None = None  # of an annotated graph, in place of a region
    groups: Sequence[str] = ()  # only the samples with one of these values
    by: str | None = None  # in this column of the sample table

    def __post_init__(self) -> None:
        for kind in self.kinds:
            check_choice("kind", kind, KINDS)
        for allele_type in self.allele_types:
            check_choice("allele type", allele_type, ALLELE_TYPES[1:])
        if isinstance(self.samples, str) or isinstance(self.exclude_samples, str):
            raise InputError("Give the samples as a list of names, not as one text.")
        if isinstance(self.groups, str):
            raise InputError("Give the groups as a list of names, not as one text.")
        if bool(self.groups) != (self.by is not None):
            raise InputError("--group and --by go together, as in --by population --group CHS,KHV.")
        if self.region is not None and self.gene is not None:
            raise InputError("Choose --region or --gene.")
        if self.rejected and self.ultrabubbles_only:
            raise InputError("Choose --all or --ultrabubbles-only.")

    @property
    def chooses_samples(self) -> bool:
        return bool(self.samples or self.exclude_samples or self.groups)

    def chosen(self, samples: Sequence[str], haplotypes: Sequence[str]) -> list[bool]:
        """For each of these haplotypes, whether it is selected."""
        known = {*samples, *haplotypes}
        for name in (*self.samples, *self.exclude_samples):
            if name not in known:
                names = list(dict.fromkeys(samples))
                listed = ", ".join(names[:5]) + (", ..." if len(names) > 5 else "") or "none"
                raise InputError(f"This graph has no sample {name!r} (it has: {listed}).")
        wanted, unwanted = set(self.samples) or known, set(self.exclude_samples)
        pairs = zip(samples, haplotypes, strict=True)
        return [not wanted.isdisjoint(pair) and unwanted.isdisjoint(pair) for pair in pairs]


def _is_of_any(name: str, samples: Sequence[str]) -> bool:
    """`name` is of a sample or of a haplotype."""
    return name in samples or name.rpartition("#")[0] in samples


def with_members(selection: Selection, members: Sequence[str]) -> Selection:
    """With the samples that the groups have in place of the groups."""
    wanted = [name for name in selection.samples if _is_of_any(name, members)]
    if not members or (selection.samples and not wanted):
        raise InputError(f"No chosen sample is in the group {', '.join(selection.groups)}.")
    # Those outside the groups stay named, so that a wrong name is still refused.
    unwanted = (
        *selection.exclude_samples,
        *(name for name in selection.samples if name not in wanted),
    )
    samples = tuple(wanted or members)
    return replace(selection, samples=samples, exclude_samples=unwanted, groups=(), by=None)


def check_choice(what: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"There is no {what} {given!r}; choose from {', '.join(choices)}.")
