"""Exact ultrabubbles of a pangenome graph, stored and explored in Neo4j.

The names here are the public API, which docs/api.md describes. Submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ultralca.errors import DatabaseError, GraphStateError, InputError, UltraLCAError
from ultralca.version import __version__

if TYPE_CHECKING:
    from ultralca.api.database import Database
    from ultralca.api.exploring.browsing import BrowserPage
    from ultralca.api.files import convert, find, find_many, generate, paths, stats
    from ultralca.api.results import Results
    from ultralca.api.storing.annotating import AnnotationReport
    from ultralca.api.summaries import GraphInfo, Statistics
    from ultralca.formats.pictures import Drawing
    from ultralca.server.local import LocalServer, ServerStatus
    from ultralca.store.asking.querying import QueryResult
    from ultralca.variation.selection import Selection, VcfOptions

__all__ = [
    "AnnotationReport",
    "BrowserPage",
    "Database",
    "DatabaseError",
    "Drawing",
    "GraphInfo",
    "GraphStateError",
    "InputError",
    "LocalServer",
    "QueryResult",
    "Results",
    "Selection",
    "ServerStatus",
    "Statistics",
    "UltraLCAError",
    "VcfOptions",
    "__version__",
    "convert",
    "find",
    "find_many",
    "generate",
    "paths",
    "stats",
]

# Imported on first use: numba and the driver each take a good part of a second.
_MODULES = {
    "api.storing.annotating": ("AnnotationReport",),
    "api.exploring.browsing": ("BrowserPage",),
    "api.database": ("Database",),
    "api.files": ("convert", "find", "find_many", "generate", "paths", "stats"),
    "variation.selection": ("Selection", "VcfOptions"),
    "api.results": ("Results",),
    "api.summaries": ("GraphInfo", "Statistics"),
    "formats.pictures": ("Drawing",),
    "server.local": ("LocalServer", "ServerStatus"),
    "store.asking.querying": ("QueryResult",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"ultralca.{module}"), name)
    raise AttributeError(f"module 'ultralca' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
