"""Regions of the reference as users type them. This module loads no numba."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np

from ultralca.arrays import Flags, Integers
from ultralca.errors import InputError

_REGION = re.compile(r"(.+):([0-9][0-9,]{0,22})(?:-([0-9][0-9,]{0,22})?)?", re.S)
_FAR = 2**62


class Region(NamedTuple):
    contigs: list[str]  # in full; `chr6` stands for every `sample#0#chr6`
    first: int  # 1-based and closed
    last: int
    parts: Sequence[tuple[int, int]] = ()  # where not all that lies between those counts

    def overlaps(self, begin: Integers, end: Integers) -> Flags:
        """Of 0-based, half-open ranges. An insertion lies on the base before it, as in VCF."""
        overlaps, earliest = np.zeros(len(begin), np.bool_), np.minimum(begin, end - 1)
        for first, last in self.parts or [(self.first, self.last)]:
            overlaps |= (earliest < last) & (end >= first)
        return overlaps


class Lifted(str):
    """A region that was worked out, not typed. It may have several parts, and reads as the one
    that spans them."""

    region: Region

    def __new__(cls, contig: str, parts: Sequence[tuple[int, int]]) -> Self:
        first, last = parts[0][0], parts[-1][1]
        text = super().__new__(cls, f"{contig}:{first}-{last}")
        text.region = Region([contig], first, last, parts)
        return text


def parse_region(region: str, known: Sequence[str]) -> Region:
    if found := reference_region(region, known):
        return found
    raise no_region(region, known)


def reference_region(region: str, known: Sequence[str]) -> Region | None:
    def named(name: str) -> list[str]:
        return [contig for contig in known if contig == name or contig.endswith(f"#{name}")]

    return region.region if isinstance(region, Lifted) else region_among(region, named)


def no_region(region: str, known: Sequence[str]) -> InputError:
    listed = ", ".join(known[:5]) + (", ..." if len(known) > 5 else "") or "none"
    name = found[1] if (found := _REGION.fullmatch(region)) else region
    return InputError(
        f"{region!r} is no region of the reference or of another haplotype, as there is no "
        f"reference contig {name!r} and no other; write contig:start-end (contigs: {listed})."
    )


def region_among(region: str, named: Callable[[str], list[str]]) -> Region | None:
    """None if it names no contig."""
    if names := named(region):
        return Region(names, 0, _FAR)
    found = _REGION.fullmatch(region)
    if not found or not (names := named(found[1])):
        return None
    first = min(int(found[2].replace(",", "")), _FAR)
    last = min(int(found[3].replace(",", "")), _FAR) if found[3] else _FAR
    if last < first:
        raise InputError(f"The region {region!r} ends before it starts.")
    return Region(names, first, last)
