"""A long path has the same steps each time that it is read."""

from itertools import pairwise

import numpy as np
import pytest

from tests.formats.model import parsed
from ultralca.formats.gfa import windows


def wandering(segments, count):
    """Mostly short moves, and some far ones."""
    random = np.random.default_rng(1)
    moves = random.choice([2, 2, 2, 4, -3, 0, 127, -127, 128, -128, 129, -129, 5000], count)
    return (np.cumsum(moves) % (2 * segments)).astype(np.int32)


@pytest.mark.parametrize("kind", "PW")
@pytest.mark.parametrize("prefix", ["", "s"])
@pytest.mark.parametrize("window", [50_000, 1 << 22])
def test_both_readings_give_the_walk(kind, prefix, window, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_SIZE", window)
    walk = wandering(9000, 6000).tolist()
    text = "".join(f"S\t{prefix}{1000 + n}\tA\n" for n in range(9000))
    named = [(f"{prefix}{1000 + step // 2}", step % 2) for step in walk]
    ends = [f"{name}\t{'+-'[strand]}" for name, strand in named]
    text += "".join(f"L\t{one}\t{other}\t0M\n" for one, other in pairwise(ends))
    if kind == "P":
        text += "P\tp\t" + ",".join(name + "+-"[strand] for name, strand in named)
    else:
        text += "W\ts\t0\tc\t*\t*\t" + "".join("><"[strand] + name for name, strand in named)
    paths = parsed(text).paths
    assert paths.steps_of(0).tolist() == walk
    assert paths.steps_of(0).tolist() == walk
