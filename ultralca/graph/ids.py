"""Snarl ids and sides as users type them. This module loads no numba."""

import re

from ultralca.errors import InputError, NotFoundError

_ID = re.compile(r"([<>])([^<>]+)([<>])([^<>]+)")
_VARIANT_ID = re.compile(r"[^<>]+-[0-9]+-[A-Za-z]+-[0-9]+")
_TURNED = {">": "<", "<": ">"}
_SIDE = re.compile(r"(.+)([+-]|_[LR])", re.S)


def id_spellings(snarl_id: str) -> list[str]:
    """`>1>3` is also `<3<1`."""
    if found := _ID.fullmatch(snarl_id):
        return [snarl_id, f"{_TURNED[found[3]]}{found[4]}{_TURNED[found[1]]}{found[2]}"]
    return [snarl_id]


def is_variant_id(text: str) -> bool:
    """Such as `chr6-1000-DEL-1`."""
    return _VARIANT_ID.fullmatch(text) is not None


def no_such_snarl(snarl_id: str) -> NotFoundError:
    return NotFoundError(
        f"This graph has no snarl {snarl_id!r}; ids look like '>1>3', and a shell needs the quotes."
    )


def parse_side(text: str) -> tuple[str, int]:
    """The segment's name and its end, from `a+` or the paper's `a_R`, and `a-` or `a_L`."""
    if not (found := _SIDE.fullmatch(text)):
        raise InputError(f"{text!r} is no side; write a+ for a's right end, or a- for its left.")
    return found[1], int(found[2] in ("+", "_R"))
