"""Graphs whose answers are known from how they are built."""

from itertools import pairwise

# Along the reference, with 0-based intervals between the boundary segments:
#   >1>4    [4, 5)    a SNP: 2 or 3
#   >4>9    [7, 10)   a deletion of 5..8, which hold >5>8 at [8, 9): 6 or 7
#   >9>11   [13, 16)  an inversion of 10, so no ultrabubble
#   >11>13  [18, 18)  an insertion of 12
SEQUENCES = ["AAAA", "C", "G", "TT", "A", "C", "GG", "T", "CCC", "ACG", "AA", "T" * 60, "GG"]
PATHS = {
    "ref#0#chr1": "1+,2+,4+,5+,6+,8+,9+,10+,11+,13+",
    "A#1#a": "1+,3+,4+,9+,10+,11+,12+,13+",
    "A#2#a": "1+,2+,4+,5+,7+,8+,9+,10-,11+,13+",
    "B#1#a": "1+,2+,4+",
    "B#1#b": "1+,3+,4+,5+,6+",  # a second allele of >1>4, and an end inside >4>9
    "B#2#a": "11+,13+",
    "C#1#a": "1+,2+,4+",
    "C#1#b": "4-,2-,1-",  # the same allele again, backwards
}


def gfa(sequences, paths):
    """A graph with just the links that its paths take forwards."""
    steps = (pairwise(walk.split(",")) for walk in paths.values())
    links = dict.fromkeys(link for pairs in steps for link in pairs)
    lines = [f"S\t{name}\t{bases}" for name, bases in sequences.items()]
    lines += [
        f"L\t{a[:-1]}\t{a[-1]}\t{b[:-1]}\t{b[-1]}\t0M" for a, b in links if a[-1] + b[-1] != "--"
    ]
    lines += [f"P\t{name}\t{walk}\t*" for name, walk in paths.items()]
    return "\n".join(lines) + "\n"


def forwards(names):
    return ",".join(f"{name}+" for name in names)


SMALL = gfa(dict(enumerate(SEQUENCES, 1)), PATHS)

# The same reference under the same names, with the SNP of SMALL and another at [6, 7).
OTHER = gfa(
    {"1": "AAAA", "2": "C", "3": "G", "4": "T", "5": "T", "6": "A", "7": "ACTCCCACGAAGG"},
    {"ref#0#chr1": forwards("12457"), "Z#1#a": forwards("13467")},
)

SIZE = 1500
LENGTHS = [(1, 16, 17, 256, 257, 2, 3)[site % 7] for site in range(SIZE)]


def large():
    """On `wide`, >s>t holds a chain of SIZE bubbles >ai>a(i+1), with bi of LENGTHS[i] bases or ci.

    On `deep`, >xi>yi holds >x(i+1)>y(i+1), SIZE deep.
    """
    sites = range(SIZE)

    def through(allele):
        return ["s", *(name for i in sites for name in (f"a{i}", f"{allele}{i}")), f"a{SIZE}", "t"]

    nest = [*(f"x{i}" for i in sites), *(f"y{i}" for i in reversed(sites))]
    sequences = dict.fromkeys([*through("b"), *through("c"), *nest], "A")
    sequences |= {f"b{i}": "C" * LENGTHS[i] for i in sites}
    paths = {"ref#0#wide": through("b"), "ref#0#deep": nest, "A#1#a": through("c"), "B#1#a": "st"}
    shortcuts = "".join(f"L\tx{i}\t+\ty{i}\t+\t0M\n" for i in range(SIZE - 1))
    return gfa(sequences, {name: forwards(walk) for name, walk in paths.items()}) + shortcuts


def store(database, folder, name, text):
    (folder / "graph.gfa").write_text(text, encoding="utf-8")
    database.run(folder / "graph.gfa", name=name, reference="ref")
    return name
