"""What a user adds to the finding of events. This module loads no numba."""

from typing import NamedTuple

from ultralca.variation.vocabulary import STRUCTURAL_LENGTH


class GivenRepeat(NamedTuple):
    """A line of a catalogue of repeats."""

    contig: str  # a full or a short name
    begin: int  # 0-based and half-open
    end: int
    name: str  # empty if it has none
    motifs: str  # with commas between; empty if they are to be found


class Element(NamedTuple):
    """A family of mobile elements."""

    name: str
    bases: str


class EventRules(NamedTuple):
    size: int = STRUCTURAL_LENGTH  # the least difference that tells two events apart
    repeats: tuple[GivenRepeat, ...] = ()
    elements: tuple[Element, ...] = ()

    def or_else(self, other: "EventRules") -> "EventRules":
        """Returns these rules, with the other's repeats and elements where they have none."""
        return EventRules(self.size, self.repeats or other.repeats, self.elements or other.elements)
