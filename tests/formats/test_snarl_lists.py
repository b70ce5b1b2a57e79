import gzip
import random

import pytest

from tests.data import PUBLIC, expected_pairs, needs_public
from tests.formats.model import piped
from tests.formats.test_gfa_properties import mutated
from ultralca.arrays.texts import Texts
from ultralca.errors import InputError
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.snarl_lists import read_snarl_pairs
from ultralca.formats.source import open_source

NAMES = Texts.of(["1", "2", "#é-", "12345678901234567890"])
PAIRS = "2\n1+ 2-\n#é-- 12345678901234567890+\n"
FIRST = '{"start": {"node_id": "1"}, "end": {"node_id": 2, "backward": false}, "type": 1}'
SECOND = (
    '{"parent": {"start": {"node_id": "9"}, "end": {"node_id": "9"}},\n'
    ' "start": {"node_id": "7", "name": "#\\u00e9-", "backward": true},\n'
    ' "end": {"nodeId": 12345678901234567890, "backward": true}}'
)


@pytest.mark.parametrize(
    "data",
    [
        PAIRS,
        PAIRS.replace(" ", "\t").replace("\n", " \r\n\r\n").encode("utf-16"),
        "# a comment\n" + PAIRS.replace("\n", "\r  ").rstrip(),
        f"{FIRST}\n{SECOND}\n",
        f"\ufeff {FIRST}{SECOND}",
        f"[\n{FIRST},\r\n{SECOND}\n]",
        gzip.compress(f"{FIRST}\n{SECOND}".encode(), mtime=0),
    ],
    ids=range(7),
)
def test_every_form_gives_the_sides_that_face_inward(data):
    pairs = read_snarl_pairs(piped(data), NAMES)
    assert (pairs.tolist(), pairs.dtype) == ([[1, 2], [4, 7]], "int32")


@pytest.mark.parametrize("text", ["0\n", "[]"])
def test_no_snarls(text):
    assert read_snarl_pairs(piped(text), NAMES).shape == (0, 2)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("\n", "is empty"),
        ("# none\n", "line 1: the file holds only comments"),
        ("\n3\n1+ 2-\n", "line 2: the count is 3, but the list holds 1"),
        ("1+ 2-\n", "line 1: .* nor the count"),
        ("5\n1+ 2-\n1+ 02-\n1 2\n", "line 3: the graph has no segment '02'"),
        ("1\n1+ 2\n", "line 2: '1\\+ 2' is not a pair"),
        (b"1\n1+ \xe9-\n", "line 2: the byte 0xE9 is not UTF-8"),
        (f"{SECOND}\n{FIRST.replace('2', '3')}", "line 4: the graph has no segment '3'"),
        (FIRST.replace('"1"', '"\\ud800"'), "line 1: the graph has no segment"),
        (f"{FIRST}\n{SECOND[:-5]}", "line 4: the JSON is damaged or cut off"),
        (f"[{FIRST},\n{FIRST}\n", "line 2: the JSON array is cut off"),
        (f'{FIRST}\n{{"start": {{"node_id": 1}}}}', 'line 2: the snarl has no "end"'),
        ("[1, 2]", 'line 1: the snarl has no "start"'),
        (FIRST.replace("false", '"false"'), "neither true nor false"),
        ("[" * 200_000, "nested too deeply"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals(data, cause):
    with pytest.raises(InputError, match=f"^standard input.*{cause}"):
        read_snarl_pairs(piped(data), NAMES)


def test_damaged_lists_are_read_or_refused():
    rng, read = random.Random(0), 0
    for text in [PAIRS, f"[{FIRST},{SECOND}]"] * 200:
        try:
            pairs = read_snarl_pairs(piped(mutated(text.encode(), rng)), NAMES)
        except InputError as error:
            assert str(error).isprintable()
        else:
            read += 1
            assert set(pairs.flat) <= set(range(8))
    assert 0 < read < 400


@needs_public
def test_the_snarls_of_vg_hold_the_known_ultrabubbles():
    names = read_gfa(open_source(PUBLIC / "lpa120.gfa.gz")).names

    def pairs_of(file):
        pairs = read_snarl_pairs(open_source(PUBLIC / file), names).tolist()
        return {frozenset(names[side >> 1] + "-+"[side & 1] for side in pair) for pair in pairs}

    assert pairs_of("lpa120.ultrabubbles") == expected_pairs(PUBLIC / "lpa120.gfa.gz")
    assert pairs_of("lpa120.ultrabubbles") <= pairs_of("lpa120.vg-snarls.json")
