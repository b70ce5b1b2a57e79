"""Machine operations that numba lacks, for kernels that look at 64 bytes at a time."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ultralca.arrays import Bytes

WIDTH = 64

_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_VECTOR = ir.VectorType(_BYTE, WIDTH)


def _load(builder: Any, data: Any, size: Any, at: Any) -> Any:
    """Returns the bytes from `at`, with newlines in place of those outside the array."""
    with builder.goto_entry_block():
        spare = builder.alloca(_VECTOR)
    left = builder.sub(size, at)
    left = builder.select(builder.icmp_unsigned("<", at, size), left, _WORD(0))
    whole = builder.icmp_signed(">=", left, _WORD(WIDTH))
    address = builder.gep(data, [at])
    with builder.if_then(builder.not_(whole), likely=False):
        builder.store(_VECTOR([ord("\n")] * WIDTH), spare)
        cgutils.raw_memcpy(builder, spare, address, left, 1)
    address = builder.select(whole, builder.bitcast(address, spare.type), spare)
    return builder.load(address, align=1, typ=_VECTOR)


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), builder.trunc(value, _BYTE), _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _bits_between(typing_context: Any, text: Any, at: Any, low: Any, high: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(text)(context, builder, arguments[0])
        at, low, high = arguments[1:]
        above = builder.sub(_load(builder, array.data, array.nitems, at), _spread(builder, low))
        inside = builder.icmp_unsigned("<=", above, _spread(builder, builder.sub(high, low)))
        # Empty assembly hides where the bits came from, or LLVM may keep them as 64 booleans.
        bits = builder.bitcast(inside, _WORD)
        return builder.asm(ir.FunctionType(_WORD, [_WORD]), "", "=r,0", [bits], side_effect=False)

    if text.dtype != types.uint8 or text.layout != "C":
        return None
    return types.int64(text, types.int64, types.int64, types.int64), generate


def _on_bits(operation: Callable[[Any, Any], Any]) -> Callable[[int], int]:
    def typed(typing_context: Any, bits: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, given: operation(builder, given[0])

    return cast(Callable[[int], int], intrinsic(typed))


bits_between = cast(Callable[[Bytes, int, int, int], int], intrinsic(_bits_between))
"""`(text, at, low, high)`: bit i says that `low <= text[at + i] <= high`. Newlines pad the text."""

lowest_bit = _on_bits(lambda builder, bits: builder.cttz(bits, cgutils.false_bit))
"""The place of the lowest bit that is set, or 64."""

count_bits = _on_bits(lambda builder, bits: builder.ctpop(bits))

first_bits = _on_bits(
    lambda builder, count: builder.select(
        builder.icmp_signed("<", count, _WORD(WIDTH)),
        builder.not_(builder.shl(_WORD(-1), count)),
        _WORD(-1),
    )
)
"""The lowest `count` bits set, for a count of 0 or more."""
