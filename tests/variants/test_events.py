"""One event is one record of the catalogue, with its true frequency."""

import io
import random
from collections import defaultdict

import numpy as np
import pytest

import ultralca
from benchmarks.support.chromosome import SITES_A_MEGABASE, Simulation, write_gfa
from tests.data import GRAPHS, needs_public
from tests.variants.event_populations import EventPopulation
from tests.variants.genomes import Segments, reverse_complement
from tests.variants.populations import looped, unrolled
from tests.variants.reading import found_in, read, read_repeats, written, written_repeats
from tests.variants.test_by_bases import CASES, between_flanks, random_bases, with_snps  # noqa: F401
from ultralca import InputError, Selection, VcfOptions
from ultralca.arrays.texts import Texts
from ultralca.variation.events import periods

STRUCTURAL = Selection(min_length=50)


def public(name):
    graph, reference = GRAPHS[name]
    return ultralca.find(graph, reference=reference)


def catalogue(results, selection=STRUCTURAL, **options):
    return read(written(results, selection, merge_similar=True, **options))


def slots_with(record, call):
    return {
        (sample, slot)
        for sample, calls in record.calls.items()
        for slot, own in enumerate(calls.split("|"))
        if own == call
    }


@pytest.fixture
def events(between_flanks):  # noqa: F811
    def of(*alleles, **options):
        records = between_flanks(*alleles, merge_similar=True, **options)
        return ["".join(record.calls.values()) for record in records if "SVTYPE" in record.info]

    return of


@pytest.mark.parametrize("builder", [looped, unrolled])
@pytest.mark.parametrize("seed", [*range(12), 13, 96])
def test_each_event_is_one_record_with_its_carriers(tmp_path, seed, builder):
    population = EventPopulation(seed)
    (library := tmp_path / "elements.fa").write_text(f">Alu#SINE\n{population.element}\n")
    results = found_in(population.graph(builder), tmp_path)
    records, repeats = catalogue(results, elements=library), read_repeats(written_repeats(results))
    assert len(records) == sum(len(events) for _, _, events, _ in population.truth)
    for begin, end, events, repeat in population.truth:
        found = sorted(
            (r.carriers, r.info["SVTYPE"], r.info["CLASS"], abs(int(r.info["SVLEN"])))
            for r in records
            if begin <= r.begin < end
        )
        assert found == [(*own, pytest.approx(size, rel=0.1)) for *own, size in sorted(events)]
        own = [record for record in repeats if begin <= record.begin < end]
        assert len(own) == (repeat is not None)
        for record in own:
            assert len(record.info["MOTIFS"]) == repeat.unit
            lengths = [int(length) for _, length, _ in record.calls.values()]
            assert [length - len(record.alleles[0]) for length in lengths] == repeat.changes
            for sample, (number, _, _) in record.calls.items():
                assert record.alleles[int(number)] in population.sequence(int(sample[1:]))
    assert {record.info["AN"] for record in records if record.info["CLASS"] == "repeat"} == {"5"}


def test_the_commonest_spelling_stands_for_an_event(between_flanks):  # noqa: F811
    (bases,) = random_bases(400)
    rare, common = bases, with_snps(bases, [200])
    exact = between_flanks("", rare, common, common, "")
    (event,) = between_flanks("", rare, common, common, "", merge_similar=True)
    (spelling,) = (record for record in exact if record.info["AC"] == "2")
    assert event[:5] == spelling[:5]
    assert (event.info["AC"], event.info["AN"]) == ("3", "4")
    assert [record.info["EVENT"] for record in exact] == [event.id] * 2


def test_a_spelling_just_under_fifty_bases_counts(events):
    (bases,) = random_bases(51)
    assert events("", bases, bases[:20] + bases[22:], bases[:30]) == ["110"]


def test_a_spelling_in_two_pieces_counts(events):
    (bases,) = random_bases(1000)
    assert events(bases, "", "", bases[400:425], bases) == ["1110"]
    assert events(bases, bases[400:425]) == ["1", "1"]


def test_a_deletion_between_diverged_copies(events):
    first, between = random_bases(300, 2000)
    second = with_snps(first, range(3, 300, 9))
    assert events(first + between + second, *(first[:n] + second[n:] for n in (50, 150, 250))) == [
        "111"
    ]


def test_short_deletions_of_other_lengths_are_two_events(events):
    (bases,) = random_bases(100)
    assert sorted(events(bases, "", bases[60:])) == ["01", "10"]


def test_homopolymers_of_other_lengths_are_two_events(events):
    assert events("A" * 10, "A" * 70, "A" * 210, left="C", right="C") == ["10", "01"]


