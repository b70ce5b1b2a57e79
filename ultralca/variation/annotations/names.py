"""How people write a gene's name, and what a table says about samples. This loads no numba."""

import re
from typing import NamedTuple

_PREFIX = re.compile(r"^gene[:-]")
_ENSEMBL_VERSION = re.compile(r"(ENS[A-Z]*\d{6,})\.\d+(?:_\d+)?(_PAR_Y)?")


def bare_name(text: str) -> str:
    """Returns a gene's name without the prefix that Ensembl's and NCBI's GFF3 give an id, and
    without its version.
    """
    name = _PREFIX.sub("", text)
    versioned = _ENSEMBL_VERSION.fullmatch(name)
    return versioned[1] if versioned and not versioned[2] else name


class SampleTable(NamedTuple):
    columns: list[str]
    rows: dict[str, dict[str, str]]  # by sample: its cells that are not empty
