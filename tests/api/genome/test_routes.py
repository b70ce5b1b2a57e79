"""A table of questions, each asked by every route. All give the same answer, or all refuse."""

import json
import re
from typing import NamedTuple

import pytest

import ultralca
from tests.api.genome.genomes import COMPONENTS, gbz_of, write_genome
from tests.conftest import open_database
from ultralca.dataset import resolver, shards
from ultralca.dataset.stored import open_stored
from ultralca.variation.regions import Range

# chr2 lies in two members, with a gap between them. chrY lacks the samples b and d.
MEMBERS = [
    c._replace(name=f"route-{c.name}") for c in COMPONENTS if c.name in ("late", "y", "early")
]
GENES = "chrY\t5\t40\tSRY\nchr2\t5005\t5040\tLATE\n"
WITH_COMMA = "c,x"
TABLE = f"sample\tplace\na\tCHS\nb\tKHV\n{WITH_COMMA}\tHan, north\nd\tKHV\n"

STORED = "route graph", "route files", "route gbz", "route part"


class Files(NamedTuple):
    whole: object
    several: list
    gbz: object


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("routes")
    genome = write_genome(folder, MEMBERS)
    for file in (*genome.files, genome.whole):
        file.write_text(file.read_text().replace("W\tc\t", f"W\t{WITH_COMMA}\t"))
    (folder / "route.gbz").write_bytes(gbz_of(genome.whole.read_text()))
    (folder / "genes.bed").write_text(GENES)
    (folder / "samples.tsv").write_text(TABLE)
    return Files(genome.whole, genome.files, folder / "route.gbz")


@pytest.fixture(scope="module")
def database(pinned_server, files):
    folder = files.whole.parent
    with open_database(pinned_server) as database, pytest.MonkeyPatch.context() as patch:
        patch.setattr(shards, "SHARD_NODES", 1)
        database.run(files.whole, name="route graph")
        database.run_many(files.several, genome="route files")
        assert len(database.run(files.gbz, genome="route gbz").members) == len(MEMBERS)
        database.run(files.whole, name="route part", region=["chr2", "chrY"])
        for name in STORED:
            database.annotate(name, genes=folder / "genes.bed", samples=folder / "samples.tsv")
        yield database


@pytest.fixture
def ask(cli, pinned_server, files, database):
    """Gives each route's result of one export."""

    def by_every_route(options, status=0):
        def run(*words, **settings):
            return cli(*words, *options, status=status, **settings)

        results = {name: run("export", name, server=pinned_server) for name in STORED}
        if {"--gene", "--group"}.isdisjoint(options):  # a file has no annotations
            results["file"] = run("find", files.whole)
            results["files"] = run("find", *files.several)
            results["gbz in shards"] = run("find", files.gbz)
            results["gbz through a pipe"] = run("find", "-", input=files.gbz.read_bytes())
        return results

    return by_every_route


def records_of(text):
    """The order of contigs follows that of the files."""
    return sorted(line for line in text.splitlines() if not line.startswith("##"))


def samples_of(vcf):
    return re.search(r"^#CHROM.*", vcf, re.M)[0].split("\t")[9:]


def places_of(vcf):
    rows = (line.split("\t") for line in vcf.splitlines() if not line.startswith("#"))
    return {row[0].rpartition("#")[2] + ("" if int(row[1]) < 5000 else " late") for row in rows}


ALL = ["a", "b", WITH_COMMA, "d"]
EVERYWHERE = {"chr2", "chr2 late", "chrY"}