def test_many_insertions_at_one_place(events):
    rng = random.Random(5)
    unrelated = ["".join(rng.choices("ACGT", k=300)) for _ in range(150)]
    found = events("", *unrelated, *(with_snps(bases, [7, 150, 290]) for bases in unrelated))
    assert [calls.count("1") for calls in found] == [2] * 150


@pytest.mark.parametrize("decompose", [False, True])
def test_the_order_of_lines_does_not_matter(decompose):
    def records(way):
        options = VcfOptions(merge_similar=True, decompose=decompose)
        ultralca.find(CASES / f"line-order.{way}.gfa").write(
            out := io.BytesIO(), "vcf", vcf=options
        )
        rows = (line.split("\t") for line in out.getvalue().decode().splitlines() if line[0] != "#")
        return [(row[1], row[3], bases_of_calls(row)) for row in rows]

    def bases_of_calls(row):
        alleles = dict(enumerate([row[3], *row[4].split(",")]))
        return [n if n == "." else alleles[int(n)] for n in "|".join(row[9:]).split("|")]

    assert records("a") == records("b") != []


@pytest.mark.parametrize("seed", range(5))
def test_ties_go_by_the_bases_and_not_by_names_or_order(tmp_path, seed):
    def merged_calls(order):
        s = Segments()
        a, b, x, y, z = (s.new(size) for size in (100, 100, 100, 30, 30))
        paths = {"1": [a, x, b], "2": [a, x, y, b], "3": [a, x, y, z, b]}
        head, *lines = s.graph({"ref": [a, b]} | paths).splitlines(keepends=True)
        random.Random(order).shuffle(lines)
        results = found_in("".join([head, *lines]), tmp_path, reference="ref")
        results.write(out := io.BytesIO(), "vcf", vcf=VcfOptions(merge_similar=True))
        row = out.getvalue().decode().splitlines()[-1].split("\t")
        sites = [[row[3], *row[4].split(",")][int(n)] for n in row[9:]]
        return sites, [(record.alt, record.carriers) for record in catalogue(results)]

    assert merged_calls(seed) == merged_calls(99)


@needs_public
def test_c4():
    found = {
        (record.begin, record.info["SVLEN"], record.info["CLASS"]): record.info
        for record in catalogue(public("C4"))
    }
    assert sorted((int(length), kind, int(i["AC"])) for (_, length, kind), i in found.items()) == [
        (-32737, "repeat", 13),
        (-6367, "other", 2),
        (-6367, "other", 57),
        (120, "other", 2),
        (pytest.approx(26368, abs=5), "repeat", 4),
        (32739, "repeat", 1),
    ]
    assert {info["AN"] for info in found.values() if info["CLASS"] == "repeat"} == {"89"}


@needs_public
def test_lpa_has_two_carriers_of_three_lost_copies():
    (record,) = (r for r in catalogue(public("LPA")) if -17_000 < int(r.info["SVLEN"]) < -16_000)
    assert (record.info["AC"], record.info["AN"], record.info["CLASS"]) == ("2", "12", "repeat")


@needs_public
@pytest.mark.parametrize("name", GRAPHS)
def test_each_structural_record_names_the_event_of_its_carriers(name):
    results = public(name)
    events = {record.id: record for record in catalogue(results, Selection())}
    spelled = defaultdict(set)
    for record in read(written(results)):
        assert "EVENT" in record.info or "SVTYPE" not in record.info
        for event in set(record.info.get("EVENT", ".").split(",")) - {"."}:
            assert slots_with(record, "1") & slots_with(events[event], "1")
            spelled[event] |= slots_with(record, "1")
    structural = [record for record in events.values() if "SVTYPE" in record.info]
    assert structural
    for record in structural:
        assert record.info["EVENT"] == record.id
        assert slots_with(record, "1") <= spelled[record.id]
        assert slots_with(record, "1") == spelled[record.id] or "REPEAT" in record.info


def test_alleles_with_other_events_are_other_structures(tmp_path):
    s = Segments()
    a, b, x, y = (s.new(size) for size in (100, 100, 60, 40))
    results = found_in(s.graph({"ref": [a, x, y, b], "p": [a, y, b], "q": [a, b]}), tmp_path)
    assert sorted(record.carriers for record in catalogue(results)) == [["p"], ["q"]]
    (structures,) = results.arrays(columns=["allele_structures"])["allele_structures"]
    assert sorted(structures) == [0, 1, 2]  # though the last two differ by only 40 bases


