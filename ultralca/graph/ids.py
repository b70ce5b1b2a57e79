"""Ids and sides as users type them. This module loads no numba."""

import re
from urllib.parse import unquote

from ultralca.errors import InputError, NotFoundError

_ID = re.compile(r"([<>])([^<>]+)([<>])([^<>]+)")
_PLACED_ID = re.compile(r"(.+)-([0-9]{1,18})-[A-Za-z]+-[0-9]+", re.S)
_TURNED = {">": "<", "<": ">"}
_SIDE = re.compile(r"(.+)([+-]|_[LR])", re.S)


def id_spellings(snarl_id: str) -> list[str]:
    """`>1>3` is also `<3<1`."""
    if found := _ID.fullmatch(snarl_id):
        return [snarl_id, f"{_TURNED[found[3]]}{found[4]}{_TURNED[found[1]]}{found[2]}"]
    return [snarl_id]


def is_snarl_id(text: str) -> bool:
    return text.startswith(("<", ">"))


def place_in_id(text: str) -> tuple[str, int] | None:
    """Returns the contig and position of an id such as `chr6-1000-DEL-1`."""
    found = _PLACED_ID.fullmatch(text)
    return (unquote(found[1]), int(found[2])) if found else None


def no_such_snarl(snarl_id: str) -> NotFoundError:
    return NotFoundError(
        f"This graph has no snarl {snarl_id!r}; ids look like '>1>3', and a shell needs the quotes."
    )


def parse_side(text: str) -> tuple[str, int]:
    """The segment's name and its end, from `a+` or the paper's `a_R`, and `a-` or `a_L`."""
    if not (found := _SIDE.fullmatch(text)):
        raise InputError(f"{text!r} is no side; write a+ for a's right end, or a- for its left.")
    return found[1], int(found[2] in ("+", "_R"))
