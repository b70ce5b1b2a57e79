"""What is to be found and written, checked before any work is done. This module loads no numba."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Literal, get_args

from ultralca.engine.vocabulary import METHODS, Method
from ultralca.errors import InputError
from ultralca.variation.event_rules import EventRules
from ultralca.variation.paths.naming import Haplotype, Naming
from ultralca.variation.selection import (
    PANEL,
    REPEATS,
    SNARLS,
    VARIANTS,
    VCF_FORMATS,
    Option,
    Selection,
    VcfOptions,
    check_choice,
)
from ultralca.variation.selection import PathLike as PathLike

if TYPE_CHECKING:
    from ultralca.variation.regions import Region


CACTUS, BRUTE_FORCE = "cactus", "brute-force"

Format = Literal[
    "tsv",
    "pairs",
    "json",
    "vg-json",
    "bed",
    "vcf",
    "fasta",
    "gfa",
    "reference",
    "pangenie",
    "repeats",
]
ContigNames = Literal["full", "short"]

FORMATS: tuple[str, ...] = get_args(Format)
ON_REFERENCE = *VCF_FORMATS, "bed", "reference"

_MISPLACED = {  # of a filter that does not apply to these rows
    SNARLS: "chooses events; add --format vcf --decompose.",
    VARIANTS: "chooses snarls, and --decompose writes variants; choose those with --allele-type, "
    "--class, --min-length or --max-allele-length.",
    REPEATS: "does not apply to repeats; they take --min-length, --max-allele-length and "
    "--max-missing.",
    PANEL: "does not apply to PanGenie's panel, whose alleles are whole haplotypes; it takes "
    "--max-allele-length and --max-missing.",
}


@dataclass(frozen=True)
class Recipe:
    """How to find and classify snarls."""

    method: Method = "lca"
    snarls: PathLike = CACTUS
    naming: Naming = field(default_factory=Naming)
    small_variants: bool = False  # are stored as nodes too

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)


@dataclass(frozen=True)
class Request:
    """An export, which is the same for every member of a dataset."""

    format: str = "tsv"
    selection: Selection = field(default_factory=Selection)
    contig_names: str = "full"
    vcf: VcfOptions = field(default_factory=VcfOptions)
    # The dataset sets the rest. Writers go by these, and never by the names in `selection`.
    region: Region | None = None
    haplotypes: tuple[str, ...] | None = None  # None stands for all
    among: Sequence[Haplotype] = ()  # the member's own haplotypes, then those of the others
    rules: EventRules = field(default_factory=EventRules)  # with what the files of `vcf` say

    def __post_init__(self) -> None:
        check_choice("format", self.format, FORMATS)
        check_choice("kind of contig names", self.contig_names, get_args(ContigNames))
        for flag, option in _given(self.vcf):
            if self.format not in option.formats:
                raise InputError(f"{flag} goes with --format {' or '.join(option.formats)}.")
            if option.is_file and self.rows == SNARLS:
                raise InputError(f"{flag} goes with --decompose, as it says what events are.")
        for flag, option in _given(self.selection):
            if self.rows not in option.rows:
                raise InputError(f"{flag} {_MISPLACED[self.rows]}")
        if self.format == "reference" and self.selection.groups:
            raise InputError("Samples cannot be chosen for --format reference.")

    @property
    def rows(self) -> str:
        others = {"pangenie": PANEL, "repeats": REPEATS}
        return VARIANTS if self.vcf.decompose else others.get(self.format, SNARLS)

    @property
    def short(self) -> bool:
        return self.contig_names == "short"

    @property
    def is_vcf(self) -> bool:
        return self.format in VCF_FORMATS

    @property
    def chooses_snarls(self) -> bool:
        """Whether filters and regions apply. The other formats are of the whole graph."""
        return self.format not in ("gfa", "reference")

    @property
    def needs_results(self) -> bool:
        return self.chooses_snarls or self.vcf.off_reference

    @property
    def needs_everyone(self) -> bool:
        """Whether a member must know the haplotypes of the other members too."""
        return self.is_vcf or self.vcf.off_reference

    @property
    def needs_reference(self) -> bool:
        return self.format not in ("pairs", "vg-json") or self.selection.region is not None

    @property
    def shape(self) -> VcfOptions:
        """The VCF's options, with what the format implies."""
        return replace(self.vcf, ploidy=2) if self.format == "pangenie" else self.vcf

    def chosen(self, haplotypes: Sequence[str]) -> list[bool]:
        """Returns, for each of these haplotypes, whether it is asked for."""
        wanted = set(haplotypes if self.haplotypes is None else self.haplotypes)
        return [name in wanted for name in haplotypes]


def _given(options: VcfOptions | Selection) -> Iterator[tuple[str, Option]]:
    """Yields the flag of each field that is not at its default. An empty list is no choice."""
    for own in fields(options):
        if getattr(options, own.name) not in (own.default, []):
            option: Option = own.metadata["option"]
            yield "--" + (option.flag or own.name).replace("_", "-"), option
