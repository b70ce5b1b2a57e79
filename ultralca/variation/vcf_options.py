"""What a VCF's records and sample columns are like. This module loads no numba."""

from dataclasses import dataclass

from ultralca.errors import InputError
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_MOST_PLOIDY = 1000


@dataclass(frozen=True, kw_only=True)
class VcfOptions:
    """The shape of a VCF. The default has a record a site, and a call a haplotype."""

    decompose: bool = False  # a record a variant
    merge_similar: bool = False  # one allele a structure, which loses bases
    structure_size: int = STRUCTURAL_LENGTH  # the least difference that makes another structure
    off_reference: bool = False  # also the sites in sequence that the reference lacks
    star_alleles: bool = False  # `*` where a larger variant has taken a haplotype's bases
    ploidy: int | None = None  # calls a sample, filled up with `.`
    homozygous: bool = False  # a sample's only haplotype fills all its calls
    max_missing: float | None = None  # share of the haplotypes that may have no call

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
