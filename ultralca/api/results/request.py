"""What is to be written, checked before any work is done. This module loads no numba."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING

from ultralca.api.options import FORMATS, Selection, VcfOptions, check_choice
from ultralca.errors import InputError

if TYPE_CHECKING:
    from ultralca.variation.tables.site_batches import Haplotype

VCF_FORMATS = "vcf", "pangenie"
ON_REFERENCE = *VCF_FORMATS, "bed", "reference"
_OPTIONS_OF = {
    "vcf": [option.name for option in fields(VcfOptions)],
    "pangenie": ["homozygous", "max_missing"],
    "reference": ["off_reference"],
}
_OF_SNARLS = {
    "trivial": "--no-trivial",
    "top_level": "--top-level",
    "max_depth": "--max-depth",
    "ultrabubbles_only": "--ultrabubbles-only",
}
_NOT_OF_PANEL = _OF_SNARLS | {
    "kinds": "--kind",
    "allele_types": "--allele-type",
    "min_length": "--min-length",
}


@dataclass(frozen=True)
class Request:
    """The same for one file, a stored graph, and each piece of a genome."""

    format: str = "tsv"
    selection: Selection = field(default_factory=Selection)
    contig_names: str = "full"
    vcf: VcfOptions = field(default_factory=VcfOptions)
    among: Sequence[Haplotype] = ()  # for a member of a genome: its haplotypes, then the others

    def __post_init__(self) -> None:
        check_choice("format", self.format, FORMATS)
        check_choice("kind of contig names", self.contig_names, ("full", "short"))
        self._refuse_idle_options()
        if self.vcf.decompose:
            self._refuse_filters_of_snarls()
        if self.format == "pangenie":
            self._refuse_filters_of_panel()
        if self.format == "reference" and self.selection.groups:
            raise InputError("Samples cannot be chosen for --format reference.")

    @property
    def short(self) -> bool:
        return self.contig_names == "short"

    @property
    def is_vcf(self) -> bool:
        return self.format in VCF_FORMATS

    @property
    def chooses_snarls(self) -> bool:
        """The other formats are of the whole graph."""
        return self.format not in ("gfa", "reference")

    @property
    def needs_results(self) -> bool:
        return self.chooses_snarls or self.vcf.off_reference

    @property
    def needs_everyone(self) -> bool:
        """A piece of a genome must know the haplotypes of the other pieces too."""
        return self.is_vcf or self.vcf.off_reference or self.selection.chooses_samples

    @property
    def needs_reference(self) -> bool:
        return self.format not in ("pairs", "vg-json") or self.selection.region is not None

    @property
    def shape(self) -> VcfOptions:
        """`vcf`, with what the format implies."""
        return replace(self.vcf, ploidy=2) if self.format == "pangenie" else self.vcf

    def selecting(self, selection: Selection) -> Request:
        return replace(self, selection=selection)

    def _refuse_idle_options(self) -> None:
        for name in _given(self.vcf, VcfOptions()):
            if name not in _OPTIONS_OF.get(self.format, ()):
                formats = " or ".join(f for f, names in _OPTIONS_OF.items() if name in names)
                raise InputError(f"--{name.replace('_', '-')} goes with --format {formats}.")

    def _refuse_filters_of_snarls(self) -> None:
        for name in _given(self.selection, Selection()):
            if name in _OF_SNARLS:
                raise InputError(
                    f"{_OF_SNARLS[name]} chooses snarls, and --decompose writes variants; choose "
                    "those with --allele-type, --min-length or --max-allele-length."
                )

    def _refuse_filters_of_panel(self) -> None:
        for name in _given(self.selection, Selection()):
            if name in _NOT_OF_PANEL:
                raise InputError(
                    f"{_NOT_OF_PANEL[name]} does not apply to PanGenie's panel, whose alleles are "
                    "whole haplotypes; it takes --max-allele-length and --max-missing."
                )


def _given(options: VcfOptions | Selection, defaults: VcfOptions | Selection) -> list[str]:
    """The fields that differ from their defaults. An empty list is no choice."""
    names = [option.name for option in fields(options)]
    return [name for name in names if getattr(options, name) not in (getattr(defaults, name), [])]
