"""A plain reading of a clean GFA file and of its paths, apart from the product's code."""

import gzip
import re
from dataclasses import dataclass, field

_COMPLEMENT = str.maketrans("ACGTacgt", "TGCAtgca")


def read_text(path):
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode()


def steps_of(walk):
    return tuple(re.findall(r"[<>][^<>]+", walk))


def turned(steps):
    return tuple("<>"[step[0] == "<"] + step[1:] for step in reversed(steps))


@dataclass
class PlainGfa:
    sequences: dict = field(default_factory=dict)
    links: set = field(default_factory=set)  # pairs of steps, in both spellings
    paths: list = field(default_factory=list)  # (name, steps)

    @classmethod
    def parse(cls, text):
        gfa, arrow = cls(), {"+": ">", "-": "<"}
        for kind, *fields in (line.split("\t") for line in text.splitlines()):
            if kind == "S":
                gfa.sequences[fields[0]] = fields[1]
            elif kind == "L":
                link = (arrow[fields[1]] + fields[0], arrow[fields[3]] + fields[2])
                gfa.links |= {link, turned(link)}
            elif kind == "P":
                steps = tuple(arrow[step[-1]] + step[:-1] for step in fields[1].split(","))
                gfa.paths.append((fields[0], steps))
            elif kind == "W":
                gfa.paths.append(("{}#{}#{}:{}-{}".format(*fields), steps_of(fields[5])))
        return gfa

    def spell(self, steps):
        parts = ((step[0], self.sequences[step[1:]]) for step in steps)
        return "".join(s if arrow == ">" else s.translate(_COMPLEMENT)[::-1] for arrow, s in parts)

    def crossings(self, ids):
        """{id: [(path name, first step's place, walk from the start to the end or None)]}

        None stands for a stretch inside the snarl that does not go through it.
        """
        found = {snarl: [] for snarl in ids}
        entries, exits = {}, {}
        for snarl in ids:
            for first, last in (steps_of(snarl), turned(steps_of(snarl))):
                entries[first], exits[last] = snarl, snarl
        for name, steps in self.paths:
            opened = {}
            for at in range(1, len(steps) + 1):
                if at == len(steps) or steps[at - 1 : at + 1] not in self.links:
                    for snarl, begin in opened.items():
                        found[snarl].append((name, begin, None))
                    opened = {}
                    continue
                if steps[at - 1] in entries:
                    opened[entries[steps[at - 1]]] = at - 1
                if (snarl := exits.get(steps[at])) is not None:
                    begin = opened.pop(snarl, None)
                    turns_back = begin is not None and turned([steps[begin]])[0] == steps[at]
                    walk = None if begin is None or turns_back else steps[begin : at + 1]
                    if walk and walk[0] != steps_of(snarl)[0]:
                        walk = turned(walk)
                    found[snarl].append((name, begin, walk))
        return found


def haplotype_of(path_name):
    name = re.sub(r":\d+-\d+$", "", path_name)
    sample, *rest = name.split("#")
    return f"{sample}#{rest[0]}" if len(rest) > 1 else sample


def records_of(text):
    """A file's lines, in no order."""
    return sorted(line.rstrip() for line in text.splitlines() if line.strip())
