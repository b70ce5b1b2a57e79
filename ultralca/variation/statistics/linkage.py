"""Linkage disequilibrium between one trait of the haplotypes and each of some variants."""

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.variation.statistics.differences import Floats
from ultralca.variation.variants.genotypes import CARRIES, LACKS, Genotypes


def squared_correlations(trait: Int64, genotypes: Genotypes) -> tuple[Floats, Int64]:
    """Returns each variant's r², over the haplotypes that have a call for both, and their number.

    It is NaN where either does not vary among those.
    """
    values, genotypes = trait[trait != NONE].astype(np.float64), genotypes[:, trait != NONE]
    called, carries = (genotypes >= LACKS).astype(float), (genotypes == CARRIES).astype(float)
    count, carriers = called.sum(axis=1), carries.sum(axis=1)
    total, squares = called @ values, called @ values**2
    covariance = count * (carries @ values) - carriers * total
    variances = (count * squares - total**2) * carriers * (count - carriers)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(variances > 0, covariance**2 / variances, np.nan), count.astype(np.int64)
