"""Principal components of genotypes that are scaled by their frequencies, as plink2's are."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ultralca.arrays import NONE, Int64
from ultralca.variation.variants.genotypes import CARRIES, LACKS, Genotypes

_Floats = NDArray[np.float64]


def relatedness(genotypes: Genotypes, units: Sequence[Int64]) -> tuple[_Floats, int]:
    """Returns the sums of products of each two units over the variants that vary, and their number.

    A unit is a haplotype or a sample, as its columns of `genotypes`. One that lacks a call, or a
    column, takes the mean.
    """
    ploidy = max(map(len, units))
    slots = np.array([np.pad(own, (0, ploidy - len(own)), constant_values=NONE) for own in units])
    carried = np.zeros((len(genotypes), len(units)), np.float32)
    is_called = np.tile((slots != NONE).any(axis=1), (len(genotypes), 1))
    for columns in slots.T:
        own = genotypes[:, columns]
        carried += (own == CARRIES) & (columns != NONE)
        is_called &= (own >= LACKS) | (columns == NONE)
    shares = is_called * carried / (slots != NONE).sum(axis=1).clip(1).astype(np.float32)
    mean = shares.sum(axis=1) / is_called.sum(axis=1, dtype=np.float32).clip(1)
    varies = (mean > 0) & (mean < 1)
    mean = mean[varies, None]
    scaled = is_called[varies] * (shares[varies] - mean) / np.sqrt(mean * (1 - mean))
    return (scaled.T @ scaled).astype(np.float64), int(varies.sum())


def components(products: _Floats, count: int) -> tuple[_Floats, _Floats]:
    """Returns the first eigenvectors, as unit columns, and the variance that each explains."""
    values, vectors = np.linalg.eigh(products)
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    largest = vectors[abs(vectors).round(6).argmax(axis=0), range(len(values))]
    return vectors * np.sign(largest), values.clip(0) / np.trace(products)
