"""K-mers as numbers, and a set of them in a table of `1 << bits` slots."""

from ultralca.arrays import NONE, Bytes, Int64
from ultralca.arrays.kernel import inline, wide
from ultralca.arrays.name_index import MIX


@inline
def base_code(base: int) -> int:
    """Bits 1 and 2 tell A, C, G and T apart."""
    return wide(base) >> 1 & 3


@inline
def with_base(code: int, base: int, k: int) -> int:
    """Returns the code of the next k-mer."""
    return (code << 2 | base_code(base)) & (1 << 2 * k) - 1


@inline
def hashed(code: int, bits: int) -> int:
    return code * MIX >> 64 - bits & (1 << bits) - 1


@inline
def cleared(table: Int64, count: int) -> int:
    """Makes room for so many k-mers, and returns the table's bits. It uses under 3 slots each."""
    bits = wide(6)
    while 1 << bits < 3 * count // 2:
        bits += 1
    table[: 1 << bits] = NONE
    return bits


@inline
def slot_of(table: Int64, bits: int, code: int) -> int:
    """Returns the slot that has a k-mer, or else the empty one where it belongs."""
    slot = hashed(code, bits)
    while table[slot] != NONE and table[slot] != code:
        slot = slot + 1 & (1 << bits) - 1
    return slot


@inline
def add_kmers(table: Int64, bits: int, k: int, bases: Bytes) -> None:
    code = wide(0)
    for at in range(len(bases)):
        code = with_base(code, wide(bases[at]), k)
        if at >= k - 1:
            table[slot_of(table, bits, code)] = code
