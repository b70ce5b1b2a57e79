"""The base-level aligner, beside a plain twin and beside parasail."""

import random

import numba
import numpy as np
import pytest

from tests.variants.genomes import reverse_complement
from ultralca.variation.pairwise import cache, model, tandem
from ultralca.variation.pairwise.exact import align_exactly, new_matrix
from ultralca.variation.pairwise.model import Pair, Span, empty_rows
from ultralca.variation.pairwise.tandem import ANCHOR, find_repeats
from ultralca.variation.pairwise.windows import Windows, align_windows

PIECES = (model.SHORT_OPEN, model.SHORT_EXTEND), (model.LONG_OPEN, model.LONG_EXTEND)


def as_array(bases):
    return np.frombuffer(bases.encode(), np.uint8).copy()


def random_bases(rng, size, alphabet="ACGT"):
    return "".join(rng.choices(alphabet, k=size))


def related_pair(seed, size, longest_gap):
    rng = random.Random(seed)
    alphabet = rng.choice(["ACGT", "AC"])
    ref = alt = random_bases(rng, rng.randint(1, size), alphabet)
    for _ in range(rng.randint(1, 8)):
        at = rng.randrange(len(alt) + 1)
        lost, gained = (rng.choice([0, 1, rng.randint(0, longest_gap)]) for _ in range(2))
        alt = alt[:at] + random_bases(rng, gained, alphabet) + alt[at + lost :]
    return ref, alt or "A"


@numba.njit
def exact_alignment(pair, span, matrix, rows, count):
    return align_exactly(pair, span, matrix, rows, count)


def edits_of(ref, alt):
    rows = empty_rows(len(ref) + len(alt))
    pair, span = Pair(as_array(ref), as_array(alt)), Span(0, len(ref), 0, len(alt))
    count = exact_alignment(pair, span, new_matrix(len(alt)), rows, 0)
    edits = [(begin, end, alt[first:last]) for begin, end, first, last, _ in rows[:count].tolist()]
    rebuilt = ref
    for begin, end, bases in reversed(edits):
        rebuilt = rebuilt[:begin] + bases + rebuilt[end:]
    assert rebuilt == alt
    return edits


def gap_cost(size):
    return min(opening + size * extension for opening, extension in PIECES)


def cost_of(edits):
    changes = [abs(end - begin - len(bases)) for begin, end, bases in edits]
    return sum(gap_cost(change) if change else model.MISMATCH for change in changes)


def least_cost(ref, alt):
    """Tries every gap at every cell."""
    gaps = np.array([gap_cost(size) for size in range(max(len(ref), len(alt)), 0, -1)])
    cost = np.zeros((len(ref) + 1, len(alt) + 1), np.int64)
    for row, column in list(np.ndindex(cost.shape))[1:]:
        ways = [cost[:row, column] + gaps[len(gaps) - row :]]
        ways.append(cost[row, :column] + gaps[len(gaps) - column :])
        if row and column:
            differs = ref[row - 1] != alt[column - 1]
            ways.append([cost[row - 1, column - 1] + model.MISMATCH * differs])
        cost[row, column] = np.concatenate(ways).min()
    return cost[-1, -1]


def test_it_is_as_cheap_as_its_plain_twin():
    for seed in range(60):
        ref, alt = related_pair(seed, 90, 50)
        assert cost_of(edits_of(ref, alt)) == least_cost(ref, alt), seed


def test_it_is_as_cheap_as_parasail():
    """parasail has one price for gaps, which is ours for the short ones."""
    parasail = pytest.importorskip("parasail")
    scores = parasail.matrix_create("ACGT", 0, -model.MISMATCH)
    opening, extension = PIECES[0]
    equal = 0
    for seed in range(500):
        ref, alt = related_pair(seed, 1500, 20)
        edits = edits_of(ref, alt)
        theirs = -parasail.nw(ref, alt, opening + extension, extension, scores).score
        longest = max((abs(end - begin - len(bases)) for begin, end, bases in edits), default=0)
        if gap_cost(longest) == opening + longest * extension:
            assert cost_of(edits) == theirs, seed
            equal += 1
        assert cost_of(edits) <= theirs, seed
    assert equal > 400


def test_a_gap_lies_as_far_left_as_it_can():
    assert edits_of("GTAAAACT", "CTAAACG") == [(0, 1, "C"), (2, 3, ""), (7, 8, "G")]


def repeats_of_any_unit(bases):
    repeats = find_repeats(as_array(bases))
    rows = slice(repeats.offsets[-2], None)
    return np.column_stack((repeats.begin[rows], repeats.end[rows]))


@pytest.mark.parametrize(("unit", "copies"), [(1, 25), (3, 12), (40, 3), (170, 9), (6000, 2)])
def test_a_tandem_repeat_is_found_though_its_copies_differ(unit, copies):
    rng = random.Random(unit)
    array = list(random_bases(rng, unit) * copies)
    for at in range(100, len(array) - 100, 97):
        array[at] = rng.choice("ACGT")
    element = random_bases(rng, 300)
    unique = element + random_bases(rng, 5000) + element + random_bases(rng, 4400)
    found = repeats_of_any_unit(unique + "".join(array) + random_bases(rng, 5000))
    assert found == pytest.approx(np.array([[10_000, 10_000 + len(array)]]), abs=ANCHOR)


