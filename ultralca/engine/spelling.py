"""Sides and steps as text, in the user's own names and strands."""

import numpy as np

from ultralca.engine.arrays import Int64, Integers
from ultralca.engine.sequences import reverse_complement
from ultralca.engine.texts import Texts, join


def letters(alphabet: bytes, choices: Integers) -> Texts:
    """Row i is the one letter `alphabet[choices[i]]`."""
    begin = choices.astype(np.int64)
    return Texts(np.frombuffer(alphabet, np.uint8), begin, begin + 1)


def side_pieces(names: Texts, sides: Integers) -> list[Texts]:
    """For `join`: `a+` is the right end of a, and `a-` its left end."""
    return [names.take(sides >> 1), letters(b"-+", sides & 1)]


def step_pieces(names: Texts, steps: Integers) -> list[Texts]:
    """For `join`: `>a` or `<a`."""
    return [letters(b"><", steps & 1), names.take(steps >> 1)]


def snarl_ids(names: Texts, start: Integers, end: Integers) -> Texts:
    """vg's form, such as `>1>3`."""
    return join([*step_pieces(names, start ^ 1), *step_pieces(names, end)])


def concatenate_rows(pieces: Texts, offsets: Int64) -> Texts:
    """Row i is the rows `offsets[i]:offsets[i + 1]` of a column that `join` made."""
    return Texts.packed(pieces.data, np.append(pieces.begin, len(pieces.data))[offsets])


def separate_rows(items: Texts, offsets: Int64, separator: str) -> Texts:
    """Row i is the items `offsets[i]:offsets[i + 1]` with a one-byte separator between them."""
    rows = concatenate_rows(join([items, separator]), offsets)
    return Texts(rows.data, rows.begin, np.maximum(rows.begin, rows.end - 1))


def step_sequences(sequences: Texts, steps: Integers) -> Texts:
    """What each step spells, packed."""
    spelled, reverse = sequences.take(steps >> 1), (steps & 1).astype(np.bool_)
    return join([spelled.only(~reverse), reverse_complement(spelled.only(reverse))])


def signed_decimal(numbers: Integers) -> Texts:
    digits, negative = Texts.decimal(np.abs(numbers)), numbers < 0
    if not negative.any():
        return digits
    return join([letters(b"-", np.zeros_like(numbers)).only(negative), digits])
