"""Graphs whose answers are plain from the way they are built."""

import gzip
import re
from itertools import pairwise


def gfa(segments, walks=(), paths=None, overlap="0M"):
    """Walks and paths are lists of steps such as `a+`, or the same with spaces between."""
    paths = {name: _steps(path) for name, path in (paths or {}).items()}
    links = dict.fromkeys(p for w in (*map(_steps, walks), *paths.values()) for p in pairwise(w))
    lines = [f"S\t{name}\t{bases}" for name, bases in segments.items()]
    lines += (f"L\t{a[:-1]}\t{a[-1]}\t{b[:-1]}\t{b[-1]}\t{overlap}" for a, b in links)
    lines += (f"P\t{name}\t{','.join(path)}\t*" for name, path in paths.items())
    return "\n".join(lines) + "\n"


def _steps(walk):
    return walk.split() if isinstance(walk, str) else walk


def plain(*walks):
    """One base for each segment that the walks name."""
    return gfa({step[:-1]: "A" for walk in walks for step in _steps(walk)}, walks)


def reverse_complement(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


NESTED = gfa(
    {"a": "ACGTA", "b": "GG", "c": "T", "d": "C", "e": "AAC", "f": "CCCT", "g": "TTG", "u": "GA"},
    ["a+ u+ g+"],
    {
        "ref#1#chr1:100-114": "a+ b+ c+ e+ g+",
        "same#1#x": "a+ b+ c+ e+ g+",
        "snp#1#x": "a+ b+ d+ e+ g+",
        "backward#1#x": "g- f+ a-",
        "both#1#x": "a+ b+ d+ e+ g+",
        "both#1#y": "a+ f- g+",
        "twice#1#x": "a+ f- g+",
        "twice#1#y": "a+ f- g+",
        "stops#1#x": "a+ b+ c+ e+",
        "away#1#x": "g+",
    },
)


def onion(depth):
    """Bubble k lies between `l{k}` and `r{k}`, and either skips or holds bubble k + 1."""
    inward = [f"l{k}+" for k in range(depth)] + [f"r{k}+" for k in reversed(range(depth))]
    segments = {step[:-1]: "ACGT"[number * number % 7 % 4] for number, step in enumerate(inward)}
    skips = [f"l{k}+ r{k}+" for k in range(depth)]
    return gfa(segments, skips, {"deep": inward, "skip": skips[0]}), "".join(segments.values())


def tangle(size):
    """A ladder with no nested snarl, and a tip in its middle."""
    rails = [["s+", *(f"{rail}{k}+" for k in range(size // 2)), "t+"] for rail in "ab"]
    rungs = [f"{x}{k}+ {y}{k + 1}+" for k in range(size // 2 - 1) for x, y in ("ab", "ba")]
    ends = [[f"{end}{k}+" for k in range(3)] for end in "pq"]
    return plain([*ends[0], "s+"], *rails, *rungs, ["t+", *ends[1]], f"a{size // 4}+ tip+", "s+ t+")


def snps(count, contigs=1):
    """On each contig, `count` SNPs, ten bases apart from base 9 on."""
    segments, paths = {}, {}
    for contig in range(contigs):
        for k in range(count + 1):
            segments[f"{contig}m{k}"] = "ACGTACGTA"
            segments |= {f"{contig}r{k}": "A", f"{contig}v{k}": "C"} if k < count else {}
        for sample, allele in (("ref", "r"), ("alt", "v")):
            steps = [f"{contig}{part}{k}+" for k in range(count + 1) for part in ("m", allele)]
            paths[f"{sample}#1#chr{contig}"] = steps[:-1]
    return "H\tRS:Z:ref\n" + gfa(segments, (), paths)


def read_paths(text):
    """Sequences by name, and each P or W line's haplotype and steps, such as `>a`."""
    rows, paths = [line.split("\t") for line in text.splitlines()], []
    for row in rows:
        if row[0] == "W":
            paths.append((f"{row[1]}#{row[2]}", re.findall("[<>][^<>]+", row[6])))
        elif row[0] == "P":
            steps = ["<>"[step[-1] == "+"] + step[:-1] for step in row[2].split(",")]
            paths.append(("#".join(row[1].split("#")[:2]), steps))
    return {row[1]: row[2] for row in rows if row[0] == "S"}, paths


def crossings(paths, id):
    """Each haplotype's steps from a bubble's start to its end, whichever way its path runs."""
    first, last = re.findall("[<>][^<>]+", id)
    for haplotype, steps in paths:
        for walk in (steps, ["<>"[step[0] == "<"] + step[1:] for step in reversed(steps)]):
            for at in (at for at, step in enumerate(walk) if step == first):
                if last in walk[at:]:
                    yield haplotype, walk[at : walk.index(last, at) + 1]


def spell(bases, step):
    return bases[step[1:]] if step[0] == ">" else reverse_complement(bases[step[1:]])


def text_of(path):
    return (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()
