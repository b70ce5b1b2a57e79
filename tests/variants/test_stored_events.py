"""Events and repeats are the same in the VCF, the nodes, the queries, the report and the page."""

# ruff: noqa: F811
import html
import re
import statistics

import pytest

import ultralca
from tests.data import GRAPHS, needs_public
from tests.service.conftest import browser, client, service, tab  # noqa: F401
from tests.store.tools import census, edit
from tests.variants.genomes import Segments
from tests.variants.reading import read, read_repeats, written, written_repeats
from tests.variants.test_events import catalogue, public
from tests.variants.test_stored import ask, pinned  # noqa: F401
from ultralca import InputError, Selection

REPEAT = "ref#1#chr1-301-TR-60"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A gene with a repeat of 60 bp units, an element in two spellings, and a short repeat."""
    s = Segments(seed=3)
    a, b, c, d = (s.of("T" + s[s.new(298)] + "T") for _ in range(4))
    unit, element, cag = s.of("G" + s[s.new(58)] + "G"), s.new(300), s.of("CAG")
    mutated = s.of(s[element][:100] + s[element][103:])
    haplotypes = {
        "ref#1#chr1": (5, [], 10),
        "x#1#c": (3, [element], 10),
        "x#2#c": (3, [element], 12),
        "y#1#c": (9, [mutated], 10),
    }
    paths = {
        name: [a, *[unit] * units, b, *inserted, c, *[cag] * codons, d]
        for name, (units, inserted, codons) in haplotypes.items()
    }
    paths["y#2#c"] = [unit, unit, b, c, *[cag] * 10, d]
    folder = tmp_path_factory.mktemp("events")
    (folder / "graph.gfa").write_text(s.graph(paths))
    (folder / "genes.bed").write_text("chr1\t200\t700\tG\n")
    (folder / "samples.tsv").write_text("sample\tplace\nx\tnorth\ny\tsouth\n")
    (folder / "repeats.bed").write_text("chr1\t1200\t1230\tID=HTT;MOTIFS=CAG\nchr9\t5\t9\n")
    (folder / "elements.fa").write_text(f">AluY#SINE/Alu\n{s[element]}\n")
    return folder


@pytest.fixture(scope="module")
def small(database, folder):
    database.run(folder / "graph.gfa", name="two repeats")
    database.annotate("two repeats", genes=folder / "genes.bed", samples=folder / "samples.tsv")
    return "two repeats"


def test_the_query_of_repeats(database, small):
    columns = "id unit ref_copies group least median most total"
    assert ask(database, small, "repeats", columns) == [(REPEAT, 60, 5, None, 3, 3, 9, 3)]
    assert ask(database, small, "repeats", columns, gene="G", by="place") == [
        (REPEAT, 60, 5, "north", 3, 3, 3, 2),
        (REPEAT, 60, 5, "south", 9, 9, 9, 1),
    ]
    assert ask(database, small, "repeats", "unit", min_length=1) == [(60,), (3,)]
    found = ask(database, small, "repeats", "motifs most", min_length=1, contig="chr1", start=601)
    assert found == [("CAG", 12)]
    assert ask(
        database, small, "repeats", "haplotype copies length group", id=REPEAT, by="place"
    ) == [
        ("x#1", 3, 180, "north"),
        ("x#2", 3, 180, "north"),
        ("y#1", 9, 540, "south"),
        ("y#2", None, None, "south"),
    ]
    with pytest.raises(InputError, match="no repeat 'HTT'"):
        ask(database, small, "repeats", "copies", id="HTT")


def test_events_are_tied_to_their_repeats(database, small):
    statement = """MATCH (v:Variant {graph: $g})-[:IN_REPEAT]->(r:Repeat)
        RETURN v.change, v.ac, v.an, r.id ORDER BY v.change"""
    assert database.query(statement, {"g": small}).rows == [
        [-120, 2, 3, REPEAT],
        [240, 1, 3, REPEAT],
    ]
    found = ask(
        database, small, "structural_variants", "length", contig="chr1", **{"class": "Other"}
    )
    assert found == [(300,)]


def test_the_id_of_any_spelling_finds_its_event(database, small):
    records = read(written(database.results(small), Selection(region="chr1:700-1000")))
    assert len(records) == 2
    for record in records:
        event = record.info["EVENT"]
        found = ask(database, small, "structural_variants", "id length count total", id=record.id)
        assert found == [(event, 300, 3, 4)]
        text = database.describe(small, record.id)
        assert text.startswith(event) and "3 of 4 (75 %)" in text and "x#1, x#2, y#1" in text
    with pytest.raises(InputError, match="no variant or repeat 'chr1-5-DEL-1'"):
        database.describe(small, "chr1-5-DEL-1")
    with pytest.raises(InputError, match="no variant or repeat 'x'"):
        ask(database, small, "structural_variants", "id", id="x")


def test_repeats_and_elements_are_annotated_and_kept(cli, pinned_server, pinned, folder):
    def check():
        found = ask(pinned, name, "structural_variants", "class element", contig="chr1")
        assert found == [("repeat", None), ("repeat", None), ("element", "AluY")]
        assert ask(pinned, name, "repeats", "id most") == [(REPEAT, 9), ("HTT", 12)]
        stored, file = pinned.results(name), ultralca.find(folder / "graph.gfa")
        assert written(stored, merge_similar=True) == written(file, merge_similar=True, **files)
        assert written_repeats(stored) == written_repeats(file, repeats=files["repeats"])
        assert pinned.verify(name) == []

    before, name = census(pinned), "annotated events"
    files = {"repeats": folder / "repeats.bed", "elements": folder / "elements.fa"}
    pinned.run(folder / "graph.gfa", name=name)
    assert "ELEMENT=AluY" in written(pinned.results(name), elements=files["elements"])
    done = cli("annotate", name, "--repeats", files["repeats"], server=pinned_server)
    assert done.stdout == f"{name}: 1 repeat\n" and "Left out 1 of the 2 repeats" in done.stderr
    assert pinned.annotate(name, elements=files["elements"]).element_events == 1
    check()
    for change in ("SET r.copies = [1, 1, 1, 1, 1]", "MATCH ()-[i:IN_REPEAT]->(r) DELETE i"):
        edit(pinned, name, f"MATCH (r:Repeat {{graph: $g}}) {change}")
        assert pinned.verify(name) == [
            "A fresh computation differs in the Variant or Repeat nodes."
        ]
        pinned.classify(name)
        check()
    pinned.drop(name)
    assert census(pinned) == before


def test_no_client_of_the_service_can_name_a_file(client, pinned, folder):
    pinned.run(folder / "graph.gfa", name="served events")
    address = "/api/graphs/served events/export"
    asked = {"format": "vcf", "decompose": True, "class": "repeat"}
    assert len(read(client.get(address, params=asked).text)) == 2
    for flag in ("repeats", "elements"):
        assert client.get(address, params=asked | {flag: folder / "genes.bed"}).status_code == 422


def panel_of(client, name, variant_id):
    text = client.get("/page/site", params={"graph": name, "variant": variant_id}).json()["html"]
    facts = dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", html.unescape(text)))
    carriers = re.search(r'<div class="carriers">(.*?)</div>', html.unescape(text))[1]
    count, _, total, *_ = facts["Frequency"].split()
    length = int(facts["Length"].removesuffix(" bp").replace(",", ""))
    own = facts["Type"], facts["Class"], length, int(count), int(total), carriers.split(", ")
    return facts["Id"], own


@needs_public
@pytest.mark.parametrize("graph", GRAPHS)
def test_the_vcf_the_nodes_the_query_and_the_panel_agree(pinned, client, stored_public, graph):
    name, results = stored_public(graph), public(graph)
    assert written(pinned.results(name), merge_similar=True) == written(results, merge_similar=True)
    everything = Selection(min_length=0)
    assert written_repeats(pinned.results(name), everything) == written_repeats(results, everything)
    ((haplotypes, samples, contigs),) = pinned.query(
        "MATCH (g:UltraLCA {name: $g}) RETURN g.haplotypes, g.samples, g.contigs", {"g": name}
    ).rows
    of_sample = {
        s: sorted(h for h, own in zip(haplotypes, samples, strict=True) if own == s)
        for s in samples
    }

    def facts(record):
        carriers = [
            haplotype
            for sample, calls in record.calls.items()
            for haplotype, call in zip(of_sample[sample], calls.split("|"), strict=True)
            if call == "1"
        ]
        numbers = (abs(int(record.info[key])) for key in ("SVLEN", "AC", "AN"))
        return record.info["SVTYPE"], record.info["CLASS"], *numbers, sorted(carriers)

    expected = {record.id: facts(record) for record in catalogue(results)}
    nodes = pinned.query(
        """MATCH (v:Variant {graph: $g}) WHERE v.id IS NOT NULL
        RETURN v.id, v.type, v.class, v.length, v.ac, v.an, v.carriers""",
        {"g": name},
    ).rows
    columns = "id type class length count total carriers"
    asked = [
        row for c in contigs for row in ask(pinned, name, "structural_variants", columns, contig=c)
    ]
    for rows in (nodes, asked):
        assert {id: (*own, sorted(carriers)) for id, *own, carriers in rows} == expected
    assert dict(panel_of(client, name, id) for id in expected) == expected
    for record in read(written(results, Selection(min_length=50)))[:40]:
        events = [record.id] if record.id in expected else record.info["EVENT"].split(",")
        if events[0] in expected:
            assert panel_of(client, name, record.id)[0] == events[0]


@needs_public
@pytest.mark.parametrize("graph", ["C4", "LPA", "finch"])
def test_haplotypes_of_one_structure_carry_the_same_events(pinned, stored_public, graph):
    sites = pinned.query(
        """MATCH (v:Variant {graph: $g})-[:IN_SNARL]->()-[:PARENT]->*(s:Snarl)
        WHERE v.id IS NOT NULL AND s.depth = 0 AND s.copy_starts IS NULL
          AND any(length IN s.allele_lengths WHERE length >= 50)
          // A sum over a repeat that spans many sites is at none of them.
          AND all(r IN [(v)-[:IN_REPEAT]->(r) | r]
            WHERE s.ref_end - s.ref_start >= 0.9 * (r.ref_end - r.ref_start))
        RETURN s.id, collect(v.carriers)""",
        {"g": stored_public(graph)},
    ).rows
    assert sites
    for site, events in sites:
        for (haplotypes,) in ask(pinned, stored_public(graph), "structures", "haplotypes", id=site):
            assert len({tuple(name in carriers for carriers in events) for name in haplotypes}) == 1


@needs_public
def test_c4b_by_population_on_the_page_and_in_the_report(
    pinned, stored_public, service, tab, tmp_path
):
    name = stored_public("C4")
    columns = "id length group count total"
    rows = ask(pinned, name, "structural_variants", columns, gene="C4B", by="Superpopulation")
    ((event, *_, count, total),) = (row for row in rows if row[1:3] == (6367, "AFR"))
    assert (count, total) == (33, 38)
    pinned.report(name, tmp_path / "report.html")
    (row,) = re.findall(f"<tr><td><code>{event}<.*", (tmp_path / "report.html").read_text())
    assert "6,367" in row and "57 of 76 (75 %)" in row
    tab.goto(service.address)
    tab.goto(f"{service.origin}/?graph={name}&gene=C4B&variant={event.replace('#', '%23')}")
    assert "57 of 76 (75 %)" in tab.locator("#variant .facts").inner_text()


@needs_public
def test_the_copies_of_kiv2_are_those_of_a_gene_in_it(pinned, stored_public, tmp_path):
    name = stored_public("LPA")
    rows = ask(pinned, name, "repeats", "id unit contig ref_start ref_copies median")
    ((repeat, unit, contig, start, in_reference, median),) = (row for row in rows if row[1] > 1000)
    assert unit == pytest.approx(5547, abs=10)
    middle = start + 10 * unit
    (genes := tmp_path / "kiv2.bed").write_text(f"{contig}\t{middle}\t{middle + unit}\tKIV-2\n")
    pinned.annotate(name, genes=genes)
    of_gene = dict(ask(pinned, name, "gene_copies", "haplotype copies", gene="KIV-2"))
    copies = dict(ask(pinned, name, "repeats", "haplotype copies", id=repeat))
    (reference,) = of_gene.keys() - copies.keys()
    assert copies | {reference: in_reference} == of_gene
    assert median == statistics.median(copies.values())
    (record,) = (
        r for r in read_repeats(written_repeats(public("LPA"))) if r.info["TRID"] == repeat
    )
    assert {sample: int(fields[2]) for sample, fields in record.calls.items()} == copies
