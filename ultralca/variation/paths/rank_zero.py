"""The reference that an rGFA file has in its SN, SO and SR tags."""

from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Int64
from ultralca.arrays.name_index import NameIndex
from ultralca.graph.pangenome import Pangenome, PathRecord, Paths
from ultralca.graph.tags import tag_numbers, tag_texts
from ultralca.variation.paths.path_names import PathName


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
    """For each run, one path with just its steps: the one of its name, or else the first.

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
