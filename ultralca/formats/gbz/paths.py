"""The paths of a GBZ, none of which is followed until a job asks about one."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ultralca import progress
from ultralca.arrays import Int32, Int64, Integers, evenly, offsets_of
from ultralca.arrays.threads import in_parallel, once
from ultralca.formats.gbz.damage import reading
from ultralca.formats.gbz.records import first_strands
from ultralca.formats.gbz.run_table import build_table, follow, keep_rows, measure
from ultralca.formats.gbz.segments import Segments
from ultralca.graph.pangenome import PathRecord, Paths

_BATCHES = 256


class _Measured(NamedTuple):
    records: list[PathRecord]
    offsets: Int64
    table: Int32
    places: Int64  # where each path starts


class GbzPaths(Paths):
    """A GBZ stores neither a path's number of steps nor its end, so one pass finds both."""

    def __init__(self, segments: Segments, lengths: Int64, in_file: Int64) -> None:
        measured = once(partial(_measure, segments, lengths, in_file))
        vars(self).update(read=lambda rows: _read(measured(), rows), linked=True, measured=measured)

    @property
    def records(self) -> list[PathRecord]:
        return self._measured.records

    @property
    def offsets(self) -> Int64:
        return self._measured.offsets

    @property
    def _measured(self) -> _Measured:
        measured: _Measured = vars(self)["measured"]()
        return measured


def _measure(segments: Segments, lengths: Int64, in_file: Int64) -> _Measured:
    gbz = segments.nodes.gbz
    with reading(gbz.name), progress.stage("Indexing paths"):
        starts = first_strands(gbz.gbwt).reshape(-1, 2)[in_file].ravel()
        segments.nodes.renumber(starts)
        table, places = build_table(segments, starts)
    places, totals = places[::2].copy(), np.empty((len(in_file), 2), np.int64)
    used = np.zeros(len(table), bool)

    def measured(rows: slice) -> int:
        measure(table, places[rows], lengths, totals[rows], used)
        return len(totals[rows])

    with progress.stage("Measuring paths", len(places)) as advance:
        for done in in_parallel(measured, evenly(len(places), len(places) // _BATCHES + 1)):
            advance(done)
    keep_rows(table, places, used)
    records = list(map(gbz.gbwt.metadata.record, in_file.tolist(), totals[:, 1].tolist()))
    return _Measured(records, offsets_of(totals[:, 0]), table, places)


def _read(paths: _Measured, rows: Integers) -> Int32:
    rows = np.asarray(rows, np.int64)
    steps = np.empty((paths.offsets[1:][rows] - paths.offsets[:-1][rows]).sum(), np.int32)
    follow(paths.table, paths.places[rows], steps)
    return steps
