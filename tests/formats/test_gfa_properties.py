"""Random graphs, written in random mixes of forms, against the values they were made from."""

import random
import re
from unittest import mock

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.formats.model import Model, clean_text, model_of, parsed, records_of, written
from tests.formats.test_gfa import CLEAN
from tests.formats.test_source import WRAPPINGS
from ultralca.arrays.threads import using_threads
from ultralca.errors import InputError
from ultralca.formats.gfa import windows, writer

NAMES = st.one_of(
    st.lists(kind, min_size=1, max_size=8, unique=True)
    for kind in (
        st.integers(0, 12).map(str),
        st.integers(0, 10**22).map(str),
        st.text("01", min_size=1, max_size=3),
        st.text("a1_.+-,;#|'$é😀", min_size=1, max_size=70).filter(
            lambda name: not re.search("[-+][,;]", name)
        ),
    )
)
SIGNS = st.sampled_from("+-")
TAGS = st.lists(st.sampled_from(["DP:f:1.5", "co:Z:two words", "zz:J:{}", "xx:Z:é"]), max_size=2)
TAGS = TAGS.map("\t".join)
SEQUENCES = st.just("*") | st.text("ACGTacgtNRY", min_size=1, max_size=140)
OTHERS = ["# a comment", "#", "C\t1\t+\t2\t+\t0\t*", "J\t1\t+\t2\t-\t*", "X\ty"]


@st.composite
def paths(draw, names):
    steps = draw(st.lists(st.tuples(st.sampled_from(names), SIGNS), max_size=25))
    if draw(st.booleans()):
        fields = ("s", "1", "chr#1", *draw(st.sampled_from([("*", "*"), ("0", "25")])))
        return "W", fields, steps, (), "", draw(TAGS)
    jumps = tuple(sorted(draw(st.sets(st.integers(1, 24), max_size=3)) & set(range(len(steps)))))
    return "P", ("p#1",), steps, jumps, draw(st.sampled_from(["", "*", "0M,1M"])), draw(TAGS)


@st.composite
def models(draw):
    names = draw(NAMES)
    end, overlaps = (st.sampled_from(names), SIGNS), st.sampled_from(["", "*", "0M", "3M1I2M"])
    return Model(
        draw(st.sampled_from([[], ["H\tVN:Z:1.2"]])),
        [(name, draw(SEQUENCES), draw(TAGS)) for name in names],
        draw(st.lists(st.tuples(*end, *end, overlaps, TAGS), max_size=10)),
        draw(st.lists(paths(names), max_size=4)),
        draw(st.lists(st.sampled_from(OTHERS), max_size=3)),
    )


def untidy_text(model, rng):
    """The kinds of line are shuffled into each other, and each keeps its own order."""
    kinds = [list(lines) for lines in records_of(model)]
    turns = [lines for lines in kinds for _ in lines]
    rng.shuffle(turns)
    spaced, text = rng.random() < 0.3, "\n\n\n\n"[: rng.choice((0, 4))]
    for lines in turns:
        line = lines.pop(0)
        if spaced and line[0] in "SLPW" and rng.random() < 0.5:
            line = line.replace("\t", " " * rng.randint(1, 3))
        text += line + rng.choice(("", "", "\t", " \t ")) + rng.choice(("\n", "\r\n", "\n\n"))
    return text.rstrip("\n") if rng.random() < 0.3 else text


SETTINGS = {"derandomize": True, "deadline": None, "database": None}


@settings(max_examples=150, suppress_health_check=list(HealthCheck), **SETTINGS)
@given(models(), st.sampled_from(list(WRAPPINGS)), st.integers(0, 2**32))
def test_any_mix_of_forms_gives_the_same_graph(model, wrapping, seed):
    rng = random.Random(seed)
    data = WRAPPINGS[wrapping](untidy_text(model, rng).encode())
    with (
        mock.patch.object(windows, "WINDOW_SIZE", rng.choice((rng.randint(20, 300), 1 << 21))),
        mock.patch.object(writer, "_BATCH_SIZE", rng.choice((rng.randint(1, 300), 1 << 21))),
        using_threads(rng.choice((1, 1, 2))),
    ):
        graph = parsed(data)
        assert model_of(graph) == model
        assert written(graph) == clean_text(model)
    assert graph.lengths.tolist() == [len(row[1].strip("*")) for row in model.segments]
    assert graph.blunt == all(link[4] != "3M1I2M" for link in model.links)


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        letters = rng.choices(b"\t\t\n\r +-,;<>*:01SLPWMA#\0\xc3\xa9", k=rng.randint(0, 2))
        data[at : at + rng.choice((0, 1, 1, 3, 200))] = letters
    return bytes(data)


def outcome(data, window_size):
    with mock.patch.object(windows, "WINDOW_SIZE", window_size), using_threads(1):
        try:
            return model_of(parsed(data))
        except InputError as error:
            assert str(error).isprintable()
            return str(error)


def check_damaged_file(data, window_size):
    """Whether it is read. Either way the windows play no part, and what is read can be written."""
    result = outcome(data, 1 << 21)
    assert outcome(data, window_size) == result, data
    if isinstance(result, Model):
        with using_threads(1):
            assert outcome(written(parsed(data)), 1 << 21) == result, data
    return isinstance(result, Model)


def test_damaged_files_are_read_or_refused():
    rng = random.Random(0)
    read = [
        check_damaged_file(mutated(CLEAN.encode(), rng), rng.randint(9, 70)) for _ in range(250)
    ]
    assert 10 < sum(read) < 240
