"""Slow, plain answers from the text of a GFA file, with none of the project's code."""

import gzip
import re
from collections import Counter
from itertools import combinations, product


class PlainGraph:
    """Of P lines named `haplotype#contig`, with or without a range."""

    def __init__(self, path):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as lines:
            rows = [line.rstrip("\n").split("\t") for line in lines]
        self.lengths = {row[1]: len(row[2]) for row in rows if row[0] == "S"}
        self.steps = {}  # by contig: segment, strand, and the 1-based first and last base
        for _, name, walk, *_ in (row for row in rows if row[0] == "P"):
            contig, start = re.fullmatch(r"(.*?)(?::(\d+)-\d+)?", name).groups()
            at = int(start or 0)
            for step in walk.split(","):
                size = self.lengths[step[:-1]]
                self.steps.setdefault(contig, []).append((step[:-1], step[-1], at + 1, at + size))
                at += size

    def copies(self, contig, first, last):
        """By haplotype, the upper median over the range's bases."""
        bases = {
            segment: min(end, last) - max(begin, first) + 1
            for segment, _, begin, end in self.steps[contig]
            if begin <= last and end >= first
        }
        visits = {}
        for name, steps in self.steps.items():
            visits.setdefault(haplotype_of(name), Counter()).update(step[0] for step in steps)
        return {
            name: sorted(own[s] for s, n in bases.items() for _ in range(n))[
                sum(bases.values()) // 2
            ]
            for name, own in visits.items()
        }

    def places(self, contig, position):
        ((segment, strand, begin, _),) = (s for s in self.steps[contig] if s[2] <= position <= s[3])
        offset = position - begin
        return {
            (name, first + offset, "+") if way == strand else (name, last - offset, "-")
            for name, steps in self.steps.items()
            for other, way, first, last in steps
            if other == segment
        }


def haplotype_of(contig):
    return contig.rpartition("#")[0]


def hudson(ours, theirs):
    """By comparing every pair. None where it is not defined."""

    def differing(pairs):
        pairs = list(pairs)
        return sum(a != b for a, b in pairs) / len(pairs)

    if min(len(ours), len(theirs)) < 2 or not (between := differing(product(ours, theirs))):
        return None
    return 1 - (differing(combinations(ours, 2)) + differing(combinations(theirs, 2))) / 2 / between
