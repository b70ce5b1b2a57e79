"""Where the right variants are known, they are found."""

from pathlib import Path

import pytest

from tests.variants.genomes import Segments, simulate, turn
from tests.variants.reading import briefly, found_in, read, rebuilt, written
from ultralca import Selection

CASES = sorted((Path(__file__).parent / "cases").glob("*.gfa"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_cases(cli, case):
    records = read(cli("find", case, "--format", "vcf", "--decompose").stdout)
    lines = [
        " ".join([r.info["TYPE"], r.info.get("SVLEN", "1").lstrip("-"), *r.carriers])
        for r in records
    ]
    assert lines == case.with_suffix(".variants").read_text().splitlines()


def test_simulated_genomes(variants):
    for seed in range(80):
        text, expected = simulate(seed)
        records = variants(text)
        found = {(r.begin, r.ref, r.alt, r.info["TYPE"]): r.carriers for r in records}
        assert found == expected, seed
        assert {call for r in records for call in r.calls.values()} <= {"0", "1"}, seed


def test_snps_that_swap_copies_are_snps(variants):
    s = Segments()
    a, x, y, b = (s.new(size) for size in (500, 200, 200, 500))
    one, other = s.snp()
    paths = {"ref": [a, x, one, y, x, other, y, b], "swap": [a, x, other, y, x, one, y, b]}
    assert briefly(variants(s.graph(paths))) == [("SNP", 1, 1, "1")] * 2


def test_a_change_of_copy_number_is_not_cut_into_a_mosaic(variants):
    s = Segments()
    a, x, y, b = (s.new(1000) for _ in range(4))
    marks = [s.of(base) for base in "ACGT"]
    copies = [[x, mark, y] for mark in marks]
    paths = {"ref": [a, *(step for copy in copies for step in copy), b]}
    paths["two"] = [a, *copies[0], *copies[2], b]
    assert sorted(briefly(variants(s.graph(paths)))) == [("DEL", 4002, 0, "1"), ("SNP", 1, 1, "1")]


def test_a_short_unit_that_is_lost_four_times_is_one_deletion(variants):
    s = Segments()
    a, unit, b = s.new(500), s.new(30), s.new(500)
    paths = {"ref": [a, *[unit] * 40, b], "short": [a, *[unit] * 36, b]}
    paths["backward"] = turn(paths["short"])
    (record,) = variants(s.graph(paths))
    assert (record.begin, record.info["SVLEN"], record.carriers) == (
        500,
        "-120",
        ["backward", "short"],
    )


def test_an_array_of_ten_thousand_copies(variants):
    s = Segments()
    a, x, y, b = (s.new(size) for size in (500, 20, 20, 500))
    usual, rare = s.snp()
    paths = {"ref": [a, *[x, usual, y] * 10_000, b], "more": [a, *[x, usual, y] * 13_000, b]}
    paths["snp"] = list(paths["ref"])
    paths["snp"][2 + 3 * 7_000] = rare
    more, snp = variants(s.graph(paths))
    assert (more.begin, more.info["SVLEN"], more.carriers) == (500, "123000", ["more"])
    assert "TANDEM" in more.info
    assert (snp.begin, snp.info["TYPE"], snp.carriers) == (520 + 41 * 7_000, "SNP", ["snp"])


def test_an_inversion_that_outweighs_its_flanks(variants):
    s = Segments()
    a, middle, b = s.new(20), s.new(5000), s.new(20)
    paths = {"ref": [a, middle, b], "one": [a, f"-{middle}", b], "two": [f"-{b}", middle, f"-{a}"]}
    (record,) = variants(s.graph(paths))
    assert (record.info["SVTYPE"], record.info["SVLEN"]) == ("INV", "5000")
    assert record.carriers == ["one", "two"]


def test_a_path_on_two_contigs(variants):
    s = Segments()
    a, b, c, d = (s.new(300) for _ in range(4))
    (old, new), (first, second) = s.snp(), s.snp()
    paths = {"ref#1#one": [a, old, b], "ref#1#two": [c, first, d]}
    paths["fused#1#c"] = [a, new, b, *turn([c, second, d])]
    assert [(r.contig, r.begin, r.carriers) for r in variants(s.graph(paths))] == [
        ("ref#1#one", 300, ["fused"]),
        ("ref#1#two", 300, ["fused"]),
    ]


def test_a_stray_segment_does_not_delete_the_next_contig(variants):
    s = Segments()
    a, b, c, stray, d = (s.new(size) for size in (3000, 2000, 2000, 100, 500))
    old, new = s.snp()
    paths = {"ref#1#c": [a, b, old, c, stray, d], "x#1#1": [a, stray], "x#1#2": [b, new, c]}
    assert briefly(variants(s.graph(paths))) == [("SNP", 1, 1, "1")]


def test_a_contig_that_ends_in_a_mobile_element_deletes_nothing(variants):
    s = Segments()
    a, b, c, d, element = (s.new(size) for size in (9000, 9000, 9000, 9000, 1000))
    assert not variants(s.graph({"ref": [a, b, element, c, element, d], "x": [a, element]}))


def test_a_piece_within_a_repeat_gets_no_call(variants):
    s = Segments()
    a, x, y, b = (s.new(300) for _ in range(4))
    old, new = s.snp()
    paths = {"ref": [a, x, old, y, x, old, y, b], "piece": [x, new, y]}
    paths["whole"] = [a, x, new, y, x, old, y, b]
    assert briefly(variants(s.graph(paths))) == [("SNP", 1, 1, ".1")]


def test_genotypes(variants):
    s = Segments()
    a, b, c, d, added = (s.of(s[s.new(99)] + last) for last in "GTCAG")
    old, new, third = (s.of(base) for base in "ACG")
    paths = {
        "ref": [a, b, old, c, d],
        "1 deleted": [a, d],
        "2 snp": [a, b, new, c, d],
        "3 other base": [a, b, third, c, d],
        "4 half": [c, added, d],
        "5 lacks the base": [a, b, c, d],
    }
    text = s.graph({name.replace(" ", "_"): steps for name, steps in paths.items()})
    assert briefly(variants(text)) == [
        ("DEL", 201, 0, "100.0"),
        ("DEL", 1, 0, ".00.1"),
        ("SNP", 1, 1, ".10.."),
        ("SNP", 1, 1, ".01.."),
        ("INS", 0, 100, "00010"),
    ]


def test_walks_that_spell_the_same_are_one_record_or_none(variants):
    s = Segments()
    a, b = s.new(50), s.new(50)
    paths = {"ref": [a, s.of("AC"), b], "same": [a, s.of("a"), s.of("C"), b]}
    paths |= {"x": [a, s.of("GG"), b], "y": [a, s.of("G"), s.of("G"), b]}
    assert briefly(variants(s.graph(paths))) == [("SNP", 1, 1, "011")] * 2


def test_links_that_overlap(variants):
    lines = ["S 1 AACCGT", "S 2 GTAGT", "S 3 GTCCGT", "S 4 GTTTAA"]
    lines += [f"L {a} + {b} + 2M" for a, b in ("12", "24", "13", "34", "14")]
    lines += ["P ref 1+,2+,4+ *", "P longer 1+,3+,4+ *", "P none 4-,1- *"]
    reference = "AACCGTAGTTTAA"
    records = variants("\n".join(lines).replace(" ", "\t") + "\n")
    spelled = {
        sample: rebuilt(reference, [r for r in records if sample in r.carriers], 0, len(reference))
        for sample in ("longer", "none")
    }
    assert spelled == {"longer": "AACCGTCCGTTTAA", "none": "AACCGTTTAA"}


def test_the_innermost_snarl_is_named(variants):
    records = variants((CASES[0].parent / "mobile-element.gfa").read_text())
    assert [r.info["PS"] for r in records] == [">1>7", ">2>5", ">1>7", ">1>7"]
    records = variants((CASES[0].parent / "plastome-flip.gfa").read_text())
    assert [r.info.get("PS") for r in records] == [">1>4", None]


@pytest.mark.parametrize(
    ("selection", "kept"),
    [
        (Selection(allele_types=["INS"]), [70, 341]),
        (Selection(allele_types=["DEL", "SNP"]), [140, 211]),
        (Selection(kinds=["structural"]), [70, 211, 341]),
        (Selection(kinds=["SNP", "indel"]), [140]),
        (Selection(min_length=60), [70, 211, 341]),
        (Selection(min_length=61), []),
        (Selection(max_allele_length=60), [140]),
        (Selection(samples=["b"]), [211, 341]),
        (Selection(region="c:141-250"), [140, 211]),
    ],
)
def test_filters(variants, selection, kept):
    text = (CASES[0].parent / "mobile-element.gfa").read_text()
    assert [record.begin for record in variants(text, selection)] == kept


def test_the_closing_message_counts_the_unaligned_bases(cli):
    s = Segments()
    a, b, own = s.new(100), s.new(100), s.new(1234)
    text = s.graph({"ref": [a, b], "x": [a, b, own]})
    said = cli("find", "-", "--format", "vcf", "--decompose", input=text).stderr
    assert "Some variation may be missing" in said
    assert "1,234 bases of the samples could not be aligned" in said


@pytest.mark.parametrize(
    ("overhang", "sequel"),
    [(0, ""), (1, " 1 base of the samples could not be aligned to the reference.")],
)
def test_it_raises_no_alarm_over_a_few_bases(cli, overhang, sequel):
    s = Segments()
    a, b = s.new(100), s.new(100)
    text = s.graph({"ref": [a, b], "x": [a, b, *[s.new(1) for _ in range(overhang)]]})
    said = cli("find", "-", "--format", "vcf", "--decompose", input=text).stderr
    assert said.splitlines()[-1] == f"Wrote 0 records.{sequel}"


@pytest.mark.parametrize("batch_bytes", [1, 1 << 22])
def test_similar_variants_are_merged(variants, monkeypatch, batch_bytes):
    monkeypatch.setattr("ultralca.variation.tables.variant_batches.BATCH_BYTES", batch_bytes)
    s = Segments()
    a, b, c, x, y, unrelated = (s.new(size) for size in (200, 10, 200, 150, 150, 301))
    old, new = s.snp()
    paths = {"ref": [a, b, c], "p": [a, x, old, y, b, c], "q": [a, x, old, y, b, c]}
    paths |= {"r": [a, b, x, new, y, c], "s": [a, unrelated, b, c]}
    assert len(variants(s.graph(paths))) == 3
    merged = {r.alt: r.carriers for r in variants(s.graph(paths), merge_similar=True)}
    assert merged == {s.spell([x, old, y]): ["p", "q", "r"], s[unrelated]: ["s"]}
    assert len(variants(s.graph(paths), merge_similar=True, structure_size=5)) == 3


def test_an_insertion_is_not_the_snp_that_ends_where_it_is(variants):
    s = Segments()
    a, b, old, new, added = s.new(50), s.new(50), s.of("A"), s.of("G"), s.of("G")
    paths = {"ref": [a, old, b], "longer": [a, old, added, b], "snp": [a, new, b]}
    assert briefly(variants(s.graph(paths))) == [("SNP", 1, 1, "01"), ("INS", 0, 1, "10")]


def test_a_lost_element_and_a_gained_copy_are_two_variants(tmp_path):
    s = Segments()
    a, x, element, y, b = (s.new(size) for size in (5000, 3000, 6000, 20_000, 5000))
    short = [x, s.new(14), y]
    paths = {"ref": [a, x, element, y, x, element, y, b]}
    paths["three"] = [a, x, element, y, *short, *short, b]
    for reference, changes in (("ref", [-5986, 23_014]), ("three", [5986, -23_014])):
        records = read(written(found_in(s.graph(paths), tmp_path, reference=reference)))
        assert [int(record.info["SVLEN"]) for record in records] == changes
