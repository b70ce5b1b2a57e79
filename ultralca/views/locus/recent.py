"""The last few things that were read of stored graphs, as the page asks for them again."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from ultralca.store.access.connection import Row

Value = TypeVar("Value")

_MOST = 8

_kept: dict[Hashable, Any] = {}
_lock = threading.Lock()


def remembered(graph: Row, subject: Hashable, read: Callable[[], Value]) -> Value:
    """A command that writes a graph gives it a new revision, so it is then read anew."""
    key = graph["name"], graph["loaded_at"], graph["revision"], subject
    with _lock:
        if key in _kept:
            return cast(Value, _kept[key])
    value = read()
    with _lock:
        _kept[key] = value
        if len(_kept) > _MOST:
            del _kept[next(iter(_kept))]
    return value
