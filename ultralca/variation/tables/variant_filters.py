"""Applies a selection's types and lengths to variants."""

import numpy as np

from ultralca.arrays import Flags
from ultralca.arrays.texts import Texts
from ultralca.variation.selection import Selection
from ultralca.variation.tables.filters import is_among
from ultralca.variation.variants.model import Variants
from ultralca.variation.vocabulary import ALLELE_TYPES

_KIND_OF_TYPE = {"SNP": "SNP", "MNP": "MNP", "INS": "indel", "DEL": "indel"}


def passing(variants: Variants, selection: Selection) -> Flags:
    passes = np.ones(len(variants.size), np.bool_)
    if wanted := selection.allele_types:
        passes &= (
            is_among(Texts.of(ALLELE_TYPES), wanted)[variants.type]
            | is_among(variants.structural.type, wanted)
            | (variants.tandem & ("DUP" in wanted))
        )
    if selection.kinds:
        kinds = Texts.of([_KIND_OF_TYPE.get(name, "complex") for name in ALLELE_TYPES])
        as_small = is_among(kinds, selection.kinds)[variants.type]
        passes &= np.where(variants.structural.holds, "structural" in selection.kinds, as_small)
    if selection.min_length is not None:
        passes &= variants.size >= selection.min_length
    if selection.max_allele_length is not None:
        longest = np.maximum(variants.ref.sizes, variants.alt.sizes) + (variants.change != 0)
        passes &= longest <= selection.max_allele_length
    return passes
