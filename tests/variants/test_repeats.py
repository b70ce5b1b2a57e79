"""A tandem repeat is one locus with a unit, and each haplotype has a length there."""

import pytest

import ultralca
from tests.data import needs_public
from tests.formats.vcf.reading import bcftools, needs_bcftools, plain
from tests.plain_gfa import PlainGfa, read_text
from tests.variants.genomes import Segments, reverse_complement
from tests.variants.reading import found_in, read, read_repeats, written, written_repeats
from tests.variants.test_by_bases import CASES, random_bases, with_snps
from tests.variants.test_events import GRAPHS, catalogue, public
from ultralca import InputError, Selection

LEFT, RIGHT, UNIT, FOREIGN = random_bases(299, 301, 60, 400)
LEFT += "T"


@pytest.fixture
def population(tmp_path):
    """Alleles from base 301 of `ref#0#chr1`. One that ends in `$` ends its contig."""

    def of(*alleles):
        s = Segments()
        left, right, named, paths = s.of(LEFT), s.of("T" + RIGHT), {}, {}
        for number, allele in enumerate(alleles):
            pieces = [piece for piece in allele.rstrip("$").split(" ") if piece]
            named |= {piece: s.of(piece) for piece in dict.fromkeys(pieces) if piece not in named}
            steps = [left, *map(named.get, pieces), *[right] * (allele[-1:] != "$")]
            paths[f"s{(number + 1) // 2}#{2 - number % 2}#c" if number else "ref#0#chr1"] = steps
        return found_in(s.graph(paths), tmp_path, reference="ref")

    return of


def copies(count, unit=UNIT):
    return " ".join([unit] * count)


def calls_of(record):
    return [":".join(fields) for fields in record.calls.values()]


def test_a_record_has_trgts_fields(population):
    results = population("CAG" * 10, "CAG" * 30, "CAG" * 10, "CAG" * 4, "CAG" * 5 + "$")
    (record,) = read_repeats(written_repeats(results))
    assert (record.begin, record.alleles) == (300, ["CAG" * n for n in (10, 4, 30)])
    assert record.info == {
        "AC": "1,1",
        "AF": "0.333333,0.333333",
        "AN": "3",
        "NS": "2",
        "TRID": "ref#0#chr1-301-TR-3",
        "END": "330",
        "MOTIFS": "CAG",
    }
    assert calls_of(record) == ["2|0:90,30:30,10", "1|.:12,.:4,."]
    (record,) = read_repeats(written_repeats(results, Selection(samples=["s1"])))
    assert (len(record.alleles), calls_of(record)) == (2, ["1|0:90,30:30,10"])


def test_a_repeat_that_varies_little_is_written_if_asked_for(population, cli, tmp_path):
    results = population("AC" * 12, "AC" * 14, "AC" * 9)
    assert not read_repeats(written_repeats(results))
    said = cli("find", tmp_path / "graph.gfa", "--format", "repeats").stderr
    assert "Wrote 0 repeats. --min-length 1 adds 1 that vary by under 50 bp." in said
    assert not read_repeats(written_repeats(results, Selection(min_length=11)))
    (record,) = read_repeats(written_repeats(results, Selection(min_length=10)))
    assert calls_of(record) == ["2|1:28,18:14,9"]
    assert {variant.info["REPEAT"] for variant in read(written(results))} == {record.info["TRID"]}


@pytest.mark.parametrize("alleles", [("A" * 20, "A" * 90), ("ACAC", "AC"), (UNIT, UNIT * 2)])
def test_what_is_no_repeat(population, alleles):
    assert not read_repeats(written_repeats(population(*alleles), Selection(min_length=0)))


@pytest.mark.parametrize("in_reference", [0, 1])
def test_a_repeat_is_found_from_the_alleles(population, in_reference):
    results = population(copies(in_reference), copies(4), copies(7))
    (record,) = read_repeats(written_repeats(results))
    assert len(record.info["MOTIFS"]) == 60
    assert record.calls["s1"][2] == "4,7"


def test_changes_add_up_and_a_foreign_insertion_stays_apart(population):
    units = [with_snps(UNIT, [n, n + 11, n + 23, n + 37]) for n in range(20)]
    alleles = [units, units[:2] + units[3:15] + units[17:], units[:8] + units[11:]]
    alleles += [[*units[:5], FOREIGN, *units[5:9], *units[12:]], units]
    results = population(*map(" ".join, alleles))
    found = {
        (r.info["SVLEN"], r.info["CLASS"]): "".join(r.calls.values()) for r in catalogue(results)
    }
    assert found == {("-180", "repeat"): "1|11|0", ("400", "other"): "0|01|0"}
    (record,) = read_repeats(written_repeats(results))
    assert [fields[2] for fields in record.calls.values()] == ["17,17", "17,20"]


def test_a_sum_that_no_haplotype_spells_gets_an_id_of_its_own(population):
    units = [with_snps(UNIT, [n, n + 11, n + 23, n + 37]) for n in range(20)]
    lost, gained = units[:2] + units[3:15] + units[17:], units[:4] + units[3:16] + units[14:]
    results = population(*map(" ".join, [units, lost, gained]))
    exact, events = read(written(results, Selection(min_length=50))), catalogue(results)
    assert sorted(int(record.info["SVLEN"]) for record in exact) == [-120, -60, 60, 120]
    assert sorted(int(record.info["SVLEN"]) for record in events) == [-180, 180]
    assert {record.info["EVENT"] for record in exact} == {record.id for record in events}
    assert not {record.id for record in exact} & {record.id for record in events}
    reference = LEFT + "".join(units)
    assert all(reference[record.begin : record.end] == record.ref for record in events)


