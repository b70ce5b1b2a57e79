"""Says in plain words why a snarl is or is not an ultrabubble."""

from typing import Any

_FLAWS = {
    "tip": "it holds a tip: a walk stops at one end of segment {witness}, which has no link there",
    "cycle": "it holds a cycle, through segment {witness}, so a walk could stay inside for ever",
    "inversion": "it holds an inversion: at segment {witness} a link joins the two strands, so the "
    "interior has no single direction",
    "type": "it is an {type} snarl, and only an R-L snarl can be one: {type_means}{behind}",
}
_TYPES = {
    "L-L": "walks can leave it by both boundaries but enter by neither, so they begin inside",
    "R-R": "walks can enter it by both boundaries but leave by neither, so they end or loop inside",
    "L-R": "a walk from the root leaves it before it enters, so the graph begins inside",
}


def explain(snarl: dict[str, Any]) -> str:
    name, sides = snarl["id"], f"{snarl['start']} and {snarl['end']}"
    if snarl.get("reason") == "not-a-snarl":
        return (
            f"{name} is not a snarl, and so not an ultrabubble: cutting the segments at {sides} "
            "does not set apart a smallest piece of the graph that holds both sides."
        )
    size = (
        f" {_count(snarl['segments'], 'segment')} and {_count(snarl['bases'], 'base')}"
        if "segments" in snarl
        else " a piece of the graph"
    )
    what = f"The sides {sides} enclose{size}."
    where = f" It lies inside {snarl['parent']}." if snarl.get("parent") else ""
    if snarl["trivial"]:
        return (
            f"{name} is a trivial ultrabubble: one link joins {sides}, and nothing varies.{where}"
        )
    if snarl["ultrabubble"]:
        walks = ("at least " if snarl["walks_saturated"] else "") + _count(snarl["walks"], "walk")
        return (
            f"{name} is an ultrabubble: it is an R-L snarl, and no tip, cycle or inversion lies "
            f"between its frontiers in the BFS tree. {what} It has {walks} of "
            f"{snarl['min_length']:,} to {snarl['max_length']:,} bp (kind: {snarl['kind']}).{where}"
        )
    witness = snarl.get("witness")
    flaw = _FLAWS.get(snarl.get("reason", ""), "its label was removed by hand").format(
        witness=witness,
        type=snarl["type"],
        type_means=_TYPES.get(snarl["type"]),
        behind=f", at segment {witness}" if witness else "",
    )
    return f"{name} is not an ultrabubble, because {flaw}. {what}{where}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
