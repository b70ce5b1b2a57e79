"""The choices that users make. This module loads no numba and no driver."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from ultralca.engine.vocabulary import METHODS
from ultralca.engine.vocabulary import Method as Method
from ultralca.errors import InputError
from ultralca.variation.vocabulary import KINDS as KINDS
from ultralca.variation.vocabulary import Kind as Kind

PathLike = str | os.PathLike[str]
Format = Literal["tsv", "pairs", "json", "vg-json", "bed", "vcf", "fasta", "gfa"]

FORMATS: tuple[str, ...] = get_args(Format)
CACTUS, BRUTE_FORCE = "cactus", "brute-force"


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which snarls to give. The default is every ultrabubble."""

    rejected: bool = False  # also the snarls that are no ultrabubbles
    trivial: bool = True
    top_level: bool = False  # only those inside no ultrabubble
    region: str | None = None  # `contig` or `contig:start-end`, 1-based and closed
    kinds: Sequence[Kind] = ()
    min_length: int | None = None  # of the longest walk
    max_depth: int | None = None

    def __post_init__(self) -> None:
        for kind in self.kinds:
            check_choice("kind", kind, KINDS)


@dataclass(frozen=True)
class Recipe:
    """How to find and classify snarls."""

    method: Method = "lca"
    snarls: PathLike = CACTUS
    reference: str | None = None

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)


def check_choice(what: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"There is no {what} {given!r}; choose from {', '.join(choices)}.")
