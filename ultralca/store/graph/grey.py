"""L lines as GREY relationships, and back. A link with nothing to add has no property."""

from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Flags, Int32, Int64, Integers, nones
from ultralca.arrays.name_index import same_texts
from ultralca.arrays.texts import Texts
from ultralca.graph.adjacency import find_links
from ultralca.graph.pangenome import LinkText, Pangenome
from ultralca.store.access.connection import Row

_BLUNT_SPELLINGS = ("0M", "*", "")
_SAME, _OTHER = "=", "~"  # how a repeat is spelled, beside the first line of its link


@dataclass(frozen=True, eq=False)
class GreyEdges:
    """One row a distinct link."""

    ends: Int32  # (m, 2): source and target side
    detailed: Flags  # has properties
    default_overlap: str
    _described: Int64  # the rows that are detailed; the next three are of those alone
    _lines: Int64
    _reversed: Flags
    _text: LinkText
    _repeats: dict[int, list[str]]  # by the link's first line

    @classmethod
    def of(cls, graph: Pangenome) -> "GreyEdges":
        text, first_line = graph.link_text(), _first_lines(graph)
        is_first = first_line == np.arange(len(first_line), dtype=np.int32)
        lines, repeats = np.flatnonzero(is_first), _repeats(graph, text, first_line, ~is_first)
        ends = graph.links[lines]
        reverse = (ends[:, 0] & 1) < (ends[:, 1] & 1)
        ends[reverse] = ends[reverse, ::-1]
        default = text.overlaps[0] if len(lines) and text.overlaps[0] in _BLUNT_SPELLINGS else "0M"
        usual = Texts.of([default]).take(np.zeros(len(first_line), np.int8))
        detailed = ~same_texts(text.overlaps, usual) | (text.tags.sizes > 0)
        detailed[list(repeats)] = True
        described = np.flatnonzero(detailed := detailed[lines] | reverse)
        lines = lines[described]
        kept = LinkText(text.overlaps.take(lines), text.tags.take(lines))
        return cls(ends, detailed, default, described, lines, reverse[described], kept, repeats)

    def details(self, rows: Integers) -> list[Row]:
        at, text = np.searchsorted(self._described, rows[self.detailed[rows]]), self._text
        overlaps, tags = text.overlaps.take(at).to_list(), text.tags.take(at).to_list()
        found = (
            {
                "overlap": None if overlap == self.default_overlap else overlap,
                "tags": tag or None,
                "reversed": reverse or None,
                "repeats": self._repeats.get(line),
            }
            for line, overlap, tag, reverse in zip(
                self._lines[at].tolist(), overlaps, tags, self._reversed[at].tolist(), strict=True
            )
        )
        return [next(found) if detailed else {} for detailed in self.detailed[rows].tolist()]


def _first_lines(graph: Pangenome) -> Int32:
    """Returns, for each L line, the first that gives the same link."""
    one, other = graph.links[:, 0], graph.links[:, 1]
    places = find_links(graph.adjacency, np.minimum(one, other), np.maximum(one, other))
    first = np.full(len(graph.adjacency.neighbours), len(places), np.int32)
    np.minimum.at(first, places, np.arange(len(places), dtype=np.int32))
    return first[places]


def _repeats(
    graph: Pangenome, text: LinkText, first_line: Int32, repeated: Flags
) -> dict[int, list[str]]:
    firsts = first_line[repeated]
    same = graph.links[repeated, 0] == graph.links[firsts, 0]
    overlaps, tags = text.overlaps.take(repeated).to_list(), text.tags.take(repeated).to_list()
    repeats: dict[int, list[str]] = {}
    for first, alike, overlap, tag in zip(firsts.tolist(), same, overlaps, tags, strict=True):
        repeats.setdefault(first, []).append(f"{_SAME if alike else _OTHER}{overlap}\t{tag}")
    return repeats


@dataclass(frozen=True, eq=False)
class LinkLines:
    """The L lines of some GREY relationships. Only the lines `described` have text of their own."""

    ends: Int64  # (m, 2)
    described: Int64
    text: LinkText

    @classmethod
    def of(cls, ends: Int64, details: dict[int, Row], default_overlap: str) -> "LinkLines":
        """`details` has the rows with properties. Repeats come after the first lines of all."""
        rows = list(details)
        turned = [row for row in rows if details[row].get("reversed")]
        ends[turned] = ends[turned, ::-1]
        overlaps = [str(details[row].get("overlap", default_overlap)) for row in rows]
        tags = [str(details[row].get("tags", "")) for row in rows]
        repeated = []
        for row in rows:
            for repeat in details[row].get("repeats", ()):
                repeated.append(ends[row] if repeat.startswith(_SAME) else ends[row, ::-1])
                overlap, _, tag = repeat[1:].partition("\t")
                overlaps.append(overlap)
                tags.append(tag)
        described = np.array([*rows, *range(len(ends), len(ends) + len(repeated))], np.int64)
        ends = np.concatenate((ends, np.array(repeated, np.int64).reshape(-1, 2)))
        return cls(ends, described, LinkText(Texts.of(overlaps), Texts.of(tags)))


def spread_text(pages: list[LinkLines], default_overlap: str) -> tuple[LinkText, Int32]:
    """Returns the pages' text, and for each of their lines its row there.

    The last row is the default.
    """
    overlaps = Texts.stack([*(page.text.overlaps for page in pages), Texts.of([default_overlap])])
    tags = Texts.stack([*(page.text.tags for page in pages), Texts.of([""])])
    rows, line, row = nones(sum(len(page.ends) for page in pages)), 0, 0
    for page in pages:
        rows[line + page.described] = row + np.arange(len(page.described))
        line, row = line + len(page.ends), row + len(page.described)
    rows[rows == NONE] = row
    return LinkText(overlaps, tags), rows
