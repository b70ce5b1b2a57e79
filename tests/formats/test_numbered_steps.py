"""The quick route for numbered steps gives what the general one does, or leaves the text to it."""

import numpy as np
import pytest

from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.formats.gfa.named_steps import read_named
from ultralca.formats.gfa.numbered_steps import read_numbered
from ultralca.formats.gfa.pieces import cut


def both_ways(field, is_walk, index, size=1 << 20):
    text = np.frombuffer(b"P\tp\t" + field + b"\n", np.uint8)
    fields = Texts(text, np.array([4]), np.array([len(text) - 1]))
    pieces, _ = cut(fields, np.array([is_walk]), size)
    return read_numbered(text, pieces, index.numbering), read_named(text, pieces, index)


def spelled(numbers, is_walk):
    if is_walk:
        return "".join(f"{'><'[n % 3 == 0]}{n}" for n in numbers).encode()
    return ",".join(f"{n}{'+-'[n % 3 == 0]}" for n in numbers).encode()


@pytest.mark.parametrize("is_walk", [True, False])
@pytest.mark.parametrize("size", [7, 333, 1 << 20])
@pytest.mark.parametrize("least", [0, 9_000, 9_999_000, 99_999_000])
def test_runs_of_every_length_and_number_of_digits(is_walk, size, least):
    index = NameIndex(Texts.decimal(least + np.arange(3000)))
    rows = [*range(3000), *(row for run in range(70) for row in [*[5] * run, 2999])]
    quick, general = both_ways(
        spelled([least + row for row in rows], is_walk), is_walk, index, size
    )
    assert (quick.steps >> 1).tolist() == rows
    assert quick.steps.tolist() == general.steps.tolist()
    assert quick.counts.tolist() == general.counts.tolist()


@pytest.mark.parametrize("is_walk", [True, False])
def test_a_wrong_byte_anywhere_in_a_run_is_noticed(is_walk):
    index = NameIndex(Texts.decimal(np.arange(100_000)))
    field = spelled(range(100, 180), is_walk)
    for at in range(len(field)):
        for byte in b"0x;,>+:/":
            changed = field[:at] + bytes([byte]) + field[at + 1 :]
            quick, general = both_ways(changed, is_walk, index)
            if quick is not None:
                assert (general.bad, general.jumps.tolist()) == (None, []), changed
                assert quick.steps.tolist() == general.steps.tolist(), changed
