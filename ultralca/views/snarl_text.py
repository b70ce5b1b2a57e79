"""One snarl as text for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ultralca.views.alleles import Allele, Genotypes
from ultralca.views.model import ENDS_INSIDE, Call, Segment
from ultralca.views.phrases import (
    counted,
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
_LONGEST_SEQUENCE = 60

Paragraph = list[str]


def as_text(paragraphs: Sequence[Paragraph]) -> str:
    return "\n\n".join("\n".join(map(visible, lines)) for lines in paragraphs if lines)


def heading(snarl: Mapping[str, Any], explanation: str) -> Paragraph:
    lines = [f"{snarl['id']}  {verdict(snarl)}", *_field("position", position(snarl) or "none")]
    if "segments" in snarl:
        lines += _field("inside", f"{counted(snarl['segments'], 'segment')}, {snarl['bases']:,} bp")
    if snarl.get("parent"):
        lines += _field("parent", f"{snarl['parent']} (this is at depth {snarl['depth']:,})")
    if snarl["ultrabubble"]:
        return lines + _field("walks", f"{walk_count(snarl)} of {length_range(snarl)}")
    if snarl.get("witness"):
        lines += _field("witness", f"segment {snarl['witness']}")
    return lines + _field("why", *explanation.split(" "))


def allele_paragraphs(
    found: Genotypes, haplotypes: Sequence[str], on_reference: bool
) -> Iterator[Paragraph]:
    for allele in found.alleles:
        yield _allele(allele, haplotypes, on_reference and allele.number == 0)
    if found.left_out:
        yield [f"{counted(found.left_out, 'rarer allele')} not shown; `ultralca export` has all."]
    mixed = [
        line
        for haplotype, calls in list(found.mixed.items())[:_MOST_NAMES]
        for line in _wrap(f"  {haplotypes[haplotype]}: ", _commas([_call(c) for c in calls]))
    ]
    if mixed:
        yield [f"No single allele: {counted(len(found.mixed), 'haplotype')}", *mixed]
    for title, numbers in (("Ending inside", found.ending), ("Not passing here", found.absent)):
        if numbers:
            names = _commas([haplotypes[number] for number in numbers])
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
    walk = _field("walk", shorten(allele.walk, _ROOM))
    return [title, *_field("sequence", sequence), *walk, *_field("carriers", *_commas(names))]


def _call(call: Call) -> str:
    return ("ends inside" if call.allele == ENDS_INSIDE else f"allele {call.allele}") + _times(call)


def _times(call: Call) -> str:
    return f" ({call.crossings:,} times)" if call.crossings > 1 else ""


def _commas(items: list[str]) -> list[str]:
    if len(items) > _MOST_NAMES:
        items = [*items[: _MOST_NAMES - 1], f"{len(items) - _MOST_NAMES:,} more", items[-1]]
    return [f"{item}," for item in items[:-1]] + items[-1:]


def _field(label: str, *words: str) -> Paragraph:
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
