"""The options of an export. This module loads no numba.

An option is declared here and nowhere else: the flags of `find` and `export` and the parameters of
the HTTP route are made from these fields. `records/filters.py` applies those that are filters.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ultralca.errors import InputError
from ultralca.phrases import listed
from ultralca.variation.vocabulary import (
    ALLELE_TYPES,
    CLASSES,
    KINDS,
    STRUCTURAL_LENGTH,
    AlleleType,
    EventClass,
    Kind,
)

SNARLS, VARIANTS, REPEATS, PANEL = "snarls", "variants", "repeats", "panel"
"""What the rows of an export are: snarls or sites, variants, repeats, or PanGenie's records."""

PathLike = str | os.PathLike[str]

VCF_FORMATS = "vcf", "repeats", "pangenie"

_MOST_PLOIDY = 1000


class Option(NamedTuple):
    """How a field is typed as a flag, and where it applies."""

    help: str
    metavar: str | None = None
    flag: str | None = None  # if it is not the field's name
    least: int | None = None
    choices: Sequence[str] = ()  # which may be typed in any case
    formats: Sequence[str] = ("vcf",)  # that take this field of `VcfOptions`
    rows: Sequence[str] = (SNARLS, VARIANTS, REPEATS, PANEL)  # that a field of `Selection` chooses
    is_file: bool = False  # so that no client of the service may set it


def option(default: Any, help: str, metavar: str | None = None, **details: Any) -> Any:
    return field(default=default, metadata={"option": Option(help, metavar, **details)})


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which snarls to give. The default is every ultrabubble; for VCF and FASTA, every snarl."""

    rejected: bool = option(False, "Add the rejected snarls.", flag="all")
    trivial: bool = option(True, "Leave out single links.", flag="no_trivial", rows=[SNARLS])
    top_level: bool = option(False, "Only those inside no ultrabubble; vcf: LV=0.", rows=[SNARLS])
    region: str | None = option(None, "Of any haplotype; 1-based and closed.", "CONTIG:START-END")
    kinds: Sequence[Kind] = option(
        (),
        f"Any of {', '.join(KINDS)}.",
        "KIND",
        flag="kind",
        choices=KINDS,
        rows=[SNARLS, VARIANTS],
    )
    min_length: int | None = option(
        None,
        "Of the longest walk, a variant, or a repeat's changes.",
        "BP",
        rows=[SNARLS, VARIANTS, REPEATS],
    )
    max_depth: int | None = option(None, "0 is inside no snarl.", "N", least=0, rows=[SNARLS])
    ultrabubbles_only: bool = option(
        False, "vcf, fasta: leave out the rejected snarls.", rows=[SNARLS]
    )
    max_allele_length: int | None = option(
        None, "Replace a longer site by those in it.", "BP", least=0
    )
    allele_types: Sequence[AlleleType] = option(
        (),
        f"With an allele of {', '.join(ALLELE_TYPES[1:])}.",
        "TYPE",
        flag="allele_type",
        choices=ALLELE_TYPES,
        rows=[SNARLS, VARIANTS],
    )
    samples: Sequence[str] = option((), "Only these samples or haplotypes.", "A,B")
    exclude_samples: Sequence[str] = option((), "All but these.", "A,B")
    gene: str | None = option(None, "The region of an annotated gene.", "NAME")
    groups: Sequence[str] = option(
        (), "Only the samples of these groups; needs --by.", "A,B", flag="group"
    )
    by: str | None = option(None, "--group: the column of the sample table.", "COLUMN")
    classes: Sequence[EventClass] = option(
        (),
        f"--decompose: events of any of {', '.join(CLASSES[1:])}.",
        "CLASS",
        flag="class",
        choices=CLASSES[1:],
        rows=[VARIANTS],
    )

    def __post_init__(self) -> None:
        for kind in self.kinds:
            check_choice("kind", kind, KINDS)
        for allele_type in self.allele_types:
            check_choice("allele type", allele_type, ALLELE_TYPES[1:])
        for event_class in self.classes:
            check_choice("class", event_class, CLASSES[1:])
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
        """Returns, for each of these haplotypes, whether it is selected."""
        known = {*samples, *haplotypes}
        for name in (*self.samples, *self.exclude_samples):
            if name not in known:
                raise InputError(f"This graph has no sample {name!r} (it has: {listed(samples)}).")
        wanted, unwanted = set(self.samples) or known, set(self.exclude_samples)
        pairs = zip(samples, haplotypes, strict=True)
        return [not wanted.isdisjoint(pair) and unwanted.isdisjoint(pair) for pair in pairs]


@dataclass(frozen=True, kw_only=True)
class VcfOptions:
    """The shape of a VCF. The default has a record a site, and a call a haplotype."""

    decompose: bool = option(False, "vcf: a record for each variant, not for each site.")
    merge_similar: bool = option(
        False, "vcf: one allele a structure, or with --decompose one record an event."
    )
    structure_size: int = option(
        STRUCTURAL_LENGTH, "--merge-similar: the least difference that counts.", "BP"
    )
    off_reference: bool = option(
        False,
        "vcf, reference: add the sites that the reference lacks.",
        formats=["vcf", "reference"],
    )
    star_alleles: bool = option(False, "vcf: * where a larger variant takes the place.")
    ploidy: int | None = option(
        None, "vcf, repeats: fill each sample up to N with `.`.", "N", formats=["vcf", "repeats"]
    )
    homozygous: bool = option(
        False, "Any VCF: write a sample's only haplotype twice.", formats=VCF_FORMATS
    )
    max_missing: float | None = option(
        None, "Any VCF: the share of haplotypes with no call.", "F", formats=VCF_FORMATS
    )
    repeats: PathLike | None = option(
        None,
        "--decompose, repeats: further loci, such as TRGT's catalogue.",
        "BED",
        formats=["vcf", "repeats"],
        is_file=True,
    )
    elements: PathLike | None = option(
        None, "--decompose: a library of mobile elements, such as Dfam's.", "FASTA", is_file=True
    )

    def __post_init__(self) -> None:
        if self.ploidy is not None and not 1 <= self.ploidy <= _MOST_PLOIDY:
            raise InputError(f"--ploidy must be from 1 to {_MOST_PLOIDY:,}, not {self.ploidy}.")
        if self.max_missing is not None and not 0 <= self.max_missing <= 1:
            raise InputError(f"--max-missing is a share from 0 to 1, not {self.max_missing}.")
        if self.structure_size < 1:
            raise InputError(f"--structure-size must be 1 bp or more, not {self.structure_size}.")
        if self.structure_size != STRUCTURAL_LENGTH and not self.merge_similar:
            raise InputError("--structure-size goes with --merge-similar.")
        if self.decompose and self.off_reference:
            raise InputError(
                "Choose --decompose or --off-reference: a variant is a difference from the "
                "reference, so none lies off it."
            )


def check_choice(what: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"There is no {what} {given!r}; choose from {', '.join(choices)}.")
