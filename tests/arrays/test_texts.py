from hypothesis import given, settings
from hypothesis import strategies as st

from ultralca.arrays.texts import Texts, join

WORDS = st.text("abé", max_size=12)


@settings(deadline=None)
@given(st.lists(st.tuples(WORDS, WORDS, WORDS)), WORDS)
def test_join_is_that_of_strings(rows, constant):
    one, two, three = (Texts.of([row[column] for row in rows]) for column in range(3))
    expected = [a + constant + b + c for a, b, c in rows]
    joined = join([one, constant, two, three])
    assert [joined[row] for row in range(len(rows))] == expected
    assert joined.data.tobytes().decode() == "".join(expected)