class TestElements:
    ALU, LINE, OTHER = random_bases(300, 6000, 500)

    @pytest.fixture
    def library(self, tmp_path):
        (file := tmp_path / "library.fa").write_text(
            f">AluY#SINE/Alu @Primates\n{self.ALU.lower()}\n{'A' * 30}\n\n"
            f">AluS#SINE/Alu\n{with_snps(self.ALU, range(5, 300, 20))}\n"
            f">DF000000226.4 name=L1;x\n{self.LINE}\n"
        )
        return file

    def test_each_gets_its_family(self, between_flanks, library):  # noqa: F811
        rng = random.Random(1)
        inserted = {
            self.ALU + "A" * 20: "AluY",
            reverse_complement(with_snps(self.ALU, range(5, 300, 20))): "AluS",
            with_snps(self.LINE[-1000:], rng.sample(range(1000), 100)): "L1%3Bx",
            self.OTHER + self.ALU: None,
            "C" + "A" * 60 + "C": None,
        }
        records = between_flanks("", *inserted, elements=library)
        found = {r.carriers[0]: (r.info.get("ELEMENT"), r.info["CLASS"]) for r in records}
        assert found == {
            f"h{n}": (name, "element" if name else "other")
            for n, name in enumerate(inserted.values(), 1)
        }

    def test_a_deletion_too_and_the_class_is_a_filter(self, between_flanks, library):  # noqa: F811
        def chosen(*classes):
            alleles = self.ALU, "", self.OTHER
            records = between_flanks(
                *alleles, selection=Selection(classes=classes), elements=library
            )
            return [(record.info["SVTYPE"], record.info.get("ELEMENT")) for record in records]

        assert chosen("element") == [("DEL", "AluY")]
        assert chosen("replacement", "repeat") == [("CPX", None)]

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            ("", "no sequence|is empty"),
            ("ACGT\n", "line 1: FASTA begins with"),
            (">\nACGT\n", "line 1: the sequence has no name"),
            (">ORF1\nMGKKQNRE\n", "line 2: 'Q' is no base"),
        ],
    )
    def test_a_wrong_library_is_refused(self, between_flanks, tmp_path, text, cause):  # noqa: F811
        (library := tmp_path / "wrong.fa").write_text(text)
        with pytest.raises(InputError, match=cause):
            between_flanks("", self.ALU, elements=library)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--format", "vcf", "--class", "repeat"], "--class chooses events"),
        (["--format", "vcf", "--decompose", "--class", "odd"], "no class 'odd'"),
        (["--format", "vcf", "--elements", "x.fa"], "--elements goes with --decompose"),
        (["--format", "repeats", "--kind", "SNP"], "--kind does not apply to repeats"),
        (["--repeats", "x.bed"], "--repeats goes with --format vcf or repeats"),
    ],
)
def test_a_flag_that_would_do_nothing_is_refused(cli, flags, cause):
    assert cause in cli("find", CASES / "scaffold-gap.gfa", *flags, status=1).stderr


def test_each_planted_event_is_one_record_with_its_carriers(tmp_path, monkeypatch):
    monkeypatch.setitem(SITES_A_MEGABASE, "inversion", 3)
    simulation = Simulation(haplotypes=41)
    sites = list(simulation.sites(1_500_000))
    with (tmp_path / "graph.gfa").open("wb") as out:
        write_gfa(sites, simulation.bases(100), out)
    records = catalogue(ultralca.find(tmp_path / "graph.gfa"))

    end, kinds = 0, set()
    for kind, flank, (ref, *others), calls in sites:
        begin, end = end + len(flank), end + len(flank) + len(ref)
        if kind not in ("element", "deletion", "duplication", "inversion"):
            continue
        differs = [kind == "inversion" or abs(len(alt) - len(ref)) >= 50 for alt in others]
        expected = "".join(str(int(call > 0 and differs[call - 1])) for call in calls[1:])
        here = [record.calls for record in records if begin - 50 <= record.begin <= end + 20]
        found = ["|".join(own[f"sample{n}"] for n in range(1, 21)) for own in here]
        assert [own.replace("|", "") for own in found] == [expected] * ("1" in expected)
        kinds.add(kind)
    assert len(kinds) == 4


def test_an_array_is_sought_once_however_its_indels_are_batched(monkeypatch):
    left, unit, right = random_bases(500, 100, 500)
    bases = np.frombuffer((left + unit * 200 + right).encode(), np.uint8).copy()
    begin = np.arange(1000, 20_000, 1000)
    nothing = np.zeros_like(begin)
    ceiling = nothing + len(bases)
    alt = Texts.blank(0).data
    deletions = periods.Indels(begin, begin + 100, nothing, ceiling, alt, nothing, nothing)
    monkeypatch.setattr(periods, "_INDELS_AT_ONCE", 3)
    assert periods.find_arrays(bases, deletions).unit.tolist() == [100] + [0] * 18
