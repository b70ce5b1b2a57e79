"""Reads the pieces of one snarl, each through an index and each with a limit."""

from collections.abc import Iterable
from typing import Any

from ultralca.store.access.connection import Connection
from ultralca.views.model import Segment, Side, Snarl, Variation

_END_BASES = 2000  # of each end of a sequence, which leaves room for an overlap
_LINKS_PER_SIDE = 100
_CHILDREN_PER_SNARL = 10_000
_CHILDREN_IN_ALL = 30_000


class StoredSource:
    """The `Source` of a stored graph."""

    def __init__(self, connection: Connection, name: str) -> None:
        self.segments: dict[str, Segment] = {}
        self._connection, self._name = connection, name
        self._asked: set[str] = set()
        self._children: dict[Snarl, list[Snarl]] = {}
        self._variations: dict[frozenset[Side], Variation | None] = {}

    def fetch(self, names: Iterable[str]) -> None:
        if wanted := sorted(set(names) - self._asked):
            self._asked.update(wanted)
            limits = {"bases": _END_BASES, "links": _LINKS_PER_SIDE + 1}
            rows = self._connection.read("views/segments", graph=self._name, names=wanted, **limits)
            self.segments.update((row["name"], _segment(row)) for row in rows)

    def children(self, snarl: Snarl) -> list[Snarl]:
        if snarl not in self._children:
            left = _CHILDREN_IN_ALL - sum(map(len, self._children.values()))
            rows = self._connection.read(
                "views/children",
                graph=self._name,
                id=snarl.id,
                limit=min(left, _CHILDREN_PER_SNARL),
            )
            self._children[snarl] = [Snarl.of(row["snarl"]) for row in rows]
        return self._children[snarl]

    def variation(self, one: Side, other: Side) -> Variation | None:
        if (key := frozenset((one, other))) not in self._variations:
            ids = [one.step + other.other.step, other.step + one.other.step]
            rows = self._connection.read("results/find_snarl", graph=self._name, ids=ids)
            self._variations[key] = Variation.of(rows[0]["snarl"]) if rows else None
        return self._variations[key]


def first_copies(connection: Connection, name: str, id: str, most: int) -> list[dict[str, Any]]:
    return [row["place"] for row in connection.read("views/copies", graph=name, id=id, most=most)]


def _segment(row: dict[str, Any]) -> Segment:
    left, right = row["left"], row["right"]
    crowded = len(left) > _LINKS_PER_SIDE, len(right) > _LINKS_PER_SIDE
    return Segment(row["length"], row["head"], row["tail"], (_links(left), _links(right)), crowded)


def _links(rows: list[list[Any]]) -> dict[Side, str]:
    """Returns the links sorted, so that a drawing does not depend on the order of storage."""
    links = {Side(name, right): overlap or "" for name, right, overlap in rows if name is not None}
    return dict(sorted(links.items()))
