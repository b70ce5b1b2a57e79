"""How many haplotypes take each drawn link, and which links the reference takes."""

from collections import defaultdict
from typing import NamedTuple

from ultralca.views.interior import Interior
from ultralca.views.model import Link, Snarl, Variation
from ultralca.views.walks import WalkReader

_MOST_WALK_TEXT = 5_000_000


class Use(NamedTuple):
    haplotypes: int | None = None  # None where they are not counted
    reference: bool = False


class Traffic:
    """A haplotype counts once on a link, if it takes it in a whole crossing of a snarl."""

    def __init__(self, interior: Interior, has_paths: bool) -> None:
        self._interior, self._has_paths = interior, has_paths
        self._haplotypes: dict[Link, set[int]] = defaultdict(set)
        self._reference: set[Link] = set()
        self._traced: set[Snarl] = set()
        reader = WalkReader(interior.source)
        for snarl in (interior.root, *interior.parents):
            self._trace(snarl, reader)

    def over(self, link: Link) -> Use:
        counted = self._has_paths and self._interior.links[link] in self._traced
        return Use(len(self._haplotypes[link]) if counted else None, link in self._reference)

    def through(self, snarl: Snarl) -> Use:
        variation = self._variation(snarl) if self._has_paths else None
        return Use(len(variation.crossing()) if variation else None, snarl.on_reference)

    def _variation(self, snarl: Snarl) -> Variation | None:
        """Returns None for a rejected snarl with no stored allele."""
        variation = self._interior.source.variation(snarl.start, snarl.end)
        return variation if variation and (snarl.ultrabubble or variation.walks) else None

    def _trace(self, snarl: Snarl, reader: WalkReader) -> None:
        variation = self._variation(snarl)
        if (
            not variation
            or not all(variation.walks)
            or sum(map(len, variation.walks)) > _MOST_WALK_TEXT
        ):
            return
        self._traced.add(snarl)
        for allele, carriers in enumerate(variation.carriers()):
            for link in filter(
                self._interior.links.__contains__, reader.links(variation.walks[allele])
            ):
                self._haplotypes[link] |= carriers
                if allele == 0 and snarl.on_reference:
                    self._reference.add(link)
