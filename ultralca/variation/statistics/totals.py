"""The counts that a report shows. Their size does not grow with the graph's."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

LENGTH_BOUNDS = (2, 5, 10, 20, 50, 100, 300, 1000, 3000, 10_000, 100_000)
DEPTH_BOUNDS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 100, 1000)
MOST_CONTIGS = 25  # a human genome's
MOST_LARGEST = 15
MOST_REJECTED = 5  # for each reason
_BARS = ("lengths", "depths", "carriers")
_MOST_WINDOWS = 200
_MOST_CARRIER_CLASSES = 100

Bars = Counter[tuple[int, str]]
"""A count for each place on an axis and each kind."""


@dataclass(frozen=True)
class Density:
    contig: str
    width: int  # of a window; window i begins at base i * width
    bars: Bars


@dataclass(frozen=True)
class Totals:
    """Bubbles are the ultrabubbles that are not trivial."""

    kinds: Counter[str]
    reasons: Counter[str]
    lengths: Bars  # by class of LENGTH_BOUNDS
    depths: Bars  # by class of DEPTH_BOUNDS
    deepest: int
    on_reference: int
    carriers: Bars  # place i has from i * carrier_width + 1 carriers
    carrier_width: int
    densities: list[Density]
    largest: list[dict[str, Any]]
    rejected: dict[str, list[dict[str, Any]]]  # the largest for each reason

    def to_json(self) -> str:
        densities = [[d.contig, d.width, _listed(d.bars)] for d in self.densities]
        bars = {name: _listed(getattr(self, name)) for name in _BARS}
        return json.dumps(vars(self) | bars | {"densities": densities})

    @classmethod
    def from_json(cls, text: str) -> "Totals":
        given = json.loads(text)
        given |= {name: _bars(given[name]) for name in _BARS}
        given |= {name: Counter(given[name]) for name in ("kinds", "reasons")}
        densities = [
            Density(contig, width, _bars(bars)) for contig, width, bars in given["densities"]
        ]
        return cls(**given | {"densities": densities})


def _listed(bars: Bars) -> list[tuple[int, str, int]]:
    return sorted((place, kind, count) for (place, kind), count in bars.items())


def _bars(listed: list[tuple[int, str, int]]) -> Bars:
    return Counter({(place, kind): count for place, kind, count in listed})


def window_width(first: int, last: int) -> int:
    """Returns the least of 1, 2, 5, 10, 20, ... that needs few enough windows."""
    widths = (digit * 10**power for power in count() for digit in (1, 2, 5))
    return next(int(width) for width in widths if last // width - first // width < _MOST_WINDOWS)


def carrier_width(haplotypes: int) -> int:
    return max(1, -(-haplotypes // _MOST_CARRIER_CLASSES))


def class_names(bounds: Sequence[int]) -> list[str]:
    ranges = [
        f"{low:,}" if high == low + 1 else f"{low:,}-{high - 1:,}"
        for low, high in pairwise((0, *bounds))
    ]
    return [*ranges, f"{bounds[-1]:,}+"]
