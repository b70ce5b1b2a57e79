"""Variants, haplotypes and genes in Cypher and in frames, against the VCF and against plink2."""

import itertools
import re
import runpy
import subprocess

import numpy as np
import pandas
import pytest

import ultralca
from tests.annotations.conftest import ask
from tests.annotations.test_c4 import TABLE
from tests.data import GRAPHS, ROOT, needs_public
from tests.formats.vcf.test_options import needs_plink2
from tests.plain_gfa import PlainGfa, haplotype_of
from tests.store.tools import census
from tests.variants.genomes import Segments
from tests.variants.reading import read, written
from tests.variants.test_events import public
from ultralca import InputError, Selection, VcfOptions
from ultralca.store.results import variant_nodes

DEMO = ROOT / "examples" / "demo.gfa"
CATALOGUE = VcfOptions(merge_similar=True)
C4B_HERV = Selection(region="chr6:32017000-32018000", min_length=6000, max_allele_length=7000)


@pytest.fixture(scope="module")
def stored(pinned):
    names = {}

    def of(graph):
        if graph not in names:
            file, reference = GRAPHS[graph]
            names[graph] = f"{graph} with small variants"
            pinned.run(file, name=names[graph], reference=reference, small_variants=True)
        return names[graph]

    yield of
    for name in names.values():
        pinned.drop(name)


@pytest.fixture(scope="module")
def demo(pinned):
    name = pinned.run(DEMO, name="demo with small variants", small_variants=True).name
    files = DEMO.with_suffix(".gff3"), DEMO.with_name("demo-samples.tsv")
    pinned.annotate(name, genes=files[0], samples=files[1])
    yield name
    pinned.drop(name)


def calls_by_haplotype(record, haplotypes):
    calls = [call for own in record.calls.values() for call in own.split("|")]
    return dict(zip(haplotypes, calls, strict=True))


@needs_public
@pytest.mark.parametrize("graph", ["C4", "yeast"])
def test_cypher_the_frames_and_the_vcf_have_the_same_carriers(pinned, stored, graph):
    name, results = stored(graph), public(graph)
    records = read(written(results, merge_similar=True))
    variants, genotypes = results.variants(vcf=CATALOGUE), results.genotypes(vcf=CATALOGUE)
    assert [record.id for record in records] == list(variants.index) == list(genotypes.index)
    assert set(genotypes.dtypes) == {np.dtype("int8")}
    assert genotypes.equals(pinned.results(name).genotypes(vcf=CATALOGUE))
    assert variants.equals(pinned.results(name).variants(vcf=CATALOGUE))
    samples = [haplotype.split("#")[0] for haplotype in genotypes.columns]
    assert list(dict.fromkeys(samples)) == list(records[0].calls)

    expected = {}
    for record, row in zip(records, genotypes.to_numpy().tolist(), strict=True):
        calls = calls_by_haplotype(record, genotypes.columns)
        assert list(calls.values()) == ["." if call == -1 else str(call) for call in row]
        carriers = sorted(haplotype for haplotype, call in calls.items() if call == "1")
        expected[record.id] = [int(record.info["AC"]), int(record.info["AN"]), carriers]
    assert variants[["ac", "an"]].to_numpy().tolist() == [own[:2] for own in expected.values()]
    rows = pinned.query(
        """MATCH (h:Haplotype)-[:CARRIES]->(v:Variant {graph: $g}) WHERE v.id IS NOT NULL
        RETURN v.id, v.ac, v.an, collect(h.name), v.pos, v.ref, v.alt""",
        {"g": name},
    ).rows
    assert {id: [ac, an, sorted(names)] for id, ac, an, names, *_ in rows} == expected
    spelled = {id: own[-3:] for id, *own in rows if own[-1]}
    assert len(spelled) > 0.99 * len(rows)
    assert variants.loc[list(spelled), ["pos", "ref", "alt"]].to_numpy().tolist() == [
        *spelled.values()
    ]


