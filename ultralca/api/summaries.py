"""What the API tells about graphs. This module loads no numba and no driver."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Statistics:
    """A dictionary for each component, and for each grey edge that closes a cycle."""

    components: list[dict[str, Any]]
    cycle_edges: list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class GraphInfo:
    """A stored graph, as of its last load or classification, or the totals of a genome."""

    name: str
    state: str
    unfinished: str | None  # what is left to do, as a sentence
    segments: int
    links: int
    bases: int
    paths: int
    source: str
    sha256: str
    loaded_at: str
    version: str  # of the UltraLCA that loaded it
    format_version: int
    # These are None unless the graph is classified.
    components: int | None
    snarls: int | None
    ultrabubbles: int | None
    trivial: int | None
    method: str | None
    snarl_source: str | None
    reference: str | None
    genome: str | None = None  # of which it is a member
    members: tuple[str, ...] | None = None  # only a genome has them
    regions: tuple[str, ...] | None = None  # only a part has them: all that is stored of its file
    outdated: str | None = None  # a sentence, if `classify` would renew its results
