import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ultralca.arrays import name_index as names_module
from ultralca.arrays import offsets_of
from ultralca.arrays.name_index import NameIndex, first_alike, same_texts
from ultralca.arrays.texts import Texts, join

WORDS = st.text("01a\0é", max_size=20)


def assert_like_a_dict(names, queries):
    first = {name: row for row, name in reversed(list(enumerate(names)))}
    # Packed with no separator, so that a read past a name's end would change the answer.
    index = NameIndex(join([Texts.of(names)]))
    queries = [*queries, *names]
    found = index.find(join([Texts.of(queries)]))
    assert found.tolist() == [first.get(query, -1) for query in queries]
    repeats = [(row, first[name]) for row, name in enumerate(names) if first[name] != row]
    assert list(zip(index.repeats, index.originals, strict=True)) == repeats


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(WORDS), st.lists(WORDS))
def test_any_names(names, queries):
    assert_like_a_dict(names, queries)


@pytest.mark.parametrize("least", [0, 1, 97, 10**7 - 2, 10**8 - 2, 10**18 - 5, 10**18 - 2, 2**64])
@pytest.mark.parametrize("steps", [(0, 1, 2, 3), (3, 0, 2), (1, 1, 0, 1), (0, 1, 1), (0, 500)])
def test_numbers_and_what_looks_like_them(least, steps):
    near = [str(least + step) for step in range(-2, 6)]
    alike = [form.format(number) for number in near for form in ("0{}", "+{}", "{}.0", "{} ")]
    off_by_one_letter = [number[:-1] + letter for number in near for letter in "/:Aé"]
    assert_like_a_dict([str(least + s) for s in steps], ["", *near, *alike, *off_by_one_letter])


def test_more_names_than_one_batch():
    names = [f"{'contig_' * (number % 3)}{number % 69_999}" for number in range(70_010)]
    assert_like_a_dict(names, ["contig_0", "contig_contig_1"])


def test_long_names_that_share_a_hash_are_told_apart(monkeypatch):
    make_keys, seeds = names_module._make_keys, []

    def weak_keys(data, begin, end, seed, keys):
        """Under the first seed all names collide, and under the next all of one length do."""
        make_keys(data, begin, end, seed, keys)
        seeds.extend({seed} - set(seeds))
        keys[: len(begin), 0] = (end - begin) * seeds.index(seed)

    monkeypatch.setattr(names_module, "_make_keys", weak_keys)
    assert_like_a_dict(["a" * 13, "b" * 14], ["c" * 13, "b" * 13 + "c"])
    assert len(seeds) == 2


def test_same_texts():
    left, right = Texts.of(["", "ab", "ab", "x" * 17]), Texts.of(["", "ab", "abc", "x" * 16 + "y"])
    assert np.array_equal(same_texts(left, right), [True, True, False, False])


@settings(deadline=None)
@given(st.lists(st.lists(st.sampled_from(["", "1", "11", "a" * 20, "a" * 19 + "b"]), max_size=8)))
def test_the_first_alike_is_of_the_same_group(groups):
    offsets = offsets_of(np.array([len(group) for group in groups], np.int64))
    texts = join([Texts.of([text for group in groups for text in group])])
    expected = [
        first + group.index(text)
        for first, group in zip(offsets, groups, strict=False)
        for text in group
    ]
    assert first_alike(texts, offsets).tolist() == expected
