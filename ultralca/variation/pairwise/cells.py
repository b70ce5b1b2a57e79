"""Gotoh's recurrence for a vector of cells, which no compiler would vectorise."""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import int32, int64, types, uint8
from numba.extending import intrinsic

from ultralca.variation.pairwise.model import (
    LONG_EXTEND,
    LONG_OPEN,
    MISMATCH,
    SHORT_EXTEND,
    SHORT_OPEN,
)

LANES = 16  # so few that a gap within one vector never has the long price

_COST = ir.IntType(32)
_COSTS = ir.VectorType(_COST, LANES)


class _Vectors:
    """Emits operations on all lanes."""

    def __init__(self, builder: Any) -> None:
        self._builder = builder

    def address(self, data: Any, at: Any) -> Any:
        vector = ir.VectorType(data.type.pointee, LANES)
        return self._builder.bitcast(self._builder.gep(data, [at]), vector.as_pointer())

    def everywhere(self, number: Any) -> Any:
        empty = ir.VectorType(number.type, LANES)(None)
        return self.lanes(self._builder.insert_element(empty, number, _COST(0)), [0] * LANES)

    def lanes(self, vector: Any, sources: list[int]) -> Any:
        return self._builder.shuffle_vector(vector, vector, _COSTS(sources))

    def plus(self, vector: Any, constants: int | list[int]) -> Any:
        return self._builder.add(vector, _COSTS(constants))

    def least(self, one: Any, other: Any) -> Any:
        return self._builder.select(self._builder.icmp_signed("<", one, other), one, other)

    def extended(self, cells: Any, extension: int) -> Any:
        """Returns, for each lane, the cheapest cell up to it with the bases between."""
        for power in range(LANES.bit_length() - 1):
            earlier = self.lanes(cells, [max(lane - 2**power, 0) for lane in range(LANES)])
            cells = self.least(cells, self.plus(earlier, extension << power))
        return cells

    def carried(self, carry: Any, extension: int) -> Any:
        return self.plus(self.everywhere(carry), [extension * (n + 1) for n in range(LANES)])

    def last(self, vector: Any) -> Any:
        return self._builder.extract_element(vector, _COST(LANES - 1))


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    matrix, own, above, column, base, short, long = arguments
    costs, short_deletion, long_deletion, bases = (
        context.make_array(kind)(context, builder, builder.extract_value(matrix, field)).data
        for field, kind in enumerate(signature.args[0])
    )
    vectors = _Vectors(builder)
    above = builder.add(above, column)
    diagonal = builder.load(vectors.address(costs, builder.sub(above, above.type(1))), align=4)
    upper = builder.load(vectors.address(costs, above), align=4)
    own_bases = builder.load(vectors.address(bases, column), align=1)
    matches = builder.icmp_unsigned("==", own_bases, vectors.everywhere(base))
    cells = builder.select(matches, diagonal, vectors.plus(diagonal, MISMATCH))

    prices = (short_deletion, SHORT_OPEN, SHORT_EXTEND), (long_deletion, LONG_OPEN, LONG_EXTEND)
    for data, opening, extension in prices:
        address = vectors.address(data, column)
        deleted = vectors.least(builder.load(address, align=4), vectors.plus(upper, opening))
        deleted = vectors.plus(deleted, extension)
        builder.store(deleted, address, align=4)
        cells = vectors.least(cells, deleted)

    short = vectors.carried(short, SHORT_EXTEND)
    short = vectors.least(short, vectors.extended(cells, SHORT_EXTEND))
    long = vectors.carried(long, LONG_EXTEND)
    inserted = vectors.least(vectors.plus(short, SHORT_OPEN), vectors.plus(long, LONG_OPEN))
    address = vectors.address(costs, builder.add(own, column))
    builder.store(vectors.least(cells, inserted), address, align=4)
    long = vectors.least(long, vectors.extended(cells, LONG_EXTEND))
    carries = vectors.last(short), vectors.last(long)
    return context.make_tuple(builder, signature.return_type, carries)


@intrinsic  # type: ignore[untyped-decorator]
def fill_cells(
    _: Any, matrix: Any, own: Any, above: Any, column: Any, base: Any, short: Any, long: Any
) -> Any:
    """Fills the cells from a column on, in the row of a base of `ref`.

    `own` and `above` are where that row and the one before would have column 0. `short` and `long`
    are the cheapest insertions that reach the column, less their opening; it returns the next.
    """
    carries = types.UniTuple(int32, 2)
    return carries(matrix, int64, int64, int64, uint8, int32, int32), _generate
