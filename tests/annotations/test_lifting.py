"""Ranges and BED files on other haplotypes."""

import io

import pytest

from tests.variants.genomes import Segments, turn
from ultralca import InputError


def places(database, name, position, on=None):
    rows = database.locate(name, position, on=on)
    return [tuple(row.values())[1:] for row in rows]


@pytest.mark.parametrize(
    ("position", "on", "expected"),
    [
        ("chr6:5-30", "A#1", [("A#1#a1", 5, 30, "+", 0.9615, None)]),
        ("chr6:11-15", "A#1", [("A#1#a1", 11, 15, "+", 0.8, None)]),  # it begins on a SNP
        ("chr6:11-11", "A#1", [("A#1#a1", 11, 11, "+", 0, None)]),
        ("chr6:11-15", "B#2", [("B#2#b2", 119, 123, "-", 0.8, None)]),
        ("chr6:15-30", "B#1", [("B#1#b1", 15, 21, "+", 0.4375, None)]),  # it ends in a deletion
        ("chr6:30-40", "B#1", [(None, None, None, None, None, ">4>6")]),
        ("chr6:94-98", "B#1", [("B#1#b1", 54, 58, "+", 1, None)]),  # the second of two copies
        # Of three equal copies, the first is the inserted one, as in the decomposed VCF.
        ("chr6:94-98", "C#1", [("C#1#c1", 115, 119, "+", 1, None)]),
        ("c1:73-77", "ref", [("ref#0#chr6", n, n + 4, "+", 1, None) for n in (73, 94)]),
    ],
)
def test_a_range(database, small, position, on, expected):
    assert places(database, small, position, on) == expected


@pytest.mark.parametrize("unit_size", [500, 30_000])
def test_the_copy_is_the_aligned_one_whatever_its_rank(pinned, file, unit_size):
    """Each has two copies, but x has lost the first and gained a later one."""
    s = Segments()
    left, middle, right, last = (s.new(40_000) for _ in range(4))
    unit = [s.new(unit_size // 10) for _ in range(10)]
    paths = {"ref": [left, *unit, middle, *unit, right, last]}
    paths["x"] = [left, middle, *unit, right, *unit, last]
    paths["y"] = turn(paths["x"])
    name = pinned.run(file(s.graph(paths), ".gfa"), name=f"lifted copies {unit_size}").name
    on_x = 80_000 + unit_size // 2
    on_y = 160_001 + 2 * unit_size - on_x
    asked = f"ref:{on_x + unit_size}-{on_x + unit_size + 9}"
    assert places(pinned, name, asked, "x") == [("x", on_x, on_x + 9, "+", 1, None)]
    assert places(pinned, name, asked, "y") == [("y", on_y - 9, on_y, "-", 1, None)]
    assert [row[1] for row in places(pinned, name, f"y:{on_y - 9}-{on_y}", "ref")] == [
        on_x + unit_size
    ]


def test_a_bed_file(cli, server, small, file):
    bed = file(
        "chr6\t10\t15\tSNP\t0\t+\tnote\nchr6\t30\t40\tLOST\nchr6\t3\t3\tPOINT\nchr9\t0\t5\tFAR\n"
    )
    done = cli("lift", small, bed, "--to", "B", server=server)
    assert done.stdout.splitlines() == [
        "B#1#b1\t10\t15\tSNP\t0\t+\tnote",
        "B#2#b2\t118\t123\tSNP\t0\t-\tnote",
        "B#2#b2\t93\t103\tLOST",
        "B#1#b1\t3\t3\tPOINT",
        "B#2#b2\t130\t130\tPOINT",
    ]
    assert "Left out 1 of 4 features (FAR): 1 outside the graph" in done.stderr


def test_what_cannot_be_lifted(database, small, file):
    def lift(text, **options):
        return database.lift(small, file(text), io.BytesIO(), **{"to": "B#1", **options})

    assert lift("chr6\t14\t30\tHALF\n") == ["HALF"]
    assert lift("chr6\t14\t30\tHALF\n", min_share=0.4) == []
    with pytest.raises(InputError, match="No feature of"):
        lift("chr9\t0\t5\n")
    with pytest.raises(InputError, match="line 2: the position 'x'"):
        lift("chr6\t0\t5\nchr6\tx\t5\n")
    with pytest.raises(InputError, match="no haplotype 'Q'"):
        lift("chr6\t0\t5\n", to="Q")


def test_a_line_that_stands_twice_gives_one_place(pinned, file):
    text = "S\t1\tACGT\nW\tr\t0\tc\t0\t4\t>1\n" + "W\ts\t1\td\t0\t4\t>1\n" * 2
    name = pinned.run(file(text, ".gfa"), name="lifted twins").name
    for bed, to, lifted in (("c", "s", b"s#1#d"), ("d", "r", b"r#0#c")):
        out = io.BytesIO()
        pinned.lift(name, file(f"{bed}\t1\t3\n"), out, to=to)
        assert out.getvalue() == lifted + b"\t1\t3\n"


def test_contigs_that_only_tags_tell_of(pinned, file):
    rows = [("a", "AAAA", "chr1", 0, 0), ("b", "CC", "chr1", 4, 0), ("c", "GG", "chr1", 6, 0)]
    rows.append(("x", "TTT", "H#1#tig", 100, 1))
    text = "".join("S\t{}\t{}\tSN:Z:{}\tSO:i:{}\tSR:i:{}\n".format(*row) for row in rows)
    text += "".join(f"L\t{a}\t+\t{b}\t+\t0M\n" for a, b in ("ab", "bc", "ax", "xc"))
    name = pinned.run(file(text + "W\tS\t1\ts\t0\t9\t<c<x<a\n", ".gfa"), name="located rGFA").name
    assert places(pinned, name, "chr1:2") == [("S#1#s", 8, "-", None), ("chr1", 2, "+", None)]
    assert places(pinned, name, "tig:101") == [("H#1#tig", 101, "+", None), ("S#1#s", 5, "-", None)]
    assert places(pinned, name, "s:6-9", "chr1") == [("chr1", 1, 4, "-", 1, None)]
    with pytest.raises(InputError, match="outside the graph, which has H#1#tig:101-103"):
        pinned.locate(name, "tig:5")
    pinned.lift(name, file("chr1\t0\t4\n"), out := io.BytesIO(), to="S")
    assert out.getvalue() == b"S#1#s\t5\t9\n"