def test_a_gain_and_a_loss_that_cancel_are_no_event():
    results = ultralca.find(CASES / "array-lost-and-gained.gfa")
    assert not catalogue(results)
    records = read(written(results, Selection(min_length=50)))
    assert [(r.info["EVENT"], r.info["CLASS"]) for r in records] == [(".", "repeat")] * 2


@pytest.mark.parametrize("gap", [20, 100, 120])
def test_a_haplotype_with_a_gap_in_the_repeat_has_no_length(population, gap):
    results = population(copies(9), copies(6), f"{copies(3)} {'N' * gap} {copies(3)}")
    (record,) = read_repeats(written_repeats(results))
    assert record.calls["s1"][2] == "6,."
    assert [record.calls for record in catalogue(results)] == [{"s1": "1|."}]


class TestGivenRepeats:
    HTT = "CAG" * 17 + "CAACAG" + "CCG" * 9

    @pytest.fixture
    def given(self, population, tmp_path):
        def of(text, *alleles, selection=None):
            (bed := tmp_path / "loci.bed").write_text(text)
            return read_repeats(written_repeats(population(*alleles), selection, repeats=bed))

        return of

    def test_a_catalogue_of_trgt(self, given):
        longer = "CAG" * 7 + self.HTT
        line = "chr1\t300\t384\tID=HTT;MOTIFS=CAG,CCG;STRUC=(CAG)nCAACAG(CCG)n\n"
        (record,) = given(line, self.HTT, longer, self.HTT, selection=Selection(min_length=1))
        assert (record.info["TRID"], record.info["MOTIFS"]) == ("HTT", "CAG,CCG")
        assert record.alleles == [self.HTT, longer]
        assert calls_of(record) == ["1|0:105,84:25_9,18_9"]

    def test_an_indel_that_was_moved_left_of_the_locus_counts(self, given):
        alleles = ("AG" + "CAG" * n for n in (10, 14, 7))
        (record,) = given("ref#0#chr1\t302\t332\tCAG\n", *alleles)
        assert record.alleles == ["CAG" * n for n in (10, 7, 14)]

    def test_a_locus_that_does_not_vary_and_one_with_no_motif(self, given):
        (record,) = given("chr1\t300\t340\tmy locus;1\n", "GATA" * 10, "GATA" * 10)
        assert (record.info["TRID"], record.info["MOTIFS"]) == ("my%20locus%3B1", "GATA")
        assert (record.alleles, calls_of(record)) == (["GATA" * 10], ["0:40:10"])

    def test_loci_outside_the_reference_are_counted(self, population, cli, tmp_path):
        population("GATA" * 10, "GATA" * 12)
        (bed := tmp_path / "loci.bed").write_text("1\t300\t340\nchr2\t300\t340\nchr1\t600\t900\n")
        done = cli("find", tmp_path / "graph.gfa", "--format", "repeats", "--repeats", bed)
        assert len(read_repeats(done.stdout)) == 1
        assert "Left out 2 of the 3 repeats given" in done.stderr

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("# nothing\n", "has no repeat"),
            ("chr1\t5\t5\n", "line 1: 5 to 5 holds no base"),
            ("chr1\t5\tx\n", "line 1: the position 'x'"),
            ("chr1\t5\t9\tID=a;MOTIFS=(CA)n\n", "line 1: the motifs"),
            ("chr1\t5\t9\tID=a\nchr1\t15\t19\tID=a\n", "line 2: 'a' names the repeat of line 1"),
        ],
    )
    def test_a_wrong_file_is_refused(self, given, text, cause):
        with pytest.raises(InputError, match=cause):
            given(text, "AC" * 9, "AC" * 7)


@needs_public
@pytest.mark.parametrize("name", ["LPA", "yeast"])
def test_each_allele_is_in_its_haplotypes_path(name):
    gfa = PlainGfa.parse(read_text(GRAPHS[name][0]))
    paths = {path: plain(gfa.spell(steps)) for path, steps in gfa.paths}
    records = read_repeats(written_repeats(public(name), Selection(min_length=1)))
    assert len(records) > 30
    for sample in records[0].calls:
        bases = paths[sample] + reverse_complement(paths[sample])
        numbers = [(record, record.calls[sample][0]) for record in records]
        assert all(record.alleles[int(n)] in bases for record, n in numbers if n != ".")


@needs_bcftools
@needs_public
def test_bcftools_reads_the_repeats_and_the_catalogue(tmp_path):
    results = public("finch")
    results.write(fasta := tmp_path / "reference.fa", "reference")
    (repeats := tmp_path / "repeats.vcf").write_text(written_repeats(results))
    (events := tmp_path / "events.vcf").write_text(written(results, merge_similar=True))
    for vcf in (repeats, events):
        bcftools("norm", "-f", fasta, "--check-ref", "e", vcf, says="Lines .*")
    assert len(bcftools("query", "-f", "%TRID %END[ %AL %MC]\n", repeats).splitlines()) > 100
    in_repeats = bcftools("view", "-H", "-i", 'SVTYPE!="." && REPEAT!="."', events).splitlines()
    assert 2 * len(in_repeats) > len(catalogue(results))