def test_a_mobile_element_after_a_repeat_is_no_part_of_it():
    rng = random.Random(1)
    element, start, end, between, rest = (
        random_bases(rng, n) for n in (300, 3000, 2700, 2000, 900)
    )
    found = repeats_of_any_unit((start + element + end) * 3 + between + element + rest)
    assert found == pytest.approx(np.array([[0, 18_000]]), abs=ANCHOR)


def test_two_repeats_less_than_a_unit_apart_stay_two():
    rng = random.Random(2)
    one, between, other = (random_bases(rng, size) for size in (6000, 2000, 6000))
    found = repeats_of_any_unit(one * 3 + between + other * 3)
    assert found == pytest.approx(np.array([[0, 18_000], [20_000, 38_000]]), abs=ANCHOR)


def test_repeats_are_the_same_wherever_the_reference_is_cut_for_threads(monkeypatch):
    rng = random.Random(3)
    arrays = (random_bases(rng, unit) * 30 for unit in (2, 7, 40, 170, 900, 6000) * 3)
    bases = as_array("".join(random_bases(rng, 50_000) + array for array in arrays))
    whole = find_repeats(bases)
    monkeypatch.setattr(tandem, "_BASES_AT_ONCE", 50_021)
    assert len(whole.begin) > 18
    assert list(map(list, find_repeats(bases))) == list(map(list, whole))


def substituted(bases, *places):
    return "".join("AC"[base == "A"] if at in places else base for at, base in enumerate(bases))


def test_a_repeat_begins_before_the_snps_of_its_first_copy():
    left, unit, right = (random_bases(random.Random(n), n) for n in (1000, 88, 1001))
    ((begin, _),) = repeats_of_any_unit(left + substituted(unit, 12, 25, 40) + unit * 4 + right)
    assert begin == pytest.approx(1000, abs=8)


def edits_in_one_window(ref, alt):
    pair = Pair(as_array(ref), as_array(alt))
    window = Windows(*np.array([[0], [len(ref)], [1], [0], [len(alt)]]))
    edits = align_windows(pair, find_repeats(pair.ref), window)
    return list(zip(edits.begin.tolist(), edits.end.tolist(), edits.alt.to_list(), strict=True))


@pytest.mark.parametrize("apart", [1, 5, 18, 25, 60, 200])
def test_a_duplication_with_snps_lies_where_it_does_in_any_window(apart):
    """One SNP is needed whichever copy is called the new one, and so it is the first."""
    left, unit, right = (random_bases(random.Random(n), n) for n in (500, 1344, 501))
    copies = substituted(unit, 470) + substituted(unit, 470 + apart)
    ref = left + unit + right
    alone = edits_in_one_window(ref, left + copies + right)
    assert [(end - begin, len(bases)) for begin, end, bases in alone] == [(0, 1344), (1, 1)]
    for before, after in [(), (400,)], [(100,), ()], [(100,), (400,)]:
        alt = substituted(left, *before) + copies + substituted(right, *after)
        edits = edits_in_one_window(ref, alt)
        assert edits[len(before) : len(edits) - len(after)] == alone


@pytest.mark.parametrize("cached_rows", [40, cache.MOST_ROWS])
def test_windows_that_share_parts_get_the_edits_that_each_gets_alone(cached_rows, monkeypatch):
    """The parts include indels that move left, an inversion, and the same bases elsewhere."""
    monkeypatch.setattr(cache, "MOST_ROWS", cached_rows)
    rng = random.Random(1)
    loci = []
    for seed in range(12):
        flank, (own, other) = random_bases(rng, 300), related_pair(seed, 150, 20)
        loci.append([flank + own, flank + other, flank + substituted(other + "AC", 0)])
    inverted = random_bases(rng, 400)
    loci.append([inverted, reverse_complement(inverted)])
    loci += loci[:3]
    ref = "G" + "".join(alleles[0] for alleles in loci)
    alts = ["G" + "".join(map(rng.choice, loci)) for _ in range(30)]

    offsets = np.cumsum([0, *map(len, alts)])
    places = np.repeat([[0], [len(ref)], [1]], len(alts), axis=1)
    pair = Pair(as_array(ref), as_array("".join(alts)))
    edits = align_windows(pair, find_repeats(pair.ref), Windows(*places, offsets[:-1], offsets[1:]))
    rows = list(zip(edits.begin.tolist(), edits.end.tolist(), edits.alt.to_list(), strict=True))
    assert len(rows) > 10 * len(alts)
    for alt, first, last in zip(alts, edits.offsets, edits.offsets[1:], strict=False):
        assert rows[first:last] == edits_in_one_window(ref, alt)
