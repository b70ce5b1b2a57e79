"""Lines of one-digit calls have a quick way of their own, beside those that do not."""

import numpy as np

from ultralca.arrays import NONE
from ultralca.arrays.texts import join
from ultralca.formats.vcf.sample_columns import sample_columns
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.records.samples import Samples
from ultralca.variation.request import Request


def test_plain_lines_between_those_with_gaps_and_long_numbers():
    haplotypes = [Haplotype(sample, label, False) for sample in "ab" for label in "12"]
    rows = [[0, 1, 9, 0], [NONE, NONE, 1, 0], [1, 1, 1, 1], [0, 10, 0, 256], [0, 0, 0, 2]]
    genotypes = np.array(rows, np.int32)
    sizes = genotypes.max(axis=1).astype(np.int64) + 1
    columns = sample_columns(genotypes, sizes, Samples.of(haplotypes, Request()))
    assert join(columns.genotypes).to_list() == [
        "\tGT\t0|1\t9|0",
        "\tGT\t.|.\t1|0",
        "\tGT\t1|1\t1|1",
        "\tGT\t0|10\t0|256",
        "\tGT\t0|0\t0|2",
    ]
    called = [counts.partition(";AN=")[2] for counts in join(columns.counts).to_list()]
    assert called == ["4;NS=2;", "2;NS=1;", "4;NS=2;", "4;NS=2;", "4;NS=2;"]
