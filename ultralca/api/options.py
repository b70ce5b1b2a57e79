"""The choices that users make. This module loads no numba and no driver."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from ultralca.engine.vocabulary import METHODS
from ultralca.engine.vocabulary import Method as Method
from ultralca.variation.paths.naming import Naming
from ultralca.variation.selection import Selection as Selection
from ultralca.variation.selection import check_choice as check_choice
from ultralca.variation.vcf_options import VcfOptions as VcfOptions
from ultralca.variation.vocabulary import ALLELE_TYPES as ALLELE_TYPES
from ultralca.variation.vocabulary import KINDS as KINDS

PathLike = str | os.PathLike[str]
Names = str | Sequence[str] | None
Format = Literal[
    "tsv", "pairs", "json", "vg-json", "bed", "vcf", "fasta", "gfa", "reference", "pangenie"
]
ContigNames = Literal["full", "short"]

FORMATS: tuple[str, ...] = get_args(Format)
CACTUS, BRUTE_FORCE = "cactus", "brute-force"


@dataclass(frozen=True)
class Recipe:
    """How to find and classify snarls."""

    method: Method = "lca"
    snarls: PathLike = CACTUS
    naming: Naming = field(default_factory=Naming)

    def __post_init__(self) -> None:
        check_choice("method", self.method, METHODS)


def naming_of(
    reference: Names, prefix: Names, path_map: PathLike | None, all_paths: bool
) -> Naming:
    def distinct(names: Names) -> tuple[str, ...]:
        return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))

    if path_map is None:
        return Naming(distinct(reference), distinct(prefix), (), all_paths)
    from ultralca.formats.path_map import read_path_map
    from ultralca.formats.source import open_source

    return Naming(
        distinct(reference), distinct(prefix), read_path_map(open_source(path_map)), all_paths
    )
