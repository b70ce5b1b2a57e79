"""`run --region` stores a part, which answers as the whole does, or says that it cannot."""

import pytest

import ultralca
from tests.api.genome.genomes import COMPONENTS, gbz_of, write_genome
from tests.conftest import open_database
from tests.data import PUBLIC, ROOT, needs_public
from ultralca.api.storing import one_graph

DEMO = ROOT / "examples" / "demo.gfa"
REGIONS = "chr1:300-600", "sample1#1#chr1:1200-1300"


@pytest.fixture(scope="module")
def database(pinned_server, tmp_path_factory):
    genes = tmp_path_factory.mktemp("genes") / "genes.bed"
    genes.write_text("chr1\t350\t500\tIN\nchr1\t500\t1000\tEDGE\nchr1\t4000\t4500\tOUT\n")
    with open_database(pinned_server) as database:
        database.run(DEMO, name="locus", region=REGIONS)
        database.annotate("locus", genes=genes)
        yield database


def records_of(result):
    return [line for line in result.stdout.splitlines() if not line.startswith("##")]


@pytest.mark.parametrize("options", ["vcf", "vcf --decompose", "bed", "fasta"])
@pytest.mark.parametrize("region", REGIONS)
def test_a_part_has_the_whole_graphs_records(cli, pinned_server, database, region, options):
    options = "--region", region, "--format", *options.split()
    exported = records_of(cli("export", "locus", *options, server=pinned_server))
    assert len(exported) > 1
    assert exported == records_of(cli("find", DEMO, *options))


def test_a_part_says_what_it_is(cli, pinned_server, database):
    info = database.info("locus")
    assert len(info.regions) == 2
    assert info.segments < 100
    assert "is only a part of its file" in cli("info", "locus", server=pinned_server).stderr
    for command in (("export", "locus"), ("query", "largest", "graph=locus")):
        assert info.regions[0] in cli(*command, server=pinned_server).stderr
    assert database.verify("locus", DEMO) == []
    assert database.classify("locus") == info


@pytest.mark.parametrize(
    "command",
    [
        "query in_region graph=locus contig=chr1 start=4000 end=4500",
        "query in_region graph=locus contig=chr1 start=900 end=950",
        "query in_gene graph=locus gene=OUT",
        "export locus --format vcf --region chr1:4000-4500",
        "export locus --region sample1#1#chr1:4000-4500",
        "export locus --gene OUT",
        "explain locus >201>208",
        "locate locus chr1:4000",
    ],
)
def test_a_question_outside_is_refused(cli, pinned_server, database, command):
    said = cli(*command.split(), server=pinned_server, status=1).stderr
    assert "Only a part of 'locus' is stored" in said


@pytest.mark.parametrize(
    ("question", "warns"),
    [
        ("in_region contig=chr1 start=300 end=600", False),
        ("in_region contig=chr1 start=300 end=1000", True),
        ("in_gene gene=IN", False),
        ("in_gene gene=EDGE", True),
    ],
)
def test_a_question_over_the_edge_is_warned_of(cli, pinned_server, database, question, warns):
    said = cli("query", *question.split(), "graph=locus", server=pinned_server).stderr
    assert ("reaches outside it" in said) == warns


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--region chr9:1-5", "no reference contig 'chr9'"),
        ("--region chr1:90000-90005", "outside the graph"),
        ("--region chr1:1-5 --snarls brute-force", "leave out --snarls"),
    ],
)
def test_a_wrong_region_is_refused_before_connecting(cli, options, said):
    assert said in cli("run", DEMO, *options.split(), status=1).stderr


def test_regions_go_to_their_files_and_components(
    cli, pinned_server, database, tmp_path, monkeypatch
):
    genome = write_genome(tmp_path, [c._replace(name=f"loci-{c.name}") for c in COMPONENTS])
    (gbz := tmp_path / "loci.gbz").write_bytes(gbz_of(genome.whole.read_text()))
    regions = "chrY:20-30", "chr2:5020-5030"
    graphs = database.run_many(genome.files, genome="some loci", region=regions)
    assert [graph.name for graph in graphs] == ["loci-late", "loci-y"]
    monkeypatch.setattr(one_graph, "read_whole", None)
    database.run(gbz, region=regions)
    for region in regions:
        options = "--format", "vcf", "--region", region, "--samples", "a,b,c,d"
        expected = records_of(cli("find", gbz, *options))
        for name in ("loci", "some loci"):
            assert records_of(cli("export", name, *options, server=pinned_server)) == expected
    with pytest.raises(ultralca.InputError, match="Only a part of 'some loci'"):
        database.query("in_region", {"graph": "some loci", "contig": "chr10"})


@needs_public
def test_a_tangle_is_told_of_before_storing(caplog):
    nowhere = ultralca.Database()
    nowhere._connect = lambda **options: 1 / 0
    with pytest.raises(ZeroDivisionError):
        nowhere.run(PUBLIC / "chr6.C4.gfa.gz", region="chm13#chr6:31860000-31860100")
    assert "You asked for 101 bases" in caplog.text
    assert ">214>1548" in caplog.text
