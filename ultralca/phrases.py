"""Wording that messages, stored summaries and views share."""

from collections.abc import Iterable

_MOST_LISTED = 5


def listed(names: Iterable[str]) -> str:
    """Returns the first few distinct names, for a message."""
    distinct = list(dict.fromkeys(names))
    more = ", ..." if len(distinct) > _MOST_LISTED else ""
    return (", ".join(distinct[:_MOST_LISTED]) + more) or "none"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def copy_count(number: int) -> str:
    return "1 copy" if number == 1 else f"{number:,} copies"


def bases(size: int) -> str:
    """Returns a size such as `191 bp` or `6.4 kb`."""
    if size < 1000:
        return f"{size} bp"
    return f"{size / 1e3:.1f} kb" if size < 999_950 else f"{size / 1e6:.1f} Mb"


def percent(part: int, whole: int) -> str:
    """Returns a share such as `75 %`, which is never rounded to none or all."""
    value = 100 * part / max(whole, 1)
    return f"{value:.{0 if 1 <= value <= 99 or part in (0, whole) else 2}f} %"


def share(carriers: int, called: int) -> str:
    return f"{carriers:,} of {called:,} ({percent(carriers, called)})"