def test_the_five_questions_of_the_data_model(pinned, demo):
    page = (ROOT / "docs" / "data-model.md").read_text().split("\n## Segments")[0]
    private, carried, common, between, homozygous = (
        pinned.query(text.replace("'demo'", repr(demo))).rows
        for text in re.findall(r"```cypher\n(.*?)```", page, re.S)
    )
    records = read(written(ultralca.find(DEMO), merge_similar=True))
    features = [line.split("\t") for line in DEMO.with_suffix(".gff3").read_text().splitlines()[2:]]

    def hits(record, kind, name=""):
        own = [row for row in features if row[2] == kind and name in row[8]]
        return any(int(row[3]) - 1 < record.end and record.begin < int(row[4]) for row in own)

    def ids(test):
        found = sorted([record.id] for record in records if test(record))
        assert found
        return found

    def ac(record, *samples):
        return sum(record.calls[sample].count("1") for sample in samples)

    assert sorted(private) == ids(
        lambda r: r.info["TYPE"] == "SNP" and hits(r, "exon") and not ac(r, "sample1", "sample4")
    )
    assert sorted(carried) == ids(
        lambda r: r.calls["sample1"][0] == "1" and hits(r, "gene", "INS1")
    )
    assert sorted(common) == ids(lambda r: "SVTYPE" in r.info and float(r.info["AF"]) >= 0.25)
    assert sorted(between) == ids(lambda r: r.calls["sample1"] in ("1|0", "0|1"))
    assert dict(homozygous) == {
        sample: sum(r.calls[sample] == "1|1" for r in records) for sample in records[0].calls
    }


def test_small_variants_are_optional_and_bounded(pinned, monkeypatch):
    def stored():
        statement = """MATCH (g:UltraLCA {name: $g}) RETURN g.small_variants,
            COUNT { MATCH (v:Variant {graph: $g}) WHERE v.id IS NOT NULL },
            COUNT { (g)-[:HAS_SAMPLE]->()-[:HAS_HAPLOTYPE]->() }"""
        assert pinned.verify(name) == []
        return pinned.query(statement, {"g": name}).rows[0]

    before, name = census(pinned), "optional small variants"
    lengths = ultralca.find(DEMO).variants(vcf=CATALOGUE)["length"]
    with monkeypatch.context() as patch:
        patch.setattr(variant_nodes, "MOST_CARRIES", 100)
        with pytest.raises(InputError, match=r"the most is 100; .* --region"):
            pinned.run(DEMO, name=name, small_variants=True)
        assert census(pinned) == before
    pinned.run(DEMO, name=name)
    assert stored() == [False, (lengths >= 50).sum(), 9]
    pinned.classify(name, small_variants=True)
    assert stored() == [True, len(lengths), 9]
    pinned.drop(name)
    assert census(pinned) == before


@pytest.mark.parametrize("kind", ["SNP", "INS"])
def test_a_variants_id_serves_as_a_snarls(database, small, small_gfa, kind):
    results = ultralca.find(small_gfa)
    variants = results.variants(vcf=CATALOGUE)
    id = variants.index[variants["type"] == kind][0]
    calls = results.genotypes(vcf=CATALOGUE).loc[id]
    carriers = sorted(calls.index[calls == 1])
    assert dict(ask(database, small, "carriers", "haplotype alleles", id=id)) == {
        haplotype: [call] * (call != -1) for haplotype, call in calls.items()
    }
    assert ask(database, small, "alleles", "carriers", id=id)[1] == (carriers,)
    north = calls[["A#1", "A#2"]]
    counts = ask(database, small, "frequencies", "count total", id=id, by="place", group="north")
    assert counts == [((north == allele).sum(), 2) for allele in (0, 1)]
    assert ", ".join(carriers) in database.describe(small, id)
    snarl = variants.loc[id, "snarl"]
    assert ask(database, small, "chain", "id", id=id) == ask(
        database, small, "chain", "id", id=snarl
    )
    assert "<svg" in database.draw(small, id)._repr_svg_()


