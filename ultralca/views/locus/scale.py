"""Where a base is drawn, and how sizes are written."""

from collections.abc import Iterator
from typing import NamedTuple

from ultralca.phrases import bases
from ultralca.variation.tables.brief_variants import (
    DELETION,
    INSERTION,
    REPLACEMENT,
    SUBSTITUTION,
    BriefVariants,
)
from ultralca.views.locus.window import Locus, Window

LETTER = 0.62  # the width of one, as a share of the font's size

NARROWEST_BASE = 5.5  # that is still written
_MOST_SPELLED = 12


class Scale(NamedTuple):
    window: Window
    left: float
    width: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def base(self) -> float:
        """The width of one."""
        return self.width / self.window.bases

    def spells(self, locus: Locus) -> bool:
        """Returns whether bases are written out."""
        return bool(locus.contents.bases) and self.base >= NARROWEST_BASE

    def x(self, position: float) -> float:
        """Returns the place of the edge before a 0-based position, or else of the window's nearer
        edge.
        """
        inside = min(max(position, self.window.begin), self.window.end)
        return round(self.left + self.base * (inside - self.window.begin), 2)

    def ticks(self) -> list[tuple[float, str]]:
        """Round positions, counted from 1, each at the middle of its base."""
        window = self.window
        step = next(step for step in round_sizes() if step * self.base >= 96)
        positions = range((window.begin // step + 1) * step, window.end + 1, step)
        return [(self.x(position - 0.5), f"{position:,}") for position in positions]


def round_sizes() -> Iterator[int]:
    """1, 2, 5, 10, 20 and so on."""
    return (factor * 10**power for power in range(19) for factor in (1, 2, 5))


def variant_label(variants: BriefVariants, row: int, spelled: str = "") -> str:
    """Returns a label such as `+6.4 kb`, or for a short one whose bases are `spelled`, `+TTA`."""
    kind, size, growth = variants.kind[row], int(variants.size[row]), int(variants.growth[row])
    if kind == SUBSTITUTION and 0 < len(spelled) <= _MOST_SPELLED:
        return spelled
    if kind == INSERTION and len(spelled) == growth <= _MOST_SPELLED:
        return f"+{spelled}"
    if kind in (INSERTION, DELETION):
        return ("+" if growth > 0 else "\N{MINUS SIGN}") + bases(size)
    if kind == REPLACEMENT:
        replaced = int(variants.end[row] - variants.begin[row])
        return f"{bases(replaced)} → {bases(replaced + growth)}"
    return bases(size)


class Lanes:
    """Room for things side by side, in as few lanes as they need."""

    def __init__(self, most: int) -> None:
        self._taken: list[list[tuple[float, float]]] = [[] for _ in range(most)]

    def place(self, left: float, right: float) -> int | None:
        """Returns the first lane in which this fits, if any."""
        for lane, taken in enumerate(self._taken):
            if all(end <= left or right <= begin for begin, end in taken):
                taken.append((left, right))
                return lane
        return None
