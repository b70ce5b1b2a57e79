"""The named queries, which can be listed and bound with no server."""

from ultralca.store.asking import library
from ultralca.store.asking.computed import COMPUTED
from ultralca.store.asking.library import Query, is_name

__all__ = ["all_queries", "get_query", "is_name"]


def all_queries() -> list[Query]:
    """Those with no `cypher` are answered by api/population/."""
    return sorted([*library.all_queries(), *COMPUTED.values()], key=lambda query: query.name)


def get_query(name: str) -> Query:
    return COMPUTED.get(name) or library.get_query(name)