def test_a_variant_has_one_count_though_the_table_puts_the_reference_in_a_group(pinned, tmp_path):
    name = pinned.run(DEMO, name="reference in a group").name
    table = DEMO.with_name("demo-samples.tsv").read_text() + "reference\tcoast\tmale\n"
    (tmp_path / "samples.tsv").write_text(table)
    pinned.annotate(name, samples=tmp_path / "samples.tsv")
    asked = {"by": "population", "group": "coast", "other": "highland", "contig": "chr1"}
    counts = dict(ask(pinned, name, "differentiated", "id group_counts", limit=1000, **asked))
    assert len(counts) > 100
    for record in read(written(ultralca.find(DEMO), merge_similar=True)):
        calls = record.calls["sample1"] + record.calls["sample4"]
        assert counts.pop(record.id, None) in ([calls.count("0"), calls.count("1")], None)
    assert not counts
    pinned.drop(name)


def for_plink2(genotypes, path):
    """Each haplotype is a homozygous sample, and each variant a SNP."""
    fixed = ["CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]
    lines = ["##fileformat=VCFv4.2", "#" + "\t".join([*fixed, *genotypes.columns])]
    for at, (id, calls) in enumerate(genotypes.iterrows(), 1):
        cells = ({0: "0|0", 1: "1|1", -1: "./."}[call] for call in calls)
        lines.append("\t".join(["1", str(at), id, "A", "C", ".", ".", ".", "GT", *cells]))
    path.write_text("\n".join(lines) + "\n")

    def run(*options):
        command = ["plink2", "--vcf", path, "--out", path.with_suffix(""), *options]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    return run


@needs_public
@needs_plink2
def test_tags_against_plink2(pinned, stored, tmp_path):
    name, results = stored("C4"), public("C4")
    (event,) = results.variants(C4B_HERV, vcf=CATALOGUE).index
    genotypes = results.genotypes(vcf=CATALOGUE)
    plink2 = for_plink2(genotypes, tmp_path / "all.vcf")
    rows = ask(pinned, name, "tags", "id r2", id=event, min_r2=0.1, limit=1000)
    assert len(rows) > 20 and rows == sorted(rows, key=lambda row: -row[1])
    for id, r2 in rows[:: len(rows) // 10]:
        theirs = re.search(r"r\^2 = (\S+)", plink2("--ld", event, id))[1]
        assert r2 == pytest.approx(float(theirs), abs=1e-5)

    calls = genotypes.where(genotypes >= 0)
    pinned.annotate(name, samples=TABLE)
    groups = dict(ask(pinned, name, "haplotypes", "haplotype group", by="Superpopulation"))
    african = [haplotype for haplotype in calls if groups[haplotype] == "AFR"]
    for columns, given in (
        (calls.columns, {}),
        (african, {"by": "Superpopulation", "group": "AFR"}),
    ):
        with np.errstate(all="ignore"):
            squares = calls[columns].corrwith(calls.loc[event, columns], axis=1).drop(event) ** 2
        found = ask(pinned, name, "tags", "id r2", id=event, min_r2=0.21, limit=1000, **given)
        assert found and dict(found) == pytest.approx(squares[squares >= 0.21].to_dict())


@needs_public
@needs_plink2
def test_the_components_against_plink2(pinned, stored, tmp_path):
    genotypes = public("C4").genotypes(Selection(allele_types=["SNP"]))
    varies = (genotypes == 0).any(axis=1) & (genotypes == 1).any(axis=1)
    for_plink2(genotypes[varies], tmp_path / "snps.vcf")("--pca", "4", "meanimpute")
    theirs = pandas.read_table(tmp_path / "snps.eigenvec", index_col=0)
    ours = pinned.query("pca", {"graph": stored("C4")}).frame().set_index("haplotype")
    for column in theirs:
        signed = theirs[column] * np.sign(theirs[column] @ ours[column.lower()])
        assert ours[column.lower()].to_dict() == pytest.approx(signed.to_dict(), abs=1e-4)
    assert len(ask(pinned, stored("C4"), "pca", "sample pc1", per="sample", of="events")) == 45


def test_growth_against_every_subset(pinned, demo):
    gfa = PlainGfa.parse(DEMO.read_text())
    haplotypes = [{step[1:] for step in steps} for _, steps in gfa.paths]

    def mean(combine, count):
        subsets = itertools.combinations(haplotypes, count)
        return np.mean([sum(len(gfa.sequences[s]) for s in combine(*own)) for own in subsets])

    expected = [(n, mean(set.union, n), mean(set.intersection, n)) for n in range(1, 10)]
    found = ask(pinned, demo, "growth", "haplotypes pangenome core")
    assert np.array(found) == pytest.approx(np.array(expected), abs=1e-3)


def test_what_each_haplotype_has(pinned, demo):
    gfa, results = PlainGfa.parse(DEMO.read_text()), ultralca.find(DEMO)
    on_reference = {step[1:] for step in gfa.paths[0][1]}
    rows = pinned.query("haplotypes", {"graph": demo}).frame().set_index("haplotype")
    variants, carries = results.variants(vcf=CATALOGUE), results.genotypes(vcf=CATALOGUE) == 1
    for name, steps in gfa.paths[1:]:
        row, own = rows.loc[haplotype_of(name)], variants[carries[haplotype_of(name)]]
        assert row["bases"] == len(gfa.spell(steps))
        assert row["off_reference"] == len(
            gfa.spell([s for s in steps if s[1:] not in on_reference])
        )
        assert row["snps"] == (own["type"] == "SNP").sum()
        assert row["structural"] == (own["length"] >= 50).sum()
        assert row["singletons"] == (own["ac"] == 1).sum()
    assert rows["flags"].isna().all()


def test_an_outlier_is_flagged_with_its_reason(pinned, file):
    s = Segments()
    steps, gap = [s.new(200) for _ in range(10)], s.of("N" * 150)
    paths = dict.fromkeys(["ref", "a", "b", "c", "d"], steps)
    paths |= {"half": steps[:5], "gapped": [*steps[:4], gap, *steps[5:]]}
    name = pinned.run(file(s.graph(paths), ".gfa"), name="outliers").name
    rows = ask(pinned, name, "haplotypes", "haplotype covered unknown flags")
    assert [row for row in rows if row[-1]] == [
        ("gapped", pytest.approx(0.9, abs=0.002), 150, "many N: 150 against 0"),
        (
            *("half", 0.5, 0),
            "few bases: 1,000 against 2,000; covers little of the reference: 0.5 against 1",
        ),
    ]


def test_graphs_are_compared_under_any_name_of_a_contig(pinned, small_gfa, file):
    text = small_gfa.read_text()
    names = {"ref#0#chr6": "as it is", "REF#chr6": "renamed", "ref#0#chr7": "elsewhere"}
    for contig, name in names.items():
        pinned.run(file(text.replace("ref#0#chr6", contig), ".gfa"), name=f"compared {name}")

    def compared(other):
        asked = {"graph": "compared as it is", "other": f"compared {other}"}
        return pinned.query("compare_graphs", asked).rows

    assert compared("renamed") == compared("as it is")
    with pytest.raises(InputError, match="share no contig"):
        compared("elsewhere")


def test_the_example_study(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = runpy.run_path("examples/first_study.py")
    records = {record.id: record for record in read(written(names["results"], merge_similar=True))}
    assert list(names["events"].index) == [id for id, r in records.items() if "SVTYPE" in r.info]
    assert list(names["private"].index) == [
        id
        for id, record in records.items()
        if record.info["TYPE"] == "SNP" and {"sample1", "sample4"}.isdisjoint(record.carriers)
    ]
