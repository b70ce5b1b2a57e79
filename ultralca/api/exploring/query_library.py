"""The named queries, which can be listed and bound with no server."""

from ultralca.store.asking.library import all_queries, get_query, is_name

__all__ = ["all_queries", "get_query", "is_name"]