# The options, then where the records lie and whose columns they have.
ANSWERED = [
    ([], EVERYWHERE, ALL),
    (["--region", "chrY:1-40"], {"chrY"}, ALL),
    (["--region", "ref#0#chrY:1-40"], {"chrY"}, ALL),
    (["--region", "Y:1-40"], {"chrY"}, ALL),
    (["--region", "2:5,001-5,040"], {"chr2 late"}, ALL),
    (["--region", "chr2"], {"chr2", "chr2 late"}, ALL),
    (["--region", "chr2:20-5030"], {"chr2", "chr2 late"}, ALL),
    (["--region", "chrY:20-9000"], {"chrY"}, ALL),
    (["--region", "a#1#chr2:1-40"], {"chr2"}, ALL),
    (["--region", "a#1#2:5001-5040"], {"chr2 late"}, ALL),
    (["--region", "b#2#chr2:20-5030"], {"chr2", "chr2 late"}, ALL),
    (["--region", f"{WITH_COMMA}#1#chrY"], {"chrY"}, ALL),
    (["--gene", "SRY"], {"chrY"}, ALL),
    (["--samples", "a, b"], EVERYWHERE, ["a", "b"]),
    (["--samples", WITH_COMMA], EVERYWHERE, [WITH_COMMA]),
    (["--samples", f"a,{WITH_COMMA}#1,d"], EVERYWHERE, ["a", WITH_COMMA, "d"]),
    (["--exclude-samples", WITH_COMMA], EVERYWHERE, ["a", "b", "d"]),
    (["--samples", "a,d", "--region", "chrY"], {"chrY"}, ["a", "d"]),
    (["--by", "place", "--group", "CHS, KHV"], EVERYWHERE, ["a", "b", "d"]),
    (["--by", "place", "--group", "Han, north"], EVERYWHERE, [WITH_COMMA]),
    (
        ["--by", "place", "--group", "Han, north,CHS", "--gene", "LATE"],
        {"chr2 late"},
        ["a", WITH_COMMA],
    ),
]

# A part adds that it is one, where it may be the reason.
NOT_THERE = "|is not in it; store more"
REFUSED = [
    (["--region", "chrY:9000-9100"], "outside the graph, which has ref#0#chrY:1-" + NOT_THERE),
    (["--region", "a#2#chrY:9000-9100"], "outside the graph, which has a#2#chrY:1-" + NOT_THERE),
    (
        ["--region", "chr2:1000-1100"],
        r"outside the graph, which has ref#0#chr2:1-\d+, " + NOT_THERE,
    ),
    (["--region", "a#1#chr2:1000-1100"], "outside the graph, which has a#1#chr2:" + NOT_THERE),
    (["--region", "chr9:1-10"], "no reference contig 'chr9'" + NOT_THERE),
    (["--region", "d#0#chrY:1-10"], "no reference contig 'd#0#chrY'" + NOT_THERE),
    (["--region", "a#chr2:1-10"], "could be any of a#1#chr2, a#2#chr2"),
    (["--region", "chrY:30-20"], "ends before it starts"),
    (["--gene", "SRX"], "has no gene 'SRX'" + NOT_THERE),
    (["--samples", "a,z"], "no sample 'z'"),
    (["--exclude-samples", "c"], "no sample 'c'"),
    (["--by", "place", "--group", "CHS,Han"], "no sample whose place is 'Han'"),
    (["--by", "land", "--group", "CHS"], "no column 'land'"),
    (["--by", "place", "--group", "CHS", "--samples", "b"], "No chosen sample is in the group"),
]


def named(question):
    return " ".join(question) if isinstance(question, list) and question[:1] != ["a"] else ""


@pytest.mark.parametrize(("options", "places", "samples"), ANSWERED, ids=named)
def test_every_route_gives_the_same_records(ask, options, places, samples):
    results = ask(["--format", "vcf", *options])
    expected = results["route graph"].stdout
    assert (places_of(expected), samples_of(expected)) == (places, samples)
    for route, result in results.items():
        assert records_of(result.stdout) == records_of(expected), route


@pytest.mark.parametrize(
    "shape", [["--format", "vcf", "--decompose"], ["--format", "pairs"]], ids=named
)
@pytest.mark.parametrize("region", ["Y:1-40", "b#2#chr2:20-5030"])
def test_so_do_the_other_kinds_of_row(ask, shape, region):
    results = ask([*shape, "--region", region, "--samples", f"a,{WITH_COMMA}"])
    expected = records_of(results["file"].stdout)
    assert len(expected) > 2
    for route, result in results.items():
        assert records_of(result.stdout) == expected, route


@pytest.mark.parametrize(("options", "said"), REFUSED, ids=named)
def test_every_route_refuses(ask, options, said):
    for route, result in ask(["--format", "vcf", *options], status=1).items():
        assert re.search(said, result.stderr), route
        assert not result.stdout, route


