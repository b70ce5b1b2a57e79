"""Where a base is drawn, and how sizes are written."""

from typing import NamedTuple

from ultralca.views.locus.model import Window

LETTER = 0.62  # the width of one, as a share of the font's size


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

    def x(self, position: float) -> float:
        """Of the edge before a 0-based position, or else of the window's nearer edge."""
        inside = min(max(position, self.window.begin), self.window.end)
        return round(self.left + self.base * (inside - self.window.begin), 2)

    def ticks(self) -> list[tuple[float, str]]:
        """Round positions, counted from 1, each at the middle of its base."""
        window = self.window
        steps = (factor * 10**power for power in range(19) for factor in (1, 2, 5))
        step = next(step for step in steps if step * self.base >= 96)
        positions = range((window.begin // step + 1) * step, window.end + 1, step)
        return [(self.x(position - 0.5), f"{position:,}") for position in positions]


def bases_text(bases: int) -> str:
    """Such as `191 bp` or `6.4 kb`."""
    if bases < 1000:
        return f"{bases} bp"
    return f"{bases / 1e3:.1f} kb" if bases < 999_950 else f"{bases / 1e6:.1f} Mb"


def growth_text(growth: int) -> str:
    return ("+" if growth > 0 else "\N{MINUS SIGN}") + bases_text(abs(growth))


class Lanes:
    """Room for things side by side, in as few lanes as they need."""

    def __init__(self, most: int) -> None:
        self._taken: list[list[tuple[float, float]]] = [[] for _ in range(most)]

    def place(self, left: float, right: float) -> int | None:
        """The first lane in which this fits, if any."""
        for lane, taken in enumerate(self._taken):
            if all(end <= left or right <= begin for begin, end in taken):
                taken.append((left, right))
                return lane
        return None
