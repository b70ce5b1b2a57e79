"""Wording that the text, the drawing and the report share."""

from collections.abc import Mapping
from typing import Any

from ultralca.phrases import counted


def visible(text: str) -> str:
    """Returns the text with an escape such as `\\x1b` for each character that would act instead of
    show.
    """
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def shorten(text: str, most: int) -> str:
    """Visible, and without its middle where it is longer than `most`."""
    if len(text) > 2 * most:
        text = text[:most] + text[-most:]
    text, kept = visible(text), (most - 1) // 2
    return text if len(text) <= most else f"{text[: most - 1 - kept]}…{text[-kept:]}"


def position(snarl: Mapping[str, Any]) -> str | None:
    """Returns a snarl's place, 1-based and closed as in a genome browser, or None."""
    if snarl.get("contig") is None:
        return None
    contig, begin, end = snarl["contig"], snarl["ref_start"], snarl["ref_end"]
    if begin == end:
        place = f"{contig}, after base {begin:,}"
    else:
        place = f"{contig}:{begin + 1:,}" + (f"-{end:,}" if end > begin + 1 else "")
    return place if snarl["on_reference"] else f"off the reference, placed at {place}"


def verdict(snarl: Mapping[str, Any]) -> str:
    if snarl["ultrabubble"]:
        return f"{snarl['kind']} ultrabubble"
    return f"rejected: {snarl.get('reason', 'by hand')}"


def length_range(snarl: Mapping[str, Any]) -> str:
    shortest, longest = snarl["min_length"], snarl["max_length"]
    return f"{shortest:,} bp" if shortest == longest else f"{shortest:,} to {longest:,} bp"


def walk_count(snarl: Mapping[str, Any]) -> str:
    return "at least 10^15 walks" if snarl["walks_saturated"] else counted(snarl["walks"], "walk")
