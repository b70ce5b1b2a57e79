import pytest

from tests.formats.gbz.fuzz import damaged, outcome
from tests.formats.gbz.graphs import draft_of
from tests.formats.gbz.writer import record, words
from ultralca.formats.gbz import content

WALKS = [[1, 2, 3], [1, 3]]
ONE, TWO, THREE = 1, 3, 5  # the forward records of WALKS; the file calls node n `2 * n`


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_cut_anywhere_is_refused(version):
    data = draft_of(WALKS, chop=2).encoded(version)
    assert outcome(data) is None
    for size in range(4, len(data), 3):
        assert "truncated or damaged GBZ file (it ends too early)" in outcome(data[:size])
    assert "something follows its end" in outcome(data + data)


def test_a_newer_version_is_named():
    data = draft_of(WALKS).encoded()
    assert "is GBZ version 4, and only versions 1 to 3" in outcome(b"GBZ \x04" + data[5:])


@pytest.mark.parametrize("version", [1, 3])
@pytest.mark.parametrize("huge", [1 << 36, (1 << 63) - 1, (1 << 64) - 1])
def test_no_length_is_believed(version, huge):
    data = draft_of(WALKS, chop=2).encoded(version)
    places = range(8, len(data), 8)
    refusals = [outcome(data[:at] + words(huge) + data[at + 8 :]) for at in places]
    assert sum(map(bool, refusals)) > 0.7 * len(places)  # the rest are letters and spare counts


BAD_RECORDS = {
    "a target past the last node": (TWO, record([(8, 1)], [(0, 1)]), "cannot be decoded"),
    "a target before the first": (TWO, record([(1, 1)], [(0, 1)]), "cannot be decoded"),
    "a repeated edge": (TWO, record([(6, 1), (6, 1)], [(0, 1)]), "cannot be decoded"),
    "more edges than bytes": (TWO, b"\xff\xff\xff\x7f\x06\x01", "cannot be decoded"),
    "an endless number": (TWO, b"\x01" + b"\xff" * 12, "cannot be decoded"),
    "a run of 2**40": (TWO, record([(6, 1)], [(0, 1 << 40)]), "cannot be decoded"),
    "no bytes": (TWO, b"", "cannot be decoded"),
    "a wrong rank": (TWO, record([(6, 0)], [(0, 1)]), "disagree"),
    "a visit too many": (THREE, record([(0, 0)], [(0, 3)]), "disagree"),
    "a visit too few": (THREE, record([(0, 0)], [(0, 1)]), "disagree"),
    "a loop with no end": (TWO, record([(4, 0)], [(0, 1)]), "only one strand"),
    "a missing strand": (TWO, b"\0", "only one strand"),
    "more starts than paths": (0, record([(2, 0)], [(0, 1 << 30)]), "number of paths"),
}


@pytest.mark.parametrize("case", BAD_RECORDS)
def test_bad_records(case):
    draft, (row, data, cause) = draft_of(WALKS), BAD_RECORDS[case]
    draft.records[row] = data
    assert cause in outcome(draft.encoded())


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("names", ["a", "a", "b"], "two segments have one name"),
        ("names", ["a", "b\tc", "d"], "no proper name"),
        ("names", ["a", "", "d"], "no proper name"),
        ("names", ["a", b"\xc3", b"\xa9"], "not UTF-8"),
        ("ids", [1, 3, 3], "half-way"),
        ("id_limit", 3 + 2, "lacks some of its nodes"),
        ("sequences", ["A", "", "C"], "no sequence"),
        ("sequences", ["A", "\n", "C"], "other than letters"),
        ("tags", ["reference_samples"], "a tag has no value"),
        ("used_nodes", 2, "number of nodes"),
        ("used_nodes", 0, "holds no graph"),
        ("visits", 13, "longer than it says"),
        ("visits", 1 << 50, "more than the limit"),
    ],
)
def test_contradictions(field, value, cause):
    draft = draft_of(WALKS, chop=9)
    setattr(draft, field, value)
    assert cause in outcome(draft.encoded())


def test_a_size_is_proven_before_it_is_allocated(monkeypatch):
    monkeypatch.setattr(content, "_CHECKED_AT_ONCE", 0)
    monkeypatch.setattr(content, "_MOST_RATIO", 1 << 40)  # as if the file were large
    draft = draft_of(WALKS)
    draft.sequences = ["A" * 1000, "C" * 200, "G" * 34]
    data = draft.encoded().replace(words(1234), words(900 * 10**9))
    assert "a compressed part has a wrong size" in outcome(data)


def test_a_little_fuzzing():
    refusals = [outcome(damaged(seed)) for seed in range(200)]
    assert len(set(refusals)) > 10
