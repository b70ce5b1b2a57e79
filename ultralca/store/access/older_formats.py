"""All that is known of results which an earlier release stored. This module loads no numba.

A **format** is what is stored, and an older one lacks some things. A **method** is how the results
were worked out. Those of an older method stay usable as they are, until `classify` renews them.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ultralca.errors import GraphStateError, as_argument
from ultralca.progress import log
from ultralca.store.access.connection import Row
from ultralca.variation.paths.naming import NO_ROLE, SAMPLE, Naming, PathRow

METHOD_VERSION = 4
"""Raise this with any change that gives other results for the same graph."""

PLACED_PATHS = "places for its paths"
DETAILS = "alleles for rejected snarls, and one place for a repeat"
STRUCTURES = "structures"
VARIANTS = "variants"
EVENTS = "events"
REPEATS = "repeats"
SHARES = "shares of genes"
PATH_RULES = "rules for doubtful paths"

_FIRST_FORMAT_WITH = {
    PLACED_PATHS: 2,
    DETAILS: 2,
    STRUCTURES: 3,
    VARIANTS: 3,
    SHARES: 3,
    PATH_RULES: 3,
    EVENTS: 4,
    REPEATS: 4,
}


def has(graph: Row, what: str) -> bool:
    return bool(graph["format_version"] >= _FIRST_FORMAT_WITH[what])


def lack(graph: Row, what: str) -> str:
    """Returns the sentence that tells a user what the graph's format lacks."""
    return (
        f"The graph {graph['name']!r} has results in an older format, with no {what}; run "
        f"`ultralca classify {as_argument(graph['name'])}` to renew them."
    )


def require(graph: Row, what: str) -> None:
    if not has(graph, what):
        raise GraphStateError(lack(graph, what))


def is_of_this_method(graph: Row) -> bool:
    """Returns whether this method made the results.

    If none is stored, it has the format's number.
    """
    return bool(graph.get("method_version", graph["format_version"]) == METHOD_VERSION)


def renewal(name: str) -> str:
    """Returns the sentence for results of another method."""
    return (
        f"The results of {name!r} come from an older method or format, and stay usable; "
        f"`ultralca classify {as_argument(name)}` would renew them."
    )


def warn_of_variants(graph: Row) -> None:
    """Before a count is made from them."""
    if "variants" in graph and not has(graph, EVENTS):
        log.warning(
            "The variants of %r were stored by an older release. They follow the graph's segments, "
            "so their counts can be wrong; `ultralca classify %s` renews them.",
            graph["name"],
            as_argument(graph["name"]),
        )


def with_replacements(variants: Row) -> Row:
    """Returns a block of variants. In format 3, a large change of length was never a CPX."""
    return {"is_replacement": variants["size"] < 0} | variants


def require_this_method(graph: Row) -> None:
    """Fails where a part of the results is not stored, and today's method would give another."""
    if not is_of_this_method(graph):
        raise GraphStateError(lack(graph, "bases for its largest variants"))


def with_first_reference(graph: Row, naming: Naming) -> Naming:
    """Returns the stored choices. Format 1 kept one name, and its default was one path alone."""
    if has(graph, PLACED_PATHS):
        return naming
    reference = graph.get("reference_asked") or graph.get("reference")
    return Naming((reference,) if reference else ())


def as_understood(naming: Naming, paths: Sequence[PathRow], *, add_helpers: bool = False) -> Naming:
    """Returns choices by which today's rules read these paths as they were stored.

    A path map overrides every rule, so this serves a graph that lacks PATH_RULES. `add_helpers`
    lets the paths with no role count as samples.
    """
    seen = Counter[str]()
    rows = []
    for row in paths:
        seen[row.path] += 1
        name = row.path if seen[row.path] == 1 else f"{row.path}~{seen[row.path]}"
        role = SAMPLE if add_helpers and row.role == NO_ROLE else row.role
        rows.append(row._replace(path=name, role=role))
    return replace(naming, path_map=tuple(rows))
