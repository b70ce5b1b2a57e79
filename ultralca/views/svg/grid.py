"""A diagram as level bars over columns: boxes, stretches of wire, and the shades that hold them.

A wire changes level only in a gutter. Gutter `n` lies just left of column `n`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from ultralca.views.diagram import Diagram, Port, Wire
from ultralca.views.model import Snarl
from ultralca.views.svg.columns import box_columns


@dataclass(eq=False)
class Bar:
    first: int
    last: int
    holder: "Bar | None" = None
    members: list["Bar"] = field(default_factory=list)  # of a shade, from the top

    def __post_init__(self) -> None:
        if self.holder:
            self.holder.members.append(self)

    @property
    def columns(self) -> range:
        return range(self.first, self.last + 1)

    def lineage(self) -> list["Bar"]:
        """Returns the bars from the whole drawing down to this bar."""
        return [*self.holder.lineage(), self] if self.holder else [self]


class End(NamedTuple):
    bar: Bar
    east: bool

    @property
    def gutter(self) -> int:
        return self.bar.last + 1 if self.east else self.bar.first


class Bend(NamedTuple):
    """Joins two ends in one gutter. If both face the same way, the wire turns round."""

    leaves: End
    enters: End


class Grid:
    def __init__(self, diagram: Diagram, shaded: Iterable[Snarl]) -> None:
        columns = box_columns(diagram)
        self.whole = Bar(0, max(columns.values()))
        self.shades: dict[Snarl, Bar] = {}
        self._parents = diagram.parents
        for snarl in shaded:
            if held := [at for box, at in columns.items() if snarl in self._around(box.holder)]:
                self.shades[snarl] = Bar(min(held), max(held), self._shade_of(snarl))
        self.boxes = {box: Bar(at, at, self._shade_of(box.holder)) for box, at in columns.items()}
        self.routes = {wire: self._route(wire) for wire in diagram.wires}

    def stretches(self, wire: Wire) -> list[Bar]:
        return [bend.enters.bar for bend in self.routes[wire][:-1]]

    def _around(self, snarl: Snarl) -> Iterator[Snarl]:
        yield snarl
        if snarl in self._parents:
            yield from self._around(self._parents[snarl])

    def _shade_of(self, snarl: Snarl) -> Bar:
        return next((self.shades[s] for s in self._around(snarl) if s in self.shades), self.whole)

    def _end(self, port: Port) -> End:
        return End(self.boxes[port.box], port.east)

    def _route(self, wire: Wire) -> list[Bend]:
        """Returns a wire's bends.

        In each column it runs in the innermost shade that holds an end of it.
        """
        tail, head = self._end(wire.tail), self._end(wire.head)
        shades = sorted(
            (shade for end in (tail, head) for shade in end.bar.lineage()[:-1]),
            key=lambda shade: -len(shade.lineage()),
        )
        eastward = tail.gutter < head.gutter
        passed = range(*sorted((tail.gutter, head.gutter)))
        runs = groupby(passed, lambda at: next(s for s in shades if at in s.columns))
        bars = [Bar(run[0], run[-1], shade) for shade, run in ((s, [*r]) for s, r in runs)]
        ends = [tail]
        for bar in bars if eastward else reversed(bars):
            ends += End(bar, not eastward), End(bar, eastward)
        return [Bend(*pair) for pair in pairwise([*ends, head])][::2]
