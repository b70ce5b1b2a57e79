"""The paths of a graph in memory, by position."""

from collections.abc import Sequence

import numpy as np

from ultralca.arrays import Int64
from ultralca.variation.paths.contigs import Contigs, PlacedPath
from ultralca.variation.paths.metadata import PathMetadata
from ultralca.variation.paths.reference import Reference, all_path_lengths
from ultralca.variation.positions.lifting import Visits


class HeldPaths:
    def __init__(self, metadata: PathMetadata, reference: Reference) -> None:
        self._junctions, self._graph = metadata.junctions, metadata.junctions.graph
        lengths = all_path_lengths(self._junctions)
        placed = zip(
            metadata.placed(range(len(lengths)), lengths), lengths, metadata.roles, strict=True
        )
        self.contigs = Contigs(
            (PlacedPath.of(row, *path) for row, path in enumerate(placed)),
            zip(reference.contigs, reference.short_names, strict=True),
        )

    def along(self, path: PlacedPath, begin: int, end: int) -> Visits:
        return self._whole(path).overlapping(begin, end)

    def visiting(self, segments: Int64, paths: Sequence[int]) -> Visits:
        wholes = (self._whole(self.contigs.paths[row]) for row in paths)
        return Visits.joined([path.take(np.isin(path.segments, segments)) for path in wholes])

    def _whole(self, path: PlacedPath) -> Visits:
        route = self._junctions.follow(self._graph.paths, np.array([path.number]))
        ends = route.ends(self._graph.lengths)
        return Visits.along(path, route.steps, ends - self._graph.lengths[route.steps >> 1], ends)