@pytest.mark.parametrize("region", ["a#1#chr2:1-40", "chrY:20-9000"])
def test_every_route_has_the_same_notes(ask, region):
    results = ask(["--format", "pairs", "--region", region])
    del results["route part"]  # which speaks of what it has stored
    notes = {re.search(r"The (reference|graph) has .*", r.stderr)[0] for r in results.values()}
    assert len(notes) == 1


def rows_of(database, name, query, **parameters):
    records = database.query(query, {"graph": name, **parameters}).records()
    return sorted(json.dumps({k: v for k, v in row.items() if k != "member"}) for row in records)


GROUPS = {"by": "place", "group": "CHS, KHV", "other": "Han, north"}


@pytest.mark.parametrize(
    ("query", "parameters"),
    [
        ("in_region", {"contig": "Y", "end": 40}),
        ("in_region", {"contig": "b#2#chr2", "start": 20, "end": 5030}),
        ("private_variants", {"sample": WITH_COMMA, "contig": "2"}),
        ("differentiated", {"contig": "a#1#chr2", "limit": 1000, **GROUPS}),
        ("differentiated", {"gene": "LATE", **GROUPS}),
        ("fst", {"contig": "2", "window": 20, **GROUPS}),
        ("diversity", {"gene": "LATE", "by": "place", "group": "Han, north,CHS"}),
        ("gene_classes", {"by": "place", "group": "Han, north"}),
    ],
)
def test_a_query_has_the_same_rows_for_every_dataset(database, query, parameters):
    expected = rows_of(database, "route graph", query, **parameters)
    assert expected
    for name in STORED[1:]:
        assert rows_of(database, name, query, **parameters) == expected, name


@pytest.mark.parametrize("name", STORED)
def test_queries_pictures_and_tables_take_the_regions_of_an_export(database, name, tmp_path):
    region = "a#2#Y:10-50"
    exported = database.results(name).records(ultralca.Selection(region=region, rejected=True))
    rows = database.query("in_region", {"graph": name, "contig": "a#2#Y", "start": 10, "end": 50})
    assert {row["id"] for row in rows.records()} == {row["id"] for row in exported} != set()
    database.draw_region(name, tmp_path / "y.svg", region=region, samples=[f"{WITH_COMMA},d"])
    drawn = re.findall(r'<g class="row[^>]*><title>([^<]*)', (tmp_path / "y.svg").read_text())
    # A member has no row for a haplotype that its file lacks.
    assert f"{WITH_COMMA}#1" in drawn
    assert set(drawn) <= {"ref#0", f"{WITH_COMMA}#1", f"{WITH_COMMA}#2", "d#0"}

    beyond = {"graph": name, "contig": "chrY", "start": 9000, "end": 9100}
    for refused in (
        lambda: database.query("in_region", beyond),
        lambda: database.query("fst", beyond | GROUPS),
        lambda: database.results(name).records(ultralca.Selection(region="chrY:9000-9100")),
        lambda: database.draw_region(name, tmp_path / "y.svg", region="chrY:9000-9100"),
        lambda: database.subgraph(name, region="chrY:9000-9100"),
        lambda: database.locate(name, "chrY:9000"),
    ):
        with pytest.raises(ultralca.InputError, match="outside the graph" + NOT_THERE):
            refused()


def test_a_member_without_a_sample_has_no_rows_of_it(database):
    for name in STORED:
        assert rows_of(database, name, "private_variants", sample="d", contig="chrY") == []


def test_notes_are_data(database, files, caplog):
    with open_stored(database._connect(), "route files") as dataset:
        cut = resolver.resolve(dataset, ultralca.Selection(region="chrY:20-9000"))
        lifted = resolver.resolve(dataset, ultralca.Selection(region="a#1#chr2:5001-5003"))
    length = int(re.search(r"W\tref\t0\tchrY\t0\t(\d+)", files.whole.read_text())[1])
    assert [(n.kind, n.ranges) for n in cut.notes] == [
        (resolver.CUT, [Range("ref#0#chrY", 19, length)])
    ]
    assert [(n.kind, n.ranges) for n in lifted.notes] == [(resolver.LIFTED, lifted.intervals)]
    assert [member.name for member in lifted.members] == ["route-late"]
    assert not caplog.text
