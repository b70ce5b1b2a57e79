"""What a synthetic graph is asked to have, and whether it can."""

from dataclasses import dataclass
from numbers import Integral

from ultralca.errors import InputError
from ultralca.graph.pangenome import MAX_LINKS

_MOST_SEGMENTS = MAX_LINKS // 2  # a segment brings fewer than two links, at any density
_RANGES = {
    "segments": (1, _MOST_SEGMENTS),
    "alleles": (2, 4096),  # the links of a dense bubble are quadratic in these
    "nesting": (0, _MOST_SEGMENTS),
    "cycles": (0, _MOST_SEGMENTS),
    "tips": (0, _MOST_SEGMENTS),
    "inversions": (0, _MOST_SEGMENTS),
    "haplotypes": (0, 1_000_000),
    "seed": (0, 2**64 - 1),
}


@dataclass(frozen=True, kw_only=True)
class Design:
    """The options of `generate`."""

    segments: int
    alleles: int
    nesting: int
    density: float
    cycles: int
    tips: int
    inversions: int
    haplotypes: int
    seed: int

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if not isinstance(value, Integral) or not least <= int(value) <= most:
                raise InputError(
                    f"--{name} must be a whole number from {least} to {most:,}, not {value!r}."
                )
            object.__setattr__(self, name, int(value))  # numpy's small integers would overflow
        if not 0 <= self.density <= 1:
            raise InputError(f"--density must be a chance from 0 to 1, not {self.density}.")
        if self.segments < self.reserved:
            raise InputError(
                f"These alleles, nesting, cycles, tips and inversions need {self.reserved:,} "
                f"segments, not {self.segments:,}; raise --segments or ask for fewer of them."
            )

    @property
    def reserved(self) -> int:
        """The first anchor, and the segments of the sites that the options promise."""
        widest = self.alleles + 1
        deepest = 2 * self.nesting + 3 if self.nesting else 0
        return 1 + widest + deepest + 2 * (self.cycles + self.tips + self.inversions)
