"""Reads the stored walk of an allele, and spells as much of it as is shown."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

from ultralca.views.model import Link, Side, SnarlSource, Variation, link, reverse_complement

Token = Side | int
"""A step, or the allele that the child bubble between two steps takes."""

_MOST_STEPS = 200  # to spell one end of an allele
_MOST_DEPTH = 50
_PLAIN_OVERLAP = re.compile(r"\*?|([0-9]+)[M=]")


class WalkReader:
    """A name may itself hold `>` or `[1]`, so the names read so far are tried first."""

    def __init__(self, source: SnarlSource) -> None:
        self._source = source
        odd = sorted(filter(re.compile(r"[<>\[]").search, source.segments), key=len, reverse=True)
        names = "|".join([*map(re.escape, odd), "[^<>]+?"])
        self._step = re.compile(rf"([<>])({names})(?:\[([0-9]+)\](?=[<>])|(?=[<>])|\Z)")

    def tokens(self, walk: str) -> Iterator[Token]:
        for found in self._step.finditer(walk):
            yield Side(found[2], found[1] == ">")
            if found[3]:
                yield int(found[3])

    def links(self, walk: str) -> Iterator[Link]:
        """Yields a walk's links, without those of the children that the walk only refers to."""
        for one, other in pairwise(self.tokens(walk)):
            if isinstance(one, Side) and isinstance(other, Side):
                yield link(one, other.other)

    def first_bases(self, variation: Variation, allele: int, count: int) -> str | None:
        """Returns an allele's first bases, or None where they are not known, as for a sequence of
        `*`.
        """
        return self._spell(self._steps(variation.walks[allele], True, 0), count)

    def last_bases(self, variation: Variation, allele: int, count: int) -> str | None:
        bases = self._spell(self._steps(variation.walks[allele], False, 0), count)
        return bases and reverse_complement(bases)

    def _steps(self, walk: str, forward: bool, depth: int) -> Iterator[Side | None]:
        """Yields the steps with children expanded, and None for a stretch that could not be."""
        tokens = list(self.tokens(walk))
        if not forward:
            tokens = [token.other if isinstance(token, Side) else token for token in tokens[::-1]]
        for at, token in enumerate(tokens):
            if isinstance(token, Side):
                yield token
            else:
                yield from self._child_steps(tokens[at - 1], token, tokens[at + 1], depth + 1)

    def _child_steps(
        self, before: Token, allele: int, after: Token, depth: int
    ) -> Iterator[Side | None]:
        assert isinstance(before, Side) and isinstance(after, Side)
        child = self._source.variation(before, after.other) if depth < _MOST_DEPTH else None
        if child is None or allele >= len(child.walks):
            yield None
            return
        steps = self._steps(child.walks[allele], child.start == before, depth)
        # Pairing each step with the next drops the last, which the parent has, like the first.
        yield from (step for step, _ in pairwise(islice(steps, 1, None)))

    def _spell(self, steps: Iterator[Side | None], count: int) -> str | None:
        bases = ""
        for before, step in pairwise(self._fetched(islice(steps, _MOST_STEPS))):
            if before is None or step is None:
                return None
            if (more := self._added(before, step, count - len(bases))) is None:
                return None
            if len(bases := bases + more) == count:
                return bases
        return None

    def _fetched(self, steps: Iterator[Side | None]) -> Iterable[Side | None]:
        """Returns the same steps, whose segments are fetched a few at a time."""

        def some() -> list[Side | None]:
            batch = list(islice(steps, 16))
            self._source.fetch(step.segment for step in batch if step)
            return batch

        return chain.from_iterable(iter(some, []))

    def _added(self, before: Side, step: Side, most: int) -> str | None:
        """Returns the bases that a step adds, after those that it shares with the step before."""
        previous, segment = map(self._source.segments.get, (before.segment, step.segment))
        if previous is None or segment is None:
            return None
        cigar = segment.links[not step.right].get(before)
        if cigar is None:
            cigar = previous.links[before.right].get(step.other)
        if cigar is None or not (overlap := _PLAIN_OVERLAP.fullmatch(cigar)):
            return None
        shared = int(overlap[1] or 0)
        wanted = min(most, segment.length - shared)
        bases = segment.opening(step.right)[shared : shared + wanted]
        return bases if len(bases) == wanted else None
