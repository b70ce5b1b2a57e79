"""The reference that an rGFA file has in its SN, SO and SR tags."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int64
from ultralca.arrays.kernel import kernel
from ultralca.arrays.name_index import NameIndex
from ultralca.arrays.texts import Texts
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths
from ultralca.variation.paths.path_names import PathName

_TAB, _COLON = b"\t:"


class RankZero(NamedTuple):
    paths: Paths  # one for each run of segments with no gap, named for its contig
    begin: Int64


def find_rank_zero(graph: Pangenome) -> RankZero | None:
    if not graph.ranked:
        return None
    tags = graph.segment_text().tags
    contigs = tag_texts(tags, "SN:Z:")
    offsets = tag_numbers(tags, "SO:i:")
    on_reference = (tag_numbers(tags, "SR:i:") == 0) & (contigs.sizes > 0) & (offsets != NONE)
    if not on_reference.any():
        return None
    segments = np.flatnonzero(on_reference)
    keys = NameIndex(contigs.take(segments)).find(contigs.take(segments))
    order = np.lexsort((offsets[segments], keys))
    segments, keys = segments[order], keys[order]
    begin = offsets[segments]
    end = begin + graph.lengths[segments]
    goes_on = (keys[1:] == keys[:-1]) & (begin[1:] == end[:-1])
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    records = [PathRecord("P", (name,)) for name in contigs.take(segments[firsts]).to_list()]
    steps = (2 * segments).astype(np.int32)
    return RankZero(Paths.of(records, np.append(firsts, len(segments)), steps), begin[firsts])


def paths_that_spell(ranked: RankZero, paths: Paths, names: list[PathName]) -> list[int]:
    """Returns, for each run, one path with just its steps: the one of its name, or else the first.

    Any further path with those steps is a sample that happens to equal the reference.
    """
    runs = {steps.tobytes(): record.fields[0] for record, steps in ranked.paths.each()}
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(np.isin(paths.sizes, ranked.paths.sizes)).tolist():
        if (steps := paths.steps_of(row).tobytes()) in runs:
            alike.setdefault(steps, []).append(row)
    return [
        next((row for row in rows if names[row].sequence == runs[steps]), rows[0])
        for steps, rows in alike.items()
    ]


def tag_texts(tags: Texts, prefix: str) -> Texts:
    """Returns what follows a prefix such as `SN:Z:`; empty in the rows that lack the tag.

    A tag with no type counts too.
    """
    begin, end = tags.begin.copy(), tags.end.copy()
    _narrow_to_value(tags.data, np.frombuffer(prefix.encode(), np.uint8), begin, end)
    rows = np.flatnonzero(begin == end)
    first, last = tags.begin[rows], tags.end[rows]
    _narrow_to_value(tags.data, np.frombuffer(prefix[:3].encode(), np.uint8), first, last)
    untyped = (
        (last - first < 2) | (tags.data.take(first + 1, mode="clip") != _COLON)
        if len(tags.data)
        else first < last
    )
    begin[rows[untyped]], end[rows[untyped]] = first[untyped], last[untyped]
    return Texts(tags.data, begin, end)


def tag_numbers(tags: Texts, prefix: str) -> Int64:
    """Returns a tag's values, with NONE where it is absent or no natural number."""
    values, numbers = tag_texts(tags, prefix), np.empty(len(tags), np.int64)
    _parse_numbers(values.data, values.begin, values.end, numbers)
    return numbers


@kernel
def _narrow_to_value(data: Bytes, prefix: Bytes, begin: Int64, end: Int64) -> None:
    for row in range(len(begin)):
        at, stop = begin[row], end[row]
        begin[row] = stop
        while at < stop:
            field, matched = at, 0
            while at < stop and data[at] != _TAB:
                matched += at - field < len(prefix) and data[at] == prefix[at - field]
                at += 1
            if matched == len(prefix):
                begin[row], end[row] = field + matched, at
                break
            at += 1


@kernel
def _parse_numbers(data: Bytes, begin: Int64, end: Int64, numbers: Int64) -> None:
    for row in range(len(numbers)):
        number = 0 if 0 < end[row] - begin[row] <= 18 else NONE
        for at in range(begin[row], end[row]):
            is_digit = number != NONE and 48 <= data[at] <= 57
            number = 10 * number + data[at] - 48 if is_digit else NONE
        numbers[row] = number
