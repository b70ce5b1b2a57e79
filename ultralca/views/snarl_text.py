"""One snarl as text for a terminal."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ultralca.phrases import copy_count, counted
from ultralca.views.alleles import Allele, AlleleClass, SnarlGenotypes
from ultralca.views.model import ENDS_INSIDE, Call, Segment
from ultralca.views.phrases import (
    length_range,
    position,
    shorten,
    verdict,
    visible,
    walk_count,
)

_WIDTH, _INDENT = 100, 12
_ROOM = _WIDTH - _INDENT
_MOST_NAMES = 1000
_MOST_STRUCTURES = 30
_LONGEST_SEQUENCE = 60

Paragraph = list[str]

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


def as_text(paragraphs: Sequence[Paragraph]) -> str:
    return "\n\n".join("\n".join(map(visible, lines)) for lines in paragraphs if lines)


def heading(snarl: Mapping[str, Any], explanation: str, genes: Sequence[str]) -> Paragraph:
    lines = [f"{snarl['id']}  {verdict(snarl)}", *field("position", position(snarl) or "none")]
    if genes:
        lines += field("genes", *commas(list(genes)))
    if "segments" in snarl:
        lines += field("inside", f"{counted(snarl['segments'], 'segment')}, {snarl['bases']:,} bp")
    if snarl.get("parent"):
        lines += field("parent", f"{snarl['parent']} (this is at depth {snarl['depth']:,})")
    if snarl["ultrabubble"]:
        return lines + field("walks", f"{walk_count(snarl)} of {length_range(snarl)}")
    if snarl.get("witness"):
        lines += field("witness", f"segment {snarl['witness']}")
    return lines + field("why", *explanation.split(" "))


def structure_lines(structures: Sequence[Mapping[str, Any]]) -> Paragraph:
    """Returns the lines from the rows of the query `structures`."""
    lines = [f"{len(structures):,} structures; `ultralca query structures` lists their carriers:"]
    for row in structures[:_MOST_STRUCTURES]:
        lead = f"  {row['structure']:>2}  {counted(row['count'], 'haplotype'):>14}  "
        lines += _wrap(lead, re.split(r"(?<=;) ", row["difference"] or f"{row['length']:,} bp"))
    return lines


def allele_paragraphs(
    found: SnarlGenotypes, haplotypes: Sequence[str], on_reference: bool
) -> Iterator[Paragraph]:
    for allele in found.alleles:
        yield _allele(allele, haplotypes, on_reference and allele.number == 0)
    if found.left_out:
        yield [f"{counted(found.left_out, 'rarer allele')} not shown; `ultralca export` has all."]
    yield from _without_one_allele(found, haplotypes)


def class_paragraphs(
    classes: Sequence[AlleleClass], found: SnarlGenotypes, haplotypes: Sequence[str]
) -> Iterator[Paragraph]:
    """Yields the paragraphs for a snarl where nearly every haplotype has its own allele."""
    for group in classes:
        title = next(iter(group.changes)) if group.copies is None else copy_count(group.copies)
        title += f"{' (reference)' if group.has_reference else ''}: "
        changes = [
            f"{len(sizes):,} {name} ({_range(sizes)})"
            if name != "REF"
            else f"{len(sizes):,} as the reference"
            for name, sizes in sorted(group.changes.items(), key=lambda item: -len(item[1]))
        ]
        yield [
            title + counted(len(group.haplotypes), "haplotype"),
            *field("alleles", *commas(changes)),
            *field("carriers", *commas([haplotypes[number] for number in group.haplotypes])),
        ]
    yield from _without_one_allele(found, haplotypes)
    yield [f"`ultralca query alleles` lists all {len(found.alleles) + found.left_out:,} alleles."]


def copy_paragraphs(
    places: Sequence[Mapping[str, Any]], total: int, haplotypes: Sequence[str]
) -> Iterator[Paragraph]:
    """Yields who has what at each place of a snarl in a repeat."""
    for place in places:
        where = position({**place, "on_reference": "allele" in place})
        lines = [f"Copy {place['copy']:,} of {total:,}: {where}"]
        carriers: dict[int, list[str]] = {}
        for haplotype, allele in zip(
            place.get("call_haplotypes", ()), place.get("call_alleles", ()), strict=True
        ):
            carriers.setdefault(allele, []).append(haplotypes[haplotype])
        for allele, names in sorted(carriers.items()):
            if allele == place["allele"]:
                lines += field(
                    f"allele {allele}", f"{counted(len(names), 'haplotype')}, with the reference"
                )
            elif allele != ENDS_INSIDE:
                lines += field(f"allele {allele}", *commas(names))
        yield lines
    if len(places) < total:
        yield [f"`ultralca query copies` lists all {total:,} copies."]


def _range(changes: Sequence[int]) -> str:
    least, most = min(changes), max(changes)
    return f"{least:+,} bp" if least == most else f"{least:+,} to {most:+,} bp"


def _without_one_allele(found: SnarlGenotypes, haplotypes: Sequence[str]) -> Iterator[Paragraph]:
    mixed = [
        line
        for haplotype, calls in list(found.mixed.items())[:_MOST_NAMES]
        for line in _wrap(f"  {haplotypes[haplotype]}: ", commas([_call(c) for c in calls]))
    ]
    if mixed:
        yield [f"No single allele: {counted(len(found.mixed), 'haplotype')}", *mixed]
    for title, numbers in (("Ending inside", found.ending), ("Not passing here", found.absent)):
        if numbers:
            names = commas([haplotypes[number] for number in numbers])
            yield [f"{title}: {counted(len(numbers), 'haplotype')}", *_wrap("  ", names)]


def segment_list(segments: Mapping[str, Segment], whole: bool) -> Paragraph:
    if not segments:
        return []
    lines = ["Segments inside" if whole else "Segments nearest the boundaries"]
    width = min(max(len(visible(name)) for name in segments), 30)
    for name, segment in sorted(segments.items(), key=lambda item: (len(item[0]), item[0])):
        head, tail = segment.head or "*", segment.tail or ""
        bases = shorten(head + tail if segment.length > len(head) else head, _LONGEST_SEQUENCE)
        lines.append(f"  {visible(name):<{width}}  {segment.length:>9,} bp  {bases}")
    return lines


def _allele(allele: Allele, haplotypes: Sequence[str], is_reference: bool) -> Paragraph:
    title = f"Allele {allele.number}{' (reference)' if is_reference else ''}: {allele.length:,} bp"
    if haplotypes:
        title += f", {counted(allele.count, 'haplotype')}"
    sequence = "(unknown)" if allele.sequence is None else allele.sequence or "(none)"
    names = [haplotypes[call.haplotype] + _times(call) for call in allele.sole_calls]
    if mixed := allele.count - len(names):
        names.append(f"{'and ' if names else ''}{mixed:,} listed under 'No single allele'")
    walk = field("walk", shorten(allele.walk, _ROOM) or "(too long to store)")
    if allele.copies is not None:
        title += f", {copy_count(allele.copies)} of the repeat"
    change = field("type", allele.change) if allele.change else []
    return [
        title,
        *change,
        *field("sequence", sequence),
        *walk,
        *field("carriers", *commas(names)),
    ]


def _call(call: Call) -> str:
    return ("ends inside" if call.allele == ENDS_INSIDE else f"allele {call.allele}") + _times(call)


def _times(call: Call) -> str:
    return f" ({call.crossings:,} times)" if call.crossings > 1 else ""


def commas(items: list[str]) -> list[str]:
    if len(items) > _MOST_NAMES:
        items = [*items[: _MOST_NAMES - 1], f"{len(items) - _MOST_NAMES:,} more", items[-1]]
    return [f"{item}," for item in items[:-1]] + items[-1:]


def field(label: str, *words: str) -> Paragraph:
    return _wrap(f"  {label}".ljust(_INDENT), words)


def _wrap(lead: str, words: Sequence[str]) -> Paragraph:
    """Unlike `textwrap`, this never breaks or alters a name."""
    lines = [lead + word for word in words[:1]]
    for word in words[1:]:
        if len(lines[-1]) + len(word) < _WIDTH:
            lines[-1] += f" {word}"
        else:
            lines.append(" " * min(len(lead), _INDENT) + word)
    return lines


def explain(snarl: dict[str, Any]) -> str:
    name, sides = snarl["id"], f"{snarl['start']} and {snarl['end']}"
    if snarl.get("reason") == "not-a-snarl":
        return (
            f"{name} is not a snarl, and so not an ultrabubble: cutting the segments at {sides} "
            "does not set apart a smallest piece of the graph that holds both sides."
        )
    size = (
        f" {counted(snarl['segments'], 'segment')} and {counted(snarl['bases'], 'base')}"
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
        walks = ("at least " if snarl["walks_saturated"] else "") + counted(snarl["walks"], "walk")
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
