"""Regions of the reference as users type them. This module loads no numba."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ultralca.arrays import Flags, Integers
from ultralca.errors import InputError

_REGION = re.compile(r"(.+):([0-9][0-9,]{0,22})(?:-([0-9][0-9,]{0,22})?)?", re.S)
_FAR = 2**62


class Region(NamedTuple):
    contigs: list[str]  # in full; `chr6` stands for every `sample#0#chr6`
    first: int  # 1-based and closed
    last: int

    def overlaps(self, begin: Integers, end: Integers) -> Flags:
        """Of 0-based, half-open ranges. An insertion lies on the base before it, as in VCF."""
        overlaps: Flags = (np.minimum(begin, end - 1) < self.last) & (end >= self.first)
        return overlaps


def parse_region(region: str, known: Sequence[str]) -> Region:
    def named(name: str) -> list[str]:
        return [contig for contig in known if contig == name or contig.endswith(f"#{name}")]

    if names := named(region):
        return Region(names, 0, _FAR)
    found = _REGION.fullmatch(region)
    if not found or not (names := named(found[1])):
        listed = ", ".join(known[:5]) + (", ..." if len(known) > 5 else "") or "none"
        raise InputError(
            f"{region!r} is no region of the reference; write contig:start-end (contigs: {listed})."
        )
    first = min(int(found[2].replace(",", "")), _FAR)
    last = min(int(found[3].replace(",", "")), _FAR) if found[3] else _FAR
    if last < first:
        raise InputError(f"The region {region!r} ends before it starts.")
    return Region(names, first, last)
