"""How people write the names of genes and of groups. This module loads no numba."""

import re
from collections.abc import Iterable, Sequence

from ultralca.errors import InputError
from ultralca.variation.paths.contigs import some

_PREFIX = re.compile(r"^gene[:-]")
_ENSEMBL_VERSION = re.compile(r"(ENS[A-Z]*\d{6,})\.\d+(?:_\d+)?(_PAR_Y)?")


def bare_name(text: str) -> str:
    """Without the prefix that Ensembl's and NCBI's GFF3 give an id, and without its version."""
    name = _PREFIX.sub("", text)
    versioned = _ENSEMBL_VERSION.fullmatch(name)
    return versioned[1] if versioned and not versioned[2] else name


def pooled_values(graph: str, column: str, group: str, values: Iterable[str]) -> set[str]:
    """`CHS,KHV` stands for both, unless it is itself one of the column's values."""
    known = set(values)
    wanted = [group] if group in known else [value.strip() for value in group.split(",")]
    for value in wanted:
        if value not in known:
            raise InputError(
                f"The graph {graph!r} has no sample whose {column} is {value!r} (it has: "
                f"{some(sorted(known))})."
            )
    return set(wanted)


def check_apart(pools: Sequence[set[str]]) -> None:
    if len(pools) == 2 and (shared := pools[0] & pools[1]):
        raise InputError(f"Both groups have {min(shared)!r}; give two different ones.")
