"""Steps are the same whether they were kept from their check or are parsed again."""

from itertools import pairwise

import numpy as np
import pytest

from tests.formats.model import parsed
from ultralca.formats.gfa import steps, windows
from ultralca.formats.gfa.steps import KeptSteps


def wandering(segments, count):
    """Mostly short moves, with every change around the limits of a byte."""
    random = np.random.default_rng(1)
    moves = random.choice([2, 2, 2, 4, -3, 0, 127, -127, 128, -128, 129, -129, 5000], count)
    return (np.cumsum(moves) % (2 * segments)).astype(np.int32)


def test_a_piece_is_kept_while_there_is_room_and_until_it_is_read():
    walk = wandering(10**6, 2000)
    kept = KeptSteps(room=5000)
    kept.offer(0, walk)
    kept.offer(1, walk)
    read = np.zeros_like(walk)
    assert not kept.take([1], read)
    assert kept.take([0], read)
    assert read.tolist() == walk.tolist()
    assert not kept.take([0], read)


@pytest.mark.parametrize("kind", "PW")
@pytest.mark.parametrize("prefix", ["", "s"])
@pytest.mark.parametrize("window", [50_000, 1 << 22])
def test_the_first_reading_parses_nothing_and_equals_the_second(kind, prefix, window, monkeypatch):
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
    monkeypatch.setattr("ultralca.formats.gfa.steps.FEWEST_STEPS", 1)
    monkeypatch.setattr(steps, "FEWEST_STEPS", 1)
    paths = parsed(text).paths
    with monkeypatch.context() as patch:
        patch.setattr(steps.StepText, "_parse", lambda *_: pytest.fail("parsed again"))
        assert paths.steps_of(0).tolist() == walk
    assert paths.steps_of(0).tolist() == walk
