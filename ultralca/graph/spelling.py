"""Sides and steps as text, in the user's own names and strands."""

import numpy as np

from ultralca.arrays import Integers
from ultralca.arrays.texts import Texts, join, letters
from ultralca.graph.sequences import reverse_complement


def side_pieces(names: Texts, sides: Integers) -> list[Texts]:
    """For `join`: `a+` is the right end of a, and `a-` its left end."""
    return [names.take(sides >> 1), letters(b"-+", sides & 1)]


def step_pieces(names: Texts, steps: Integers) -> list[Texts]:
    """For `join`: `>a` or `<a`."""
    return [letters(b"><", steps & 1), names.take(steps >> 1)]


def snarl_ids(names: Texts, start: Integers, end: Integers) -> Texts:
    """vg's form, such as `>1>3`."""
    return join([*step_pieces(names, start ^ 1), *step_pieces(names, end)])


def step_sequences(sequences: Texts, steps: Integers) -> Texts:
    """What each step spells, packed."""
    spelled = sequences.take(steps >> 1)
    reverse = (steps & 1).astype(np.bool_)
    if not reverse.any():
        return join([spelled])
    return join([spelled.only(~reverse), reverse_complement(spelled.only(reverse))])
